// Copying and downloading a document. One that is still being read is waited for, whichever view is open.

import { call, download, element, get, whileBusy } from "./common.js";
import { allSaved } from "./drafts.js";
import { dismiss, tell } from "./messages.js";
import { say, sayNotice } from "./strings.js";

let waits = new AbortController(), waiting = 0;

export function stopDownloads() {
  waits.abort();
  waits = new AbortController();
}

// Returns a function that shows a document, and the page of it that is open.
export function showDownloads(panel, id) {
  const $ = (selector) => panel.querySelector(selector);
  let page;

  function result(kind) {
    const query = new URLSearchParams({ image: true, page_marks: $("#page-marks").checked });
    for (const name of ["uniform", "drop-blank", "compress"]) if ($(`#${name}`).checked) query.set(name.replace("-", "_"), true);
    if ($("#own-text").checked) query.set("pdf_text", "replace");
    if ($("#this-page").checked) query.set("page", `id-${page.id}`);
    return whenRead(id, `documents/${id}/${kind}?${query}`);
  }

  async function save(kind) {
    const response = await result(kind);
    await download(response);
    const withOurs = () => {
      $("#own-text").checked = true;
      return save(kind);
    };
    tellWarnings(response, withOurs);
  }

  $("#copy").onclick = () => whileBusy($("#copy"), async () => {
    const response = await result("txt");
    await copy(await response.text());
    tellWarnings(response);
  });
  for (const button of panel.querySelectorAll("[data-kind]")) button.onclick = () => whileBusy(button, () => save(button.dataset.kind));

  return (doc, open) => {
    page = open;
    panel.hidden = !doc.page_states.some((each) => each.read);
    for (const name of ["this-page", "drop-blank"]) $(`#${name}`).parentNode.hidden = doc.pages === 1;
    $("#own-text").parentNode.hidden = !doc.page_states.some((each) => /\.pdf$/i.test(each.file) || /own text/.test(each.warnings));
  };
}

// `withOurs` downloads it again with our text in place of a PDF's own.
export function tellWarnings(response, withOurs) {
  const warnings = JSON.parse(response.headers.get("X-Warnings") ?? "[]");
  const actions = withOurs && warnings.some((each) => /garbled|drawn anew/.test(each)) ? { withOurText: withOurs } : {};
  if (warnings.length) tell(warnings.map(sayNotice).join("\n"), { kind: "warnings", seconds: 0, actions });
  else dismiss("warnings");
}

async function whenRead(id, path) {
  const { signal } = waits;
  waiting++;
  try {
    for (let message; ; await new Promise((done) => setTimeout(done, 1000))) {
      await allSaved(id);
      const response = await call(path, { signal }).catch((error) => (error.code === "unfinished" ? null : Promise.reject(error)));
      if (response) return response;
      const said = say("downloadWaits", await get(`documents/${id}`, signal));
      if (message?.isConnected) message.firstChild.textContent = said;
      else message = tell(said, { kind: "download", seconds: 0, actions: { cancel: stopDownloads } });
    }
  } finally {
    if (!--waiting) dismiss("download");
  }
}

// The clipboard's own API needs HTTPS or localhost, which a server on a home network lacks.
// After a wait, a browser allows copying only on a new click.
async function copy(text, { again = false } = {}) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const field = document.body.appendChild(element("textarea", { value: text }));
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    if (!copied && again) throw new Error(say("notCopied"));
    if (!copied) return void tell(say("readyToCopy"), { kind: "copy", seconds: 0, actions: { copy: () => copy(text, { again: true }) } });
  }
  tell(say("copied"));
}
