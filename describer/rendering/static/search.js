// Finds trains, berths, signals and places by any part of their names. With no text it lists the trains.

import { byId, html, refill } from "./elements.js";
import { chip, marksOf, placeOf } from "./faces.js";
import { onKeys } from "./gestures.js";

const MOST_PLACES = 30;

function placesOn({ windows, signals, lettering }) {
  return [
    ...lettering.filter(({ role }) => role === "label").map(({ text, at }) => ({ name: text, kind: "Place", at })),
    ...windows.filter(({ position }) => position === 1).map(({ berth, at }) => ({ name: berth, kind: "Berth", at })),
    ...signals.map(({ name, at }) => ({ name, kind: "Signal", at })),
  ];
}

export class Search {
  #field = byId("query");
  #list = byId("found");
  #places = [];
  #faces = [];
  #results = [];
  #current = 0;

  /** `onTrain` is given a train's number, and `onPlace` a point on the drawing. */
  constructor({ onTrain, onPlace }) {
    Object.assign(this, { onTrain, onPlace });
    for (const type of ["focus", "blur", "input"]) {
      this.#field.addEventListener(type, () => {
        this.#current = 0;
        this.#show();
      });
    }
    this.#field.addEventListener("keydown", (event) => this.#onKey(event));
    this.#list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus
    onKeys({ "/": () => this.#field.focus() });
  }

  useDrawing(drawing) {
    this.#places = drawing ? placesOn(drawing) : [];
  }

  useFaces(faces) {
    this.#faces = faces;
    this.#show();
  }

  #find() {
    const wanted = this.#field.value.trim().toUpperCase();
    const has = (name) => name.toUpperCase().includes(wanted);
    const trains = this.#faces
      .filter((face) => has(face.description) || has(face.berth))
      .sort((one, other) => one.description.localeCompare(other.description));
    const places = wanted ? this.#places.filter(({ name }) => has(name)) : [];
    const shortestFirst = (one, other) => one.name.length - other.name.length;
    return [...trains, ...places.sort(shortestFirst).slice(0, MOST_PLACES)];
  }

  #show() {
    const isOpen = document.activeElement === this.#field;
    this.#list.hidden = !isOpen;
    this.#field.setAttribute("aria-expanded", isOpen);
    this.#results = isOpen ? this.#find() : [];
    this.#current = Math.max(Math.min(this.#current, this.#results.length - 1), 0);
    this.#field.setAttribute("aria-activedescendant", `found-${this.#current}`);
    refill(this.#list, [this.#results, this.#current], () =>
      this.#results.length
        ? this.#results.map((result, index) => this.#row(result, index))
        : [html("li", { class: "dim" }, "Nothing is found.")]);
  }

  #row(result, index) {
    const attributes = { id: `found-${index}`, role: "option", "aria-selected": index === this.#current };
    return html("li", { ...attributes, click: () => this.#choose(result) },
      result.kind ? result.name : [chip(result), marksOf(result)],
      html("span", { class: "dim" }, result.kind ?? placeOf(result)));
  }

  #onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      this.#current += step;
      this.#show();
      this.#list.children[this.#current].scrollIntoView({ block: "nearest" });
    }
    if (event.key === "Enter" && this.#results.length) this.#choose(this.#results[this.#current]);
    if (event.key === "Escape") this.#field.blur();
  }

  #choose(result) {
    this.#field.value = "";
    this.#field.blur();
    if (result.kind) this.onPlace(result.at);
    else this.onTrain(result.train);
  }
}
