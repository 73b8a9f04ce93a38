// The hits of a search, each as a cutting of its photo.

import { call, element, fromTemplate, picture, shape } from "./common.js";
import { say } from "./strings.js";

export async function showResults(main, signal, query) {
  main.replaceChildren(fromTemplate("results"));
  const [status, list] = [main.querySelector("#found"), main.querySelector("ol")];
  main.querySelector("h1 bdi").textContent = query;
  const response = await call(`search?${new URLSearchParams({ q: query })}`, { signal }).finally(() => (status.textContent = ""));
  const [hits, count] = [await response.json(), Number(response.headers.get("X-Pages-Pending"))];
  status.textContent = `${say(hits.length ? "found" : "nothingFound")} ${count ? say("pending", { count }) : ""}`;
  list.append(...hits.map(item));
}

function item(hit) {
  const [x, y, width, height] = hit.box;
  const photo = picture(`/api/documents/${hit.id}/pages/${hit.page}/photo`, hit.size);
  const cutting = shape("svg", { viewBox: hit.line_box.join(" "), "aria-hidden": true }, photo, shape("rect", { x, y, width, height }));
  const place = ` · ${say("pageState_done", { number: hit.page })} · ${Math.round(100 * hit.score)}%`;
  const link = element("a", { href: `#/document/${hit.id}/${hit.page}/${hit.line}` },
    element("span", { className: "note" }, element("bdi", {}, hit.image), place),
    cutting,
    element("span", { className: "reading", dir: "auto" }, hit.text));
  return element("li", {}, link);
}
