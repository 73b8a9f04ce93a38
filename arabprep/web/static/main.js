// The frame of the page, and which view it shows.

import { call, fromTemplate, get, translate } from "./common.js";
import { showDocument } from "./document.js";
import { stopDownloads } from "./downloads.js";
import { adopt, allSaved, drafts, setAside } from "./drafts.js";
import { showHome } from "./home.js";
import { complain, dismiss, dismissAll, showFailure } from "./messages.js";
import { forgetReplacements } from "./replace.js";
import { showResults } from "./results.js";
import { language, say, switchLanguage } from "./strings.js";
import { showUnsaved } from "./unsaved.js";
import { filesWaiting, stopUploads } from "./upload.js";

const $ = (selector) => document.querySelector(selector);
const main = $("main"), otherTabs = new BroadcastChannel("session");
const FIELDS = "details, textarea, #replacing input, #actions input, #scope";
let open = new AbortController();
let afterSignIn = "#/", person, openDocument, keptAside = 0;

const partsOfAddress = () => location.hash.split("/").slice(1).map(decodeURIComponent);

async function show() {
  open.abort();
  openDocument = null;
  const { signal } = (open = new AbortController());
  Object.assign(document.documentElement, { lang: language, dir: language === "ar" ? "rtl" : "ltr" });
  translate(document.body);
  $("#language").lang = language === "ar" ? "en" : "ar";
  await showView(signal).catch((error) => signal.aborted || showFailure(main, error));
}

async function showView(signal) {
  const session = await get("session", signal);
  session.guest = session.accounts && !session.name;
  if (person && person !== session.name) forgetPerson();
  person = session.name;
  if (!session.guest || (session.guests && location.hash !== "#/sign-in")) adopt(session);
  showUnsaved();
  $("#search").hidden = session.guest;
  $("#sign-in").hidden = !session.guest;
  $("#sign-out").hidden = $("#person").hidden = !session.name;
  $("#person").textContent = session.name ? say("signedIn", session) : "";
  const [view, ...rest] = partsOfAddress();
  main.className = view ?? "";
  if (session.guest && (view === "sign-in" || !session.guests)) return showSignIn();
  if (view === "document") return void (openDocument = { id: rest[0], goTo: showDocument(main, signal, session, ...rest) });
  if (view === "search" && !session.guest) return showResults(main, signal, rest[0] ?? "");
  return showHome(main, signal, session);
}

// After signing out, nothing of the user's stays on the screen. What is not saved waits in the browser for their next sign-in.
function forgetPerson() {
  keptAside = setAside();
  stopUploads();
  stopDownloads();
  forgetReplacements();
  dismissAll();
  $("#query").value = "";
  main.replaceChildren();
}

async function signOut() {
  await allSaved().catch(() => {});
  if (drafts.size && !confirm(say("confirmSignOut", { count: drafts.size }))) return;
  if (filesWaiting() && !confirm(say("confirmStopUploads", { count: filesWaiting() }))) return;
  await call("session", { method: "DELETE" });
  stopUploads("quietly");
  otherTabs.postMessage("signed-out");
  history.replaceState(null, "", (afterSignIn = "#/"));
  await show();
}

// The view is built anew in the other language, with what was typed and opened in it.
async function showInOtherLanguage() {
  const states = [...main.querySelectorAll(FIELDS)].map(({ open, value, checked }) => ({ open, value, checked }));
  switchLanguage();
  await show();
  const fields = main.querySelectorAll(FIELDS);
  if (fields.length === states.length) fields.forEach((field, n) => Object.assign(field, states[n]));
}

function showSignIn() {
  main.replaceChildren(fromTemplate("credentials"));
  main.querySelector("input").focus();
  main.querySelector(".note").textContent = keptAside ? say("keptAside", { count: keptAside }) : "";
  main.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    await call("session", { method: "POST", json: Object.fromEntries(new FormData(event.target)) });
    for (const kind of ["problem", "offline"]) dismiss(kind);
    keptAside = 0;
    go(location.hash === "#/sign-in" ? afterSignIn : location.hash);
  };
}

function go(hash) {
  if (location.hash === hash) show();
  else location.hash = hash;
}

$("#search").onsubmit = (event) => {
  event.preventDefault();
  go(`#/search/${encodeURIComponent($("#query").value.trim())}`);
};
$("#language").onclick = showInOtherLanguage;
$("#sign-out").onclick = signOut;
otherTabs.onmessage = () => {
  stopUploads("quietly");
  history.replaceState(null, "", "#/");
  show();
};
addEventListener("signed-out", () => {
  if (location.hash === "#/sign-in") return;
  afterSignIn = location.hash;
  go("#/sign-in");
});
// Within one document the view stays, with all that is typed in its panels.
addEventListener("hashchange", ({ newURL }) => {
  const [view, id, ...place] = new URL(newURL).hash.split("/").slice(1);
  dismiss("problem");
  if (view === "document" && id === openDocument?.id) return void openDocument.goTo(...place);
  main.focus({ preventScroll: true });
  show();
});
addEventListener("show-anew", show);
addEventListener("view-failed", () => {
  open.abort();
  openDocument = null;
});
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  complain(event.reason);
});
show();
