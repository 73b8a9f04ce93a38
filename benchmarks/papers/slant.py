"""Read flat pages upright and sheared, with and without slant correction.

    python -m benchmarks slant ../shared/corpus/print/*-flat.png

"page" shears the whole image. "lines" shears each line about its own baseline, like italics.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

import arabprep
from arabprep.arrays import Array, Pixels
from arabprep.engines.choice import bare_engine
from arabprep.engines.engine import recognise
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.images.loading import load_pixels
from arabprep.ink.voronoi import area_cells
from arabprep.raster import to_grey

SHEAR = 0.35
CONDITIONS = ("upright", "page+", "page-", "lines+", "lines-")


def sheared(grey: Pixels, condition: str) -> Pixels:
    if condition == "upright":
        return grey
    rows = np.arange(len(grey), dtype=np.float32)[:, None]
    pivots = _own_baselines(grey) if condition.startswith("lines") else len(grey) / 2
    shifts = (SHEAR if condition.endswith("+") else -SHEAR) * (pivots - rows)
    margin = int(np.abs(shifts).max()) + 1
    shifts = np.pad(np.broadcast_to(shifts, grey.shape), ((0, 0), (margin, margin)), mode="edge")
    x = (np.arange(shifts.shape[1]) - margin - shifts).astype(np.float32)
    return cv2.remap(grey, x, rows + np.zeros_like(x), cv2.INTER_CUBIC, borderValue=255)


def _own_baselines(grey: Pixels) -> Array:
    """For every pixel, the baseline row of the nearest line; at most a line's height away."""
    lines = arabprep.process(grey, arabprep.Options(dewarp=False)).lines
    labels = np.zeros(grey.shape, np.int32)
    for number, line in enumerate(lines, 1):
        cv2.fillPoly(labels, [np.rint(line.polygon).astype(np.int32)], number)
    pivots = np.array([0, *(line.baseline[:, 1].mean() for line in lines)])[area_cells(labels)[0]]
    rows, reach = np.arange(len(grey))[:, None], 1.5 * max(line.height for line in lines)
    return np.clip(pivots, rows - reach, rows + reach)


def error_rates(path: Path, condition: str, modes: list[str]) -> list[float]:
    truth = normalise(path.with_suffix(".gt.txt").read_text("utf-8"), "lenient")
    page = arabprep.process(sheared(to_grey(load_pixels(path)), condition))
    # Sheared print can pass for handwriting, which would go to our own reader.
    engine, rates = bare_engine("tesseract", arabprep.EngineSettings()), []
    for mode in modes:
        options = replace(page.options, slant=mode)  # type: ignore[arg-type]
        text = recognise(replace(page, options=options), engine).text
        rates.append(count_errors(truth, normalise(text, "lenient")).cer)
    return rates


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, nargs="+")
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=CONDITIONS)
    parser.add_argument("--slant", nargs="+", default=["off", "line", "stroke"])
    arguments = parser.parse_args()
    for condition in arguments.conditions:
        table = np.array([error_rates(p, condition, arguments.slant) for p in arguments.pages])
        for mode, rates in zip(arguments.slant, table.T, strict=True):
            print(f"{condition}, --slant {mode}: CER {rates.mean():.2f} {rates.round(1)}")
