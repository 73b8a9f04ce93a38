"""Convert between visual order, from the right, and logical order.

This is the Unicode bidirectional algorithm for one line without embeddings, and its inverse.
Several texts can display alike; the inverse gives the one that was most likely typed.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

MIRRORED = str.maketrans("()[]{}«»<>", ")(][}{»«><")
# Arabic, Latin, European and Arabic digits, separators of numbers, hyphens, and their terminators.
_CLASSES = {"AL": "A", "R": "A", "L": "L", "EN": "E", "AN": "N", "CS": "c", "ES": "h", "ET": "t"}
_NUMBER = "[EN](?:c?[EN])*"
# European digits keep their hyphens and percent signs only until the first Arabic letter.
_OPENING_NUMBER = "t*E(?:[ch]?E)*t*"
_LATIN_SEEN = "(?:(?:t?E[Ech]*|I+)[ ch]{0,2}|E[^ANL ]*)?L(?:[^AN]*L)?"
_LATIN_TYPED = "L(?:[^AN]*(?:L|Et?))?"
# From the left: a phone number, an account, a date or code in three parts, and a percentage.
# Typesetters lay these out from the left, though the algorithm alone would not.
_IDENTIFIER = re.compile(
    r"(?<![EN])\+[EN]+(?:[ h]?[EN])+|L[LE]*(?: E{4}){2,}(?: E+)?|E+(?:hE+){2,}"
    r"|E(?:c?E)*%(?!E)|^N(?:c?N)*[%t]$"
)


def logical_order(seen: Sequence[str], *, rtl: bool) -> list[tuple[int, str]]:
    """Return the index in `seen` and the text of each item, in logical order.

    `seen` runs from the right, with brackets as a right-to-left line has them. `rtl` is the page's
    direction, which a line has unless its letters say otherwise.
    """
    items, classes = list(enumerate(seen)), "".join(map(_class, seen))
    if _runs_leftwards("".join(_class(each) * len(each) for each in seen), rtl):
        return _with_runs_turned(items, _with_identifiers(seen), f"{_LATIN_SEEN}|I+")
    ordered, classes = _turned(items), classes[::-1]
    for run in re.finditer("[AN](?:[^L]*[AN])?", classes):
        own = _turned(ordered[run.start() : run.end()])
        ordered[run.start() : run.end()] = _with_runs_turned(own, run[0][::-1], _LATIN_SEEN)
    return ordered


def as_seen(text: str) -> str:
    """The characters of a line in visual order from the right, as the network outputs them."""
    items, classes = list(enumerate(text)), "".join(map(_class, text))
    if "L" in classes and "A" not in classes:
        return text[::-1].translate(MIRRORED)
    return "".join(each for _, each in _with_runs_turned(items, classes, _LATIN_TYPED))


def _runs_leftwards(classes: str, rtl: bool) -> bool:
    arabic, latin = classes.count("A"), classes.count("L")
    enclosed = re.fullmatch("[^L]*A.*A[^L]*", classes)  # Latin within Arabic, however long
    return (arabic > 0 or not latin) if rtl else arabic > latin or bool(enclosed)


def _with_identifiers(seen: Sequence[str]) -> str:
    """The bidirectional class of each item, which is "I" within an identifier."""
    shapes = "".join(each if each in ("+", "%") else _class(each) for each in seen[::-1])
    marked = _IDENTIFIER.sub(lambda found: "I" * len(found[0]), shapes)
    return marked[::-1].replace("+", "h").replace("%", "t")


def _with_runs_turned(
    items: list[tuple[int, str]], classes: str, latin: str
) -> list[tuple[int, str]]:
    opening = len(classes.partition("A")[0])
    for pattern, start, stop in (
        (f"{latin}|{_OPENING_NUMBER}|{_NUMBER}", 0, opening),
        (f"{latin}|{_NUMBER}", opening, len(classes)),
    ):
        for run in re.compile(pattern).finditer(classes, start, stop):
            items[run.start() : run.end()] = _turned(items[run.start() : run.end()])
    return items


def _turned(items: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Reverse the items and mirror brackets. An item of several characters is left in order."""
    return [(n, text.translate(MIRRORED) if len(text) == 1 else text) for n, text in items[::-1]]


@lru_cache(maxsize=1000)
def _class(text: str) -> str:
    if text == " ":
        return " "
    if text == "\u06dd":  # it stands before its number
        return "A"
    if text in ("۰", "۴", "۵", "۶"):  # the other digits of its number have the Arabic shapes
        return "N"
    found = [_CLASSES.get(unicodedata.bidirectional(each), "o") for each in text]
    return next((each for each in found if each in "AL"), found[0] if found else "o")
