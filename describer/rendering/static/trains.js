// Shows each description in its berth's window. One that has no window is listed under the diagram.

import { byId, html, refill, svg } from "./elements.js";
import { chip, colourOf, marksOf, placeKey, placeOf } from "./faces.js";

// In the drawing's units. The two widths are of one character.
const [DESCRIPTION_WIDTH, MARK_WIDTH, HALF_HEIGHT, NOSE] = [9, 6.6, 7.5, 5];
const LONGEST_GLIDE = 400; // a train that steps further, as through a connector, jumps

/** A tag, with a nose on the side that its signal faces. It spreads back from there if it is long. */
function tag(face, { width: room, facing, has_signal: hasSignal }) {
  const marks = marksOf(face);
  const main = [...face.description].length * DESCRIPTION_WIDTH + 5;
  const width = main + (marks ? marks.length * MARK_WIDTH + 5 : 0);
  const left = -width / 2 - facing * Math.max(NOSE / 2, (width - room) / 2 + NOSE);
  const right = left + width;
  const nose = (side, x) => (facing === side ? `L${x + side * NOSE} 0` : "");
  const d = `M${left} ${-HALF_HEIGHT}H${right}${nose(1, right)}L${right} ${HALF_HEIGHT}H${left}${nose(-1, left)}Z`;
  const shapes = svg("g", {},
    svg("path", { class: "halo", d }),
    svg("path", { class: "surround", d }),
    svg("path", { class: "body", d }),
    svg("text", { class: "description", x: left + main / 2 }, face.description),
    marks && svg("path", { class: "divider", d: `M${left + main} -6V6` }),
    marks && svg("text", { class: "marks", x: (left + main + right) / 2 + 0.5 }, marks));
  if (hasSignal) shapes.style.transformOrigin = `${(facing * room) / 2}px 0`; // to grow away from it
  return shapes;
}

export class Trains {
  #windows = new Map(); // by place
  #tags = new Map(); // by train, and which showing of it this is

  /** `onChoose` is given the number of a train that is clicked, and `onFocus` where one is. */
  constructor(drawing, { onChoose, onFocus }) {
    Object.assign(this, { onChoose, onFocus });
    for (const window of drawing.windows) {
      const key = placeKey(window);
      this.#windows.set(key, [...(this.#windows.get(key) ?? []), window]);
    }
    byId("trains").replaceChildren();
  }

  /** A berth may be drawn more than once, or not at all. */
  windowsOf(face) {
    return this.#windows.get(placeKey(face)) ?? [];
  }

  show(faces, chosen) {
    const before = this.#tags;
    this.#tags = new Map();
    const itselfFirst = (one, other) => (one.presence === "elsewhere") - (other.presence === "elsewhere");
    for (const face of [...faces].sort(itselfFirst)) {
      for (const window of this.windowsOf(face)) {
        let key = String(face.train);
        while (this.#tags.has(key)) key += "+";
        const shown = before.get(key) ?? { element: this.#newTag(face.train, key), at: window.at };
        before.delete(key);
        this.#tags.set(key, { element: shown.element, at: window.at });
        this.#place(shown, face, window, face.train === chosen);
      }
    }
    for (const { element } of before.values()) element.remove();
    this.#list(faces.filter((face) => !this.windowsOf(face).length), chosen);
  }

  #newTag(train, key) {
    const element = svg("g", {
      role: "button",
      tabindex: 0,
      click: () => this.onChoose(train),
      keydown: (event) => event.key === "Enter" && this.onChoose(train),
      keyup: (event) => event.key === "Tab" && this.onFocus(this.#tags.get(key).at),
    });
    return byId("trains").appendChild(element);
  }

  #place({ element, at: [fromX, fromY] }, face, window, isChosen) {
    const [x, y] = window.at;
    const glides = Math.hypot(x - fromX, y - fromY) < LONGEST_GLIDE;
    element.setAttribute("class", `train ${colourOf(face)} ${isChosen ? "chosen" : ""} ${glides ? "stepping" : ""}`);
    element.setAttribute("aria-label", `${face.description} in ${placeOf(face)}`);
    element.style.transform = `translate(${x}px, ${y}px)`;
    refill(element, [face.description, marksOf(face), window], () => [tag(face, window)]);
  }

  #list(faces, chosen) {
    byId("undrawn").hidden = !faces.length && this.#windows.size > 0;
    refill(byId("undrawn-trains"), [faces, chosen], () => faces.map((face) =>
      html("button", {
        class: face.train === chosen ? "chosen" : "",
        "aria-label": `${face.description} in ${placeOf(face)}`,
        click: () => this.onChoose(face.train),
      },
      html("span", { class: "dim" }, face.position === 1 ? face.berth : `${face.berth}:${face.position}`),
      chip(face),
      marksOf(face))));
  }
}
