// Shows a line cut out of a picture and deskewed. A long one is wrapped into rows, so that it stays large.

import { element, picture, shape } from "./common.js";

const SMALLEST = 30, USUAL = 76; // pixels on the screen: of the writing's height, and of a row
const MOST_ROWS = 5;

// `angle` is the line's rotation, clockwise in degrees. `marks` are shapes in the picture's pixels.
export function cutting({ href, size, outline, angle, height, rtl = true, marks = [] }, room) {
  const level = new DOMMatrix().rotate(-angle);
  const points = outline.map(([x, y]) => level.transformPoint({ x, y }));
  const span = (axis) => [Math.min(...points.map((p) => p[axis])), Math.max(...points.map((p) => p[axis]))];
  const [[left, right], [top, bottom]] = [span("x"), span("y")];
  height = Math.max(height ?? 0.7 * (bottom - top), 1);
  const [margin, overlap] = [0.15 * height, height];
  const [length, tall] = [right - left + 2 * margin, bottom - top + 2 * margin];
  const count = Math.min(Math.max(Math.ceil((length - overlap) / Math.max((room * height) / SMALLEST - overlap, height)), 1), MOST_ROWS);
  const width = (length + (count - 1) * overlap) / count;
  const scale = Math.min(room / width, Math.max(USUAL / tall, SMALLEST / height));
  const veil = `M-1e5 -1e5H1e5V1e5H-1e5zM${outline.join("L")}z`;
  const rows = Array.from({ length: count }, (_, row) => {
    const x = left - margin + (rtl ? count - 1 - row : row) * (width - overlap);
    const parts = [picture(href, size), shape("path", { class: "veil", d: veil }), ...marks.map((mark) => mark.cloneNode())];
    const frame = { viewBox: `${x} ${top - margin} ${width} ${tall}`, width: width * scale, height: tall * scale };
    return shape("svg", frame, shape("g", { transform: `rotate(${-angle})` }, ...parts));
  });
  return element("div", { className: "cutting", dir: rtl ? "rtl" : "ltr", ariaHidden: "true" }, ...rows);
}
