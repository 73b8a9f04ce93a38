// Proofreading a page: its picture, its lines, and the keys and buttons that go through them.

import { arranging } from "./arranging.js";
import { call, get } from "./common.js";
import { allSaved, discard, draftOf, news } from "./drafts.js";
import { tell } from "./messages.js";
import { Row } from "./row.js";
import { say } from "./strings.js";
import { newViewer } from "./viewer.js";

// `turn` moves on by a number of pages, and `changed` fetches the document again.
// Returns a function that fetches the page anew.
export function proofread(root, signal, id, { turn, changed }) {
  const $ = (selector) => root.querySelector(selector);
  const list = $("#lines");
  let rows = [], current = -1, page, view, flat, room, hasEdition, asked = 0, answered = 0;
  const path = () => `documents/${id}/pages/id-${page.id}`;
  const viewer = newViewer(root, { onPoint: light, onPick: go, onDraw: addLine, onUnread: typeUnread });
  const [arrangements, showArranging] = arranging(root, id, viewer, {
    path, go, typeUnread, view: () => view, current: () => rows[current], refresh: edited,
  });

  // After an edit, the document's counts have changed too. The caret does not wait for them.
  function edited() {
    return refresh().finally(() => void changed());
  }

  function light(index, options) {
    rows.forEach((row, own) => row.field.classList.toggle("lit", own === index));
    viewer.light(index, options);
  }

  function go(index) {
    rows[index]?.field.focus({ preventScroll: true });
    rows[index]?.node.scrollIntoView({ block: "nearest" });
  }

  function showImages() {
    room = list.clientWidth;
    for (const row of rows) row.showImage(flat, view.sizes.flat, room - 16);
  }

  // Rows are kept from one refresh to the next, so that the caret stays where it is.
  async function refresh(wanted = page, { pictures = false, line, edition = hasEdition } = {}) {
    if (view && wanted.id !== page.id) viewer.reset();
    [page, hasEdition] = [wanted, edition];
    const own = path(), blob = pictures && (await (await call(`${own}/flat`, { signal })).blob());
    const request = ++asked, fetched = await get(own, signal);
    if (own !== path()) return;
    if (request > answered) [view, answered] = [fetched, request]; // a slow answer may be from before an edit
    if (blob) {
      URL.revokeObjectURL(flat);
      flat = URL.createObjectURL(blob);
    }
    const [before, active] = [new Map(rows.map((row) => [row.line.id, row])), rows[current]];
    rows = view.lines.map((own) => before.get(own.id) ?? newRow());
    for (const row of before.values()) if (!rows.includes(row)) row.node.remove();
    rows.forEach((row, index) => {
      row.show(view.lines[index], { id, page: page.number, line: index + 1 });
      if (list.children[index] !== row.node) list.insertBefore(row.node, list.children[index]);
    });
    root.hidden = false;
    current = rows.indexOf(active);
    $("#hint").textContent = say(rows.length ? "editHint" : "noWriting");
    viewer.show(view, { flat, photo: `/api/${path()}/photo` });
    showImages();
    light(current);
    showArranging();
    if (line) go(line.includes("-") ? rows.findIndex((row) => row.line.id === line) : line - 1);
    offer();
  }

  async function offer() {
    const shown = view, matches = hasEdition ? await get(`${path()}/matches`, signal) : {};
    if (shown === view) for (const row of rows) row.offer(matches[row.line.id]);
  }

  function newRow() {
    const row = new Row();
    row.field.onfocus = () => {
      light((current = rows.indexOf(row)), { follow: true });
      showArranging();
    };
    row.node.onpointermove = () => light(rows.indexOf(row));
    row.node.onpointerleave = (event) => event.pointerType === "mouse" && light(current);
    return row;
  }

  async function addLine(box) {
    const line = await (await call(`${path()}/lines`, { method: "POST", json: { box } })).json();
    await edited();
    go(rows.findIndex((row) => row.line.id === line.id));
  }

  function typeUnread(number) {
    const [xs, ys] = [0, 1].map((axis) => view.unread[number].flat.map((point) => point[axis]));
    const [x, y] = [Math.min(...xs), Math.min(...ys)];
    return addLine([x, y, Math.max(...xs) - x, Math.max(...ys) - y]);
  }

  function nextDoubtful() {
    const selection = getSelection();
    const inside = selection.rangeCount && list.contains(selection.anchorNode);
    const marks = [...list.querySelectorAll("mark")].filter((mark) => !mark.closest("li").querySelector(":checked"));
    const mark = marks.find((each) => !inside || selection.getRangeAt(0).comparePoint(each.firstChild ?? each, 0) > 0);
    if (!mark) return tell(say("noMoreDoubt"));
    go(rows.findIndex((row) => row.field.contains(mark)));
    return selection.selectAllChildren(mark);
  }

  function revert(row) {
    const { text, checked, corrected } = row.wanted;
    if (!corrected) return;
    row.set(null, false);
    const message = tell(say("reverted"), { kind: "reverted", seconds: 0, actions: { undo: () => row.set(text, checked) } });
    row.field.addEventListener("input", () => message.remove(), { once: true }); // Undo would drop the new text
  }

  async function remove(row) {
    if (!confirm(say("confirmLine", { name: row.wanted.text }))) return;
    await allSaved(id).catch(() => {}); // so that Undo brings back what was typed last
    await call(`documents/${id}/lines/${row.line.id}`, { method: "DELETE" });
    for (let draft; (draft = draftOf(row.line.id)); ) discard(draft);
    await edited();
  }

  const onRow = (act) => () => (rows[current] ? act(rows[current]) : tell(say("pickLine")));
  const actions = {
    previousLine: () => go(Math.max(current - 1, 0)),
    nextLine: () => go(current + 1),
    nextDoubtful,
    previousPage: () => turn(-1),
    nextPage: () => turn(1),
    accept: onRow((row) => {
      row.check(true);
      go(current + 1);
    }),
    toggle: onRow((row) => row.check(!row.wanted.checked)),
    revert: onRow(revert),
    deleteLine: onRow(remove),
    takeOffer: onRow((row) => row.takeOffer() && go(current + 1)),
    ...arrangements,
  };
  // Shortcuts go by the key's physical position, so that they work with an Arabic keyboard too.
  const keys = {
    ArrowUp: "previousLine", ArrowDown: "nextLine", AltArrowDown: "nextDoubtful", PageUp: "previousPage",
    PageDown: "nextPage", Enter: "accept", CtrlEnter: "toggle", AltKeyZ: "revert", Tab: "takeOffer",
    AltPageUp: "moveUp", AltPageDown: "moveDown", AltKeyJ: "joinNext", AltKeyK: "split", AltKeyL: "baseline", AltKeyU: "undo",
  };
  list.onkeydown = (event) => {
    const held = `${event.ctrlKey || event.metaKey ? "Ctrl" : ""}${event.altKey ? "Alt" : ""}`;
    const action = actions[keys[held + (event.code.startsWith("Key") ? event.code : event.key)]];
    if (!action || event.isComposing || (event.shiftKey && event.key !== "Enter")) return;
    if (event.key === "Tab" && !rows[current]?.offered) return;
    event.preventDefault();
    action();
  };
  list.addEventListener("beforeinput", (event) => {
    if (!["insertParagraph", "insertLineBreak"].includes(event.inputType)) return;
    event.preventDefault(); // a phone's keyboard sends no Enter key
    actions.accept();
  });
  for (const button of root.querySelectorAll("[data-action]")) {
    button.onmousedown = (event) => event.preventDefault(); // the field keeps the caret
    button.onclick = actions[button.dataset.action];
  }

  const resized = new ResizeObserver(() => view && list.clientWidth !== room && requestAnimationFrame(showImages));
  resized.observe(list);
  // A line that is scrolled to must not be hidden by the bars, whose height varies.
  const bars = new ResizeObserver(() => list.style.setProperty("--bars", `${$(".bars").offsetHeight}px`));
  bars.observe($(".bars"));
  signal.addEventListener("abort", () => {
    resized.disconnect();
    bars.disconnect();
    URL.revokeObjectURL(flat);
  });
  news.addEventListener("change", () => rows.forEach((row) => row.draw()), { signal });
  news.addEventListener("line", ({ detail }) => rows.find((row) => row.line.id === detail.id)?.show(detail), { signal });
  news.addEventListener("stale", () => view && !root.hidden && edited(), { signal });
  return refresh;
}
