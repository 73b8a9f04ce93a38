// Changing a document: its name, its model, its pages and their order, and how a page is read.

import { call, get, onChoice } from "./common.js";
import { allSaved } from "./drafts.js";
import { say, sayLanguages } from "./strings.js";
import { fillChoice, finishedModels } from "./teach.js";
import { inOrder, upload } from "./upload.js";

// Returns a function that shows a document, and the page of it that is open.
export function showBook(root, signal, session, refresh) {
  const $ = (selector) => root.querySelector(selector);
  let doc, page, drawn, models;
  const patch = (ending, json) => call(`documents/${doc.id}${ending}`, { method: "PATCH", json });
  // Whether or not the change succeeds, the fields then show what the server has.
  const showing = (work) => work.finally(() => {
    drawn = null;
    refresh();
  });
  const changePage = (json, { id } = page) => showing(allSaved(doc.id).then(() => patch(`/pages/id-${id}`, json)));

  $("#rename").onclick = () => {
    const name = prompt(say("name"), doc.name);
    if (name?.trim()) showing(patch("", { name }));
  };
  $("#turn-left").onclick = () => changePage({ turn: 270 });
  $("#turn-right").onclick = () => changePage({ turn: 90 });
  onChoice($("#page-lang"), (lang) => changePage({ lang }));
  $("#page-colour").onchange = ({ target }) => changePage({ colour: target.checked });
  onChoice($("#doc-model"), (model) => showing(allSaved(doc.id).then(() => patch("", { model: model || null }))));
  // Starts from the server's current order, which another window may have changed.
  $("#move").onsubmit = (event) => {
    event.preventDefault();
    const [{ id }, position] = [page, $("#position").valueAsNumber];
    showing(get(`documents/${doc.id}`).then(({ page_states: pages }) => {
      const order = pages.map((each) => each.id).filter((each) => each !== id);
      order.splice(position - 1, 0, id);
      return patch("", { order });
    }));
  };
  $("#delete-page").onclick = () => {
    if (confirm(say("confirmPage", page))) showing(call(`documents/${doc.id}/pages/id-${page.id}`, { method: "DELETE" }));
  };
  $("#add-pages").hidden = session.guest;
  $("#add-pages").onclick = () => $("#more-files").click();
  $("#more-files").onchange = ({ target }) => {
    upload(inOrder(target.files).map((file) => ({ file, fields: {} })), session.limits, { into: doc.id });
    target.value = "";
  };

  // The fields are filled only when something has changed, or a choice would jump back.
  return async (...given) => {
    [doc, page] = given;
    const state = JSON.stringify([doc.model, doc.pages, doc.lesson?.state, page.id, page.number, page.lang, page.colour]);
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
