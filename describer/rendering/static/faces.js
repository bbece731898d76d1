// Puts a train's face into words and classes, wherever it is shown.

import { html } from "./elements.js";

export const colourOf = (face) => `${face.presence} ${face.tint ?? ""}`;

export const chip = (face) => html("span", { class: `chip ${colourOf(face)}` }, face.description);

/** What is written after the description, so that nothing is told by colour alone. */
export function marksOf(face) {
  const stored = face.in_blind_storage;
  const marks = [face.minutes, face.tint === "doubt" && "?", face.presence === "held" && "held"];
  return [...marks, stored && `& ${stored} more`].filter(Boolean).join(" ");
}

/** The same for a face and for the window that shows it. */
export const placeKey = ({ berth, position }) => `${position} ${berth}`;

export function placeOf({ berth, position }) {
  return position === 1 ? berth : `${berth}, number ${position} in the queue`;
}

/** Where a train itself is shown, or else a copy of it. */
export function faceOf(train, faces) {
  const showings = faces.filter((face) => face.train === train);
  return showings.find((face) => face.presence !== "elsewhere") ?? showings[0];
}
