"""Every Arabic font of Debian, as outlines that can be bent letter by letter."""

import re
from functools import cache, lru_cache
from pathlib import Path

import cv2
import numpy as np
import uharfbuzz as hb
from fontTools.pens.basePen import BasePen
from numpy.random import Generator

from arabprep.arrays import Array, Points
from arabprep.errors import MissingDependencyError
from synth.hands.shapes import ALIF, Shape

PACKAGES = (
    "fonts-arabeyes fonts-dejavu fonts-farsiweb fonts-freefarsi fonts-hosny-amiri "
    "fonts-hosny-thabit fonts-kacst fonts-kacst-one fonts-lemonada fonts-nafees fonts-noto-core "
    "fonts-noto-extra fonts-paktype fonts-sil-alkalami fonts-sil-harmattan fonts-sil-lateef "
    "fonts-sil-scheherazade fonts-ukij-uyghur fonts-unikurdweb"
)
FOLDER = Path("/usr/share/fonts")
# Ornaments, outlines and shadows; and Awami, which only Graphite can shape.
UNUSABLE = (
    "Awami|Colored|Haramain|Shado|TitleL|3D|Chechek|Elipbe|Imaret|KuG|KuKa|KuYol|Tughra|UKIJEsN"
    "|UKIJTitle"
)
# How often a face is drawn: those nearest to a pen, and to old books, most.
WEIGHTS = {
    "NotoNastaliq": 45,
    "Amiri": 16,
    "KacstFarsi|KacstQurn|Tholoth|Tehreer": 14,
    "Scheherazade|Naskh|KacstBook|nazli|Nafees|Alkalami": 5,
    "UKIJ(Ru|Qol|Sls|Nsq|Di|Kesme|Je|Me|Orqun)": 5,
    "NotoSans|NotoKufi": 0.08,
    "UKIJ": 0.4,
}
MARK = 3.2  # no dot is larger


class Compositor:
    """Sets sub-words in one face. `freedom`, from 0 to 1, loosens the dots as a hand does."""

    def __init__(self, rng: Generator, freedom: float) -> None:
        paths, weights = faces()
        self.rng, self.freedom = rng, freedom
        self.face = paths[rng.choice(len(paths), p=weights)]
        self.dashes = rng.random() < 0.35 * freedom
        self.forgets = freedom * rng.choice((0.0, 0.04, 0.3), p=(0.55, 0.37, 0.08))

    def write(self, subword: str) -> Shape | None:
        """None if the face lacks a letter."""
        if (found := _set(self.face, subword)) is None:
            return None
        bodies, marks, width = found
        fills = list(bodies)
        for mark in marks:
            if self.rng.random() >= self.forgets:
                joined = self.dashes and len(mark) == 2
                dots = [cv2.convexHull(np.vstack(mark))[:, 0]] if joined else mark
                shift = self.rng.normal(0, (0.7 * self.freedom, 0.4 * self.freedom))
                fills.append([dot + shift for dot in dots])
        return Shape(fills, [], width)


@cache
def faces() -> tuple[list[Path], Array]:
    """The font files that have Arabic letters, and the chance of each."""
    paths = [
        path
        for path in sorted(FOLDER.rglob("*.[ot]tf"))
        if not re.search(UNUSABLE, path.stem) and _font(path).get_nominal_glyph(ord("ع"))
    ]
    if not paths:
        remedy = f"On Debian or Ubuntu: sudo apt-get install {PACKAGES}"
        raise MissingDependencyError("no Arabic font is installed", remedy)
    weights = np.array(
        [next((w for name, w in WEIGHTS.items() if re.search(name, p.stem)), 1.0) for p in paths]
    )
    return paths, weights / weights.sum()


@cache
def _font(path: Path) -> hb.Font:
    return hb.Font(hb.Face(hb.Blob.from_file_path(str(path))))


@cache
def _unit(path: Path) -> float:
    """Our units for each of the font's."""
    font = _font(path)
    alif = font.get_glyph_extents(font.get_nominal_glyph(ord("ا")) or 0)
    return ALIF / max(alif.y_bearing if alif else 0, 0.3 * font.face.upem)


@lru_cache(maxsize=100_000)
def _set(path: Path, text: str) -> tuple[list[list[Points]], list[list[Points]], float] | None:
    buffer = hb.Buffer()
    buffer.add_str(text)
    buffer.guess_segment_properties()
    hb.shape(_font(path), buffer)
    bodies, marks, x = [], [], 0
    for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        if not glyph.codepoint:
            return None
        at = np.array([-x - place.x_offset, place.y_offset], np.float32) * np.float32(_unit(path))
        body, mark = _contours(path, glyph.codepoint, place.x_advance == 0)
        bodies += [[each + at for each in body]] * bool(body)
        marks += [[each + at for each in mark]] * bool(mark)
        x += place.x_advance
    if not bodies:
        return None
    start = np.array([x * _unit(path), 0], np.float32)
    bodies, marks = ([[c + start for c in glyph] for glyph in kind] for kind in (bodies, marks))
    return bodies, marks, float(start[0])


@cache
def _contours(path: Path, glyph: int, floats: bool) -> tuple[list[Points], list[Points]]:
    """Those of the glyph's body with its holes, and those of its dots."""
    pen = _Flattener()
    _font(path).draw_glyph_with_pen(glyph, pen)
    contours = [
        np.array(each, np.float32) * np.array([-1, 1], np.float32) * np.float32(_unit(path))
        for each in pen.contours
    ]
    areas = [cv2.contourArea(each, True) for each in contours]
    largest = max(areas, key=abs, default=0)
    body: list[Points] = []
    dots: list[Points] = []
    for contour, area in zip(contours, areas, strict=True):
        small = np.ptp(contour, axis=0).max() < MARK and area * largest > 0
        (dots if small and (floats or area != largest) else body).append(contour)
    return body, dots


class _Flattener(BasePen):
    def __init__(self) -> None:
        super().__init__()
        self.contours: list[list[tuple[float, float]]] = []

    def _moveTo(self, point: tuple[float, float]) -> None:
        self.contours.append([point])

    def _lineTo(self, point: tuple[float, float]) -> None:
        self.contours[-1].append(point)

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        middle = np.array([1, 3, 3, 1]) / 8 @ np.array([self.contours[-1][-1], *points])
        self.contours[-1] += [tuple(middle), points[-1]]
