// Editing a page's layout: the order of its lines, their shapes and roles, and the sheet's corners.

import { call, element, onChoice } from "./common.js";
import { allSaved } from "./drafts.js";
import { complain, dismiss, tell } from "./messages.js";
import { say } from "./strings.js";

const ROLES = ["text", "heading-1", "heading-2", "heading-3", "item-1", "item-2", "verse", "footnote", "aside", "header", "page-number"];

export const roleKey = ({ role = "text", level }) =>
  role === "heading" ? `heading-${Math.min(level, 3) || "any"}` : role === "item" ? `item-${level > 1 ? 2 : 1}` : role;

// `page` gives the `path()`, the `view()`, the `current()` line with its row, and ways to act on them.
// Returns the actions by their names, and a function that shows the state of the current line.
export function arranging(root, id, viewer, page) {
  const $ = (selector) => root.querySelector(selector);
  const lines = () => page.view().lines;
  const ids = (some) => some.map((line) => line.id);
  const select = $("#role");
  let queue = Promise.resolve();
  select.replaceChildren(...["heading-any", ...ROLES].map((key) => new Option(say(`role_${key}`), key)));
  select.options[0].hidden = true;

  // Returns the lines to act on: the `current` one, its whole region, or all from it to the page's end.
  function chosen(line) {
    const scope = $("#scope").value, at = lines().findIndex((each) => each.id === line.id);
    if (scope === "region" && line.region !== undefined) return lines().filter((each) => each.region === line.region);
    return scope === "rest" ? lines().slice(at) : [lines()[at]];
  }

  // The caret stays on its line, or on the line that replaces it.
  async function send(ending, json, method = "POST") {
    const path = page.path();
    await allSaved(id);
    await call(path + ending, { method, json });
    dismiss("problem");
    const at = ids(lines()).indexOf(page.current()?.line.id);
    await page.refresh();
    const now = ids(lines()).indexOf(page.current()?.line.id);
    if (at >= 0 && !viewer.isBusy()) page.go(now >= 0 ? now : Math.min(at, lines().length - 1));
  }

  function putAfter(moved, place) {
    const order = ids(lines());
    const others = (some) => some.filter((each) => !ids(moved).includes(each));
    const wanted = [...others(order.slice(0, place)), ...ids(moved), ...others(order.slice(place))];
    return wanted.join() === order.join() ? undefined : send("", { order: wanted }, "PATCH");
  }

  // A region moves past the whole of the next region, and a line past the whole of a table that it is not in.
  function move(line, way) {
    const moved = chosen(line), all = lines(), [first, last] = [moved[0], moved.at(-1)].map((each) => all.indexOf(each));
    const beside = all[way < 0 ? first - 1 : last + 1];
    if (!beside) return undefined;
    const whole = $("#scope").value === "region" || (beside.table && beside.region !== moved.at(way < 0 ? 0 : -1).region);
    const passed = whole ? all.filter((each) => each.region === beside.region) : [beside];
    return putAfter(moved, way < 0 ? all.indexOf(passed[0]) : all.indexOf(passed.at(-1)) + 1);
  }

  function wordsBeforeCaret(field) {
    const { anchorNode, anchorOffset } = getSelection(), before = new Range();
    if (!field.contains(anchorNode)) return 0;
    before.setStart(field, 0);
    before.setEnd(anchorNode, anchorOffset);
    return before.toString().split(/\s+/).filter(Boolean).length;
  }

  function setRole(line, key, starts = null) {
    const [, role, level = 0] = key.match(/^(.+?)(?:-(\d)|-any)?$/);
    return send("/role", { lines: ids(chosen(line)), role, level: Number(level), starts });
  }

  async function undo() {
    await send("/undo").catch((error) => {
      if (error.code !== "typed") throw error;
      return confirm(say("confirmUndo")) && send("/undo?force=true");
    });
  }

  // Edits wait for one another, as each starts from the page that the last one left.
  // After one that fails, the controls show what the server has.
  const inTurn = (act) => () => {
    const path = page.path();
    return (queue = queue.then(() => (path === page.path() ? act() : tell(say("notDone")))).catch((error) => {
      complain(error);
      show();
      return error.offline || page.refresh().catch(() => {});
    }));
  };
  const onLine = (act) => () => {
    const row = page.current();
    if (row) return inTurn(() => (ids(lines()).includes(row.line.id) ? act(row) : Promise.reject(new Error(say("notDone")))))();
    show();
    return tell(say("pickLine"));
  };
  const actions = {
    moveUp: onLine(({ line }) => move(line, -1)),
    moveDown: onLine(({ line }) => move(line, 1)),
    putAfter: () => {
      if (!page.current()) return tell(say("pickLine"));
      const moved = chosen(page.current().line);
      return viewer.pick(say("putAfterHint"), (index) => inTurn(() => putAfter(moved, index + 1))());
    },
    joinNext: onLine(({ line }) => {
      const at = ids(lines()).indexOf(line.id);
      return lines()[at + 1] ? send("/join", { lines: ids(lines().slice(at, at + 2)) }) : tell(say("noNextLine"));
    }),
    split: onLine(({ line, field }) => {
      const words = wordsBeforeCaret(field);
      return words ? send("/split", { line: line.id, words }) : tell(say("splitHint"));
    }),
    baseline: onLine(({ line }) => viewer.drag("flat", line.points ?? line.baseline, say("baselineHint"),
      (points) => inTurn(() => send("/baseline", { line: line.id, points }))())),
    corners: () => {
      const { corners = [[0, 0], [1, 0], [1, 1], [0, 1]], sizes: { photo: [width, height] } } = page.view();
      viewer.drag("photo", corners.map(([x, y]) => [x * width, y * height]), say("cornersHint"),
        (points) => inTurn(() => send("", { corners: points.map(([x, y]) => [x / width, y / height]) }, "PATCH"))());
    },
    across: inTurn(() => send("", { columns: "across" }, "PATCH")),
    down: inTurn(() => send("", { columns: "down" }, "PATCH")),
    undo: inTurn(undo),
  };
  onChoice(select, (key) => onLine(({ line }) => setRole(line, key))());
  $("#starts").onchange = ({ target: { checked } }) => onLine(({ line }) => setRole(line, roleKey(line), checked))();
  $("#arranging").ontoggle = ({ target }) => viewer.showOrder(target.open);

  function show() {
    const { line } = page.current() ?? {}, { undo: steps, unread = [] } = page.view() ?? {};
    select.value = line ? roleKey(line) : "text";
    $("#starts").checked = line?.starts ?? false;
    $("[data-action=undo]").disabled = !steps;
    if ($("#unread").children.length === unread.length) return;
    const button = (_, n) => element("button", { onclick: () => page.typeUnread(n) }, say("typeUnread", { number: n + 1 }));
    $("#unread").replaceChildren(...unread.map(button));
  }

  return [actions, show];
}
