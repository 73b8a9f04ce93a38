"""The share of ink that is given to the right line: `python -m benchmarks handwriting FOLDER`.

FOLDER holds black-on-white NAME.png with PAGE polygons in NAME.xml. Found and true lines are
paired one to one, so a line that is split or merged loses ink.
"""

from collections.abc import Iterable
from pathlib import Path

import click
import cv2
import numpy as np
from lxml import etree
from scipy.optimize import linear_sum_assignment

from arabprep import process
from arabprep.arrays import Array, Points
from arabprep.formats.images.loading import load_pixels
from arabprep.raster import to_grey


def right_share(path: Path) -> tuple[float, int, int]:
    """The share of ink in the right line, and the numbers of true and of found lines."""
    grey = to_grey(load_pixels(path))
    coords = etree.parse(path.with_suffix(".xml")).iterfind(".//{*}TextLine/{*}Coords")
    true = [np.array([p.split(",") for p in c.get("points").split()], float) for c in coords]
    page = process(grey)
    found = [page.warp.to_source(line.polygon) for line in page.lines]
    shared = np.zeros((len(true) + 1, len(found) + 1))
    np.add.at(shared, tuple(_painted(each, grey.shape)[grey < 128] for each in (true, found)), 1)
    matched = shared[1:, 1:][linear_sum_assignment(shared[1:, 1:], maximize=True)]
    return float(matched.sum() / shared[1:].sum()), len(true), len(found)


def _painted(polygons: Iterable[Points], shape: tuple[int, ...]) -> Array:
    labels = np.zeros(shape, np.int32)
    for number, polygon in enumerate(polygons, 1):
        cv2.fillPoly(labels, [np.rint(polygon).astype(np.int32)], number)
    return labels


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    results = {path.stem: right_share(path) for path in sorted(folder.glob("*.png"))}
    for name, (share, true, found) in results.items():
        click.echo(f"{name}: {share:.1%} of the ink; {found} lines found of {true}")
    click.echo(f"mean: {np.mean([share for share, *_ in results.values()]):.1%}")


if __name__ == "__main__":
    main()
