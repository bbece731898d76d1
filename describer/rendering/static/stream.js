// Follows an area's live look, and knows when that is out of date.
//
// Each message asks the service for one update, which is made after the question arrives. So the
// panel is as fresh as the last question that was answered, however slow the line is.

import { dropIfSignOn, socketProtocols, token } from "./tokens.js";

const STALE_MS = 2600;
const GIVE_UP_MS = 10_000; // on a connection that has gone silent, at first
const LONGEST_GIVE_UP_MS = 80_000;
const RETRY_MS = 1000;
const CLOSED_AS_HTTP = 4000;
const CHECK_MS = 200;

export class Stream {
  /** Why the service last closed the stream, as an HTTP status and a reason, until it is live again. */
  refusal = null;
  #socket = null;
  #askedAt = 0;
  #freshAt = 0;
  #hasLook = false; // on this connection
  #patienceMs = GIVE_UP_MS;

  /** `onUpdate` says whether it took the update. `onCheck` is called whenever `isLive` may have changed. */
  constructor(path, onUpdate, onCheck) {
    this.path = path;
    this.onUpdate = onUpdate;
    this.onCheck = onCheck;
    setInterval(() => this.#check(), CHECK_MS);
    document.addEventListener("visibilitychange", () => this.#check());
    addEventListener("token-changed", () => this.#connect());
    this.#connect();
  }

  // By the wall clock, as the steady one stands still while a phone sleeps.
  get isLive() {
    return Math.abs(Date.now() - this.#freshAt) < STALE_MS;
  }

  #check() {
    const waited = Math.abs(Date.now() - this.#askedAt);
    if (this.#socket && waited > this.#patienceMs) {
      // A large drawing on a slow line may only need longer.
      this.#patienceMs = Math.min(2 * this.#patienceMs, LONGEST_GIVE_UP_MS);
      this.#connect();
    } else if (!this.#socket && waited > RETRY_MS) {
      this.#connect();
    }
    this.onCheck();
  }

  #connect() {
    this.#socket?.close();
    const socket = new WebSocket(location.origin.replace("http", "ws") + this.path, socketProtocols());
    const ifCurrent = (listener) => (event) => socket === this.#socket && listener(event);
    socket.onopen = ifCurrent(() => this.#ask());
    socket.onmessage = ifCurrent(({ data }) => this.#hear(JSON.parse(data)));
    socket.onclose = ifCurrent(({ code, reason }) => this.#closed(code, reason));
    [this.#socket, this.#askedAt, this.#hasLook] = [socket, Date.now(), false];
  }

  #ask() {
    this.#askedAt = Date.now();
    this.#socket.send("");
  }

  #hear(update) {
    const askedAt = this.#askedAt;
    if (!this.onUpdate(update)) return;
    this.#ask();
    this.#hasLook ||= Boolean(update.look);
    if (this.#hasLook) [this.#freshAt, this.#patienceMs, this.refusal] = [askedAt, GIVE_UP_MS, null];
    this.onCheck();
  }

  #closed(code, reason) {
    [this.#socket, this.#askedAt, this.#freshAt] = [null, Date.now(), 0];
    this.refusal = code > CLOSED_AS_HTTP ? { status: code - CLOSED_AS_HTTP, reason } : null;
    if (this.refusal?.status === 401) dropIfSignOn(token());
    this.onCheck();
  }
}
