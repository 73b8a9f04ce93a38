// The bar that says what is not saved, and asks what to do where a retry cannot help.

import { element } from "./common.js";
import { discard, drafts, failing, insist, news } from "./drafts.js";
import { say } from "./strings.js";

const bar = document.querySelector("#unsaved");
let drawn = "";

export function showUnsaved() {
  const stuck = [...drafts].filter((draft) => draft.problem);
  const said = say(failing && drafts.size > stuck.length ? "retrying" : "unsaved", { count: drafts.size });
  bar.hidden = !(drafts.size && (failing || stuck.length));
  const state = JSON.stringify([said, stuck]);
  if (state !== drawn) bar.replaceChildren(element("p", {}, said), ...stuck.map(question));
  drawn = state;
}

function question(draft) {
  const { id, page, line } = draft.place;
  const quote = (key, text) => element("p", {}, `${say(key)} `, element("bdi", { className: "reading" }, text ?? say("reverted")));
  const button = (key, onclick) => element("button", { onclick }, say(key));
  const giveUp = () => {
    discard(draft);
    news.dispatchEvent(new Event("stale"));
  };
  const conflict = draft.problem === "conflict";
  return element("div", {},
    element("a", { href: draft.problem === "gone" ? `#/document/${id}/${page}` : `#/document/${id}/id-${draft.line.split("-")[0]}/${draft.line}` }, say(`draft_${draft.problem}`, { page, line })),
    quote("yours", draft.text),
    ...(conflict ? [quote("theirs", draft.theirs), button("keepMine", () => insist(draft)), " "] : []),
    button(conflict ? "takeTheirs" : "discard", giveUp));
}

news.addEventListener("change", showUnsaved);
