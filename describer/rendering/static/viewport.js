// Which part of the drawing is on the screen, and how large.

import { byId } from "./elements.js";

// Scales are pixels to a unit of the drawing, where the page's text is 16 pixels.
const [LARGEST, LARGEST_FIT] = [5, 1.8];
const LEAST_READABLE = 0.3; // a railway that would be smaller than this is not opened whole
const CLOSE_UP = 0.85;
const MOST_BOOST = 2.2; // further off than that, trains are drawn up to so many times too large
const LEAST_FOR_NAMES = 0.62;
const MARGIN = 24; // in pixels
const HALF_A_TRAIN = [30, 10]; // in units of the drawing
const ROOM_FOR_BUTTONS = 0.14; // of the height, when the whole is shown

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const textScale = () => parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;

export class Viewport {
  /** The point of the drawing that is in the middle of the screen. */
  centre = [0, 0];
  scale = 1;
  /** While this is true, it goes on showing the whole drawing when that or the screen changes. */
  isWhole = true;
  extent = [1, 1];

  constructor(onMove) {
    this.onMove = onMove;
    new ResizeObserver(() => this.#settle()).observe(byId("stage"));
  }

  /** The size of the screen, in pixels. */
  get size() {
    return [byId("stage").clientWidth, byId("stage").clientHeight].map((side) => Math.max(side, 3 * MARGIN));
  }

  get isWholeReadable() {
    return this.#wholeScale >= LEAST_READABLE * textScale();
  }

  get isCloseUp() {
    return this.scale >= CLOSE_UP * textScale();
  }

  get #wholeScale() {
    const [[width, height], [across, down]] = [this.size, this.extent];
    return Math.min((width - 2 * MARGIN) / across, (height * (1 - ROOM_FOR_BUTTONS)) / down, LARGEST_FIT * textScale());
  }

  useDrawing({ width, height }) {
    this.extent = [Math.max(width, 1), Math.max(height, 1)];
    this.#settle();
  }

  showWhole() {
    this.isWhole = true;
    this.#settle();
  }

  goTo(centre, scale = this.scale) {
    Object.assign(this, { centre, scale, isWhole: false });
    this.#settle();
  }

  /** Goes to a point, near enough to read what is there. */
  goNear(point) {
    this.goTo(point, Math.max(this.scale, CLOSE_UP * textScale()));
  }

  /** Moves the drawing by so many pixels. */
  pan(...pixels) {
    this.goTo(this.centre.map((at, axis) => at - pixels[axis] / this.scale));
  }

  /** Zooms about a spot on the screen. Zooming right out shows the whole again. */
  zoom(factor, spot = this.size.map((side) => side / 2)) {
    const scale = Math.min(this.scale * factor, LARGEST * textScale());
    if (factor < 1 && scale <= this.#wholeScale) return this.showWhole();
    const shift = 1 / this.scale - 1 / scale;
    this.goTo(this.centre.map((at, axis) => at + (spot[axis] - this.size[axis] / 2) * shift), scale);
  }

  /** Where a point of the drawing is on the screen. */
  spotOf(point) {
    return point.map((at, axis) => (at - this.centre[axis]) * this.scale + this.size[axis] / 2);
  }

  /** Pans to a point if it is out of sight, or under something so many pixels up from the bottom. */
  reveal(point, covered = 0) {
    const room = [this.size[0], this.size[1] - covered];
    const reach = HALF_A_TRAIN.map((half) => half * this.scale + MARGIN / 2);
    const isInSight = (at, axis) => at >= reach[axis] && at <= room[axis] - reach[axis];
    const shift = this.spotOf(point).map((at, axis) => (isInSight(at, axis) ? 0 : room[axis] / 2 - at));
    if (shift.some(Boolean)) this.pan(...shift);
  }

  #settle() {
    if (this.isWhole) [this.centre, this.scale] = [this.extent.map((side) => side / 2), this.#wholeScale];
    const [size, text] = [this.size, textScale()];
    this.scale = clamp(this.scale, this.#wholeScale / 2, LARGEST * text);
    // The railway may be pushed aside, but not out of sight.
    const slack = size.map((side) => side / 2.5 / this.scale);
    this.centre = this.centre.map((at, axis) => clamp(at, -slack[axis], this.extent[axis] + slack[axis]));
    const corner = size.map((side, axis) => side / 2 - this.centre[axis] * this.scale);
    byId("view").setAttribute("transform", `translate(${corner}) scale(${this.scale})`);
    // In steps, as each change has the whole diagram styled again.
    const boost = clamp((CLOSE_UP * text) / this.scale, 1, MOST_BOOST).toFixed(1);
    byId("view").style.setProperty("--boost", boost);
    byId("view").classList.toggle("far", this.scale < LEAST_FOR_NAMES);
    this.onMove();
  }
}
