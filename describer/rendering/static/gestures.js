// Pans and zooms by finger, mouse and keyboard.

import { byId } from "./elements.js";

const SLOP = 6; // a press that strays by fewer pixels is still a click
const KEY_PAN = 120;
const STEP = 1.5; // of zoom, for a key or a button
const WHEEL = 0.002; // of zoom, for each pixel that the wheel would scroll
const PIXELS_PER_LINE = 30;

export function listenForGestures(viewport) {
  const diagram = byId("diagram");
  const fingers = new Map(); // where each pointer that is down was last seen
  let isDragging = false;

  function spotOf(event) {
    const { left, top } = diagram.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** The middle of the first two fingers, and how far apart they are. */
  function grip() {
    const [[x1, y1], [x2, y2] = [x1, y1]] = fingers.values();
    return { x: (x1 + x2) / 2, y: (y1 + y2) / 2, spread: Math.hypot(x2 - x1, y2 - y1) };
  }

  diagram.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (event.isPrimary) fingers.clear();
    fingers.set(event.pointerId, spotOf(event));
    isDragging = fingers.size > 1;
  });
  addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const [[fromX, fromY], [x, y]] = [fingers.get(event.pointerId), spotOf(event)];
    isDragging ||= Math.hypot(x - fromX, y - fromY) > SLOP;
    if (!isDragging) return;
    const before = grip();
    fingers.set(event.pointerId, [x, y]);
    const after = grip();
    viewport.pan(after.x - before.x, after.y - before.y);
    if (before.spread && after.spread) viewport.zoom(after.spread / before.spread, [after.x, after.y]);
  });
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => fingers.delete(event.pointerId));
  // Or a browser may take a flick for a fling, and spend the next tap on stopping it.
  diagram.addEventListener("touchmove", (event) => isDragging && event.preventDefault(), { passive: false });
  // The end of a drag is not a click on whatever was dragged by.
  diagram.addEventListener("click", (event) => isDragging && event.stopPropagation(), { capture: true });
  diagram.addEventListener("dblclick", (event) => viewport.zoom(2, spotOf(event)));
  diagram.addEventListener("wheel", (event) => {
    event.preventDefault();
    const unit = event.deltaMode ? PIXELS_PER_LINE : 1;
    const pinch = event.ctrlKey ? 4 : 1; // which is how a touchpad tells of one
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) viewport.pan(-event.deltaX * unit, 0);
    else viewport.zoom(Math.exp(-event.deltaY * unit * pinch * WHEEL), spotOf(event));
  }, { passive: false });

  byId("zoom-in").addEventListener("click", () => viewport.zoom(STEP));
  byId("zoom-out").addEventListener("click", () => viewport.zoom(1 / STEP));
  byId("fit").addEventListener("click", () => viewport.showWhole());
  onKeys({
    ArrowLeft: () => viewport.pan(KEY_PAN, 0),
    ArrowRight: () => viewport.pan(-KEY_PAN, 0),
    ArrowUp: () => viewport.pan(0, KEY_PAN),
    ArrowDown: () => viewport.pan(0, -KEY_PAN),
    "+": () => viewport.zoom(STEP),
    "=": () => viewport.zoom(STEP),
    "-": () => viewport.zoom(1 / STEP),
    0: () => viewport.showWhole(),
  });
}

/** Does something for each of these keys, unless it is being typed into a field or a dialog. */
export function onKeys(actions) {
  addEventListener("keydown", (event) => {
    const isElsewhere = event.target.closest?.("input, select, dialog[open]");
    if (isElsewhere || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}
