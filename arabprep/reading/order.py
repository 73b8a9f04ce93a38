"""Join the readings of a line's runs in logical order, so that displaying them gives the line back.

This inverts the Unicode bidirectional algorithm for numbers, their separators and brackets.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import cv2
import numpy as np

from arabprep.geometry.strip import Strip
from arabprep.page import Word
from arabprep.reading.runs import Run
from arabprep.reading.signs import DIGITS, EASTERN, PERSIAN, WESTERN

MIRRORED = str.maketrans("()[]«»", ")(][»«")
OPENING, CLOSING, STOPS = "([«", ")]»", "،؛؟.:!,"
SEPARATORS = "/.,:،"  # within a number, which stays one left-to-right run
FEWEST_LEADER_DOTS = 5
# Lengths are shares of the line's height.
SPACE, DASH_SPACE, NUMBER_SPACE = 0.25, 0.16, 0.33
DIGIT = 0.55  # the usual height of one; five and zero are lower
MIDWAY = 0.75
ALL_PERSIAN = "۰۱۲۳۴۵۶۷۸۹"


@dataclass(frozen=True, eq=False)
class Piece:
    """Words in logical order that take the columns from `left` to `right`."""

    kind: str  # "arabic", "latin", "number" or "sign"
    left: float
    right: float
    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        """All of its words."""
        return " ".join(word.text or "" for word in self.words)


def join_runs(
    runs: Sequence[Run], read: Sequence[Sequence[Word]], strip: Strip, *, rtl: bool, persian: bool
) -> tuple[Word, ...]:
    """The line's words, given what the engine `read` in each of the runs of letters.

    `rtl` is the direction of the page, and `persian` the style of digits that look alike in both.
    """
    supply, pieces = iter(read), []
    for numeric, group in groupby(
        _with_percent(_without_leaders(runs)), lambda run: run.script is None
    ):
        if numeric:
            pieces += _numbers_and_signs(
                _with_zeros(list(group), strip.height), strip, persian=persian
            )
        else:
            pieces += [
                Piece(run.script or "", run.left, run.right, tuple(next(supply))) for run in group
            ]
    pieces = _with_latin_numbers([piece for piece in pieces if piece.words], strip.height)
    kinds = {piece.kind for piece in pieces}
    if "arabic" in kinds or (rtl and "latin" not in kinds):
        pieces = _right_to_left(pieces, strip.height)
    return _spaced(pieces, strip.height)


def _without_leaders(runs: Sequence[Run]) -> list[Run]:
    groups = [list(group) for _, group in groupby(runs, lambda run: run.sign == ".")]
    return [run for g in groups if g[0].sign != "." or len(g) < FEWEST_LEADER_DOTS for run in g]


def _with_percent(runs: list[Run]) -> list[Run]:
    """The Arabic percent sign is a slash between two dots that all but touch it."""
    for index in reversed(range(1, len(runs) - 1)):
        before, slash, after = [*runs[index - 1 : index + 2], runs[-1]][:3]
        dotted = {before.sign, after.sign} <= {".", EASTERN[0]} and slash.sign == "/"
        if dotted and max(slash.left - before.right, after.left - slash.right) < 0.12 * (
            slash.bottom - slash.top
        ):
            runs[index - 1 : index + 2] = [
                replace(slash, sign="٪", left=before.left, right=after.right)
            ]
    return runs


def _with_zeros(runs: list[Run], height: float) -> list[Run]:
    """Zero and the full stop can be one shape. Zeros follow a digit; a stop stands left of it."""
    digit: Run | None = None  # the last that was not zero
    for index, run in enumerate(runs):
        last = runs[index - 1]
        if run.sign not in (".", EASTERN[0]):
            digit = run if run.sign in EASTERN + PERSIAN else digit if run.sign in "/-:" else None
        elif digit is None:
            alone = any(each.sign in "/:" for each in runs[index:][:3])
            runs[index] = run if alone else replace(run, sign=".")
        else:
            tall = digit.bottom - digit.top
            raised = 0.2 < (digit.bottom - (run.top + run.bottom) / 2) / tall < 0.75
            if (
                raised
                and last.sign in DIGITS
                and _step(last, run) < 1.1 * max(tall, DIGIT * height)
            ):
                runs[index] = replace(run, sign=EASTERN[0])
    return runs


def _numbers_and_signs(runs: list[Run], strip: Strip, *, persian: bool) -> list[Piece]:
    """Digits that stand close together are one number, with the separators between them."""
    digits = [run for run in runs if run.sign in DIGITS]
    tall = max(
        (max(run.bottom - run.top, DIGIT * strip.height * (run.sign in "٠٥")) for run in digits),
        default=0,
    )
    steps = [_step(a, b) for a, b in pairwise(runs) if a.sign in DIGITS and b.sign in DIGITS]
    # Digits share one width, however narrow their ink, so their middles tell more than the gaps.
    widest = max(
        0.95 * tall,
        min(1.3 * float(np.median(steps)), 1.4 * tall) if len(steps) > 1 else 1.3 * tall,
    )
    groups: list[list[Run]] = []
    for index, run in enumerate(runs):
        last, following = runs[index - 1], runs[index + 1 : index + 2]
        inside = bool(index) and (groups[-1][0].sign in DIGITS) and _step(last, run) <= widest
        separates = (
            run.sign in SEPARATORS
            and last.sign in DIGITS
            and any(
                each.sign in DIGITS
                and _step(run, each) <= 0.9 * widest
                and _step(last, run) <= 0.9 * widest
                for each in following
            )
        )
        if inside and (run.sign in DIGITS or separates):
            groups[-1].append(run)
        else:
            groups.append([run])
    return [_piece(group, strip, persian=persian) for group in groups]


def _step(one: Run, other: Run) -> float:
    return (other.left + other.right - one.left - one.right) / 2


def _piece(runs: list[Run], strip: Strip, *, persian: bool) -> Piece:
    text = "".join(run.sign for run in runs)
    if number := text[0] in DIGITS:
        text = _in_one_style(text, persian=persian)
    corners = np.vstack([run.corners for run in runs])
    (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
    outline = strip.to_page(np.array([(left, top), (right, top), (right, bottom), (left, bottom)]))
    word = Word(polygon=outline, text=text, confidence=min(run.confidence for run in runs))
    return Piece("number" if number else "sign", left, right + 1, (word,))


def _in_one_style(number: str, *, persian: bool) -> str:
    """A number is in the style of most of its digits; 9 and ٩ can look the same."""
    western, eastern, own = (
        sum(c in style for c in number) for style in (WESTERN, EASTERN, PERSIAN)
    )
    style = EASTERN
    if western > eastern + own:
        style = WESTERN
    elif own > sum(c in "٤٥٦" for c in number) or (persian and not set(number) & set("٤٥")):
        style = ALL_PERSIAN
    return "".join(style[int(c)] if c in DIGITS else c for c in number)


def _with_latin_numbers(pieces: list[Piece], height: float) -> list[Piece]:
    """A Western number to the right of a Latin phrase runs on from it, as in "Hawkins 1980"."""
    joined: list[Piece] = []
    for piece in pieces:
        follows = joined and joined[-1].kind == "latin" and piece.left - joined[-1].right < height
        if follows and piece.text[0] in WESTERN:
            joined[-1] = replace(
                joined[-1], right=piece.right, words=joined[-1].words + piece.words
            )
        else:
            joined.append(piece)
    return joined


def _right_to_left(pieces: list[Piece], height: float) -> list[Piece]:
    """From the right, with brackets mirrored.

    Until the first Arabic letter, a hyphen or a percent sign belongs to a Western number.
    """
    ordered: list[Piece] = []
    for piece in reversed(pieces):
        opening = all(each.kind != "arabic" for each in ordered)
        if opening and ordered and _continues(piece, ordered[-1], height):
            (word,) = _merged(piece.words + ordered[-1].words)
            ordered[-1] = Piece("number", piece.left, ordered[-1].right, (word,))
        else:
            ordered.append(piece)
    return [
        replace(p, words=(replace(p.words[0], text=p.text.translate(MIRRORED)),))
        if p.kind == "sign"
        else p
        for p in ordered
    ]


def _continues(left: Piece, right: Piece, height: float) -> bool:
    """Whether the two make up one Western number, such as a date with hyphens."""
    if right.left - left.right > NUMBER_SPACE * height or "latin" in (left.kind, right.kind):
        return False
    if left.text == "-":
        return right.text[0] in WESTERN
    return left.kind == "number" and left.text[-1] in WESTERN and right.text[0] in "-%"


def _spaced(pieces: list[Piece], height: float) -> tuple[Word, ...]:
    """The words, where pieces that no space parts make one word."""
    words: list[Word] = []
    gaps = [max(b.left - a.right, a.left - b.right) / height for a, b in pairwise(pieces)]
    for index, piece in enumerate(pieces):
        if not index or _is_space(pieces[index - 1], piece, *gaps[index - 1 : index + 1]):
            words += piece.words
        else:
            words[-1:] = (*_merged((words[-1], piece.words[0])), *piece.words[1:])
    return tuple(words)


def _is_space(first: Piece, second: Piece, gap: float, following: float = 0.3) -> bool:
    """By the `gap` between them. A stop is spaced if that is much like the `following` one."""
    before, after = (piece.text if piece.kind == "sign" else "" for piece in (first, second))
    if before == after == "." or (before and before in OPENING) or (after and after in CLOSING):
        return False
    if "number" in (first.kind, second.kind) and (before or after) in ("-", "%", "٪"):
        return gap > NUMBER_SPACE
    if (after and after in OPENING) or (not after and (not before or before in STOPS + CLOSING)):
        return True
    return gap > (
        max(SPACE, MIDWAY * min(following, 0.45)) if after and after in STOPS else DASH_SPACE
    )


def _merged(words: Sequence[Word]) -> tuple[Word]:
    corners = np.vstack([word.polygon for word in words]).astype(np.float32)
    sure = [word.confidence for word in words if word.confidence is not None]
    return (
        Word(
            polygon=cv2.convexHull(corners)[:, 0].astype(float),
            text="".join(word.text or "" for word in words),
            confidence=min(sure, default=None),
        ),
    )
