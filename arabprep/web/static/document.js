// One document: its progress, its pages and its downloads.

import { call, element, fromTemplate, get, poll, tell } from "./common.js";
import { saving, showLines } from "./lines.js";
import { say, sayRefusal, sayState, sayWarning } from "./strings.js";

export async function showDocument(main, signal, id, number = 1, line = 0) {
  main.replaceChildren(fromTemplate("document"));
  const $ = (selector) => main.querySelector(selector);
  const path = `documents/${encodeURIComponent(id)}`;
  const pagePath = `${path}/pages/${Number(number)}`;
  let [shown, finished] = [false, false];
  // While the rest is being read, a download is of this page alone.
  const result = (kind) => saving().then(() => call(`${path}/${kind}${finished ? "" : `?page=${Number(number)}`}`));

  $("#copy").onclick = async () => copy(await (await result("txt")).text());
  for (const button of main.querySelectorAll("[data-kind]")) {
    button.onclick = () => whileBusy(button, async () => download(await result(button.dataset.kind)));
  }
  $("#measure").onsubmit = (event) => {
    event.preventDefault();
    const [json, output] = [{ text: $("textarea").value }, $("output")];
    whileBusy(event.submitter, async () => {
      output.value = say("measuring");
      const response = await call(`${pagePath}/accuracy`, { method: "POST", json }).finally(() => (output.value = ""));
      output.value = say("measured", await response.json());
    });
  };

  await poll(async () => {
    const doc = await get(path, signal);
    const page = doc.page_states[number - 1] ?? doc.page_states[0];
    finished = doc.progress === 1;
    $("h1 bdi").textContent = doc.name;
    $("#state").textContent = sayState(doc);
    $("#progress").hidden = finished;
    if (doc.pages > 1) $("#progress").value = doc.progress;
    showPages($("#pages"), doc, page);
    const notes = page.warnings.map((text) => element("li", { dir: "auto" }, sayWarning(text)));
    if (page.error) notes.push(element("li", { className: "problem" }, sayRefusal("unusable", page.error)));
    $("#warnings").replaceChildren(...notes);
    if (page.state === "done" && !shown) {
      const view = await get(pagePath, signal);
      shown = true;
      $("#page").hidden = false;
      showLines($("#page"), pagePath, view, Number(line));
    }
    $("#actions").hidden = !(shown || doc.state === "done");
    return !finished;
  }, signal);
}

function showPages(bar, doc, current) {
  bar.hidden = doc.pages === 1;
  for (const page of doc.page_states) {
    const href = `#/document/${doc.id}/${page.number}`;
    const link = bar.children[page.number - 1] ?? bar.appendChild(element("a", { href }, page.number));
    link.className = page.state;
    link.title = link.ariaLabel = say(`pageState_${page.state}`, page);
    if (page === current) link.setAttribute("aria-current", "page");
  }
}

async function whileBusy(button, work) {
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  await work().finally(() => (button.ariaBusy = "false"));
}

async function download(response) {
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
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
