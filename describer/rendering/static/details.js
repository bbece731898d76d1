// The card that a click opens: a train's timings, or the text of a note.

import { byId, html, refill } from "./elements.js";
import { placeOf } from "./faces.js";

const REFRESH_MS = 2000;
const CLEARANCE = 50; // in pixels

function stopRows({ name, platform, timings, is_reached: isReached }, times) {
  const place = html("th", { rowspan: Math.max(timings.length, 1), scope: "rowgroup" },
    name, platform && html("small", {}, `Platform ${platform}`));
  const rows = timings.map(({ event, booked, actual, expected, band }, index) => {
    const time = actual ?? expected;
    return html("tr", {},
      index === 0 && place,
      html("td", { class: "dim" }, event),
      html("td", {}, times.minute(booked)),
      html("td", { class: `time ${band} ${actual ? "actual" : "expected"}` },
        time && `${actual ? "" : "exp "}${times.minute(time)}`));
  });
  return html("tbody", { class: isReached ? "reached" : "" }, rows.length ? rows : html("tr", {}, place));
}

function trainArticle({ description, running, band, journey, remarks, stops }, face, times) {
  const headings = ["", "", "Booked", "Actual"].map((heading) => html("th", { scope: "col" }, heading));
  const held = face.presence === "held" ? ", and held" : "";
  return html("article", {},
    html("h2", {}, html("span", { class: `chip ${band}` }, description), running),
    journey && html("p", {}, journey),
    html("p", { class: "dim" }, `In berth ${placeOf(face)}${held}`),
    remarks.map((remark) => html("p", { class: "dim" }, remark)),
    stops.length && html("table", {},
      html("thead", {}, html("tr", {}, headings)),
      stops.map((stop) => stopRows(stop, times))));
}

export class Details {
  /** The number of the train that it shows, or null. */
  train = null;
  #element = byId("details");
  #face = null;
  #asked = 0; // counts the questions, so that only the answer to the last is shown
  #timer;

  /** `timingsOf` fetches a train's timings. `onResize` is told when the card may hide something. */
  constructor({ timingsOf, onClose, onResize }) {
    Object.assign(this, { timingsOf, onClose });
    this.#element.querySelector(".close").addEventListener("click", () => this.close());
    new ResizeObserver(onResize).observe(this.#element);
  }

  /** The height that it covers on a phone, where it lies right across the bottom. */
  get covered() {
    return this.#element.offsetLeft ? 0 : this.#element.offsetHeight;
  }

  /** On a wider screen, goes to the other side if it would hide a spot. */
  keepClearOf([x, y]) {
    const { offsetLeft: left, offsetWidth: width, offsetHeight: height } = this.#element;
    const isHiding = x > left - CLEARANCE && x < left + width + CLEARANCE && y < height + CLEARANCE;
    if (left && isHiding) this.#element.classList.toggle("on-left", x > byId("stage").clientWidth / 2);
  }

  showNote({ title, text }) {
    this.close();
    this.#show([title, text], () => [html("h2", {}, title), html("p", {}, text)]);
  }

  /** Shows a train, or brings it up to date. With no face, it has gone. */
  showTrain(train, face, times) {
    const isNews = train !== this.train || JSON.stringify(face) !== JSON.stringify(this.#face);
    [this.train, this.#face, this.times] = [train, face, times];
    if (isNews) this.#refresh();
  }

  close() {
    clearTimeout(this.#timer);
    [this.train, this.#element.hidden] = [null, true];
    this.#asked += 1;
    refill(byId("details-body"), null, () => []);
    this.onClose();
  }

  async #refresh() {
    clearTimeout(this.#timer);
    const [asked, face] = [(this.#asked += 1), this.#face];
    const answer = face ? await this.timingsOf(this.train).catch((error) => error.message) : [];
    if (asked !== this.#asked) return;
    const remark = (text) => [html("h2", {}, face?.description ?? "Gone"), html("p", { class: "dim" }, text)];
    this.#show([answer, face], () => {
      if (typeof answer === "string") return remark(`Its timings cannot be shown: ${answer}.`);
      if (!answer.length) return remark("This train is not in the area.");
      return answer.map((timings) => trainArticle(timings, face, this.times));
    });
    this.#timer = setTimeout(() => this.#refresh(), REFRESH_MS);
  }

  #show(facts, makeChildren) {
    refill(byId("details-body"), facts, makeChildren);
    this.#element.hidden = false;
  }
}
