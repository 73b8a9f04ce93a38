// Sending files, one after another. They go on whichever view is open.

import { call } from "./common.js";
import { dismiss, tell } from "./messages.js";
import { say } from "./strings.js";

// Emits "change" whenever a file has arrived.
export const uploads = new EventTarget();
let last = Promise.resolve(), stop = new AbortController(), waiting = 0, refused = [];

// Sorts naturally: "page 2" comes before "page 10".
export const inOrder = (files) => [...files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));

export const filesWaiting = () => waiting;

// Each of `items` has a `file` and its `fields`. They become documents, or go `into` one, or make one `asBook`.
// Gives the id of the last document, or nothing if no file arrived.
export function upload(items, limits, { into, asBook = false } = {}) {
  const { signal } = stop;
  if (!waiting && !document.querySelector("[data-message=refused]")) refused = [];
  waiting += items.length;
  return (last = last.then(async () => {
    let id;
    for (const { file, fields } of items) {
      try {
        signal.throwIfAborted();
        tell(say(waiting > 1 ? "uploadingMore" : "uploading", { name: file.name, count: waiting - 1 }),
          { kind: "upload", seconds: 0, actions: { cancel: stopUploads } });
        id = await send(file, fields, limits, into ?? (asBook && id), signal);
        uploads.dispatchEvent(new Event("change"));
      } catch (error) {
        if (signal.reason !== "quietly") report(file.name, signal.aborted ? say("notSent") : error.message);
      }
      if (!--waiting) dismiss("upload");
    }
    return signal.aborted ? undefined : id;
  }));
}

export function stopUploads(how) {
  stop.abort(how);
  stop = new AbortController();
}

async function send(file, fields, limits, into, signal) {
  if (file.size > limits.upload * 1e6) throw new Error(say("tooLarge", limits));
  const body = new FormData();
  for (const [name, value] of Object.entries({ ...fields, file })) body.append(name, value);
  return (await (await call(into ? `documents/${into}/pages` : "documents", { method: "POST", body, signal })).json()).id;
}

// One message names every file that did not arrive, by its reason.
function report(name, reason) {
  refused.push({ name, reason });
  const rows = [...new Set(refused.map((each) => each.reason))].map((own) => {
    const names = refused.filter((each) => each.reason === own && !own.includes(each.name)).map((each) => `\u2068${each.name}\u2069`);
    return names.length ? `${names.join(", ")}: ${own}` : own;
  });
  const heading = refused.length > 1 ? [say("refusedFiles", { count: refused.length })] : [];
  tell([...heading, ...rows].join("\n"), { kind: "refused", seconds: 0, problem: true });
}

addEventListener("beforeunload", (event) => void (waiting && event.preventDefault()));
