// Changing a document: its name, its model, its pages and their order, and how a page is read.

import { call } from "./common.js";
import { allSaved } from "./drafts.js";
import { say, sayLanguages } from "./strings.js";
import { fillChoice, finishedModels } from "./teach.js";
import { inOrder, upload } from "./upload.js";

// Returns a function that shows a document, and the page of it that is open.
export function showBook(root, signal, session, refresh) {
  const $ = (selector) => root.querySelector(selector);
  let doc, page, drawn, models;
  const patch = (ending, json) => call(`documents/${doc.id}${ending}`, { method: "PATCH", json }).finally(refresh);
  const changePage = (json) => allSaved(doc.id).then(() => patch(`/pages/${page.number}`, json));

  $("#rename").onclick = () => {
    const name = prompt(say("name"), doc.name);
    if (name?.trim()) patch("", { name });
  };
  $("#turn-left").onclick = () => changePage({ turn: 270 });
  $("#turn-right").onclick = () => changePage({ turn: 90 });
  $("#page-lang").onchange = ({ target }) => changePage({ lang: target.value });
  $("#page-colour").onchange = ({ target }) => changePage({ colour: target.checked });
  $("#doc-model").onchange = ({ target }) => allSaved(doc.id).then(() => patch("", { model: target.value || null }));
  $("#move").onsubmit = (event) => {
    event.preventDefault();
    const order = doc.page_states.map((each) => each.id).filter((id) => id !== page.id);
    order.splice($("#position").valueAsNumber - 1, 0, page.id);
    patch("", { order });
  };
  $("#delete-page").onclick = async () => {
    if (confirm(say("confirmPage", page))) await call(`documents/${doc.id}/pages/${page.number}`, { method: "DELETE" }).then(refresh);
  };
  $("#add-pages").hidden = session.guest;
  $("#add-pages").onclick = () => $("#more-files").click();
  $("#more-files").onchange = async ({ target }) => {
    const files = inOrder(target.files);
    target.value = "";
    for (const file of files) await upload(file, {}, session.limits, doc.id).then(refresh);
  };

  // The fields are filled only when something has changed, or a choice would jump back.
  return async (...given) => {
    [doc, page] = given;
    const state = JSON.stringify([doc.model, doc.pages, doc.lesson?.state, page.number, page.lang, page.colour]);
    if (state === drawn) return;
    models = await finishedModels(signal);
    drawn = state;
    fillChoice($("#doc-model"), models, doc.model);
    const languages = new Set([...session.languages, page.lang]);
    $("#page-lang").replaceChildren(...[...languages].map((code) => new Option(sayLanguages(code), code, false, code === page.lang)));
    $("#page-colour").checked = page.colour;
    Object.assign($("#position"), { value: page.number, max: doc.pages });
    $("#move").hidden = $("#delete-page").hidden = doc.pages === 1;
  };
}
