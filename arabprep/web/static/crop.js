// Choosing a part of a photo, by dragging or with four sliders.

import { fromTemplate, picture, shape } from "./common.js";

const LEAST = 3; // percent of a side

// Gives the crop as "left,top,width,height" from 0 to 1; "" if the browser cannot show the file; null if cancelled.
export async function askCrop(file) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(file) });
  try {
    await image.decode();
    return await choose(image);
  } catch {
    return "";
  } finally {
    URL.revokeObjectURL(image.src);
  }
}

function choose({ src, naturalWidth: width, naturalHeight: height }) {
  const dialog = fromTemplate("cropper").firstElementChild;
  const [svg, sliders] = [dialog.querySelector("svg"), dialog.querySelector("form").elements];
  const shade = shape("path", { class: "shade" });
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.append(picture(src, [width, height]), shade);

  function span(first, second) {
    const [low, high] = [Number(first.value), Number(second.value)].sort((a, b) => a - b);
    return [Math.min(low, 100 - LEAST) / 100, Math.max(high - low, LEAST) / 100];
  }

  function draw() {
    const [[x, across], [y, down]] = [span(sliders.left, sliders.right), span(sliders.top, sliders.bottom)];
    const kept = `M${x * width} ${y * height}h${across * width}v${down * height}h${-across * width}z`;
    shade.setAttribute("d", `M0 0H${width}V${height}H0z${kept}`);
    return [x, y, across, down].join();
  }

  function move(event, across, down) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    [across.value, down.value] = [(100 * point.x) / width, (100 * point.y) / height];
  }

  svg.onpointerdown = (event) => {
    svg.setPointerCapture(event.pointerId);
    move(event, sliders.left, sliders.top);
  };
  svg.onpointermove = (event) => {
    if (!svg.hasPointerCapture(event.pointerId)) return;
    move(event, sliders.right, sliders.bottom);
    draw();
  };
  svg.onpointerup = dialog.oninput = draw;
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((answer) => {
    dialog.onclose = () => {
      answer(dialog.returnValue ? draw() : null);
      dialog.remove();
    };
  });
}
