"use strict";

// Only the chosen page is in the document, so a long report opens quickly.
const byId = (id) => document.getElementById(id);
const details = JSON.parse(byId("details").textContent);

function element(tag, text) {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

// A run is right (a string) or wrong (the truth and what was read).
function diffNodes(run) {
  if (typeof run === "string") return [run + " "];
  const [truth, read] = run;
  return [element("del", read), element("ins", truth)]
    .filter((node) => node.textContent)
    .flatMap((node) => [node, " "]);
}

// A line of runs, under its image if it has one.
function lineNode(runs, webp) {
  const line = element("div", "");
  line.className = "line";
  if (webp) {
    const picture = new Image();
    picture.src = "data:image/webp;base64," + webp;
    picture.alt = "The line as the engine saw it";
    line.append(picture);
  }
  line.append(...runs.flatMap(diffNodes));
  return line;
}

function showSide(page, side) {
  const picture = byId(side + "-picture");
  picture.hidden = !page.pictures[side];
  if (!picture.hidden) picture.src = "data:image/webp;base64," + page.pictures[side];
  showText(page, side);
}

function showText(page, side) {
  const text = byId(side + "-text");
  text.replaceChildren(...page[side].map((runs, n) => lineNode(runs, side === "after" && page.lines[n])));
  const count = (letters) => (text.textContent.match(letters) || []).length;
  text.dir = count(/\p{Script=Latin}/gu) > count(/\p{Script=Arabic}/gu) ? "ltr" : "rtl";
}

function show(index) {
  const page = details[index];
  byId("name").textContent = page.name;
  byId("notes").replaceChildren(...page.notes.map((note) => element("li", note)));
  byId("unpictured").hidden = Boolean(page.pictures.before);
  showSide(page, "before");
  showSide(page, "after");
  if (page.builtin) showText(page, "builtin");
  for (const node of document.querySelectorAll("[data-page]")) {
    node.classList.toggle("chosen", Number(node.dataset.page) === index);
  }
}

document.addEventListener("click", (event) => {
  const chosen = event.target.closest("[data-page]");
  if (!chosen) return;
  show(Number(chosen.dataset.page));
  byId("pages").scrollIntoView();
});

byId("filter").addEventListener("input", (event) => {
  const wanted = event.target.value.toLowerCase();
  for (const row of document.querySelectorAll("tr[data-page]")) {
    row.hidden = !details[row.dataset.page].name.toLowerCase().includes(wanted);
  }
});

show(0);
