"""Things that may be taken for a line and are no writing. All are white on black."""

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Pixels
from arabprep.reader.alphabet import is_diacritic
from arabprep.reader.train.augmentation import clouds
from synth.lines.content import ORNAMENTS
from synth.lines.faces import Faces
from synth.lines.letterforms import MARKS
from synth.lines.pen import sign

ROWS = 64


def unwritten(rng: Generator, faces: Faces, columns: int) -> Pixels:
    """An ornament, a border, a texture, blots, a drawing, rules, worm holes or stray marks."""
    ink = np.zeros((ROWS, columns), np.uint8)
    kind = rng.choice(8, p=(0.13, 0.16, 0.2, 0.1, 0.12, 0.08, 0.13, 0.08))
    if kind == 0:
        return _dingbats(rng, faces, ink)
    if kind == 1:
        return _border(rng, ink)
    if kind == 2:
        return _texture(rng, ink)
    return (_blots, _drawing, _rules, _holes, _vowel_marks)[kind - 3](rng, ink)


def cluttered(rng: Generator, ink: Pixels, top: int, bottom: int) -> tuple[Pixels, int]:
    """Writing between these rows with a frame or holes beside it, and how far down it moved."""
    room = bottom - top
    ink = np.pad(ink, ((room, room), (0, 0)))
    for edge in rng.permutation([-1, 1])[: rng.integers(1, 3)]:
        draw = (_holes, _blots, _rules, _border, _texture)[rng.integers(5)]
        rows, columns = max(int(room * rng.uniform(0.3, 0.8)), 2), ink.shape[1]
        scrap = draw(rng, np.zeros((ROWS, min(max(columns * ROWS // rows, 20), 600)), np.uint8))
        start = room + (bottom if edge > 0 else top - rows)
        ink[start : start + rows] |= cv2.resize(scrap, (columns, rows))
    return ink, room


def _dingbats(rng: Generator, faces: Faces, ink: Pixels) -> Pixels:
    code = rng.integers(*ORNAMENTS[rng.integers(len(ORNAMENTS))])
    shaped = faces.draw(rng, "ornaments").shape(chr(code))
    if shaped is None:
        return _border(rng, ink)
    size, step = rng.uniform(3, 5), shaped[1] * rng.uniform(0.9, 2)
    for x in np.arange(shaped[1], ink.shape[1] / size + shaped[1], max(step, 4)):
        for glyph in shaped[0]:
            for fill in glyph.bodies + glyph.dots:
                cv2.fillPoly(
                    ink, [((each + np.array([x, 2])) * size).astype("i4") for each in fill], 255
                )
    return ink[::-1]


def _border(rng: Generator, ink: Pixels) -> Pixels:
    motif = _drawing(rng, np.zeros((ROWS // 2, int(rng.integers(8, 36))), np.uint8))
    motif = np.hstack([motif, motif[:, ::-1] if rng.random() < 0.7 else motif[::-1]])
    motif = np.vstack([motif, motif[::-1] if rng.random() < 0.6 else motif[::-1, ::-1]])
    row = np.tile(motif, ink.shape[1] // motif.shape[1] + 1)[:, : ink.shape[1]]
    return cv2.max(row, _rules(rng, ink)) if rng.random() < 0.4 else row


def _texture(rng: Generator, ink: Pixels) -> Pixels:
    """A pitted wall, a carpet, wood, or the grain of a picture."""
    stretched = np.zeros((ROWS, max(int(ink.shape[1] / rng.choice((1, 1, 3, 0.5))), 2)))
    field = sum(clouds(rng, stretched, rng.integers(2, size)) for size in (5, 10, 24))
    field = cv2.resize(field, ink.shape[::-1])
    return np.clip((field - rng.uniform(0, 2.2)) * rng.uniform(80, 500), 0, 255).astype(np.uint8)


def _blots(rng: Generator, ink: Pixels) -> Pixels:
    for _ in range(rng.integers(1, 3 + ink.shape[1] // 40)):
        at = int(rng.integers(ink.shape[1])), int(rng.normal(ROWS / 2, 9))
        axes = rng.integers(3, (26, 20)).tolist()
        cv2.ellipse(ink, at, axes, rng.uniform(0, 180), 0, 360, 255, -1)
    soft = cv2.GaussianBlur(ink, (0, 0), 3) * (1 + 0.4 * clouds(rng, ink, rng.integers(3, 9)))
    return 255 * (soft > 110).view(np.uint8)


def _holes(rng: Generator, ink: Pixels) -> Pixels:
    """A worm's winding tunnels, dark or with a dark rim."""
    for _ in range(rng.integers(1, 2 + ink.shape[1] // 90)):
        turns = np.cumsum(rng.normal(0, 0.7, rng.integers(2, 12))) + rng.uniform(0, 7)
        path = np.cumsum(5 * np.c_[np.cos(turns), np.sin(turns)], axis=0)
        path += (rng.integers(ink.shape[1]), ROWS / 2)
        cv2.polylines(ink, [path.astype(np.int32)], False, 255, int(rng.integers(6, 20)))
    return ink - cv2.erode(ink, np.ones((5, 5))) if rng.random() < 0.25 else ink


def _vowel_marks(rng: Generator, ink: Pixels) -> Pixels:
    """A row of diacritics, cut off from their letters."""
    size, forms = rng.uniform(5, 12), [form for mark, form in MARKS.items() if is_diacritic(mark)]
    for x in np.cumsum(rng.uniform(2.5, 8, 2 + ink.shape[1] // 30) * size) - 2 * size:
        at, form = (x, rng.normal(ROWS / 2, 8)), forms[rng.integers(len(forms))]
        paths = [(at - size * each).astype(np.int32) for each in sign(form)]
        cv2.polylines(ink, paths, False, 255, int(size / 3) + int(rng.integers(2)))
    return ink


def _drawing(rng: Generator, ink: Pixels) -> Pixels:
    thickness, size = int(rng.integers(1, 5)), np.array(ink.shape[::-1])
    for _ in range(rng.integers(2, 5 + ink.shape[1] // 14)):
        at, reach = (rng.random(2) * size).astype(int), rng.integers(3, 4 * len(ink) // 5, 2)
        if rng.random() < 0.5:
            turn, arc = rng.uniform(0, 360), rng.uniform(60, 360)
            cv2.ellipse(ink, at.tolist(), reach.tolist(), turn, 0, arc, 255, thickness)
        else:
            end = at + 2 * reach * rng.integers(-1, 2, 2)
            cv2.line(ink, at.tolist(), end.tolist(), 255, thickness)
    return ink


def _rules(rng: Generator, ink: Pixels) -> Pixels:
    """Level rules, the edge of a sheet, or a bar code."""
    if rng.random() < 0.3:
        bars = np.repeat(rng.random(ink.shape[1]) < 0.5, rng.integers(2, 6))[: ink.shape[1]]
        ink[8:-8, bars] = 255
        return ink
    for _ in range(rng.integers(1, 4)):
        y = int(rng.integers(ROWS))
        ends = (0, y), (ink.shape[1], y + int(rng.normal(0, 4)))
        cv2.line(ink, *ends, 255, int(rng.integers(1, 8)))
    return ink * (clouds(rng, ink, rng.integers(3, 30)) > rng.uniform(-2.5, 0))
