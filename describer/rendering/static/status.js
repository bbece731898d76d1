// The light in the top bar, and the banner under it.

import { byId, say } from "./elements.js";

/** `mood` is good, bad, past or nothing. With no warning, there is no banner. */
export function showStatus(words, mood = "", warning = "") {
  say(byId("status"), words);
  byId("status").className = `status ${mood}`;
  say(byId("banner"), warning);
  byId("banner").hidden = !warning;
}
