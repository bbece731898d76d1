// Keeps the viewer's tokens in this browser: one that was given, and one from signing on.
//
// The sign-on comes first while it lasts, so a display goes back to its own token afterwards. One
// that is given as #token=... is taken out of the address at once, so that no copied link has it.

export const GIVEN = "describer-token";
export const SIGN_ON = "describer-sign-on";

const unstored = {}; // for a browser that allows no storage
const tellOfChange = () => dispatchEvent(new Event("token-changed"));

export function kept(which) {
  try {
    return localStorage.getItem(which) ?? unstored[which] ?? "";
  } catch {
    return unstored[which] ?? "";
  }
}

/** Keeps a token, or with "" forgets it. The window is then sent a `token-changed` event. */
export function keep(which, value) {
  if (value === kept(which)) return;
  try {
    if (value) localStorage.setItem(which, value);
    else localStorage.removeItem(which);
  } catch {
    unstored[which] = value;
  }
  tellOfChange();
}

export const token = () => kept(SIGN_ON) || kept(GIVEN);
export const couldBeToken = (text) => /^[ -~]{1,1000}$/.test(text);

/** A WebSocket can have no header of its own, so it offers the token as a subprotocol. */
export function socketProtocols() {
  const hex = [...token()].map((character) => character.charCodeAt(0).toString(16)).join("");
  return ["describer", `token.${hex}`];
}

/** Forgets a sign-on that the service no longer knows. */
export function dropIfSignOn(refused) {
  if (refused === kept(SIGN_ON)) keep(SIGN_ON, "");
}

function takeFromAddress() {
  const options = new URLSearchParams(location.hash.slice(1));
  const given = options.get("token");
  if (given === null) return;
  options.delete("token");
  const rest = String(options);
  history.replaceState(null, "", rest ? `#${rest}` : location.pathname + location.search);
  if (couldBeToken(given)) keep(GIVEN, given);
}

takeFromAddress();
addEventListener("hashchange", takeFromAddress);
addEventListener("storage", ({ key }) => [GIVEN, SIGN_ON].includes(key) && tellOfChange());
