// Plays an area's past, from reels of looks that it fetches a little ahead.

import { ask } from "./service.js";

const FRAMES_PER_SECOND = 4;
const AHEAD_MS = 4000; // of playing time. With less than this in hand, it fetches the next reel
const NEAR_LIVE_MS = 1500;
const TICK_MS = 100;

export class ReplayPlayer {
  /** The moment that is shown, and its look. Both are null until the first reel has come. */
  time = null;
  look = null;
  speed = 1;
  isPaused = false;
  problem = "";
  #frames = [];
  #until = null; // as the service wrote it
  #fetching = null; // stands for the one request whose answer is still wanted
  #tickedAt = performance.now();
  #timer = setInterval(() => this.#tick(), TICK_MS);

  /** `now` gives the area's present time. `onCaughtUp` is called if the replay reaches it. */
  constructor(path, { now, onChange, onCaughtUp }) {
    Object.assign(this, { path, now, onChange, onCaughtUp });
  }

  /** Goes to a time in milliseconds, or to a date and time that is written in the area's zone. */
  seek(to) {
    [this.#frames, this.#until] = [[], null];
    this.#fetch(typeof to === "number" ? new Date(to).toISOString() : to);
  }

  setSpeed(speed) {
    this.speed = speed;
    if (this.time !== null) this.seek(this.time);
  }

  togglePause() {
    [this.isPaused, this.problem] = [!this.isPaused, ""];
    this.onChange();
  }

  stop() {
    clearInterval(this.#timer);
    this.#fetching = null;
  }

  async #fetch(at) {
    const request = (this.#fetching = {});
    const query = { at, every: this.speed / FRAMES_PER_SECOND };
    const reel = await ask(this.path, { query }).catch((error) => error);
    if (request !== this.#fetching) return;
    this.#fetching = null;
    if (reel instanceof Error) {
      [this.problem, this.isPaused] = [reel.message, true];
    } else {
      const frames = reel.frames.map(({ time, look }) => ({ time: Date.parse(time), look }));
      if (this.#until === null) this.time = frames[0].time;
      [this.#frames, this.#until, this.problem] = [[...this.#frames, ...frames], reel.until, ""];
      this.#catchUp();
    }
    this.onChange();
  }

  #catchUp() {
    while (this.#frames[0]?.time <= this.time) this.look = this.#frames.shift().look;
  }

  #tick() {
    const elapsed = performance.now() - this.#tickedAt;
    this.#tickedAt += elapsed;
    if (this.isPaused) return;
    if (this.#until === null) {
      if (!this.#fetching) this.seek(this.time ?? this.now()); // the last seek failed
      return;
    }
    const until = Date.parse(this.#until);
    this.time = Math.min(this.time + elapsed * this.speed, until);
    this.#catchUp();
    if (this.time >= this.now() - NEAR_LIVE_MS) return this.onCaughtUp();
    const isRunningOut = (until - this.time) / this.speed < AHEAD_MS;
    if (isRunningOut && !this.#fetching && until < this.now() - NEAR_LIVE_MS) this.#fetch(this.#until);
    this.onChange();
  }
}
