// The button and the dialog for signing on and off.

import { byId, closable, say } from "./elements.js";
import { Refusal, ask, couldBeToken, token, useToken } from "./service.js";

const SIGN_ON = "/api/v1/sign-on";
const dialog = closable(byId("sign-on"));
let isSignedOn = false;

async function showAccount() {
  const asked = token();
  // If the service cannot say whose it is, there must still be a way to give it up.
  const who = asked ? await ask(SIGN_ON).catch(() => ({})) : { role: "none" };
  if (asked !== token()) return;
  isSignedOn = who.role !== "none";
  say(byId("account"), isSignedOn ? "Sign off" : "Sign on");
  byId("account").title = who.name ? `${who.name}, ${who.role}` : "";
}

function open() {
  say(byId("sign-on-problem"), "");
  dialog.showModal();
}

async function signOff() {
  const ending = ask("/api/v1/sign-off", { body: {} });
  useToken("");
  await ending.catch(() => {}); // this browser has forgotten it in any case
}

async function checked(given) {
  if (couldBeToken(given) && (await ask(SIGN_ON, { bearer: given })).role !== "none") return given;
  throw new Refusal(401, "the service does not know that token");
}

function onSubmit(form, tokenFor) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      useToken(await tokenFor(Object.fromEntries(new FormData(form))));
      dialog.close();
    } catch (error) {
      say(byId("sign-on-problem"), error.message);
    }
  });
}

onSubmit(byId("by-password"), async (body) => (await ask(SIGN_ON, { body })).token);
onSubmit(byId("by-token"), (fields) => checked(fields.token.trim()));
dialog.addEventListener("close", () => dialog.querySelectorAll("form").forEach((form) => form.reset()));
byId("account").addEventListener("click", () => (isSignedOn ? signOff() : open()));
byId("notice-sign-on").addEventListener("click", open);
addEventListener("token-changed", showAccount);
showAccount();
