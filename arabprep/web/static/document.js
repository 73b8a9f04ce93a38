// One document: its progress, its pages and its downloads.

import { showBook } from "./book.js";
import { call, download, element, fromTemplate, get, tell, watch, whileBusy } from "./common.js";
import { allSaved, drafts, news } from "./drafts.js";
import { showEdition } from "./edition.js";
import { proofread } from "./lines.js";
import { showReplacing } from "./replace.js";
import { say, sayRefusal, sayState, sayWarning } from "./strings.js";
import { isTeaching, showTeaching } from "./teach.js";

export function showDocument(main, signal, session, given, number = 1, line = 0) {
  main.replaceChildren(fromTemplate("document"));
  const $ = (selector) => main.querySelector(selector);
  const id = encodeURIComponent(given);
  const path = `documents/${id}`;
  let doc, page, shown;

  // While the rest is being read, a download is of this page alone.
  async function result(kind) {
    await allSaved(id);
    return call(`${path}/${kind}?image=true&page_marks=${$("#page-marks").checked}${doc.progress === 1 || kind === "all" ? "" : `&page=${page.number}`}`);
  }

  function turn(by) {
    if (doc.page_states[page.number - 1 + by]) location.hash = `#/document/${id}/${page.number + by}/1`;
  }

  // The page that is open stays open when it moves.
  async function look(watching) {
    doc = await get(path, watching);
    const same = doc.page_states.find((each) => each.id === page?.id);
    if (page && !same) return void dispatchEvent(new Event("hashchange"));
    page = same ?? doc.page_states[Math.min(number, doc.pages) - 1] ?? doc.page_states[0];
    if (page.number !== Number(number)) history.replaceState(null, "", `#/document/${id}/${(number = page.number)}`);
    showState(main, doc, page);
    showLesson(doc);
    showEditionOf(doc);
    await showSettings(doc, page);
    // A page that waits to be read again can be corrected meanwhile.
    const state = `${page.state === "done" ? page.edition : "waits"}/${page.number}`;
    if (state !== shown && page.state !== "failed" && (page.state === "done" || page.read)) {
      await refreshLines(page.number, { pictures: true, line: Number(line), edition: doc.has_edition });
      [shown, line] = [state, 0];
    }
    $("#actions").hidden = !(shown || doc.state === "done");
    return doc.progress < 1 || isTeaching(doc);
  }

  const refresh = watch(look, signal);
  const refreshLines = proofread($("#page"), signal, id, { turn, changed: refresh });
  const showEditionOf = showEdition($("#edition"), id, () => {
    shown = undefined;
    return refresh();
  });
  const showLesson = showTeaching($("#teaching"), id, session, refresh);
  const showSettings = showBook(main, signal, session, refresh);
  showReplacing($("#replacing"), signal, id);
  news.addEventListener("change", () => ($("#saved").textContent = say(drafts.size ? "unsaved" : "saved", { count: drafts.size })), { signal });
  news.addEventListener("line", () => drafts.size || refresh(), { signal });

  $("#copy").onclick = async () => copy(await (await result("txt")).text());
  for (const button of main.querySelectorAll("[data-kind]")) {
    button.onclick = () => whileBusy(button, async () => download(await result(button.dataset.kind)));
  }
  $("#measure").onsubmit = (event) => {
    event.preventDefault();
    const [json, output] = [{ text: $("#measure textarea").value }, $("output")];
    whileBusy(event.submitter, async () => {
      output.value = say("measuring");
      const response = await call(`${path}/pages/${page.number}/accuracy`, { method: "POST", json }).finally(() => (output.value = ""));
      output.value = say("measured", await response.json());
    });
  };
  refresh();
}

function showState(main, doc, current) {
  const $ = (selector) => main.querySelector(selector);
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
    const href = `#/document/${doc.id}/${page.number}`;
    const link = bar.children[page.number - 1] ?? bar.appendChild(element("a", { href }, page.number));
    link.className = page.state;
    link.title = link.ariaLabel = `${say(`pageState_${page.state}`, page)} · \u2068${page.file}\u2069`;
    link.ariaCurrent = page === current ? "page" : null;
  }
  while (bar.children.length > doc.pages) bar.lastElementChild.remove();
}

// The clipboard's own API needs HTTPS or localhost, which a server on a home network lacks.
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const field = document.body.appendChild(element("textarea", { value: text }));
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    if (!copied) throw new Error(say("notCopied"));
  }
  tell(say("copied"));
}
