// A page's two pictures and its text. Pointing at a line in one lights it in all three.

import { call, complain, element, picture, shape, tell } from "./common.js";
import { say } from "./strings.js";

let queue = Promise.resolve();

// Settles when every correction has been sent.
export const saving = () => queue;

export function showLines(root, path, view, wanted) {
  const outlines = ["photo", "flat"].map((name) => {
    const polygons = view.lines.map((line) => shape("polygon", { points: line[name].join(" ") }));
    const svg = root.querySelector(`#${name}`);
    svg.setAttribute("viewBox", `0 0 ${view.sizes[name].join(" ")}`);
    svg.append(picture(`/api/${path}/${name}`, view.sizes[name]), ...polygons);
    return polygons;
  });
  const rows = view.lines.map((line, index) => editable(line, index + 1, `${path}/lines/${index + 1}`));
  root.querySelector("#lines").append(...rows.map((row) => element("li", {}, row)));
  if (!rows.length) root.querySelector("#hint").textContent = say("noWriting");

  function light(index) {
    for (const nodes of [rows, ...outlines]) nodes.forEach((node, own) => node.classList.toggle("lit", own === index));
  }

  rows.forEach((row, index) => {
    for (const node of [row, ...outlines.map((polygons) => polygons[index])]) {
      node.onpointerenter = () => light(index);
      node.onpointerleave = (event) => event.pointerType === "mouse" && light(rows.indexOf(document.activeElement));
      if (node !== row) node.onclick = () => row.scrollIntoView({ block: "nearest", behavior: "smooth" });
    }
    row.onfocus = () => light(index);
    row.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      row.blur();
      (rows[index + 1] ?? row).focus();
    });
  });
  light(wanted - 1);
  rows[wanted - 1]?.scrollIntoView({ block: "nearest" });
}

function editable(line, number, path) {
  const row = element("div", { contentEditable: "plaintext-only", spellcheck: false, role: "textbox" });
  row.dir = line.script === "arabic" ? "rtl" : "ltr";
  row.ariaLabel = say("line", { number });

  function draw() {
    const parts = line.text.split(/( )/);
    row.replaceChildren(...parts.map((part) => (line.doubtful.includes(part) ? element("mark", {}, part) : part)));
    row.normalize();
    row.classList.toggle("corrected", Boolean(line.corrected));
  }

  async function save(text) {
    const response = await call(path, { method: "PUT", json: { text }, keepalive: true });
    Object.assign(line, await response.json(), { doubtful: [], corrected: true });
    if (document.activeElement !== row) draw();
    tell(say("saved"));
  }

  row.onblur = () => {
    const text = row.textContent.replace(/\s+/g, " ").trim();
    if (text !== line.text) queue = queue.then(() => save(text)).catch(complain);
  };
  row.onkeydown = (event) => void (event.key === "Escape" && draw());
  draw();
  return row;
}
