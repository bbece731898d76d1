// The front page: it asks for the overview every two seconds, and shows it.

import { areaCard, counted, trainCount } from "./area_card.js";
import { byId, html, refill, say } from "./elements.js";
import { offerReports } from "./reports.js";
import { ask, needsSignOn } from "./service.js";
import "./sign_on.js";
import { showStatus } from "./status.js";

const REFRESH_MS = 2000;
const PATIENCE_MS = 5000;
const FEW_AREAS = 6; // more than these get smaller cards, and a filter

const cards = new Map(); // by the area's id
let areas = [];
let timer;

function showAreas() {
  const isMany = areas.length > FEW_AREAS;
  const wanted = isMany ? byId("filter").value.trim().toUpperCase() : "";
  byId("filter").hidden = !isMany;
  byId("areas").classList.toggle("many", isMany);
  refill(byId("areas"), areas.map((area) => area.id), () => {
    cards.clear();
    for (const area of areas) cards.set(area.id, html("li", { class: "area card" }));
    return [...cards.values()];
  });
  for (const area of areas) {
    const card = cards.get(area.id);
    const names = [area.id, area.name, ...Object.entries(area.boards).flat()];
    card.hidden = !names.some((name) => name.toUpperCase().includes(wanted));
    areaCard(card, area, { isBrief: isMany });
  }
  const trains = areas.reduce((sum, area) => sum + trainCount(area), 0);
  say(byId("totals"), `${counted(trains, "train")} in ${counted(areas.length, "area")}`);
}

function showHealth({ unavailable, problems }) {
  const troubled = areas.filter((area) => area.problems.length).length;
  if (unavailable) showStatus("Not serving", "bad", `Nothing can be shown: ${unavailable}.`);
  else if (problems.length) showStatus("Feed lost", "bad", `${problems.join(". ")}.`);
  else if (troubled) showStatus(`Faults in ${counted(troubled, "area")}`, "bad");
  else showStatus("Serving", "good");
}

async function refresh() {
  clearTimeout(timer);
  const answer = await ask("/browser/overview", { patienceMs: PATIENCE_MS }).catch((error) => error);
  const isRefused = needsSignOn(answer.status);
  const isLost = answer instanceof Error && !isRefused;
  document.body.classList.toggle("stale", isLost);
  if (isLost) {
    showStatus("Out of date", "bad", `This page is out of date: ${answer.message}.`);
  } else {
    areas = answer.areas ?? [];
    byId("notice").hidden = !isRefused;
    byId("content").hidden = isRefused;
    showAreas();
    offerReports(areas, Boolean(answer.may_report));
    if (isRefused) showStatus("Signed off");
    else showHealth(answer);
  }
  clearTimeout(timer);
  timer = setTimeout(refresh, REFRESH_MS);
}

byId("filter").addEventListener("input", showAreas);
addEventListener("token-changed", refresh);
refresh();
