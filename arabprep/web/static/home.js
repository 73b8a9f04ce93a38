// The home view: uploading files, and the list of earlier documents.

import { call, download, fromTemplate, get, watch, whileBusy } from "./common.js";
import { askCrop } from "./crop.js";
import { tellWarnings } from "./downloads.js";
import { allSaved } from "./drafts.js";
import { tell } from "./messages.js";
import { say, sayLanguages, sayState } from "./strings.js";
import { fillChoice, finishedModels, modelItem } from "./teach.js";
import { inOrder, upload, uploads } from "./upload.js";

const SHOWN = 48;

export function showHome(main, signal, session) {
  main.replaceChildren(fromTemplate("home"));
  const $ = (selector) => main.querySelector(selector);
  const [lang, zone] = [$("#lang"), $(".drop")];
  lang.append(...session.languages.map((code) => new Option(sayLanguages(code), code)));
  if (session.languages.includes(localStorage.getItem("lang"))) lang.value = localStorage.getItem("lang");
  lang.onchange = () => localStorage.setItem("lang", lang.value);
  $("#limits").textContent = say(session.guest ? "guestLimits" : "limits", session.limits);
  $("#history").hidden = $("#as-book").parentNode.hidden = session.guest;
  $("#files").multiple = !session.guest;
  if (!session.guest) uploads.addEventListener("change", history($("#history"), signal), { signal });

  // The choices are read at once, as this view may be gone before the last file is sent.
  async function send(files) {
    const [asBook, cropFirst, items] = [$("#as-book").checked, $("#crop-first").checked, []];
    const fields = { lang: lang.value, colour: $("#colour").checked, model: $("#model").value };
    if (session.guest && files.length > 1) tell(say("oneFile"), { seconds: 10 });
    for (const file of inOrder(files).slice(0, session.guest ? 1 : undefined)) {
      const crop = cropFirst ? await askCrop(file) : "";
      if (crop !== null) items.push({ file, fields: { ...fields, crop } });
    }
    const id = await upload(items, session.limits, { asBook });
    if (id && (asBook || session.guest || files.length === 1) && !signal.aborted) location.hash = `#/document/${id}`;
  }

  async function showModels() {
    const models = await finishedModels(signal);
    fillChoice($("#model"), models, $("#model").value);
    $("#models").hidden = !models.length;
    $("#models ul").replaceChildren(...models.map((model) => modelItem(model, showModels)));
  }

  showModels();
  $("#export").onclick = () => whileBusy($("#export"), async () => {
    const response = await allSaved().then(() => call("export"));
    await download(response);
    tellWarnings(response);
  });
  for (const box of [$("#as-book"), $("#colour")]) {
    box.checked = JSON.parse(localStorage.getItem(box.id) ?? box.checked);
    box.onchange = () => localStorage.setItem(box.id, box.checked);
  }
  for (const [button, input] of [[$("#choose"), $("#files")], [$("#shoot"), $("#camera")]]) {
    button.onclick = () => input.click();
    input.onchange = () => {
      send([...input.files]);
      input.value = "";
    };
  }
  for (const name of ["dragover", "dragleave", "drop"]) {
    addEventListener(name, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", name === "dragover");
      if (name === "drop") send([...event.dataTransfer.files]);
    }, { signal });
  }
}

// Cards are kept from one refresh to the next, so that the focus stays where it is.
function history(section, signal) {
  const [list, older, cards] = [section.querySelector("ul"), section.querySelector("#older"), new Map()];
  let count = SHOWN;

  async function look() {
    const documents = await get(`documents?limit=${count + 1}`, signal);
    const shown = documents.slice(0, count);
    older.hidden = documents.length <= count;
    section.querySelector("#no-documents").hidden = shown.length > 0;
    section.querySelector("#export").hidden = !shown.length;
    shown.forEach((doc, place) => {
      if (!cards.has(doc.id)) cards.set(doc.id, newCard(doc, refresh));
      if (list.children[place] !== cards.get(doc.id)) list.insertBefore(cards.get(doc.id), list.children[place]);
      update(cards.get(doc.id), doc);
    });
    while (list.children.length > shown.length) list.lastElementChild.remove();
    return shown.some((doc) => doc.progress < 1);
  }

  const refresh = watch(look, signal);
  older.onclick = () => {
    count += SHOWN;
    refresh();
  };
  refresh();
  return refresh;
}

function newCard(doc, refresh) {
  const card = fromTemplate("card").firstElementChild;
  const button = card.querySelector("button");
  card.querySelector("a").href = `#/document/${doc.id}`;
  button.setAttribute("aria-label", `${say("delete")} ${doc.name}`);
  button.onclick = async () => {
    if (!confirm(say("confirmDelete", doc))) return;
    await call(`documents/${doc.id}`, { method: "DELETE" });
    card.closest("main").focus({ preventScroll: true });
    refresh();
  };
  return card;
}

function update(card, doc) {
  const image = card.querySelector("img");
  card.querySelector(".name").textContent = doc.name;
  card.querySelector(".note").textContent = sayState(doc);
  Object.assign(card.querySelector("progress"), { value: doc.progress, hidden: doc.progress === 1 });
  if (doc.first_read && image.hidden) {
    Object.assign(image, { src: `/api/documents/${doc.id}/pages/${doc.first_read}/thumbnail`, hidden: false });
  }
}
