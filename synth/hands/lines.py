"""Lines as the search network gets them, with their text."""

import re

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Pixels, Points
from arabprep.search.line_image import BASELINE, HEIGHT, LETTER_WIDTH, ROWS, writing_extent
from arabprep.search.wear import worn
from synth.hands import words
from synth.hands.faces import Compositor
from synth.hands.pen import Scribe, vowel
from synth.hands.shapes import Shape

COLUMNS = 320
PEN, LOOSE_TYPE = 0.42, 0.43  # shares of the lines; the rest is plain print
SUBWORD = re.compile("ء|[^اأإآدذرزژوؤةىء]*[اأإآدذرزژوؤةى]|[^اأإآدذرزژوؤةىء]+")
OTHER_SIGNS = (
    "،",
    "،",
    ".",
    ":",
    "(",
    ")",
    "»",
    "-",
    "١٢",
    "٣٥٧",
    "٩٠٤",
    "1958",
    "of",
    "Paris",
    "the",
)
ZOOM, CANVAS, FOOT = 4.0, 128, 80  # pixels to the unit, rows, and the baseline's row
SUBPIXEL = 3  # bits


def random_line(rng: Generator) -> tuple[Pixels, str]:
    """White on black, (ROWS, COLUMNS), read from right to left."""
    kind = rng.random()
    freedom = rng.uniform(0.3, 1) if kind < PEN + LOOSE_TYPE else 0.0
    pitch = LETTER_WIDTH * np.exp(rng.normal(0, 0.13))
    room = COLUMNS / pitch * (1 if rng.random() < 0.9 else rng.uniform(0.1, 0.8))
    while True:
        writer = Scribe(rng) if kind < PEN else Compositor(rng, freedom)
        line, written = _compose(rng, writer, freedom, room)
        if written:
            break
    ink = _drawn(rng, line, freedom)
    width = min(round(pitch * (len(written.replace(" ", "")) + 0.5)), COLUMNS - 4)
    top, bottom = writing_extent(ink)
    tall = HEIGHT / max(bottom - top, 11 * ZOOM) * np.exp(rng.normal(0, 0.1))
    small = cv2.resize(ink, (width, round(CANVAS * tall)), interpolation=cv2.INTER_AREA)
    drop = BASELINE - FOOT * tall + rng.normal(0.5, 1 + 1.2 * freedom)
    move = np.array([[1, 0, rng.integers(COLUMNS - width)], [0, 1, round(drop)]], float)
    return worn(rng, cv2.warpAffine(small, move, (COLUMNS, ROWS)), rng.uniform(0.2, 1)), written


def _compose(
    rng: Generator, writer: Scribe | Compositor, freedom: float, room: float
) -> tuple[Shape, str]:
    """Sub-words one after the other, each with its own size, tilt and gap."""
    by_pen, lang = isinstance(writer, Scribe), words.language(rng)
    gap = by_pen * 1.4 + freedom * rng.uniform(-1.1, 0.9)
    space = rng.uniform(1.5, 6) if rng.random() > 0.55 * freedom else rng.uniform(0, 1)
    tilt = freedom * (rng.uniform(0.05, 0.3) if rng.random() < 0.45 else 0.02)
    vowels = rng.choice((0, 0.04, 0.25), p=(0.6, 0.28, 0.12))
    line, written, x = Shape(), "", 0.0
    for _ in range(40):
        word = words.random_word(rng, lang)
        if not by_pen and rng.random() < 0.07:
            word = OTHER_SIGNS[rng.integers(len(OTHER_SIGNS))]
        if written and len(written.replace(" ", "") + word) > room + 2:
            break
        shapes = [
            writer.write(part) for part in SUBWORD.findall(_spelt(rng, word, freedom, by_pen))
        ]
        if not all(shapes):
            continue
        for shape in filter(None, shapes):
            size = np.exp(rng.normal(0, 0.09 * freedom, 2))
            slope = rng.normal(tilt, 0.05 * freedom) * min(1, 14 / max(shape.width, 1))
            lean = rng.normal(0, 0.07 * freedom)
            matrix = np.array([[size[0], -slope], [lean, size[1]]])
            at = np.array([x, 0.6 * slope * shape.width + rng.normal(0, 0.6 * freedom)])
            line.fills += [[each @ matrix + at for each in glyph] for glyph in shape.fills]
            line.strokes += [each @ matrix + at for each in shape.strokes]
            for _ in range(rng.poisson(vowels * shape.width)):
                level = rng.uniform(6, 12) if rng.random() < 0.75 else rng.uniform(-6, -3.5)
                over = np.array([x + rng.uniform(0, shape.width), level])
                line.strokes += [each + over for each in vowel(rng)]
            x += max(shape.width * size[0] + gap + rng.normal(0, 0.6 * freedom), 1.2)
        x += space * rng.uniform(0.6, 1.4)
        written += word + " "
    line.width = x
    return line, written.strip()


