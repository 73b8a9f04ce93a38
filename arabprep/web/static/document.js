// One document: its progress, its pages and its panels.

import { showBook } from "./book.js";
import { call, element, fromTemplate, get, watch, whileBusy } from "./common.js";
import { showDownloads } from "./downloads.js";
import { drafts, news } from "./drafts.js";
import { showEdition } from "./edition.js";
import { proofread } from "./lines.js";
import { showFailure, tell } from "./messages.js";
import { showReplacing } from "./replace.js";
import { say, sayRefusal, sayState, sayWarning } from "./strings.js";
import { isTeaching, showTeaching } from "./teach.js";
import { uploads } from "./upload.js";

// A page is given by its number or as "id-" and its id, and a line by its number or its id.
// Returns a function that goes to another page and line.
export function showDocument(main, signal, session, given, ...place) {
  main.replaceChildren(fromTemplate("document"));
  const $ = (selector) => main.querySelector(selector);
  const id = encodeURIComponent(given);
  const path = `documents/${id}`;
  let doc, page, shown, shownPage, asked;

  function goTo(address = "1", line = "") {
    asked = { address, line };
    refresh();
  }

  function turn(by) {
    const next = doc.page_states[page.number - 1 + by];
    if (next) location.hash = `#/document/${id}/id-${next.id}/1`;
  }

  // The page that is open stays open when it moves.
  function pageToShow() {
    const address = asked?.address ?? `id-${page.id}`, pages = doc.page_states;
    if (!address.startsWith("id-")) return pages[Math.min(address, doc.pages) - 1] ?? pages[0];
    const same = pages.find((each) => `id-${each.id}` === address);
    if (!same) tell(say("pageGone"), { seconds: 10 });
    return same ?? pages[Math.min(page?.number ?? 1, doc.pages) - 1];
  }

  async function look(watching) {
    doc = await get(path, watching);
    page = pageToShow();
    const wanted = asked;
    if (location.hash.startsWith(`#/document/${id}`)) history.replaceState(null, "", `#/document/${id}/id-${page.id}`);
    if (shownPage !== page.id) [$("#page").hidden, $("output").value, shown, shownPage] = [true, "", undefined, page.id];
    showState(main, doc, page);
    showLesson(doc);
    showEditionOf(doc);
    showDownloadsOf(doc, page);
    await showSettings(doc, page);
    // A page that waits to be read again can be corrected meanwhile.
    const state = `${page.state === "done" ? page.edition : "waits"}/${page.number}`;
    if (page.read && (state !== shown || wanted)) {
      await refreshLines(page, { pictures: state !== shown, line: wanted?.line, edition: doc.has_edition });
      shown = state;
    }
    if (asked === wanted && (page.read || !wanted?.line)) asked = null;
    return doc.progress < 1 || isTeaching(doc);
  }

  // A page that is deleted while it is fetched is noticed at the next poll.
  const refresh = watch((watching) => look(watching).catch(async (error) => {
    if (error.code === "gone") return true;
    if (error.code === "missing" && ((await get("session")).name ?? null) !== session.name) return !dispatchEvent(new Event("signed-out"));
    if (error.code !== "missing" && (doc || error.code === "sign-in")) throw error;
    if (!signal.aborted) showFailure(main, error);
    return false;
  }), signal);
  const refreshLines = proofread($("#page"), signal, id, { turn, changed: refresh });
  const showEditionOf = showEdition($("#edition"), id, () => {
    shown = undefined;
    return refresh();
  });
  const showLesson = showTeaching($("#teaching"), id, session, refresh);
  const showSettings = showBook(main, signal, session, refresh);
  const showDownloadsOf = showDownloads($("#actions"), id);
  showReplacing($("#replacing"), signal, id);
  news.addEventListener("change", () => ($("#saved").textContent = say(drafts.size ? "unsaved" : "saved", { count: drafts.size })), { signal });
  news.addEventListener("line", () => drafts.size || refresh(), { signal });
  uploads.addEventListener("change", refresh, { signal });

  $("#measure").onsubmit = (event) => {
    event.preventDefault();
    const [json, output] = [{ text: $("#measure textarea").value }, $("output")];
    whileBusy(event.submitter, async () => {
      output.value = say("measuring");
      const response = await call(`${path}/pages/id-${page.id}/accuracy`, { method: "POST", json }).finally(() => (output.value = ""));
      output.value = say("measured", await response.json());
    });
  };
  goTo(...place);
  return goTo;
}

function showState(main, doc, current) {
  const $ = (selector) => main.querySelector(selector);
  $(".panels").hidden = false;
  $("h1 bdi").textContent = doc.name;
  $("#state").textContent = sayState(doc);
  $("#progress").hidden = doc.progress === 1;
  if (doc.pages > 1) $("#progress").value = doc.progress;
  const notes = [...new Set(current.warnings.map(sayWarning))].map((text) => element("li", { dir: "auto" }, text));
  if (current.error) notes.push(element("li", { className: "problem" }, sayRefusal("unusable", current.error)));
  $("#warnings").replaceChildren(...notes);
  const bar = $("#pages");
  bar.hidden = doc.pages === 1;
  for (const page of doc.page_states) {
    const link = bar.children[page.number - 1] ?? bar.appendChild(element("a", {}, page.number));
    link.href = `#/document/${doc.id}/id-${page.id}`;
    link.className = page.state;
    link.title = link.ariaLabel = `${say(`pageState_${page.state}`, page)} · \u2068${page.file}\u2069`;
    link.ariaCurrent = page === current ? "page" : null;
  }
  while (bar.children.length > doc.pages) bar.lastElementChild.remove();
}
