"""Which script a line is in, which way up, and whether it is writing at all.

The reader tells, from a glance at the middle of the line.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.geometry.strip import Strip
from arabprep.ink.skeleton import stroke_width
from arabprep.page import Script
from arabprep.reader.decoding import best_path
from arabprep.reader.line_image import LETTER_WIDTH, STRIDE, line_image, writing_extent
from arabprep.reader.network import Sight, open_reader
from arabprep.reader.traits import ARABIC, LATIN, MIRRORED, SIGN, TURNED, UNWRITTEN, UPRIGHT

GLANCES = 4.0, 16.0  # heights of the line
LEAST_CONTRAST = 32  # grey levels
FULL_EVIDENCE = 6  # letters; fewer count for less
SUREST = 6.0  # log-odds, of one line
TURN_MARGIN = 3.0  # log-evidence in all, so that a word or two never turns a page
LEAST_TURN_ODDS = 0.5  # for each line, so that many doubtful lines do not add up
TURN_MAJORITY = 2.5  # notes in a margin are often upside down on an upright page
TALL_SIGNS = "/()[]؟?%"  # a speck or a scratch can be any of the others
READ, FEWEST_READ, WORD = 0.8, 2, 4  # a character's chance; so many outweigh a doubt, or any
PLAINLY_UPRIGHT = 0.9  # the chance of a line that is writing, though too crowded to be read
LONG, BOLD, BLOT = 3.0, 1.3, 1.8  # heights; pens
ORNATE = 0.75  # of an ornament's length has ink, and far less of a label with its blank
DIGIT_ROOM = 1.15  # a line's height over that of a digit's image
SCRIPT_MARGIN = 2.0  # letters
MISTAKEN = 0.15  # share of the digits that may pass for letters


@dataclass(frozen=True, eq=False)
class Verdicts:
    """What the reader makes of N lines. Digits, rules and blank strips favour no way up.

    Attributes:
        arabic, latin, signs: About how many characters of each kind it saw.
        turned: The log-odds that each is upside down, which add up over lines.
        mirrored: The same that it is mirror writing, as the leaf's other side is.
        unwritten: The chance that it is an ornament, a blot or a part of a drawing.
        by_hand: The log-odds that it is no type.
    """

    arabic: Array
    latin: Array
    signs: Array
    turned: Array
    mirrored: Array
    unwritten: Array
    by_hand: Array

    def __getitem__(self, lines: Array | slice) -> "Verdicts":
        return Verdicts(*(each[lines] for each in vars(self).values()))

    @property
    def legible(self) -> Array:
        """Which have some letters, whatever way up."""
        return (self.arabic + self.latin > FULL_EVIDENCE / 2) & (self.unwritten < 0.5)

    @property
    def hand(self) -> float:
        """The mean log-odds that the Arabic lines are no type."""
        return float(self.by_hand @ self.arabic / max(self.arabic.sum(), 1))

    def script(self, default: Script) -> Script:
        """That of all the lines together, or `default` in doubt."""
        latin = (self.latin - self.arabic) @ (1 - self.unwritten)
        return default if abs(latin) < SCRIPT_MARGIN else "latin" if latin > 0 else "arabic"


def judge_strips(strips: Sequence[Strip], glances: Sequence[float] = GLANCES) -> Verdicts:
    """Only the ink is read, not `baseline` or `height`."""
    rows = np.tile([0.0, 0, 0, 0, 0, 1, 0], (len(strips), 1))
    for row, strip in zip(rows, strips, strict=True):
        for glance in glances:
            if (line := _middle(strip.image, glance)) is not None:
                row[:] = _verdict(open_reader().look(line))
            _, latin, _, _, mirrored, *_ = row
            # Latin letters may be one word of an Arabic line, and a few may look alike mirrored.
            plain = latin < SCRIPT_MARGIN and abs(mirrored) > SUREST / 2
            if plain or strip.image.shape[1] < glance * len(strip.image):
                break
    return Verdicts(*rows.T)


def readable_height(
    strip: Strip, *, vouched: bool, fewest: int = 1, pen: float = np.inf, usual: float = 0
) -> float:
    """The height at which the reader makes out a character in the line; 0 if at none.

    Where nothing else has `vouched` for the line, it has to know the `fewest` characters by name.
    `pen` and `usual` are the stroke and the height of the page's text.
    """
    long, network = strip.image.shape[1] > LONG * strip.height, open_reader()
    stroke = 0.0 if long else stroke_width(strip.image < 128)
    # Any network sees a bold letter in a blot, now and then.
    if stroke > max(BLOT * pen, 0.15 * (strip.image < 128).any(axis=1).sum()):
        return 0.0
    # A digit may be torn between its styles, and so go unnamed. What is bolder is a hole.
    hinted, doubted = vouched and stroke < BOLD * pen, False
    for image, height in _tries(strip, usual) if long else _sizes(strip, vouched=vouched):
        sight = network.look(line_image(image, strip.baseline, height)[0])
        chances = sight.chances[:, characters := _characters(network.symbols)]
        guessed, named, clear = (
            sum(each.number in characters for each in best_path(sight.chances, least))
            for least in (0, 0.5, READ)
        )
        written, upright = np.exp(sight.lies[UNWRITTEN]) < 0.5, np.exp(sight.lies[UPRIGHT])
        if doubted:  # some part of any ornament looks like a letter or two
            seen = written and named > FEWEST_READ
        else:
            seen = written and (named >= fewest or (hinted and chances.sum(axis=1).max() > 0.5))
        seen |= long and upright > PLAINLY_UPRIGHT and (vouched or guessed >= 2 * WORD)
        if seen or clear >= WORD or (vouched and (clear >= FEWEST_READ or named >= 2 * WORD)):
            return height if height == usual else max(height, strip.height)
        doubted = long and not written and (image < 128).any(axis=0).mean() > ORNATE
    return 0.0


def _sizes(strip: Strip, *, vouched: bool) -> Iterator[tuple[Pixels, float]]:
    """A lone digit is given the height of its neighbours, and may be too small at that."""
    yield strip.image, strip.height
    if vouched and (own := DIGIT_ROOM * len(strip.image)) < 0.85 * strip.height:
        yield strip.image, max(own, 0.6 * strip.height)


def _tries(strip: Strip, usual: float) -> Iterator[tuple[Pixels, float]]:
    """Then its most written part: a hole makes a line seem taller, and a blank lower."""
    yield strip.image, strip.height
    height = usual if usual and not 0.75 < usual / strip.height < 1.5 else 0.7 * strip.height
    height = 0.7 * len(strip.image) if len(strip.image) > 2.5 * strip.height else height
    band, reach = np.full_like(strip.image, 255), int(2 * LONG * height)
    rows = slice(max(int(strip.baseline - height), 0), int(strip.baseline + 0.6 * height))
    band[rows] = strip.image[rows]
    above = (band[: max(int(strip.baseline - 0.2 * height), 0)] < 128).sum(axis=0)
    middle = int(np.convolve(above, np.hanning(min(reach, len(above))), "same").argmax())
    yield band[:, max(middle - reach // 2, 0) : middle + reach // 2 + 1], height


@cache
def _characters(symbols: tuple[str, ...]) -> list[int]:
    return [n for n, symbol in enumerate(symbols) if symbol.isalnum() or symbol in [*TALL_SIGNS]]


def is_upside_down(strips: Sequence[Strip]) -> bool:
    """Whether a page's lines are clearly upside down. In doubt they are not."""
    odds = judge_strips(strips).turned
    turned, upright = odds[odds > 0].sum(), -odds[odds < 0].sum()
    return bool(turned > TURN_MAJORITY * upright + max(TURN_MARGIN, LEAST_TURN_ODDS * len(odds)))


