// A page's picture with its lines: zoom, pan, their order, and drawing or dragging on it.

import { picture, shape } from "./common.js";
import { newHandles } from "./handles.js";

const STEP = 1.5, CLOSEST = 12, DRAG = 5; // zoom for each click, and at most; pixels

export function newViewer(root, { onPoint, onPick, onDraw, onUnread }) {
  const $ = (selector) => root.querySelector(selector);
  const [svg, drawButton, pointers] = [$("#picture"), $("#draw"), new Map()];
  let view, sources, shown = "flat", outlines = [], lit = -1, zoom = 1, centre = [0.5, 0.5], drag;
  let ordered = false, patches = [], task; // a task has `handles` to apply, or waits for a line that is `picked`
  const size = () => view.sizes[shown];
  const drawing = () => drawButton.ariaPressed === "true";
  const at = ({ clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());

  function frame() {
    zoom = Math.min(Math.max(zoom, 1), CLOSEST);
    centre = centre.map((share) => Math.min(Math.max(share, 0.5 / zoom), 1 - 0.5 / zoom));
    const corner = size().map((side, axis) => side * (centre[axis] - 0.5 / zoom));
    svg.setAttribute("viewBox", [...corner, ...size().map((side) => side / zoom)].join(" "));
    svg.classList.toggle("held", zoom > 1 || drawing() || Boolean(task?.handles));
    task?.handles?.draw();
  }

  // The point under `event` stays where it is.
  function zoomBy(factor, event) {
    const before = event && at(event);
    zoom *= factor;
    frame();
    if (event) panBy(before.x - at(event).x, before.y - at(event).y);
  }

  function panBy(...by) {
    centre = centre.map((share, axis) => share + by[axis] / size()[axis]);
    frame();
  }

  function draw(name = shown) {
    shown = name;
    for (const button of root.querySelectorAll("[data-picture]")) button.ariaPressed = button.dataset.picture === shown;
    outlines = view.lines.map((line, index) => {
      const outline = shape("polygon", { points: line[shown].join(" "), class: index === lit ? "lit" : "" });
      outline.onpointermove = () => drag || onPoint(index);
      return outline;
    });
    patches = (view.unread ?? []).map((each) => shape("polygon", { points: each[shown].join(" "), class: "unread" }));
    svg.replaceChildren(picture(sources[shown], size()), ...outlines, ...patches, ...(ordered && !task?.handles ? [order()] : []));
    if (task?.handles) svg.append(task.handles.node);
    frame();
  }

  // Draws the reading order: a path through the middles of the lines, with their numbers.
  function order() {
    const middles = view.lines.map((line) => [0, 1].map((axis) => {
      const places = line[shown].map((point) => point[axis]);
      return (Math.min(...places) + Math.max(...places)) / 2;
    }));
    const r = Math.max(...size()) / Math.min(Math.max(2.5 * middles.length, 45), 110);
    const numbers = middles.flatMap(([x, y], n) => [shape("circle", { cx: x, cy: y, r }), shape("text", { x, y, "font-size": 1.2 * r }, n + 1)]);
    return shape("g", { class: "order" }, shape("polyline", { points: middles.join(" ") }), ...numbers);
  }

  function begin(next, hint = "") {
    task = next;
    $("#task").hidden = !task;
    $("#task span").textContent = hint;
    $("#apply").hidden = !task?.handles;
    draw(task?.picture ?? shown);
    if (task) $("#task").scrollIntoView({ block: "nearest" });
    task?.handles?.focus();
  }

  function finish(result) {
    const { done, points } = task;
    begin(null);
    return done(points ?? result);
  }

  function setDrawing(on) {
    drawButton.ariaPressed = on;
    svg.classList.toggle("drawing", on);
    draw(on ? "flat" : shown);
  }

  const spread = () => Math.hypot(...["clientX", "clientY"].map((axis) => [...pointers.values()].reduce((sum, each) => each[axis] - sum, 0)));

  svg.onpointerdown = (event) => {
    pointers.set(event.pointerId, event);
    svg.setPointerCapture(event.pointerId);
    drag = { from: at(event), event, moved: pointers.size > 1, box: drag?.box };
  };
  svg.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = spread();
    pointers.set(event.pointerId, event);
    drag.moved ||= Math.hypot(event.clientX - drag.event.clientX, event.clientY - drag.event.clientY) > DRAG;
    const [{ x, y }, to] = [drag.from, at(event)];
    if (pointers.size === 2) return zoomBy(spread() / before || 1);
    if (!drawing()) return panBy(x - to.x, y - to.y);
    drag.box?.remove();
    const box = { x: Math.min(x, to.x), y: Math.min(y, to.y), width: Math.abs(to.x - x), height: Math.abs(to.y - y) };
    drag.box = svg.appendChild(shape("rect", box));
  };
  svg.onpointerup = svg.onpointercancel = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    const { box, moved, event: first } = drag;
    pointers.clear();
    drag = null;
    box?.remove();
    if (event.type === "pointercancel") return;
    if (box && moved) {
      setDrawing(false);
      onDraw(["x", "y", "width", "height"].map((name) => Number(box.getAttribute(name))));
    } else if (!moved && !task?.handles) {
      if (outlines.includes(first.target)) (task ? finish : onPick)(outlines.indexOf(first.target));
      if (patches.includes(first.target)) onUnread(patches.indexOf(first.target));
    }
  };
  // A tap scrolls to its line, and the click that follows would land on another.
  svg.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && zoom === 1) return;
    event.preventDefault();
    const scale = svg.getScreenCTM().a;
    if (event.ctrlKey) zoomBy(Math.exp(-event.deltaY / 200), event);
    else panBy(event.deltaX / scale, event.deltaY / scale);
  }, { passive: false });
  svg.onkeydown = (event) => {
    if (task?.handles && event.key === "Enter") return void finish();
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": STEP, "=": STEP, "-": 1 / STEP, 0: 0 }[event.key];
    if (event.ctrlKey || event.metaKey || (!way && factor === undefined)) return;
    event.preventDefault();
    if (way) panBy(...way.map((sign, axis) => (sign * size()[axis]) / zoom / 5));
    else zoomBy(factor);
  };
  root.addEventListener("keydown", (event) => event.key === "Escape" && task && begin(null));
  $("#apply").onclick = () => finish();
  $("#give-up").onclick = () => begin(null);
  $("#zoom-in").onclick = () => zoomBy(STEP);
  $("#zoom-out").onclick = () => zoomBy(1 / STEP);
  drawButton.onclick = () => setDrawing(!drawing());
  for (const button of root.querySelectorAll("[data-picture]")) {
    button.onclick = () => {
      begin(null);
      setDrawing(false);
      draw(button.dataset.picture);
    };
  }

  return {
    show(...given) {
      [view, sources] = given;
      draw();
    },
    showOrder(on) {
      ordered = on;
      if (view) draw();
    },
    // Resets the viewer for another page.
    reset() {
      [zoom, centre, lit] = [1, [0.5, 0.5], -1];
      begin(null);
      setDrawing(false);
    },
    isBusy: () => Boolean(task),
    pick: (hint, done) => begin({ done }, hint),
    // On the photo, the points are the corners of a sheet.
    drag(name, given, hint, done) {
      const points = structuredClone(given);
      zoom = name === "photo" ? 1 : zoom;
      begin({ picture: name, points, done, handles: newHandles(svg, points, view.sizes[name], name === "photo", at) }, hint);
    },
    light(index, { follow = false } = {}) {
      outlines.forEach((outline, own) => outline.classList.toggle("lit", own === index));
      lit = index;
      if (!follow || !outlines[index]) return;
      const { y, height } = outlines[index].getBBox();
      centre[1] = (y + height / 2) / size()[1];
      frame();
    },
  };
}