def _spelt(rng: Generator, word: str, freedom: float, by_pen: bool) -> str:
    """The word as scribes and old printers have it, which a search must still find."""
    if rng.random() < 0.4:
        word = re.sub("ي$", "ى", word)
    if rng.random() < 0.6 * freedom:
        word = word.translate(str.maketrans("أإگ", "ااک"))
    if rng.random() < 0.25 * freedom:
        word = word.translate(str.maketrans("پچة", "بجه"))
    if rng.random() < 0.5:
        word = re.sub("ی$", "ى", word).replace("ی", "ي").replace("ک", "ك")
    if not by_pen and rng.random() < 0.07:
        word = re.sub(
            "([بتثجحخسشصضعغفقكمنهي])(?=[ا-ي])", r"\1" + "ـ" * rng.integers(1, 5), word, count=1
        )
    return word


def _drawn(rng: Generator, line: Shape, freedom: float) -> Pixels:
    """Bent, slanted and inked, on a canvas that is cut to the writing at the sides."""
    paths = [each for glyph in line.fills for each in glyph] + line.strokes
    points = _bent(rng, np.vstack(paths), freedom)
    points = (points - (points[:, 0].max() + 1, 0)) * -ZOOM + (0, FOOT)
    ink = np.zeros((CANVAS, int(points[:, 0].max() + ZOOM) + 1), np.uint8)
    ends = np.cumsum([len(each) for each in paths])
    fixed = np.rint(points * 2**SUBPIXEL).astype(np.int32)
    placed = (fixed[end - len(each) : end] for each, end in zip(paths, ends, strict=True))
    for glyph in line.fills:
        cv2.fillPoly(ink, [next(placed) for _ in glyph], 255, shift=SUBPIXEL)
    thickness = int(rng.integers(1, 3 if line.fills else 4))
    cv2.polylines(ink, list(placed), False, 255, thickness, shift=SUBPIXEL)
    if not line.fills or rng.random() < 0.15 * freedom:
        ink = cv2.dilate(ink, _nib(rng, rng.uniform(0.8, 1.4 if line.fills else 2.2)))
    soft = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.5, 1.1))
    level = rng.uniform(75, 165) * soft.max() / 255
    return cv2.threshold(soft, level, 255, cv2.THRESH_BINARY)[1]


def _bent(rng: Generator, points: Points, freedom: float) -> Points:
    """Waves of several lengths, a slant, and taller or shorter stems and tails."""
    x, y = points.T
    y = y + np.maximum(y - 4, 0) * rng.normal(0, 0.05 + 0.2 * freedom)
    y = y + np.minimum(y + 1, 0) * rng.normal(0, 0.05 + 0.18 * freedom)
    moved = np.c_[x + y * rng.normal(0, 0.03 + 0.13 * freedom), y]
    for length, reach in ((60, 0.6), (15, 0.4), (15, 0.35), (6, 0.16), (6, 0.16)):
        waves = rng.normal(0, 2 * np.pi / length, (2, 2))
        moved += (0.1 + freedom) * reach * np.sin(points @ waves + rng.uniform(0, 7, 2))
    return moved


def _nib(rng: Generator, half: float) -> Pixels:
    """A reed, cut at a slant."""
    angle = rng.uniform(0.5, 1.5)
    reach = np.rint(half * np.array([np.cos(angle), -np.sin(angle)])).astype(int)
    return cv2.line(np.zeros((7, 7), np.uint8), (3 - reach).tolist(), (3 + reach).tolist(), 1)