def _verdict(sight: Sight) -> tuple[float, ...]:
    counts, lies = sight.kinds.sum(axis=0) * STRIDE / LETTER_WIDTH, sight.lies
    counts[[ARABIC, LATIN]] = (counts[[ARABIC, LATIN]] - MISTAKEN * counts[SIGN]).clip(0)
    unwritten = np.exp(lies[UNWRITTEN])
    weight = min(1, (counts[ARABIC] + counts[LATIN]) / FULL_EVIDENCE) * (1 - unwritten)
    odds = lies[TURNED] - lies[UPRIGHT], lies[MIRRORED] - max(lies[UPRIGHT], lies[TURNED])
    turned, mirrored, by_hand = weight * np.clip([*odds, sight.by_hand], -SUREST, SUREST)
    return *counts[[ARABIC, LATIN, SIGN]], turned, mirrored, unwritten, by_hand


def _middle(grey: Pixels, glance: float) -> Pixels | None:
    """The `line_image` of the middle of the line, with wide gaps closed; None if blank."""
    level, mask = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if not mask.any() or int(grey.max()) - level < LEAST_CONTRAST / 2:
        return None
    top, bottom = writing_extent(mask)
    height = max(bottom - top, 6)
    columns = np.flatnonzero(cv2.dilate(mask.max(axis=0)[None], np.ones((1, height // 2 | 1))))
    excess = max(0, len(columns) - int(glance * height)) // 2
    middle = columns[excess : len(columns) - excess]
    top, bottom = writing_extent(mask[:, middle])  # blots gather at the ends
    return line_image(grey[:, middle], 0.3 * top + 0.7 * bottom, max(bottom - top, 6))[0]
