// Makes elements. A string among the children is always text, so no name can become markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

/** An HTML element. An attribute whose value is a function listens for the event of that name. */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Sets an element's text only if that changes it, so that a screen reader says it once. */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const madeFrom = new WeakMap();

/** Fills an element afresh, unless `facts` are as they were. That would lose a click or the focus. */
export function refill(element, facts, makeChildren) {
  const key = JSON.stringify(facts);
  if (madeFrom.get(element) === key) return;
  madeFrom.set(element, key);
  element.replaceChildren(...makeChildren().flat().filter(Boolean));
}

/** Lets a dialog be shut by its close button. */
export function closable(dialog) {
  dialog.querySelector(".close").addEventListener("click", () => dialog.close());
  return dialog;
}
