// Asks the service for things. The viewer's token goes only in a header, and never in an address.

import { dropIfSignOn, token } from "./tokens.js";

const PATIENCE_MS = 30_000;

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
    if (answer.status === 401) dropIfSignOn(bearer);
    if (!answer.ok) throw new Refusal(answer.status, (await answer.json()).detail);
    return await answer[as]();
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(0, "the service is not answering");
  }
}
