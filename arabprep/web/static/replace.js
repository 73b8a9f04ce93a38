// Find and replace, through a whole document. A replacement is saved like any other correction.

import { element, get, tell } from "./common.js";
import { allSaved, change, news } from "./drafts.js";
import { say } from "./strings.js";

const SHOWN = 200;

export function showReplacing(panel, signal, id) {
  const [form, status, list] = ["form", "[role=status]", "ol"].map((selector) => panel.querySelector(selector));
  const { find, replacement, whole } = form.elements;
  let found = [], pattern;

  async function look() {
    await allSaved(id);
    const plain = find.value.replace(/[$()*+.?[\\\]^{|}/]/g, "\\$&");
    pattern = new RegExp(whole.checked ? `(?<![\\p{L}\\p{M}\\p{N}])(${plain})(?![\\p{L}\\p{M}\\p{N}])` : `(${plain})`, "gu");
    const lines = await get(`documents/${id}/lines?${new URLSearchParams({ q: find.value })}`, signal);
    found = lines.filter((line) => line.text.search(pattern) >= 0);
    status.textContent = say(found.length > SHOWN ? "manyLinesFound" : "linesFound", { count: found.length, shown: SHOWN });
    list.replaceChildren(...found.slice(0, SHOWN).map(item));
  }

  async function replaceIn(lines) {
    for (const line of lines) {
      change({ id, page: line.page, line: line.line }, line, line.text.replace(pattern, () => replacement.value), line.checked);
    }
    await look();
    news.dispatchEvent(new Event("stale"));
    tell(say("replaced", { count: lines.length }));
  }

  function item(line) {
    const parts = line.text.split(pattern).map((part, n) => (n % 2 ? element("mark", {}, part) : part));
    const link = element("a", { href: `#/document/${id}/${line.page}/${line.line}` }, say("place", line));
    const button = element("button", { className: "quiet", onclick: () => replaceIn([line]) }, say("replace"));
    return element("li", {}, link, element("bdi", { className: "reading" }, ...parts), button);
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    await look();
    const all = event.submitter?.value === "all" && found.length;
    if (all && confirm(say("confirmReplace", { count: found.length }))) await replaceIn(found);
  };
  addEventListener("keydown", (event) => {
    if (!event.ctrlKey || event.code !== "KeyH") return;
    event.preventDefault();
    panel.open = true;
    find.focus();
  }, { signal });
}
