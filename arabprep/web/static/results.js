// The hits of a search, each shown as its line cut out of the photo.

import { call, element, fromTemplate, shape, whileBusy } from "./common.js";
import { cutting } from "./cutting.js";
import { say } from "./strings.js";

export async function showResults(main, signal, query) {
  main.replaceChildren(fromTemplate("results"));
  const [status, list, more] = ["#found", "ol", "#more"].map((selector) => main.querySelector(selector));
  main.querySelector("h1 bdi").textContent = query;

  async function fetchMore() {
    const wanted = new URLSearchParams({ q: query, offset: list.children.length });
    const response = await call(`search?${wanted}`, { signal }).finally(() => (status.textContent = ""));
    const [total, count] = ["X-Total-Count", "X-Pages-Pending"].map((name) => Number(response.headers.get(name)));
    list.append(...(await response.json()).map((hit) => item(hit, list.clientWidth - 24)));
    const shown = list.children.length;
    status.textContent = `${say(total ? "found" : "nothingFound", { shown, total })} ${count ? say("pending", { count }) : ""}`;
    more.hidden = shown >= total;
  }

  more.onclick = () => whileBusy(more, fetchMore);
  await fetchMore();
}

function item(hit, room) {
  const [x, y, width, height] = hit.box;
  const href = `/api/documents/${hit.id}/pages/id-${hit.page_id}/photo`;
  const place = ` · ${say("place", hit)} · ${Math.round(100 * hit.score)}%`;
  const link = element("a", { href: `#/document/${hit.id}/id-${hit.page_id}/${hit.line_id}` },
    element("span", { className: "note" }, element("bdi", {}, hit.image), place),
    cutting({ ...hit, href, marks: [shape("rect", { x, y, width, height })] }, room),
    element("span", { className: "reading", dir: "auto" }, hit.text));
  return element("li", {}, link);
}
