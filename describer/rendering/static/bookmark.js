// Keeps the view in the address, as in #at=0105&x=3&y=-1&columns=80&names.
//
// A view is given from the nearest berth, in columns and rows. So it suits any size of screen, and
// stays with that berth when the diagram is laid out afresh.

const SETTLE_MS = 300; // browsers limit how often an address may change

const options = () => new URLSearchParams(location.hash.slice(1));
const tenths = (number) => Math.round(number * 10) / 10;
let saving;

export const isSet = (flag) => options().has(flag);

function change(values) {
  const changed = options();
  for (const [name, value] of Object.entries(values)) {
    if (value === null) changed.delete(name);
    else changed.set(name, value);
  }
  const text = String(changed).replace(/=(?=&|$)/g, "");
  history.replaceState(null, "", text ? `#${text}` : location.pathname);
}

export const setFlag = (flag, isOn) => change({ [flag]: isOn ? "" : null });

/** The viewport's place on a drawing. Null if it shows the whole. */
export function viewOf(viewport, { windows, cell }) {
  if (viewport.isWhole) return null;
  const [x, y] = viewport.centre;
  const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
  const nearest = [...firstWindows(windows).values()]
    .reduce((best, each) => (best && distance(best) <= distance(each) ? best : each), null);
  const [fromX, fromY] = nearest?.at ?? [0, 0];
  const columns = viewport.size[0] / viewport.scale / cell[0];
  return { at: nearest?.berth ?? null, x: (x - fromX) / cell[0], y: (y - fromY) / cell[1], columns };
}

/** Goes to a view. It is false if the drawing does not have the view's berth. */
export function restore({ at, x, y, columns }, viewport, { windows, cell }) {
  const from = at === null ? [0, 0] : firstWindows(windows).get(at)?.at;
  if (!from) return false;
  viewport.goTo([from[0] + x * cell[0], from[1] + y * cell[1]], viewport.size[0] / columns / cell[0]);
  return true;
}

function firstWindows(windows) {
  return new Map(windows.filter(({ position }) => position === 1).reverse().map((each) => [each.berth, each]));
}

/** The view in the address, or null if it has none. */
export function savedView() {
  const given = options();
  const number = (name, usual) => (Number.isFinite(parseFloat(given.get(name))) ? parseFloat(given.get(name)) : usual);
  if (!given.has("at") && !given.has("columns")) return null;
  const at = given.get("at")?.toUpperCase() ?? null;
  return { at, x: number("x", 0), y: number("y", 0), columns: Math.max(number("columns", 100), 1) };
}

/** Puts the view that `current` gives in the address, once it has stopped moving. */
export function saveSoon(current) {
  clearTimeout(saving);
  saving = setTimeout(() => {
    const view = current();
    const [x, y, columns] = ["x", "y", "columns"].map((name) => (view ? tenths(view[name]) : null));
    change({ at: view ? view.at : null, x, y, columns });
  }, SETTLE_MS);
}
