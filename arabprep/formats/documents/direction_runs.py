"""Split a paragraph into runs of one direction, for Word, which does not do that by itself."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

PAIRS = {")": "(", "]": "[", "}": "{", "»": "«", "”": "“", "﴾": "﴿"}
# Over the classes of `_class`: from a word against the paragraph's direction to the last such.
COUNTER_RUN = re.compile("d*C(?:[^P]*[Cd])?m*")


def direction_runs(text: str, *, rtl: bool) -> Iterator[tuple[str, bool]]:
    """Yield each run, and whether it is right-to-left. Paired brackets run the same way."""
    classes = "".join(_class(each, rtl) for each in text)
    counter = [False] * len(text)
    for run in COUNTER_RUN.finditer(classes):
        counter[run.start() : run.end()] = [True] * len(run[0])
    for first, last in _pairs(text):
        if "P" in classes[first:last]:
            counter[first] = counter[last] = False
        elif counter[first] or counter[last]:
            counter[first : last + 1] = [True] * (last + 1 - first)
    for against, own in groupby(zip(text, counter, strict=True), lambda each: each[1]):
        yield "".join(character for character, _ in own), rtl != against


def _class(character: str, rtl: bool) -> str:
    """A character's class: P in the paragraph's direction, C counter, d digit, m mark, o other."""
    kind = unicodedata.bidirectional(character)
    if kind == "NSM":
        return "m"
    if kind in ("R", "AL", "AN") or "\u0600" <= character <= "\u06ff":
        return "P" if rtl else "C"
    if kind == "L":
        return "C" if rtl else "P"
    return "d" if kind == "EN" and rtl else "o"


def _pairs(text: str) -> Iterator[tuple[int, int]]:
    """The places of the brackets that match, the inner ones first."""
    opened: dict[str, list[int]] = {each: [] for each in PAIRS.values()}
    for place, character in enumerate(text):
        if character in opened:
            opened[character].append(place)
        elif character in PAIRS and opened[PAIRS[character]]:
            yield opened[PAIRS[character]].pop(), place
