// Points on a picture that the user drags, or moves with the arrows, and the line through them.

import { shape } from "./common.js";
import { say } from "./strings.js";

const RADIUS = 11, STEP = 2; // pixels on the screen
const WAYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// `points` are changed in place, within `size`. `at` gives the point of an event.
export function newHandles(svg, points, size, closed, at) {
  const path = shape("path", { class: "guide" });
  const scale = () => svg.getScreenCTM().a;
  const handles = points.map((_, n) => {
    const handle = shape("circle", { class: "handle", tabindex: 0, role: "button", "aria-label": say("handle", { number: n + 1 }) });
    const put = (...to) => {
      points[n] = to.map((each, axis) => Math.min(Math.max(each, 0), size[axis]));
      draw();
    };
    handle.onpointerdown = (event) => {
      event.stopPropagation();
      handle.setPointerCapture(event.pointerId);
    };
    handle.onpointermove = (event) => handle.hasPointerCapture(event.pointerId) && put(at(event).x, at(event).y);
    handle.onkeydown = (event) => {
      if (!WAYS[event.key]) return;
      event.preventDefault();
      event.stopPropagation();
      put(...points[n].map((each, axis) => each + (WAYS[event.key][axis] * STEP * (event.shiftKey ? 10 : 1)) / scale()));
    };
    return handle;
  });

  function draw() {
    path.setAttribute("d", `M${points.join("L")}${closed ? "z" : ""}`);
    points.forEach(([cx, cy], n) => {
      for (const [name, value] of Object.entries({ cx, cy, r: RADIUS / scale() })) handles[n].setAttribute(name, value);
    });
  }

  return { node: shape("g", {}, path, ...handles), draw, focus: () => handles[0].focus({ preventScroll: true }) };
}
