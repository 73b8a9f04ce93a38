"""Join what was read along a line into words in logical order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.engines.engine import Reading
from arabprep.geometry.strip import Strip
from arabprep.page import Word, mean_confidence
from arabprep.reader.alphabet import is_diacritic
from arabprep.reader.direction import logical_order
from arabprep.reader.line import Glyph
from arabprep.reader.spelling import Spelling

FEWEST_LEADER_DOTS = 5
NUMBER_STRICTNESS = 1.7  # no context shows a reader that a digit is wrong, so doubt counts more
OPENING, CLOSING = set("([«﴿"), set(")]»﴾")
ABOVE, BELOW = 0.8, 0.4  # heights from the baseline, of a word's box


@dataclass(frozen=True, eq=False)
class Phrase:
    """Words that an outside engine has read, in logical order."""

    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        return " ".join(word.text or "" for word in self.words) + " "  # never a lone bracket


class _Placed(NamedTuple):
    """A glyph with its box, and its `text` in logical order, where a bracket may be mirrored."""

    glyph: Glyph
    text: str
    box: Points


def join(seen: Sequence[Glyph | Phrase], strip: Strip, spelling: Spelling, *, rtl: bool) -> Reading:
    """Join glyphs and phrases, `seen` from the right, into words. `rtl` is the page's direction."""
    seen = _without_leaders(seen)
    groups: list[list[_Placed | Word]] = [[]]
    boxes = _boxes(seen, strip)
    ordered = list(logical_order([each.text for each in seen], rtl=rtl))
    texts = ["", *(text for _, text in ordered), ""]
    for (index, text), before, after in zip(ordered, texts, texts[2:], strict=False):
        if text == " " and (before in OPENING or after in CLOSING):
            continue  # type sets brackets loosely, but nobody types them so
        if isinstance(item := seen[index], Phrase):
            groups[-1].append(item.words[0])
            groups += [[word] for word in item.words[1:]]
        elif text == " ":
            groups.append([])
        else:
            groups[-1].append(_Placed(item, text, boxes[index]))
    words = tuple(filter(None, (_word(group, spelling) for group in groups)))
    return Reading(" ".join(word.text or "" for word in words), mean_confidence(words), words)


def _without_leaders(seen: Sequence[Glyph | Phrase]) -> list[Glyph | Phrase]:
    kept: list[Glyph | Phrase] = []
    for dotted, group in groupby(seen, lambda each: each.text in ". "):
        own = list(group)
        leads = dotted and sum(each.text == "." for each in own) >= FEWEST_LEADER_DOTS
        kept += [Glyph(" ", 0, 0, 0, 1)] if leads else own
    return kept


def _boxes(seen: Sequence[Glyph | Phrase], strip: Strip) -> Array:
    """Each glyph's (4, 2) corners on the page, clockwise from the top left. Phrases' are unused."""
    rows, columns = strip.image.shape
    ends = [(g.left - 1, g.right + 1) if isinstance(g, Glyph) else (0, 0) for g in seen]
    x = np.clip(ends, 0, columns - 1).reshape(-1, 2)[:, [0, 1, 1, 0]]
    y = np.clip(
        strip.baseline + strip.height * np.array([-ABOVE, -ABOVE, BELOW, BELOW]), 0, rows - 1
    )
    return strip.to_page(np.c_[x.ravel(), np.tile(y, len(x))]).reshape(-1, 4, 2)


def _word(parts: Sequence[_Placed | Word], spelling: Spelling) -> Word | None:
    pieces: list[Word] = []
    for theirs, group in groupby(parts, lambda part: isinstance(part, Word)):
        own = list(group)
        pieces += own if theirs else _of_glyphs(own, spelling)  # type: ignore[arg-type]
    if len(pieces) < 2:
        return pieces[0] if pieces else None
    corners = np.vstack([each.polygon for each in pieces]).astype(np.float32)
    return Word(
        polygon=cv2.convexHull(corners)[:, 0].astype(float),
        text="".join(each.text or "" for each in pieces),
        confidence=min(each.confidence or 0 for each in pieces),
    )


def _of_glyphs(glyphs: Sequence[_Placed], spelling: Spelling) -> list[Word]:
    if not (text := spelling.written("".join(each.text for each in glyphs))):
        return []
    corners = min(glyphs, key=attrgetter("glyph.left")).box.copy()
    corners[1:3] = max(glyphs, key=attrgetter("glyph.right")).box[1:3]
    confidence = math.prod(
        each.glyph.confidence for each in glyphs if not is_diacritic(each.glyph.text)
    )
    if any(map(str.isdigit, text)):
        weakest = min(each.glyph.confidence for each in glyphs)
        confidence = min(confidence, weakest**NUMBER_STRICTNESS)
    return [Word(polygon=corners, text=text, confidence=confidence)]
