// Asks the service for things, with the viewer's token.
//
// The token is kept in this browser's storage, and goes only in a header or a message. One that is
// given as #token=... is taken out of the address at once, so that a copied link does not have it.

const KEY = "describer-token";
const PATIENCE_MS = 30_000;

let unstored = ""; // for a browser that allows no storage

export function token() {
  try {
    return localStorage.getItem(KEY) ?? unstored;
  } catch {
    return unstored;
  }
}

/** Keeps a token, or with "" forgets it. The window is then sent a `token-changed` event. */
export function useToken(given) {
  try {
    if (given) localStorage.setItem(KEY, given);
    else localStorage.removeItem(KEY);
  } catch {
    unstored = given;
  }
  dispatchEvent(new Event("token-changed"));
}

function takeTokenFromAddress() {
  const options = new URLSearchParams(location.hash.slice(1));
  const given = options.get("token");
  if (given === null) return;
  options.delete("token");
  const rest = String(options);
  history.replaceState(null, "", rest ? `#${rest}` : location.pathname);
  if (couldBeToken(given)) useToken(given);
}

export const couldBeToken = (text) => /^[ -~]{1,1000}$/.test(text);

/** The service said no, or could not be reached, in which case the status is 0. */
export class Refusal extends Error {
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
}

export const needsSignOn = (status) => status === 401 || status === 403;

/** Gives the body of a good answer, read `as` json or blob, or throws a Refusal. A `body` is posted. */
export async function ask(path, { query, body, as = "json", bearer = token(), patienceMs = PATIENCE_MS } = {}) {
  try {
    const answer = await fetch(query ? `${path}?${new URLSearchParams(query)}` : path, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: bearer ? { Authorization: `Bearer ${bearer}` } : {},
      // With no-referrer, a post would not name its origin, and would be refused.
      referrerPolicy: "strict-origin",
      cache: "no-store",
      signal: AbortSignal.timeout(patienceMs),
    });
    if (!answer.ok) throw new Refusal(answer.status, (await answer.json()).detail);
    return await answer[as]();
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(0, "the service is not answering");
  }
}

takeTokenFromAddress();
addEventListener("hashchange", takeTokenFromAddress);
addEventListener("storage", (event) => event.key === KEY && dispatchEvent(new Event("token-changed")));
