// The front page's form for reports. It fetches them, as a link would need the token in its address.

import { byId, closable, html, refill, say } from "./elements.js";
import { ask } from "./service.js";

const PATIENCE_MS = 300_000;
const form = byId("report-form");
const dialog = closable(byId("report"));
let address = ""; // of the last report, in this browser's memory

export function offerReports(areas, mayReport) {
  form.hidden = !mayReport;
  byId("no-reports").hidden = mayReport;
  if (!mayReport) dialog.close();
  const choice = form.elements.area;
  const chosen = choice.value;
  const names = areas.map(({ id, name }) => [id, name]);
  refill(choice, names, () =>
    names.map(([id, name]) => html("option", { value: id, ...(id === chosen && { selected: "" }) }, name)));
}

function show() {
  const sandbox = "allow-same-origin allow-modals"; // to be printed, but not to run a script
  byId("report-page").replaceChildren(html("iframe", { title: "Report", sandbox, src: address }));
  dialog.showModal();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { submitter } = event;
  const { kind, ...options } = Object.fromEntries(new FormData(form));
  const query = { ...options, format: submitter.value };
  say(byId("report-problem"), "");
  submitter.disabled = true;
  try {
    const report = await ask(`/api/v1/reports/${kind}`, { query, as: "blob", patienceMs: PATIENCE_MS });
    URL.revokeObjectURL(address);
    address = URL.createObjectURL(report);
    if (query.format === "html") show();
    else html("a", { href: address, download: `${kind}.csv` }).click();
  } catch (error) {
    say(byId("report-problem"), error.message);
  } finally {
    submitter.disabled = false;
  }
});
byId("print").addEventListener("click", () => dialog.querySelector("iframe").contentWindow.print());
dialog.addEventListener("close", () => byId("report-page").replaceChildren());
