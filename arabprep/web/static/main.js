// The frame of the page, and which view it shows.

import { call, complain, fromTemplate, get, translate } from "./common.js";
import { showDocument } from "./document.js";
import { adopt } from "./drafts.js";
import { showHome } from "./home.js";
import { showResults } from "./results.js";
import { language, switchLanguage } from "./strings.js";
import { showUnsaved } from "./unsaved.js";

const $ = (selector) => document.querySelector(selector);
const main = $("main");
let open = new AbortController();
let afterSignIn = "#/";

async function show() {
  open.abort();
  const { signal } = (open = new AbortController());
  Object.assign(document.documentElement, { lang: language, dir: language === "ar" ? "rtl" : "ltr" });
  translate(document.body);
  $("#language").lang = language === "ar" ? "en" : "ar";
  const session = await get("session", signal);
  session.guest = session.accounts && !session.name;
  if (!session.guest || (session.guests && location.hash !== "#/sign-in")) adopt(session);
  showUnsaved();
  $("#search").hidden = session.guest;
  $("#sign-in").hidden = !session.guest;
  $("#sign-out").hidden = !session.name;
  const [view, ...rest] = location.hash.split("/").slice(1).map(decodeURIComponent);
  main.className = view ?? "";
  if (session.guest && (view === "sign-in" || !session.guests)) return showSignIn();
  if (view === "document") return showDocument(main, signal, session, ...rest);
  if (view === "search") return showResults(main, signal, rest[0]);
  return showHome(main, signal, session);
}

function showSignIn() {
  main.replaceChildren(fromTemplate("credentials"));
  main.querySelector("input").focus();
  main.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    await call("session", { method: "POST", json: Object.fromEntries(new FormData(event.target)) });
    $("#messages").replaceChildren();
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
$("#language").onclick = () => {
  switchLanguage();
  show();
};
$("#sign-out").onclick = () => call("session", { method: "DELETE" }).then(() => go((afterSignIn = "#/")));
addEventListener("signed-out", () => {
  if (location.hash === "#/sign-in") return;
  afterSignIn = location.hash;
  go("#/sign-in");
});
addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  show();
});
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  complain(event.reason);
});
show();
