"""Works out the period that a report covers, from dates and times as people type them."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Final

from describer.messages.enquiries import Enquiry
from stepping_tables.files.times import parse_as_written, parse_day, parse_moment
from stepping_tables.files.wall_clock import moment_meant

MAX_DAYS: Final = 400

_DAY: Final = timedelta(days=1)
_AGO: Final = re.compile(
    r"-?(?P<count>\d{1,5}) ?(?P<unit>m|min|mins|minutes?|h|hours?|d|days?)(?: ago)?"
)
_UNITS_BY_INITIAL: Final = {"m": timedelta(minutes=1), "h": timedelta(hours=1), "d": _DAY}
_TIME_WITHOUT_DATE: Final = re.compile(r"\d\d?:[\d:.]+ ?(?:[ap]\.?m\.?)?")
# A period that is given only a start goes on at least this far past the present.
_OPEN_END_MARGIN: Final = timedelta(hours=1)


class Period:
    """The `start` and `end` that an enquiry's date, from and to stand for. The default is today.

    Both are in UTC. Raises ValueError, with a message for the user, if they cannot be read or make
    no period.
    """

    def __init__(self, asked: Enquiry, now: datetime, zone: tzinfo) -> None:
        self._now = now = now.astimezone(UTC)
        self._zone = zone
        self._date_order = asked.dates
        self._today = now.astimezone(zone).date()
        # The day that is meant by a time with no date.
        self._day = parse_day(asked.date or "today", self._today, asked.dates)
        self.start = self._read(asked.start) if asked.start else self._midnight(self._day)

        start_sets_day = asked.start and not asked.date
        last_day = self.start.astimezone(zone).date() if start_sets_day else self._day
        self.end = self._midnight(last_day + _DAY)
        if asked.end:
            self._day = last_day
            self.end = self._end(asked.end)
        elif start_sets_day:
            self.end = max(self.end, now + _OPEN_END_MARGIN)
        if not timedelta() < self.end - self.start <= MAX_DAYS * _DAY:
            raise ValueError(f"the period must end after it starts, and within {MAX_DAYS} days")

    def moment(self, text: str) -> datetime:
        """Reads a moment to look at. Of a time that has come twice today, it is the later."""
        return self._read(text, now=self._now)

    def _end(self, text: str) -> datetime:
        """Reads the end. A time with no date is the next such time, as from 23:00 to 01:00."""
        time_of_day = _with_colon(_tidied(text))
        if not _TIME_WITHOUT_DATE.fullmatch(time_of_day):
            return self._read(text, ending=True)
        reading = parse_as_written(time_of_day, None, self._day)
        after_start = self.start + timedelta.resolution
        return moment_meant([reading, reading + _DAY], self._zone, earliest=after_start)

    def _read(self, text: str, *, ending: bool = False, now: datetime | None = None) -> datetime:
        """Reads a moment, such as "14:05", "yesterday 2 pm", "90 minutes ago" or "now".

        A date alone means the start of that day or, with `ending`, its end.
        """
        text = _tidied(text)
        if text == "now":
            return self._now
        if ago := _AGO.fullmatch(text):
            return self._now - int(ago["count"]) * _UNITS_BY_INITIAL[ago["unit"][0]]
        day = self._day
        first_word, _, rest = text.partition(" ")
        if first_word in ("today", "yesterday") and rest:
            day = parse_day(first_word, self._today)
            text = rest
        text = _with_colon(text)
        if ":" in text:
            after = self.start if ending else None
            return parse_moment(
                text.upper(), self._zone, self._date_order, today=day, after=after, now=now
            )
        day = parse_day(text, self._today, self._date_order)
        return self._midnight(day + _DAY if ending else day)

    def _midnight(self, day: date) -> datetime:
        """The start of a day. Where the clocks skip 00:00, that is the moment when they do."""
        return datetime.combine(day, time(), self._zone).astimezone(UTC)

    def __str__(self) -> str:
        """Gives the period in words, for a title."""
        start, end = self.start.astimezone(self._zone), self.end.astimezone(self._zone)
        day = start.date()
        if (self.start, self.end) == (self._midnight(day), self._midnight(day + _DAY)):
            return f"{start:%A %d %B %Y}"
        return f"{start:%a %d %b %Y %H:%M} to {end:%a %d %b %Y %H:%M}"


def _tidied(text: str) -> str:
    return " ".join(text.lower().split())


def _with_colon(text: str) -> str:
    """Rewrites a time such as "2 pm", "1405" or "14.05" with a colon, and leaves other text."""
    text = re.sub(r"^(\d\d?) ?([ap]m)$", r"\1:00\2", text)
    return re.sub(r"^(\d\d?)\.?(\d\d)$", r"\1:\2", text)
