"""Join what was read along a line into words in logical order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import cv2
import numpy as np

from arabprep.engines.engine import Reading
from arabprep.geometry.strip import Strip
from arabprep.page import Word, mean_confidence
from arabprep.reader.alphabet import is_mark
from arabprep.reader.direction import logical_order
from arabprep.reader.line import Glyph
from arabprep.reader.spelling import Spelling

FEWEST_LEADER_DOTS = 5
OPENING, CLOSING = set("([«﴿"), set(")]»﴾")
ABOVE, BELOW = 0.8, 0.4  # heights from the baseline, of a word's box


@dataclass(frozen=True, eq=False)
class Phrase:
    """Words that an outside engine has read, in logical order."""

    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        return " ".join(word.text or "" for word in self.words) + " "  # never a lone bracket


def join(seen: Sequence[Glyph | Phrase], strip: Strip, spelling: Spelling, *, rtl: bool) -> Reading:
    """`seen` runs from the right. `rtl` is the direction of the page."""
    seen = _without_leaders(seen)
    groups: list[list[tuple[Glyph, str] | Word]] = [[]]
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
            groups[-1].append((item, text))
    words = tuple(filter(None, (_word(group, strip, spelling) for group in groups)))
    return Reading(" ".join(word.text or "" for word in words), mean_confidence(words), words)


def _without_leaders(seen: Sequence[Glyph | Phrase]) -> list[Glyph | Phrase]:
    kept: list[Glyph | Phrase] = []
    for dotted, group in groupby(seen, lambda each: each.text in ". "):
        own = list(group)
        leads = dotted and sum(each.text == "." for each in own) >= FEWEST_LEADER_DOTS
        kept += [Glyph(" ", 0, 0, 0, 1)] if leads else own
    return kept


def _word(
    parts: Sequence[tuple[Glyph, str] | Word], strip: Strip, spelling: Spelling
) -> Word | None:
    pieces: list[Word] = []
    for theirs, group in groupby(parts, lambda part: isinstance(part, Word)):
        own = list(group)
        pieces += own if theirs else _of_glyphs(own, strip, spelling)  # type: ignore[arg-type]
    if len(pieces) < 2:
        return pieces[0] if pieces else None
    corners = np.vstack([each.polygon for each in pieces]).astype(np.float32)
    return Word(
        polygon=cv2.convexHull(corners)[:, 0].astype(float),
        text="".join(each.text or "" for each in pieces),
        confidence=min(each.confidence or 0 for each in pieces),
    )


def _of_glyphs(glyphs: Sequence[tuple[Glyph, str]], strip: Strip, spelling: Spelling) -> list[Word]:
    if not (text := spelling.written("".join(text for _, text in glyphs))):
        return []
    rows, columns = strip.image.shape
    left = min(max(min(each.left for each, _ in glyphs) - 1, 0), columns - 1)
    right = min(max(max(each.right for each, _ in glyphs) + 1, 0), columns - 1)
    top, bottom = (
        min(max(strip.baseline + strip.height * n, 0), rows - 1) for n in (-ABOVE, BELOW)
    )
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)
    sure = math.prod(each.confidence for each, _ in glyphs if not is_mark(each.text))
    return [Word(polygon=strip.to_page(corners), text=text, confidence=sure)]
