// The live panel. The service works out all that is shown, and these modules only draw it.
//
// `stream` brings the area's drawing and then its looks, and `replay_bar` with `replay_player`
// brings looks from the past. This module chooses between them, and says whether what is shown can
// be believed. `scene` shows it, by `railway`, `trains`, `minimap`, `search` and `details`.
// `viewport` is the part that is in view, `gestures` move it, and `bookmark` keeps it in the address.
// The front page starts at `front`. Both use `service`, `tokens`, `sign_on`, `status` and `elements`.

import * as bookmark from "./bookmark.js";
import { byId, closable, html, refill, say } from "./elements.js";
import { onKeys } from "./gestures.js";
import { ReplayBar } from "./replay_bar.js";
import { Scene } from "./scene.js";
import { ask, needsSignOn } from "./service.js";
import "./sign_on.js";
import { showStatus } from "./status.js";
import { Stream } from "./stream.js";

const CONNECTING_MS = 2600; // how long a page may take to come alive before it owns up

const areaPath = `/browser/areas/${location.pathname.split("/").filter(Boolean).at(-1)}`;
const live = { time: 0, look: null, drawingKey: "" };

const scene = new Scene((train) => {
  const time = replay.player?.time;
  if (!time) return ask(`${areaPath}/trains/${train}`);
  return ask(`${areaPath}/replay/trains/${train}`, { query: { at: new Date(time).toISOString() } });
});
const replay = new ReplayBar(`${areaPath}/replay`, { now: () => live.time, times: () => scene.times, onChange: show });
const stream = new Stream(`${areaPath}/stream`, take, show);

function take(update) {
  if (update.edition !== document.documentElement.dataset.edition) {
    location.reload(); // the service has been upgraded
    return false;
  }
  live.time = Date.parse(update.time);
  live.look = update.look ?? live.look;
  if (update.drawing && update.drawing_key !== live.drawingKey) {
    live.drawingKey = update.drawing_key;
    scene.useDrawing(update.drawing);
    say(byId("name"), (document.title = update.drawing.name));
    if (replay.player?.time) replay.player.seek(replay.player.time); // its looks are for the old drawing
  }
  replay.allow(update.may_replay && scene.drawing !== null);
  return true;
}

function show() {
  const { refusal } = stream;
  const isBarred = refusal !== null && (needsSignOn(refusal.status) || refusal.status === 404);
  if (isBarred) return showRefusal(refusal);
  if (scene.drawing || refusal) byId("notice").hidden = true;
  const isPast = Boolean(replay.player?.look);
  const look = isPast ? replay.player.look : live.look;
  if (look?.drawing === live.drawingKey) scene.show(look);
  const fault = isPast ? "" : whyOutOfDate(look);
  document.body.classList.toggle("stale", Boolean(fault));
  document.body.classList.toggle("replaying", isPast);
  const problem = replay.player?.problem && `The past cannot be shown: ${replay.player.problem}.`;
  if (isPast) showStatus("Replay", "past", problem || lostFeeds(look));
  else if (fault && !look && !refusal && performance.now() < CONNECTING_MS) showStatus("Connecting");
  else if (fault) showStatus("Out of date", "bad", `This panel is out of date: ${fault}. It will come back by itself.`);
  else if (lostFeeds(look)) showStatus("Feed lost", "bad", lostFeeds(look));
  else showStatus("Live", "good", problem);
  if (scene.drawing) showClock(isPast ? replay.time : live.time);
}

function whyOutOfDate(look) {
  if (stream.isLive && look) return "";
  return stream.refusal?.reason ?? "the service is not answering";
}

function lostFeeds({ lost_feeds: feeds }) {
  return feeds.length ? `The ${feeds.join(", ")} feed is lost, so trains may not be where they are shown.` : "";
}

function showClock(time) {
  const [day, clock] = [scene.times.day(time), scene.times.clock(time)];
  refill(byId("clock"), [day, clock], () => [html("small", {}, day), clock]);
}

function showRefusal({ status, reason }) {
  if (scene.drawing) {
    Object.assign(live, { look: null, drawingKey: "" });
    scene.clear();
    say(byId("name"), (document.title = "Panel"));
    refill(byId("clock"), null, () => []);
    replay.allow(false);
  }
  say(byId("problem"), status === 401 ? "Sign on, or give a token, to see it." : reason);
  byId("notice-sign-on").hidden = !needsSignOn(status);
  byId("notice").hidden = false;
  showStatus("Not shown");
}

function showOptions() {
  for (const flag of ["names", "wall"]) document.body.classList.toggle(flag, bookmark.isSet(flag));
  byId("names").setAttribute("aria-pressed", bookmark.isSet("names"));
}

function toggleNames() {
  bookmark.setFlag("names", !bookmark.isSet("names"));
  showOptions();
}

const key = closable(byId("key"));
byId("show-key").addEventListener("click", () => key.showModal());
byId("names").addEventListener("click", toggleNames);
onKeys({ n: toggleNames });
addEventListener("hashchange", showOptions);
showOptions();
