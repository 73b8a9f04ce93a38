"""Render training lines as the reader's network gets them, each with its ground truth."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels
from arabprep.reader.alphabet import encode
from arabprep.reader.line_image import MARGIN, line_image, writing_extent
from arabprep.reader.train.samples import Sample
from arabprep.reader.traits import MIRRORED, PAPER, TURNED, UNWRITTEN, UPRIGHT
from synth.lines.corpus import Corpus
from synth.lines.faces import Faces
from synth.lines.inking import ZOOM, inked, photographed
from synth.lines.setting import Compositor, SetLine
from synth.lines.styles import Style, draw_style
from synth.lines.unwritten import cluttered, unwritten

ORIENTATIONS = {UPRIGHT: 0.87, TURNED: 0.05, MIRRORED: 0.03, UNWRITTEN: 0.05}
SHORT_LINES, FROM_AFAR, CLUTTERED = 0.2, 0.32, 0.05
LATIN_ASTRAY = 0.25  # of the lines that are turned or mirrored
# Kinds of line that running text lacks: the share of each among upright lines, and its manners.
TYPE = "book", "book", "modern", "modern", "metal"
SPECIAL = {
    "options": (0.045, (*TYPE, "nastaliq")),
    "comb": (0.045, (*TYPE, "modern", "ruqaa")),
    "clauses": (0.05, TYPE),
    "references": (0.08, ("book", "metal", "metal")),
    "letters": (0.04, (*TYPE, "naskh", "nastaliq", "nastaliq", "nastaliq")),
    "": (0.74, ()),
}
LONE_NUMBERS = 0.25  # of the short lines: a page's number, or a table's cell


class Renderer:
    """Renders lines from the `text` and `fonts` folders of the material, and from more `fonts`."""

    def __init__(self, material: Path, fonts: Sequence[Path] = ()) -> None:
        self.corpus, self.faces = Corpus(material / "text"), Faces([material / "fonts", *fonts])

    def sample(
        self, rng: Generator, manner: str | None = None, orientation: int | None = None
    ) -> Sample:
        """A line in this manner and orientation, or in any. Augmentation is added in training."""
        orientation = (
            int(rng.choice(list(ORIENTATIONS), p=list(ORIENTATIONS.values())))
            if orientation is None
            else orientation
        )
        short = rng.random() < (SHORT_LINES if orientation == UPRIGHT else 0.75)
        letters = int(
            1 + 9 * rng.random() ** (1.4 if orientation == UPRIGHT else 0.6)
            if short
            else rng.integers(10, 30)
        )
        if orientation == UNWRITTEN:
            ink = unwritten(rng, self.faces, 20 + 18 * letters)
            top, bottom = writing_extent(ink)
            image, _ = line_image(~ink, 0.3 * top + 0.7 * bottom, max(bottom - top, 30))
            return Sample(image, "", orientation=orientation)
        special = str(rng.choice(list(SPECIAL), p=[share for share, _ in SPECIAL.values()]))
        if not manner and orientation == UPRIGHT and special:
            letters = (letters + 1) // 2 if special in ("letters", "comb", "options") else letters
            style, line = self.set(rng, str(rng.choice(SPECIAL[special][1])), letters, special)
        elif not manner and rng.random() < (
            LATIN_ASTRAY if orientation != UPRIGHT else 0.08 * short
        ):
            style, line = self.set(rng, "book", letters, "latin")
        elif not manner and orientation == UPRIGHT and rng.random() < LONE_NUMBERS * short:
            style, line = self.set(rng, str(rng.choice(["book", "metal", "modern"])), 1, "cell")
        else:
            style, line = self.set(rng, manner, letters, "")
        ink, baseline, spans = inked(rng, line, style)
        if afar := rng.random() < (FROM_AFAR / 6 if style.by_hand else FROM_AFAR):
            ink = photographed(rng, ink, max(np.ptp(writing_extent(ink)), 9 * ZOOM))
        if orientation != UPRIGHT:
            upended = orientation == TURNED or rng.random() < 0.2
            if orientation == TURNED or not upended:
                ink, spans = ink[:, ::-1], ink.shape[1] - spans[:, ::-1]
            ink = np.ascontiguousarray(ink[::-1] if upended else ink)
        # Lines whose baseline is not known get one from the extent of their ink.
        if orientation != UPRIGHT or rng.random() < (0.5 if short else 0.1):
            baseline = float(np.dot(writing_extent(ink), (0.3, 0.7)))
        elif rng.random() < 0.3 * style.by_hand:
            baseline = _densest_row(ink) + ZOOM
        if orientation == UPRIGHT and rng.random() < CLUTTERED:
            ink, lower = cluttered(rng, ink, *writing_extent(ink))
            baseline += lower
        strip = (
            ~ink,
            baseline + rng.normal(0.5, 1.5),
            _height(rng, ink, short and rng.random() < (0.7 if orientation == UPRIGHT else 0.3))
            * (rng.uniform(0.82, 1.05) if afar else 1),  # a threshold trims what is blurred
        )
        image, scale = line_image(*strip)
        roomy = 13.5 if style.by_hand and style.vowels < 0.5 else 11  # pixels for each symbol
        # The reader reads crowded writing a second time, stretched wider.
        if (stretch := roomy * len(encode(line.text)) / (image.shape[1] - MARGIN)) > 1:
            image, scale = line_image(*strip, min(stretch, 2) ** rng.uniform(0, 1.15))
        kinds = _kinds(line, spans * scale + MARGIN, image.shape[1])
        return Sample(image, line.text, kinds, orientation, style.by_hand)

    def set(
        self, rng: Generator, manner: str | None, letters: int, genre: str
    ) -> tuple[Style, SetLine]:
        """Set a line of about so many letters in this manner and genre, or in any."""
        style = replace(draw_style(rng, manner), genre=genre)
        while not (line := Compositor(rng, style, self.faces, self.corpus).set(letters)).text:
            style = replace(draw_style(rng, style.manner), genre=genre)
        return style, line


def _height(rng: Generator, ink: Pixels, short: bool) -> float:
    """The line's height as the line finder measures it: a short, low one is like its neighbours."""
    top, bottom = writing_extent(ink)
    usual = ZOOM * rng.uniform(11, 16) * short
    return max(bottom - top, usual, 7 * ZOOM) * np.exp(rng.normal(0, 0.06))


def _densest_row(ink: Pixels) -> float:
    return float(np.convolve(ink.sum(axis=1), np.ones(7), "same").argmax())


def _kinds(line: SetLine, spans: Array, width: int) -> Array:
    kinds = np.full(width, PAPER, np.uint8)
    pieces = sorted(zip(line.pieces, spans, strict=True), key=lambda each: each[0][0])
    for (kind, _), (left, right) in pieces:
        kinds[max(int(left) - 1, 0) : int(right) + 2] = kind
    return kinds
