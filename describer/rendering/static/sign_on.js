// The button and the dialog for signing on and off, and for giving a token.

import { byId, closable, say } from "./elements.js";
import { Refusal, ask } from "./service.js";
import { GIVEN, SIGN_ON, couldBeToken, keep, kept } from "./tokens.js";

const ROUTE = "/api/v1/sign-on";
const dialog = closable(byId("sign-on"));

function showAccount() {
  say(byId("account"), kept(SIGN_ON) ? "Sign off" : "Sign on");
  byId("forget-token").hidden = !kept(GIVEN);
}

function open() {
  say(byId("sign-on-problem"), "");
  dialog.showModal();
}

function signOff() {
  // Even if the service cannot be told, this browser forgets it.
  ask("/api/v1/sign-off", { body: {} }).catch(() => {});
  keep(SIGN_ON, "");
}

async function signOn(body) {
  keep(SIGN_ON, (await ask(ROUTE, { body, bearer: "" })).token);
}

async function giveToken(fields) {
  const given = fields.token.trim();
  const isKnown = couldBeToken(given) && (await ask(ROUTE, { bearer: given })).role !== "none";
  if (!isKnown) throw new Refusal(401, "the service does not know that token");
  if (kept(SIGN_ON)) signOff();
  keep(GIVEN, given);
}

for (const [form, act] of [[byId("by-password"), signOn], [byId("by-token"), giveToken]]) {
  dialog.addEventListener("close", () => form.reset());
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      await act(Object.fromEntries(new FormData(form)));
      dialog.close();
    } catch (error) {
      say(byId("sign-on-problem"), error.message);
    }
  });
}
byId("forget-token").addEventListener("click", () => keep(GIVEN, ""));
byId("account").addEventListener("click", () => (kept(SIGN_ON) ? signOff() : open()));
byId("notice-sign-on").addEventListener("click", open);
addEventListener("token-changed", showAccount);
showAccount();
