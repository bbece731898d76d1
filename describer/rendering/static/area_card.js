// One area on the front page: its trains, its health and its boards.

import { html, refill } from "./elements.js";

export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;
export const trainCount = (area) => area.trains.reduce((sum, [, count]) => sum + count, 0);

/** A bar with a share for each colour of train. */
function shares(area) {
  return html("div", { class: "shares" }, area.trains.map(([tint, count]) => {
    const share = html("span", { class: `share ${tint}` });
    share.style.flexGrow = count;
    return share;
  }));
}

function facts(area) {
  if (area.unavailable) return html("p", { class: "problem" }, area.unavailable);
  const troubles = [area.alarms && counted(area.alarms, "alarm"), ...area.problems].filter(Boolean);
  return html("p", { class: "facts" },
    html("span", {}, counted(trainCount(area), "train")),
    area.late && html("span", {}, `${area.late} late`),
    troubles.map((trouble) => html("span", { class: "problem" }, trouble)));
}

function boards(area, isBrief) {
  const stations = Object.entries(area.boards).map(([code, name]) => {
    const href = `/boards/${encodeURIComponent(area.id)}/${encodeURIComponent(code)}`;
    return html("li", {},
      html("span", {}, name),
      html("a", { href }, "Departures"),
      html("a", { href: `${href}?arrivals` }, "Arrivals"));
  });
  return stations.length && html("details", { class: "boards", ...(!isBrief && { open: "" }) },
    html("summary", {}, `Boards for ${counted(stations.length, "station")}`),
    html("ul", {}, stations));
}

/** Brings a card up to date. Its list of boards stays open or shut as the viewer left it. */
export function areaCard(card, area, { isBrief }) {
  refill(card, [area.boards, isBrief], () => [
    html("a", { href: `/panels/${encodeURIComponent(area.id)}` }),
    boards(area, isBrief),
  ]);
  refill(card.firstChild, area, () => [
    html("h3", {}, area.name, area.name !== area.id && html("code", {}, area.id)),
    shares(area),
    facts(area),
  ]);
}
