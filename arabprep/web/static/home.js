// Sending files, and the history.

import { call, complain, fromTemplate, get, poll, tell } from "./common.js";
import { askCrop } from "./crop.js";
import { say, sayLanguages, sayState } from "./strings.js";

const SHOWN = 48;

export function showHome(main, signal, session) {
  main.replaceChildren(fromTemplate("home"));
  const $ = (selector) => main.querySelector(selector);
  const [lang, cropFirst, zone] = [$("#lang"), $("#crop-first"), $(".drop")];
  lang.append(...session.languages.map((code) => new Option(sayLanguages(code), code)));
  if (session.languages.includes(localStorage.getItem("lang"))) lang.value = localStorage.getItem("lang");
  lang.onchange = () => localStorage.setItem("lang", lang.value);
  $("#limits").textContent = say(session.guest ? "guestLimits" : "limits", session.limits);
  $("#history").hidden = session.guest;
  $("#files").multiple = !session.guest;
  const refresh = session.guest ? () => {} : history($("#history"), signal);

  async function send(files) {
    if (session.guest) files = files.slice(0, 1);
    for (const file of files) {
      const id = await upload(file, lang.value, cropFirst.checked, session.limits).catch(complain);
      if (id && files.length === 1 && !signal.aborted) location.hash = `#/document/${id}`;
      else refresh();
    }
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

async function upload(file, lang, cropFirst, limits) {
  if (file.size > limits.upload * 1e6) throw new Error(`\u2068${file.name}\u2069: ${say("tooLarge", limits)}`);
  const crop = cropFirst ? await askCrop(file) : "";
  if (crop === null) return null;
  const body = new FormData();
  for (const [name, value] of Object.entries({ lang, crop, file })) body.append(name, value);
  const message = tell(say("uploading", file), { stays: true });
  const response = await call("documents", { method: "POST", body }).finally(() => message.remove());
  return (await response.json()).id;
}

// Cards are kept from one look to the next, so that the focus stays where it is.
function history(section, signal) {
  const [list, older, cards] = [section.querySelector("ul"), section.querySelector("#older"), new Map()];
  let [count, watching] = [SHOWN, new AbortController()];

  async function look() {
    const documents = await get(`documents?limit=${count + 1}`, watching.signal);
    const shown = documents.slice(0, count);
    older.hidden = documents.length <= count;
    section.querySelector("#no-documents").hidden = shown.length > 0;
    shown.forEach((doc, place) => {
      if (!cards.has(doc.id)) cards.set(doc.id, newCard(doc, refresh));
      if (list.children[place] !== cards.get(doc.id)) list.insertBefore(cards.get(doc.id), list.children[place]);
      update(cards.get(doc.id), doc);
    });
    while (list.children.length > shown.length) list.lastElementChild.remove();
    return shown.some((doc) => doc.progress < 1);
  }

  function refresh() {
    watching.abort();
    watching = new AbortController();
    if (!signal.aborted) poll(look, watching.signal);
  }

  signal.addEventListener("abort", refresh);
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
  card.querySelector(".name").textContent = doc.name;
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
  card.querySelector(".note").textContent = sayState(doc);
  Object.assign(card.querySelector("progress"), { value: doc.progress, hidden: doc.progress === 1 });
  if (doc.first_read && image.hidden) {
    Object.assign(image, { src: `/api/documents/${doc.id}/pages/${doc.first_read}/thumbnail`, hidden: false });
  }
}
