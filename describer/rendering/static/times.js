// Writes times in an area's own zone, wherever the viewer is.

const DIGITS = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };

export class Times {
  constructor(timeZone) {
    const format = (locale, options) => new Intl.DateTimeFormat(locale, { ...options, timeZone });
    this.clockFormat = format("en-GB", DIGITS);
    this.dayFormat = format("en-GB", { weekday: "short", day: "numeric", month: "short" });
    this.isoDayFormat = format("sv", { dateStyle: "short" }); // Swedish dates are 2026-03-02
  }

  clock(time) {
    return this.clockFormat.format(new Date(time));
  }

  day(time) {
    return this.dayFormat.format(new Date(time));
  }

  minute(time) {
    return this.clock(time).slice(0, 5);
  }

  /** As a field for a date and time has it. */
  field(time) {
    return `${this.isoDayFormat.format(new Date(time))}T${this.minute(time)}`;
  }
}
