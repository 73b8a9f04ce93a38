"""Look for slow pages, among real photos and rendered ones of many sizes, angles and grounds.

python -m benchmarks sweep FOLDER

Time is the CPU time of segmenting, over that of the median photo of FOLDER. A page with more lines
than that photo is allowed as much more.
"""

import argparse
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import arabprep
from arabprep.arrays import Pixels
from synth.render import render_page
from synth.scenes import GROUNDS, cluttered_photo, under_a_wall
from synth.stationery import ruled_form

MEGAPIXELS, ANGLES, SLOWEST = (0.5, 1.4, 12), (0, 35, 90), 5


def rendered() -> Iterator[tuple[str, Pixels, int]]:
    """Yield a name, a rendered photo, and its true number of lines."""
    small = render_page(40, font="Noto Naskh Arabic", size=18, width=900)
    sheets = {"small print": small, "form": ruled_form()}
    for (n, (name, sheet)), (k, ground) in product(enumerate(sheets.items()), enumerate(GROUNDS)):
        photo = cluttered_photo(sheet.image, ground, seed=k).image
        for m, size in enumerate(MEGAPIXELS):
            angle = ANGLES[(n + k + m) % len(ANGLES)]
            turned = np.array(
                Image.fromarray(photo).rotate(angle, Image.Resampling.BILINEAR, angle == 90)
            )
            yield f"{name}, {ground}, {angle}°, {size} MP", _sized(turned, size), len(sheet.lines)
    for (name, sheet), size in product(sheets.items(), MEGAPIXELS):
        yield (
            f"{name}, under a wall, {size} MP",
            _sized(under_a_wall(sheet.image), size),
            len(sheet.lines),
        )


def _sized(image: Pixels, megapixels: float) -> Pixels:
    scale = np.sqrt(3e6 * megapixels / image.size)
    how = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=how)


def measure(image: Pixels) -> tuple[float, int]:
    """Segment the image, and return the CPU seconds and the number of lines."""
    start = time.process_time()
    lines = arabprep.process(image).lines
    return time.process_time() - start, len(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    paths = sorted(parser.parse_args().folder.glob("*.jpg"))
    cv2.setNumThreads(1)
    measure(arabprep.load_pixels(paths[0]))  # this loads the networks
    real = {path.name: measure(arabprep.load_pixels(path)) for path in paths}
    usual, lines = np.median(list(real.values()), axis=0)
    print(f"the median photo: {usual:.2f} s, {lines:.0f} lines")
    for found in real, {name: (measure(image)[0], n) for name, image, n in rendered()}:
        ratios = {name: s / usual / max(n / lines, 1) for name, (s, n) in found.items()}
        print(f"the slowest of {len(found)}:")
        for name in sorted(ratios, key=lambda name: -ratios[name])[:SLOWEST]:
            print(f"  {ratios[name]:.1f}  {name}: {found[name][0]:.1f} s, {found[name][1]} lines")


if __name__ == "__main__":
    main()
