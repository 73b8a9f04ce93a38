// The server, and building blocks. Users' text only ever reaches the page as textContent.

import { say, sayRefusal } from "./strings.js";

const SVG = "http://www.w3.org/2000/svg";
const MESSAGE_SECONDS = 3;

export async function call(path, { json, ...options } = {}) {
  if (json) Object.assign(options, { body: JSON.stringify(json), headers: { "Content-Type": "application/json" } });
  const response = await fetch(`/api/${path}`, options).catch((error) => {
    throw error.name === "AbortError" ? error : Object.assign(new Error(say("offline")), { offline: true });
  });
  if (response.ok) return response;
  const { code, detail } = await response.json().catch(() => ({ detail: response.statusText }));
  if (code === "sign-in") location.hash = "#/sign-in";
  throw new Error(sayRefusal(code, detail));
}

export const get = async (path, signal) => (await call(path, { signal })).json();

// Repeats `step` while it returns true and the view is open, and outlasts a restart of the server.
export async function poll(step, signal) {
  for (let again = true; again && !signal.aborted; ) {
    again = await step().catch((error) => error.offline || Promise.reject(error));
    if (again) await new Promise((wake) => setTimeout(wake, 1000));
  }
}

export function translate(root) {
  for (const node of root.querySelectorAll("[data-text]")) node.textContent = say(node.dataset.text);
  for (const node of root.querySelectorAll("[data-label]")) {
    node.setAttribute("aria-label", say(node.dataset.label));
    if ("placeholder" in node) node.placeholder = say(node.dataset.label);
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

export function tell(text, { stays = false } = {}) {
  const message = element("p", {}, text);
  document.querySelector("#messages").append(message);
  if (!stays) setTimeout(() => message.remove(), 1000 * MESSAGE_SECONDS);
  return message;
}

export function complain(error) {
  if (error.name === "AbortError") return;
  const message = tell(error.message, { stays: true });
  message.className = "problem";
  message.append(element("button", { className: "quiet", onclick: () => message.remove() }, say("close")));
}
