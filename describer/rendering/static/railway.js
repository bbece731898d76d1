// Draws an area's track, signals and lettering, and lights them as a look says.

import { byId, refill, svg } from "./elements.js";
import { placeKey } from "./faces.js";

const textAt = ([x, y], kind, text) => svg("text", { x, y, class: kind }, text);

function box([x, y], width, height, rx) {
  return svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx });
}

function platform({ x, y, width, height, name, edges }) {
  return svg("g", { class: "platform" },
    svg("rect", { x, y, width, height, rx: 1.5 }),
    svg("path", { d: edges }),
    textAt([x + width / 2, y + height / 2], "", name));
}

function lettering({ text, at, role, anchor }) {
  if (role === "track") return textAt([at[0], at[1] - 9], "name", text);
  if (role === "points") return textAt(at, "name points-name", text);
  const isCapitals = /\p{Lu}{3}/u.test(text) && text === text.toUpperCase();
  return textAt(at, `label ${anchor} ${isCapitals ? "place" : ""}`, text);
}

function signalName({ name, at: [x, y], facing }) {
  return textAt([x - 4 * facing, y], `signal-name ${facing < 0 ? "start" : "end"}`, name);
}

/** A berth while it is empty. Those beside the line keep their whole outline. */
function emptyWindow({ berth, position, at, width, is_in_line: isInLine, has_signal: hasSignal }) {
  const name = position === 1 ? berth : "";
  const kind = isInLine ? (hasSignal ? "signalled" : "") : "off-line";
  const outline = isInLine ? box(at, name.length * 5.8 + 9, 13, 4) : box(at, width - 10, 16, 4);
  return svg("g", { class: `window ${kind}` }, outline, textAt(at, "", name));
}

function connector(end, others, onJump) {
  const other = others.find((each) => each !== end && each.name === end.name);
  return svg("g", { class: "connector", click: () => other && onJump(other.at) },
    svg("title", {}, "The line goes on at the other mark of this name"),
    box(end.at, end.width - 2, 18, 9),
    textAt(end.at, "", end.name));
}

export class Railway {
  #shown = { rails: "", lamps: "" };

  /** `onJump` is given the far end of a connector that is clicked, and `onNote` a note. */
  constructor(drawing, { onJump, onNote }) {
    this.drawing = drawing;
    this.onNote = onNote;
    // A stroke moves to the layer for its state, so that a train is never under a line that is clear.
    const layer = (rail) => [rail, svg("g", { class: `rails ${rail}` }, svg("g", { id: `rails-${rail}` }))];
    this.layers = new Map(["aside", "unknown", "unreported", "clear", "route", "occupied"].map(layer));
    const glow = (rail) => svg("use", { href: `#rails-${rail}`, class: `rails glow ${rail}` });
    this.strokes = drawing.strokes.map((d) => svg("path", { d }));
    this.points = drawing.points.map(([cx, cy]) => svg("circle", { cx, cy, r: 7, class: "points" }));
    this.windows = drawing.windows.map(emptyWindow);
    this.lamps = drawing.signals.map(({ name, at, facing }) =>
      svg("use", { transform: `translate(${at}) scale(${facing} 1)` }, svg("title", {}, name)));
    byId("railway").replaceChildren(svg("g", {},
      svg("g", {}, drawing.platforms.map(platform)),
      ["route", "occupied"].map(glow),
      [...this.layers.values()],
      svg("path", { class: "parapets", d: drawing.parapets }),
      svg("path", { class: "buffer-stops", d: drawing.buffer_stops }),
      svg("path", { class: "arrows", d: drawing.arrows }),
      svg("path", { class: "post", d: drawing.signals.map((signal) => signal.post).join("") }),
      [this.lamps, this.points, this.windows, drawing.signals.map(signalName), drawing.lettering.map(lettering)]
        .map((group) => svg("g", {}, group)),
      drawing.connectors.map((end) => connector(end, drawing.connectors, onJump))));
  }

  show(look) {
    const { rails, lamps, windows } = this.drawing;
    this.strokes.forEach((stroke, index) => {
      const digit = look.rails[index];
      if (digit !== this.#shown.rails[index]) this.layers.get(rails[digit]).firstChild.append(stroke);
    });
    this.lamps.forEach((lamp, index) => {
      const digit = look.lamps[index];
      if (digit === this.#shown.lamps[index]) return;
      lamp.setAttribute("href", `#lamp-${lamps[digit]}`);
      lamp.setAttribute("class", `lamp ${lamps[digit]}`);
    });
    const [undetected, held] = [new Set(look.undetected), new Set(look.held)];
    this.points.forEach((ring, index) => ring.classList.toggle("undetected", undetected.has(index)));
    const busy = new Set(look.faces.map(placeKey));
    windows.forEach((window, index) => {
      this.windows[index].classList.toggle("held", window.position === 1 && held.has(window.berth));
      this.windows[index].classList.toggle("busy", busy.has(placeKey(window)));
    });
    refill(byId("notes"), look.notes, () => look.notes.map((note) =>
      svg("g", { class: "note", click: () => this.onNote(note) }, textAt(note.at, "start", `✎ ${note.title}`))));
    this.#shown = look;
  }
}
