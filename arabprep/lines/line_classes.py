"""Classify lines: their script, their orientation, and whether they are writing at all.

The reader's network is run on an excerpt from the middle of each line.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.geometry.strip import Strip
from arabprep.page import Script
from arabprep.reader.alphabet import SPACE
from arabprep.reader.decoding import best_path
from arabprep.reader.line_image import LETTER_WIDTH, STRIDE, line_image, writing_extent
from arabprep.reader.network import Outputs, open_reader
from arabprep.reader.script_model import foreign_odds
from arabprep.reader.traits import ARABIC, LATIN, MIRRORED, SIGN, TURNED, UNWRITTEN, UPRIGHT

EXCERPTS = 4.0, 16.0  # heights of the line
SEEN_WHOLE = 6.0  # heights: a shorter line is classified whole
LEAST_CONTRAST = 32  # grey levels
FULL_EVIDENCE = 6  # letters; fewer count for less
MOST_ODDS = 6.0  # log-odds, of one line
TURN_MARGIN = 3.0  # log-evidence in all, so that a word or two never turns a page
LEAST_TURN_ODDS = 0.5  # for each line, so that many doubtful lines do not add up
TURN_MAJORITY = 2.5  # notes in a margin are often upside down on an upright page
READ, WORD = 0.8, 3  # a character's probability; so many outweigh any doubt
CERTAIN = 0.97
PLAINLY_UPRIGHT = 0.9  # the probability of upright that keeps a line too crowded to be read
PLAINLY_WRITTEN = 0.1  # the probability that a line is no writing
LIKELY, CONFIDENT = 0.55, 0.68  # the page network's probability of a baseline
AS_IF_MIRRORED = 0.25  # the probability that a short line is mirror writing
BLOT, LONG = 0.38, 3.0  # heights
BROADER = 1.2  # than the page's pen: too broad for a word that cannot be made out
SCRIPT_MARGIN, EXCERPT_LETTERS = 2.0, 12  # letters
MISTAKEN = 0.15  # share of the digits that may pass for letters


@dataclass(frozen=True, eq=False)
class LineClasses:
    """The reader's classification of N lines. Digits, rules and blanks favour no orientation.

    Attributes:
        arabic, latin, signs: About how many characters of each kind it saw.
        turned: The log-odds that each is upside down, which add up over lines.
        mirrored: The log-odds that it is mirror writing, as bleed-through is.
        unwritten: The probability that it is an ornament, a blot or a part of a drawing.
        by_hand: The log-odds that it is handwriting.
        clear: The share of those characters that are read with confidence.
        foreign: The log-odds that it is in some other script, or is music.
        whole: The network's outputs for each that it saw whole, and None for the others.
    """

    arabic: Array
    latin: Array
    signs: Array
    turned: Array
    mirrored: Array
    unwritten: Array
    by_hand: Array
    clear: Array
    foreign: Array
    whole: Array

    def __getitem__(self, lines: Array | slice) -> "LineClasses":
        return LineClasses(*(each[lines] for each in vars(self).values()))

    @property
    def legible(self) -> Array:
        """Which lines have some letters, in any orientation."""
        return (self.arabic + self.latin > FULL_EVIDENCE / 2) & (self.unwritten < 0.5)

    @property
    def hand(self) -> float:
        """The mean log-odds that the Arabic lines are handwriting."""
        return float(self.by_hand @ self.arabic / max(self.arabic.sum(), 1))

    def script(self, default: Script) -> Script:
        """The script of all the lines together, or `default` in doubt."""
        # Latin lines get longer excerpts, which must not count for more.
        weights = EXCERPT_LETTERS / (self.latin + self.arabic).clip(EXCERPT_LETTERS)
        latin = (self.latin - self.arabic) @ ((1 - self.unwritten) * weights)
        return default if abs(latin) < SCRIPT_MARGIN else "latin" if latin > 0 else "arabic"


def classify_strips(
    strips: Sequence[Strip], excerpts: Sequence[float] = EXCERPTS, *, measured: bool = False
) -> LineClasses:
    """Classify each line from its middle part, and from a longer part if that leaves doubt.

    Only if the strips are `measured` are their `baseline` and `height` used: a short one is then
    seen whole, as it would be read, and `is_readable` needs no pass of its own.
    """
    rows = np.tile([0.0, 0, 0, 0, 0, 1, 0, 0, 0], (len(strips), 1))
    wholes = np.full(len(strips), None)
    for n, (row, strip) in enumerate(zip(rows, strips, strict=True)):
        if measured and strip.image.shape[1] < SEEN_WHOLE * strip.height:
            wholes[n] = open_reader().forward(whole := _whole_image(strip))
            row[:] = *_line_class(wholes[n]), foreign_odds(whole, wholes[n])
            continue
        for excerpt in excerpts:
            if (line := middle_image(strip.image, excerpt)) is not None:
                outputs = open_reader().forward(line)
                row[:] = *_line_class(outputs), foreign_odds(line, outputs)
            _, latin, _, _, mirrored, *_ = row
            # Latin letters may be one word of an Arabic line, and a few may look alike mirrored.
            plain = latin < SCRIPT_MARGIN and abs(mirrored) > MOST_ODDS / 2
            if plain or strip.image.shape[1] < excerpt * len(strip.image):
                break
    return LineClasses(*[*rows.T, wholes])


def _whole_image(strip: Strip) -> Pixels:
    return line_image(strip.image, strip.baseline, strip.height)[0]


def is_readable(
    strip: Strip, probability: float, pen: float, outputs: Outputs | None = None
) -> bool:
    """Whether the reader makes out enough of a line. The likelier it is one, the less will do."""
    network = open_reader()
    outputs = outputs or network.forward(_whole_image(strip))
    named = [network.symbols[each.number] for each in best_path(outputs.probabilities, READ)]
    clear = sum(each.isalnum() or each == "/" for each in named)
    unwritten, upright = np.exp(outputs.orientations[[UNWRITTEN, UPRIGHT]])
    short = strip.image.shape[1] < LONG / 2 * len(strip.image)
    if short and thickness(strip) > (BLOT if clear else min(BLOT, BROADER * pen)):
        return False
    # A scrap of a drawing reads as some letters, few of them clear, and as well in a mirror.
    few_clear = WORD * clear < len(best_path(outputs.probabilities)) - 1
    if short and few_clear and np.exp(outputs.orientations[MIRRORED]) > AS_IF_MIRRORED:
        return False
    if probability > CONFIDENT:
        return bool(clear or unwritten < (PLAINLY_WRITTEN if short else 0.5))
    long = strip.image.shape[1] > 2 * LONG * strip.height
    certain = [network.symbols[each.number] for each in best_path(outputs.probabilities, CERTAIN)]
    is_number = certain == named and "".join(named).isdigit()  # the page network doubts a lone one
    plain = (probability > LIKELY or is_number) and unwritten < PLAINLY_WRITTEN / 10
    return bool(clear >= (1 if plain else WORD) or (long and upright > PLAINLY_UPRIGHT))


def thickness(strip: Strip) -> float:
    """The thickest stroke, in heights. It tells a blot, which the reader takes for a letter."""
    depth = cv2.distanceTransform((strip.image < 100).view(np.uint8), cv2.DIST_L2, 3)
    return float(2 * depth.max() / strip.height)


def is_upside_down(strips: Sequence[Strip]) -> bool:
    """Whether a page's lines are clearly upside down. In doubt they are not."""
    odds = classify_strips(strips).turned
    turned, upright = odds[odds > 0].sum(), -odds[odds < 0].sum()
    return bool(turned > TURN_MAJORITY * upright + max(TURN_MARGIN, LEAST_TURN_ODDS * len(odds)))


