// A small picture of the whole area, with its trains, while only a part is on the screen.

import { byId, refill, svg } from "./elements.js";
import { colourOf } from "./faces.js";

export class Minimap {
  #element = byId("minimap");
  #trains = svg("g");
  #frame = svg("rect");

  constructor(viewport) {
    this.viewport = viewport;
    const goThere = (event) => {
      if (!event.buttons) return;
      const spot = new DOMPoint(event.clientX, event.clientY);
      const { x, y } = spot.matrixTransform(this.#element.getScreenCTM().inverse());
      viewport.goTo([x, y]);
    };
    this.#element.addEventListener("pointermove", (event) =>
      this.#element.hasPointerCapture(event.pointerId) && goThere(event));
    this.#element.addEventListener("pointerdown", (event) => {
      this.#element.setPointerCapture(event.pointerId);
      goThere(event);
    });
  }

  useDrawing({ width, height, strokes }) {
    this.#element.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.#element.replaceChildren(svg("path", { class: "lines", d: strokes.join("") }), this.#trains, this.#frame);
  }

  showTrains(faces, trains) {
    const dots = faces.flatMap((face) => trains.windowsOf(face).map(({ at }) => [colourOf(face), at]));
    refill(this.#trains, dots, () => dots.map(([colour, at]) => svg("path", { class: `train ${colour}`, d: `M${at}h0.01` })));
  }

  showView() {
    const { centre, extent, scale, size } = this.viewport;
    const [width, height] = size.map((side) => side / scale);
    const [x, y] = [centre[0] - width / 2, centre[1] - height / 2];
    const isAllInView = x <= 0 && y <= 0 && x + width >= extent[0] && y + height >= extent[1];
    this.#element.toggleAttribute("hidden", isAllInView);
    const [left, top] = [Math.max(x, 0), Math.max(y, 0)];
    const [right, bottom] = [Math.min(x + width, extent[0]), Math.min(y + height, extent[1])];
    const frame = { x: left, y: top, width: Math.max(right - left, 0), height: Math.max(bottom - top, 0) };
    for (const [name, value] of Object.entries(frame)) this.#frame.setAttribute(name, value);
  }
}
