// Corrections on their way to the server. Each is kept in the browser until the server has it.

import { call, get } from "./common.js";
import { say } from "./strings.js";

const PREFIX = "draft/";
const PAUSE = 400, RETRY = 2000; // milliseconds: after the last key, and after a failure

// A draft has its `line`'s id, the `text` and `checked` that are wanted, the `base` text that the
// user saw, what was last `sent` without an answer, and any `problem` that needs the user.
export const drafts = new Set();
// Emits "change" whenever the drafts change, and "line" with a line as the server has it.
export const news = new EventTarget();
export let failing = false;
const aside = new Map(); // by account: the drafts of those who have signed out
let account, timer, sending = Promise.resolve(), unkept = false;

export const draftOf = (line) => [...drafts].findLast((draft) => draft.line === line);

// Loads the drafts that this user's earlier visits left. A tab that is still open keeps its own copy.
export function adopt(session) {
  if (account === (session.name ?? "")) return;
  setAside();
  account = session.name ?? "";
  for (const draft of unkept ? (aside.get(account) ?? []) : []) keep(draft);
  aside.delete(account);
  for (const key of Object.keys(localStorage).filter((each) => each.startsWith(PREFIX)).sort()) {
    const draft = JSON.parse(localStorage.getItem(key));
    if (draft.account !== account || [...drafts].some((each) => each.key === key)) continue;
    keep({ ...draft, key: newKey(), problem: null });
    if (!unkept) localStorage.removeItem(key);
  }
  soon(0);
}

// Hides the drafts until their author signs in again. Returns their number.
export function setAside() {
  const count = drafts.size;
  if (count) aside.set(account, [...drafts]);
  drafts.clear();
  account = undefined;
  news.dispatchEvent(new Event("change"));
  return count;
}

// `text` is null to revert the line. `place` has its document and the numbers of its page and line.
export function change(place, line, text, checked) {
  const draft = draftOf(line.id) ?? { key: newKey(), account, line: line.id, base: line.text };
  if (draft.problem === "refused") draft.problem = null;
  keep(Object.assign(draft, { place, text, checked }));
  soon(PAUSE);
}

export function insist(draft) {
  keep(Object.assign(draft, { base: draft.theirs, sent: null, problem: null }));
  soon(0);
}

export function discard(draft) {
  drafts.delete(draft);
  localStorage.removeItem(draft.key);
  news.dispatchEvent(new Event("change"));
}

// Fails unless the server has every correction of this document, or of all.
export async function allSaved(id) {
  await flush();
  if ([...drafts].some(({ place }) => !id || place.id === id)) throw new Error(say("saveFirst"));
}

const newKey = () => `${PREFIX}${Date.now()}/${Math.random()}`;

function keep(draft) {
  if (draft.account === account) drafts.add(draft); // an answer may come after a sign-out
  try {
    localStorage.setItem(draft.key, JSON.stringify(draft));
  } catch {
    unkept = true;
  }
  news.dispatchEvent(new Event("change"));
}

function soon(delay) {
  clearTimeout(timer);
  timer = setTimeout(flush, delay);
}

function flush() {
  return (sending = sending.then(async () => {
    try {
      for (let draft; (draft = [...drafts].find((each) => !each.problem)); ) await send(draft);
      failing = false;
    } catch {
      failing = true;
      soon(RETRY);
    }
    news.dispatchEvent(new Event("change"));
  }));
}

// A request that got no answer is sent again unchanged, so that it is never taken for another tab's text.
async function send(draft) {
  const sent = (draft.sent ??= { text: draft.text, checked: draft.checked });
  keep(draft);
  try {
    const path = `documents/${draft.place.id}/lines/${draft.line}`;
    const line = await (await call(path, { method: "PUT", json: { ...sent, base: draft.base } })).json();
    const waits = sent.text !== draft.text || sent.checked !== draft.checked;
    if (waits) keep(Object.assign(draft, { base: line.text, sent: null }));
    else drafts.delete(draft);
    news.dispatchEvent(new CustomEvent("line", { detail: line }));
    if (!waits) discard(draft);
  } catch (error) {
    // Where guests are let in, an ended sign-in makes one's own documents look missing.
    if (error.code === "missing" && ((await get("session")).name ?? "") !== draft.account) {
      dispatchEvent(new Event("signed-out"));
      throw error;
    }
    const problem = { conflict: "conflict", gone: "gone", missing: "gone", request: "refused" }[error.code];
    if (!problem) throw error;
    keep(Object.assign(draft, { problem, theirs: error.text, sent: null }));
  }
}

addEventListener("online", () => soon(0));
addEventListener("beforeunload", (event) => void (unkept && drafts.size + aside.size && event.preventDefault()));