def _line_class(outputs: Outputs) -> tuple[float, ...]:
    counts, orientations = outputs.kinds.sum(axis=0) * STRIDE / LETTER_WIDTH, outputs.orientations
    counts[[ARABIC, LATIN]] = (counts[[ARABIC, LATIN]] - MISTAKEN * counts[SIGN]).clip(0)
    unwritten = np.exp(orientations[UNWRITTEN])
    weight = min(1, (counts[ARABIC] + counts[LATIN]) / FULL_EVIDENCE) * (1 - unwritten)
    odds = (
        orientations[TURNED] - orientations[UPRIGHT],
        orientations[MIRRORED] - max(orientations[UPRIGHT], orientations[TURNED]),
    )
    turned, mirrored, by_hand = weight * np.clip([*odds, outputs.by_hand], -MOST_ODDS, MOST_ODDS)
    # The spaces of a smudged line are as plain as any.
    named = sum(each.number != SPACE for each in best_path(outputs.probabilities, READ))
    clear = named / (counts[[ARABIC, LATIN, SIGN]].sum() + 1)
    return *counts[[ARABIC, LATIN, SIGN]], turned, mirrored, unwritten, by_hand, clear


def middle_image(grey: Pixels, excerpt: float) -> Pixels | None:
    """The `line_image` of the middle of the line, with wide gaps closed; None if blank."""
    level, mask = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if not mask.any() or int(grey.max()) - level < LEAST_CONTRAST / 2:
        return None
    top, bottom = writing_extent(mask)
    height = max(bottom - top, 6)
    columns = np.flatnonzero(cv2.dilate(mask.max(axis=0)[None], np.ones((1, height // 2 | 1))))
    excess = max(0, len(columns) - int(excerpt * height)) // 2
    middle = columns[excess : len(columns) - excess]
    top, bottom = writing_extent(mask[:, middle])  # blots gather at the ends
    return line_image(grey[:, middle], 0.3 * top + 0.7 * bottom, max(bottom - top, 6))[0]
