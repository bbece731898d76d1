// Puts a drawing and its looks on the stage, and keeps the viewer's place in it.

import * as bookmark from "./bookmark.js";
import { Details } from "./details.js";
import { byId, refill, svg } from "./elements.js";
import { faceOf } from "./faces.js";
import { listenForGestures, onKeys } from "./gestures.js";
import { Minimap } from "./minimap.js";
import { Railway } from "./railway.js";
import { Search } from "./search.js";
import { Times } from "./times.js";
import { Trains } from "./trains.js";
import { Viewport } from "./viewport.js";

const POINTER_MS = 4000;

export class Scene {
  drawing = null;
  times = null;
  #look = null;
  #railway;
  #trains;
  #isOpening = false; // it has a first drawing, and has yet to choose where to look
  #chosenAt; // the point of the chosen train
  #viewport = new Viewport(() => this.#moved());
  #minimap = new Minimap(this.#viewport);
  #search = new Search({ onTrain: (train) => this.#find(train), onPlace: (at) => this.#pointAt(at) });
  #details;

  /** `timingsOf` fetches a train's timings, for the moment that is shown. */
  constructor(timingsOf) {
    this.#details = new Details({
      timingsOf,
      onClose: () => this.#showTrains(),
      onResize: () => this.#revealChosen(),
    });
    listenForGestures(this.#viewport);
    onKeys({ Escape: () => this.#details.close() });
    addEventListener("hashchange", () => this.#look && this.#open());
  }

  useDrawing(drawing) {
    const view = this.#hasDiagram && bookmark.viewOf(this.#viewport, this.drawing);
    // The berth in a wall's address may only now have been drawn.
    this.#isOpening ||= !this.#hasDiagram || (!view && bookmark.isSet("wall"));
    [this.drawing, this.times, this.#look] = [drawing, new Times(drawing.timezone), null];
    this.#railway = new Railway(drawing, {
      onJump: (at) => this.#pointAt(at),
      onNote: (note) => this.#details.showNote(note),
    });
    this.#trains = new Trains(drawing, {
      onChoose: (train) => this.#choose(train),
      onFocus: (at) => this.#viewport.reveal(at),
    });
    document.body.classList.toggle("no-diagram", !this.#hasDiagram);
    this.#search.useDrawing(drawing);
    this.#minimap.useDrawing(drawing);
    this.#viewport.useDrawing(drawing);
    if (view) bookmark.restore(view, this.#viewport, drawing);
  }

  show(look) {
    if (look === this.#look) return;
    this.#look = look;
    this.#railway.show(look);
    this.#showTrains();
    this.#minimap.showTrains(look.faces, this.#trains);
    this.#search.useFaces(look.faces);
    if (this.#isOpening) this.#open();
  }

  /** Takes everything off the page, for a viewer who may no longer see it. */
  clear() {
    [this.drawing, this.#look] = [null, null];
    this.#details.close();
    this.#search.useDrawing(null);
    this.#search.useFaces([]);
    for (const id of ["railway", "trains", "minimap"]) byId(id).replaceChildren();
    for (const id of ["notes", "undrawn-trains"]) refill(byId(id), null, () => []);
    byId("undrawn").hidden = true;
  }

  get #hasDiagram() {
    return Boolean(this.drawing?.strokes.length || this.drawing?.windows.length);
  }

  /** Goes to the view in the address, or shows the whole, or failing that some trains. */
  #open() {
    const [view, viewport] = [bookmark.savedView(), this.#viewport];
    this.#isOpening = false;
    if (view && bookmark.restore(view, viewport, this.drawing)) return;
    viewport.showWhole();
    if (viewport.isWholeReadable || bookmark.isSet("wall")) return;
    const busy = this.#look.faces.flatMap((face) => this.#trains.windowsOf(face));
    const points = (busy.length ? busy : this.drawing.windows).map(({ at }) => at).sort(([a], [b]) => a - b);
    const [x, y] = points[points.length >> 1] ?? viewport.centre;
    viewport.goNear([x, y]);
    if (this.drawing.height * viewport.scale < viewport.size[1]) viewport.goTo([x, this.drawing.height / 2]);
  }

  #moved() {
    this.#minimap.showView();
    // A wall's address is left as it was given.
    if (this.#hasDiagram && !this.#isOpening && !bookmark.isSet("wall")) {
      bookmark.saveSoon(() => this.#hasDiagram && bookmark.viewOf(this.#viewport, this.drawing));
    }
  }

  #showTrains() {
    if (!this.#look) return;
    const [{ faces }, { train }, before] = [this.#look, this.#details, this.#chosenAt];
    const face = faceOf(train, faces);
    this.#trains.show(faces, train);
    this.#chosenAt = face && this.#trains.windowsOf(face)[0]?.at;
    if (train !== null) this.#details.showTrain(train, face, this.times);
    if (this.#chosenAt !== before) this.#revealChosen();
  }

  #revealChosen() {
    if (!this.#chosenAt) return;
    this.#viewport.reveal(this.#chosenAt, this.#details.covered);
    this.#details.keepClearOf(this.#viewport.spotOf(this.#chosenAt));
  }

  #choose(train) {
    this.#details.showTrain(train, faceOf(train, this.#look?.faces ?? []), this.times);
    this.#showTrains();
  }

  #find(train) {
    this.#choose(train);
    if (this.#chosenAt) this.#approach(this.#chosenAt);
    this.#revealChosen();
  }

  #approach(point) {
    if (!(this.#viewport.isWhole && this.#viewport.isCloseUp)) this.#viewport.goNear(point);
  }

  #pointAt(point) {
    const ring = svg("circle", { cx: point[0], cy: point[1], r: 34 });
    byId("pointer").replaceChildren(ring);
    setTimeout(() => ring.remove(), POINTER_MS);
    this.#approach(point);
  }
}
