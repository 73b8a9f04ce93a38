// Calls to the server, and helpers that build elements. Users' text only ever reaches the page as textContent.

import { say, sayRefusal } from "./strings.js";

const SVG = "http://www.w3.org/2000/svg";
const NO_SERVER = [502, 503, 504]; // what a proxy answers while the server is down

export async function call(path, { json, ...options } = {}) {
  if (json) Object.assign(options, { body: JSON.stringify(json), headers: { "Content-Type": "application/json" } });
  const offline = () => Object.assign(new Error(say("offline")), { offline: true });
  const response = await fetch(`/api/${path}`, options).catch((error) => {
    throw error.name === "AbortError" ? error : offline();
  });
  const { code, detail, text } = response.ok ? {} : await response.json().catch(() => ({ detail: response.statusText }));
  if (!code && NO_SERVER.includes(response.status)) throw offline();
  dispatchEvent(new Event("server-up"));
  if (response.ok) return response;
  if (code === "sign-in") dispatchEvent(new Event("signed-out"));
  throw Object.assign(new Error(sayRefusal(code, detail)), { code, text });
}

export const get = async (path, signal) => (await call(path, { signal })).json();

// Returns a function that starts polling: it repeats `step` while that returns true, even across a server's restart.
// Calling it again runs the next step at once.
export function watch(step, signal) {
  let running = false, due = false, wake;
  return async () => {
    due = true;
    if (running) return void wake?.();
    running = true;
    try {
      while (due && !signal.aborted) {
        due = false;
        const again = await step(signal).catch((error) => (error.offline ? dispatchEvent(new Event("server-down")) : Promise.reject(error)));
        if (again && !due) await new Promise((done) => setTimeout((wake = done), 1000));
        due ||= again;
      }
    } finally {
      running = false;
    }
  };
}

export async function whileBusy(button, work) {
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  await work().finally(() => (button.ariaBusy = "false"));
}

// Arrow keys and typed letters only browse a closed list. Enter or leaving it applies, and Escape does not.
export function onChoice(select, apply) {
  let before = null, byKey = false;
  const commit = () => {
    const changed = before !== null && before !== select.value;
    before = null;
    return changed ? apply(select.value) : undefined;
  };
  select.onkeydown = (event) => {
    if (event.key === "Enter" && before !== null && before !== select.value) {
      event.preventDefault();
      return void commit();
    }
    if (event.key === "Escape" && before !== null) [select.value, before] = [before, null];
    else before ??= select.value;
    byKey = true;
    setTimeout(() => (byKey = false));
  };
  select.onchange = () => {
    if (byKey) return undefined;
    before = null;
    return apply(select.value);
  };
  select.onblur = commit;
}

export async function download(response) {
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function translate(root) {
  for (const node of root.querySelectorAll("[data-text]")) node.textContent = say(node.dataset.text);
  for (const node of root.querySelectorAll("[data-label]")) {
    node.setAttribute("aria-label", say(node.dataset.label));
    if ("placeholder" in node) node.placeholder = say(node.dataset.label);
    if (node.localName === "button") node.title = say(node.dataset.label);
  }
  return root;
}

export const fromTemplate = (id) => translate(document.querySelector(`template#${id}`).content.cloneNode(true));

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const picture = (href, [width, height]) => shape("image", { href, width, height, preserveAspectRatio: "none" });
