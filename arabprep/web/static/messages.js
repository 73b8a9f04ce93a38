// What the page tells the user. A message takes the place of the last one of its kind, so none pile up.

import { element } from "./common.js";
import { say } from "./strings.js";

const SECONDS = 3;
const area = document.querySelector("#messages");

// With no `seconds` it stays, and can be closed. `actions` are buttons, by the keys of their words.
export function tell(text, { kind = "notice", seconds = SECONDS, problem = false, actions = {} } = {}) {
  const message = element("p", { className: problem ? "problem" : "" }, element("span", {}, text));
  for (const [key, act] of Object.entries(seconds || actions.cancel ? actions : { ...actions, close: () => {} })) {
    const onclick = () => {
      message.remove();
      return act();
    };
    message.append(element("button", { className: "quiet", onclick }, say(key)));
  }
  dismiss(kind);
  message.dataset.message = kind;
  area.append(message);
  area.scrollTop = area.scrollHeight;
  if (seconds) setTimeout(() => message.remove(), 1000 * seconds);
  return message;
}

export const dismiss = (kind) => area.querySelector(`[data-message=${kind}]`)?.remove();

export const dismissAll = () => area.replaceChildren();

export function complain(error) {
  if (error.name === "AbortError") return;
  tell(error.message, { kind: error.offline ? "offline" : "problem", seconds: 0, problem: true });
}

// Shows an error in place of a view that cannot be shown.
export function showFailure(main, error) {
  if (error.name === "AbortError") return;
  const retry = element("button", { onclick: () => dispatchEvent(new Event("show-anew")) }, say("retry"));
  main.replaceChildren(element("section", { className: "narrow failure", role: "alert" },
    element("h1", {}, error.code === "missing" ? say("noDocument") : error.message),
    error.code === "missing" ? element("p", {}, say("noDocumentHint")) : retry,
    element("a", { href: "#/" }, say("back"))));
  dispatchEvent(new Event("view-failed"));
}

addEventListener("server-down", () => area.querySelector("[data-message=offline]") ?? complain({ message: say("stillTrying"), offline: true }));
addEventListener("server-up", () => dismiss("offline"));
