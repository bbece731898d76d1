// The controls of a replay.

import { byId, say } from "./elements.js";
import { ReplayPlayer } from "./replay_player.js";

const MINUTE_MS = 60_000;
const STARTS_BACK_MS = 5 * MINUTE_MS;
const SLIDER_MS = 60 * MINUTE_MS;

export class ReplayBar {
  /** The replay that is under way, or null. */
  player = null;
  #isSliding = false;

  /** `now` gives the area's present time, and `times` its way of writing one. */
  constructor(path, { now, times, onChange }) {
    Object.assign(this, { path, now, times, onChange });
    const on = (id, type, action) => byId(id).addEventListener(type, action);
    const skip = (minutes) => () => this.player?.time && this.player.seek(this.player.time + minutes * MINUTE_MS);
    on("start-replay", "click", () => this.#start());
    on("go-live", "click", () => this.stop());
    on("play", "click", () => this.player.togglePause());
    on("back", "click", skip(-1));
    on("forward", "click", skip(1));
    on("speed", "change", ({ target }) => this.player.setSpeed(Number(target.value)));
    on("slider", "input", () => (this.#isSliding = true));
    on("slider", "change", ({ target }) => {
      this.#isSliding = false;
      this.player.seek(target.valueAsNumber);
    });
    on("replay", "submit", (event) => {
      event.preventDefault();
      this.player.seek(`${byId("go-to").value}:00`);
    });
  }

  /** The time that the slider is being dragged over, or else that of the replay. */
  get time() {
    return this.#isSliding ? byId("slider").valueAsNumber : this.player?.time;
  }

  allow(isAllowed) {
    if (!isAllowed && this.player) this.stop();
    byId("start-replay").hidden = !isAllowed || this.player !== null;
  }

  stop() {
    this.player?.stop();
    [this.player, this.#isSliding] = [null, false];
    this.#show();
  }

  #start() {
    const start = this.now() - STARTS_BACK_MS;
    const listeners = { now: this.now, onChange: () => this.#show(), onCaughtUp: () => this.stop() };
    this.player = new ReplayPlayer(this.path, listeners);
    this.player.seek(start);
    byId("speed").value = this.player.speed;
    byId("go-to").value = this.times().field(start);
    this.#centreSlider(start);
    this.allow(true);
    this.#show();
  }

  #centreSlider(time) {
    const max = Math.ceil(Math.min(time + SLIDER_MS / 2, this.now()));
    Object.assign(byId("slider"), { min: max - SLIDER_MS, max });
  }

  #show() {
    const [player, slider] = [this.player, byId("slider")];
    byId("replay").hidden = !player;
    if (player) say(byId("play"), player.isPaused ? "Play" : "Pause");
    if (player?.time && !this.#isSliding) {
      if (player.time < Number(slider.min) || player.time > Number(slider.max)) this.#centreSlider(player.time);
      slider.value = player.time;
    }
    this.onChange();
  }
}
