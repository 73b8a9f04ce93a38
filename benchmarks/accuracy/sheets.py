"""How faithful each dewarper's image is, on photos of sheets whose flat originals are known.

This serves `benchmarks peers`, for a folder like corpus/sheets. The first four figures are those of
the corpus's scorer. The true words are those that Tesseract reads on the original.
"""

import json
import re
import runpy
import subprocess
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cv2
import numpy as np
from scipy.interpolate import LinearNDInterpolator

from arabprep.arrays import Pixels, Points
from benchmarks.speed.contenders import PEER_MAPS, Bench, Command

FLATTENERS = "arabprep-dewarp", "uvdoc", "page-dewarp"
HEADER = "step", "lose content", "bend", "proportions, %", "likeness", "words found"

Flatten = Callable[[Path, Points], tuple[Pixels, Points]]


def has_originals(folder: Path) -> bool:
    """Whether the folder's photos come with their flat originals."""
    return (folder / "originals").is_dir()


def measure_sheets(
    bench: Bench, name: str, run: Callable[[Command], object]
) -> dict[str, list[float]]:
    """For each photo: the share that is kept, bend, proportions, likeness, and words found."""
    scorer = runpy.run_path(str(bench.images[0].parents[2] / "score.py"))
    with TemporaryDirectory() as folder:
        flatten = scorer["flattened"] if name == "arabprep-dewarp" else _untouched
        if name in FLATTENERS[1:]:
            run([bench.peers / "python", PEER_MAPS, name, folder, *bench.images])
            flatten = partial(_as_left, Path(folder))
        return {path.stem: _figures(scorer, flatten, path) for path in bench.images}


def summary(figures: Sequence[Sequence[float]]) -> list[str]:
    """The table cells for these figures, under all but the first column of `HEADER`."""
    kept, *others = np.array(figures).T
    means = np.mean(others, axis=1)
    return [
        str((kept < 0.99).sum()),
        *map("{:.1f}".format, means[:2]),
        *map("{:.2f}".format, means[2:]),
    ]


def _figures(scorer: dict[str, Any], flatten: Flatten, path: Path) -> list[float]:
    labels = json.loads(path.with_suffix(".json").read_bytes())
    places, points = np.hsplit(np.array(labels["points"], float), 2)
    original, (flat, landed) = path.parent / labels["original"], flatten(path, points)
    if flatten is not scorer["flattened"]:  # the others do not claim to find the top
        flat, landed = _stood_upright(flat, landed, places)
    true = _true_words(original)
    found = (true & _words(flat)).total() / true.total()
    return [
        *map(float, scorer["sheet_score"](cv2.imread(str(original)), places, flat, landed)),
        found,
    ]


def _stood_upright(image: Pixels, landed: Points, places: Points) -> tuple[Pixels, Points]:
    """The image and its points, rotated by the quarter turns that best match `places`."""
    found, own = (each[np.isfinite(landed[:, 0])] @ (1, 1j) for each in (landed, places))
    angle = np.angle(np.vdot(own - own.mean(), found - found.mean())) if len(own) else 0
    for _ in range(round(angle / (np.pi / 2)) % 4):
        image, landed = np.rot90(image), np.c_[landed[:, 1], image.shape[1] - 1 - landed[:, 0]]
    return np.ascontiguousarray(image), landed


def _untouched(path: Path, points: Points) -> tuple[Pixels, Points]:
    return cv2.imread(str(path))[..., ::-1], points


def _as_left(folder: Path, path: Path, points: Points) -> tuple[Pixels, Points]:
    """A peer's output image, and where the points landed in it; the photo if it wrote none."""
    if not (flat := folder / f"{path.stem}.png").exists():
        return _untouched(path, points)
    image, lattice = cv2.imread(str(flat))[..., ::-1], np.load(flat.with_suffix(".npy"))
    y, x = (np.linspace(0, image.shape[n] - 1, lattice.shape[n]) for n in (0, 1))
    places = np.dstack(np.meshgrid(x, y)).reshape(-1, 2)
    return image, LinearNDInterpolator(lattice.reshape(-1, 2), places)(points)


@cache
def _true_words(original: Path) -> Counter[str]:
    return _words(cv2.imread(str(original))[..., ::-1])


def _words(image: Pixels) -> Counter[str]:
    file = cv2.imencode(".ppm", image[..., ::-1])[1].tobytes()
    text = subprocess.run(["tesseract", "-", "-", "-l", "eng"], input=file, capture_output=True)
    return Counter(re.findall(r"\w{3,}", text.stdout.decode().lower()))
