// Find and replace, through a whole document. A replacement is saved like any other correction.

import { element, get, whileBusy } from "./common.js";
import { allSaved, change, draftOf, news } from "./drafts.js";
import { patternOf, replacementFor } from "./finding.js";
import { tell } from "./messages.js";
import { say } from "./strings.js";

const SHOWN = 200;
// For each document, its replacements, the latest last: the lines as they were, each with its `result`.
const histories = new Map();

export const forgetReplacements = () => histories.clear();

export function showReplacing(panel, signal, id) {
  const [form, status, list, undo] = ["form", "[role=status]", "ol", "#undo-replace"].map((selector) => panel.querySelector(selector));
  const { find, replacement, whole } = form.elements;
  const history = histories.get(id) ?? histories.set(id, []).get(id);
  let found = [], query, pattern;

  // Returns the document's current lines, with every correction.
  async function fetchLines(options) {
    await allSaved(id);
    const lines = await get(`documents/${id}/lines?${new URLSearchParams(options)}`, signal);
    return lines.some((line) => draftOf(line.id)) ? fetchLines(options) : lines;
  }

  async function look() {
    undo.hidden = !history.length;
    if (!query) return;
    found = (await fetchLines({ q: query, marks: false })).filter((line) => line.text.search(pattern) >= 0);
    status.textContent = say(found.length > SHOWN ? "manyLinesFound" : "linesFound", { count: found.length, shown: SHOWN });
    list.replaceChildren(...found.slice(0, SHOWN).map(item));
  }

  async function showChanges(said) {
    await allSaved(id).finally(() => (undo.hidden = !history.length));
    await look();
    news.dispatchEvent(new Event("stale"));
    tell(said);
  }

  const set = (line, text, checked) => change({ id, page: line.page, line: line.line }, line, text, checked);

  async function replaceIn(ids) {
    await look();
    const lines = found.filter((line) => ids.has(line.id)).map((line) => {
      const result = line.text.replace(pattern, (hit) => replacementFor(hit, query, replacement.value));
      return { ...line, result: result.replace(/\s+/g, " ").trim() };
    });
    for (const line of lines) set(line, line.result, line.checked);
    if (lines.length) history.push(lines);
    await showChanges(say("replaced", { count: lines.length }));
  }

  // A line that has been typed in since is left as it is.
  async function undoLast() {
    const now = new Map((await fetchLines({})).map((line) => [line.id, line]));
    const all = history.pop() ?? [], lines = all.filter((line) => now.get(line.id)?.text === line.result);
    for (const line of lines) set(now.get(line.id), line.corrected ? line.text : null, line.checked);
    await showChanges(say(lines.length < all.length ? "partlyRestored" : "restored", { count: lines.length, left: all.length - lines.length }));
  }

  function item(line) {
    const parts = line.text.split(pattern).map((part, n) => (n % 2 ? element("mark", {}, part) : part));
    const link = element("a", { href: `#/document/${id}/id-${line.id.split("-")[0]}/${line.id}` }, say("place", line));
    const button = element("button", { className: "quiet", onclick: () => whileBusy(button, () => replaceIn(new Set([line.id]))) }, say("replace"));
    return element("li", {}, link, element("bdi", { className: "reading" }, ...parts), button);
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    [query, pattern] = [find.value, patternOf(find.value, whole.checked)];
    await look();
    const all = event.submitter?.value === "all" && found.length;
    if (all && confirm(say("confirmReplace", { count: found.length }))) await replaceIn(new Set(found.map((line) => line.id)));
  };
  undo.hidden = !history.length;
  undo.onclick = () => whileBusy(undo, undoLast);
  addEventListener("keydown", (event) => {
    if (!event.ctrlKey || event.code !== "KeyH") return;
    event.preventDefault();
    panel.open = true;
    find.focus();
  }, { signal });
}
