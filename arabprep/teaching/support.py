"""Remove from an edition's text what the recognised text shows is not on the page.

An editor adds vowel marks, punctuation, references and whole words, which must not be trained on.
"""

import re
from collections.abc import Callable
from functools import lru_cache

from rapidfuzz.distance import Indel, Levenshtein

from arabprep.reader.alphabet import EASTERN, MARK, PERSIAN, WESTERN
from arabprep.search.alphabet import fold

LETTER = "ء-ؿف-يٮٯٱ-ۓەۥۦۮۯۺ-ۼۿݐ-ݿ"
# What a word is made of: letters, their marks, kashidas and the non-joiner.
IN_WORD = re.compile(f"(?:[{LETTER}ـ\u200c\u200d]|{MARK})")
# A page, a folio, a note or a verse, such as [ص: ٢٣], /١٢ب/ or (¬٢).
REFERENCE = re.compile(
    r"[\[({<](?=[^\[\](){}<>]{0,24}\d)[^\[\](){}<>]{1,28}[\])}>]"
    r"|(?<![\d/])/ ?(?:[صقل] ?)?\d{1,4} ?[أابوظ]? ?/(?!\d)"
)
SUPPLIED = re.compile(r"[\[<{][^\[\]<>{}]+[\]>}]")
WORD = re.compile(f"(?<!\\S){IN_WORD.pattern}+(?!\\S)")
SIGN = re.compile(f"\\d+|[A-Za-z]+|(?!{IN_WORD.pattern})\\S")
KASHIDA = re.compile(f"(?<![{LETTER}ـ])(?<!{MARK})ـ+(?![{LETTER}ـ])")  # typed for a dash
BRACKETS = '[](){}<>«»"“”﴾﴿'
SHORTEST_UNREAD = 3  # letters; in hard handwriting, the reader may skip a shorter word
GAP = "\0"  # where something was left out, which may or may not have parted two words


def supported(text: str, reading: str) -> str:
    """The `text` without the marks, signs and words that the `reading` lacks at that place."""
    if 2 * len(re.findall(MARK, reading)) < len(re.findall(MARK, text)):
        text = re.sub(MARK, "", text)
    text, seen = KASHIDA.sub("-", text), _shapes(KASHIDA.sub("-", reading))

    def gain(before: str, part: str, after: str, distance: Callable = Indel.distance) -> int:
        """How much the `part` lowers the edit distance between the text and the reading."""
        without, whole = _shapes(before + after), _shapes(before + part + after)
        return distance(without, seen) - distance(whole, seen)

    def reference(before: str, part: str, after: str) -> str:
        # The page may have a note's number without its brackets.
        numbers = " ".join(re.findall(r"\d+", part))
        return part if gain(before, part, after) > 0 else f" {numbers} "

    def supplied(before: str, part: str, after: str) -> str:
        lost = -gain(before, part[1:-1], after, Levenshtein.distance)
        return "[" if lost > len(_shapes(part[1:-1])) / 2 else part

    def sign(before: str, part: str, after: str) -> str:
        return part if gain(before, part, after) > 0 else GAP if part in BRACKETS else " "

    def word(before: str, part: str, after: str) -> str:
        lost = -gain(before, part, after, Levenshtein.distance)
        return "" if lost >= max(len(_shapes(part)), SHORTEST_UNREAD) else part

    for pattern, replacer in (REFERENCE, reference), (SUPPLIED, supplied), (SIGN, sign):
        text = _replaced(text, pattern, replacer)
    text = _replaced(_with_gaps_settled(text, reading), WORD, word)
    return _in_digits_of(reading, _tidied(text, reading))


def _replaced(text: str, pattern: re.Pattern[str], replacer: Callable[[str, str, str], str]) -> str:
    """Replace each match by `replacer(text before, match, text after)`, from left to right."""
    done, start = "", 0
    for found in pattern.finditer(text):
        done += text[start : found.start()]
        done, start = done + replacer(done, found[0], text[found.end() :]), found.end()
    return done + text[start:]


def _with_gaps_settled(text: str, reading: str) -> str:
    """Turn each removed bracket into a space or nothing, whichever the reading has there."""
    seen = fold(reading)

    def gap(before: str, _: str, after: str) -> str:
        whole, parted = (fold(f"{before}{each}{after}".replace(GAP, "")) for each in ("", " "))
        return " " * (Indel.distance(parted, seen) < Indel.distance(whole, seen))

    return _replaced(text, re.compile(f"{GAP}+"), gap)


def _tidied(text: str, reading: str) -> str:
    """The text with single spaces, and none before punctuation unless the reading has one."""
    text = " ".join(text.split())
    return re.sub(r" ([.،؛:؟!])", lambda found: found[0 if found[0] in reading else 1], text)


def _in_digits_of(reading: str, text: str) -> str:
    """The text with its digits in the reading's style, if that has only one style."""
    styles = [each for each in (WESTERN, EASTERN, PERSIAN) if set(each) & set(reading)]
    if len(styles) != 1:
        return text
    others = EASTERN + PERSIAN if styles[0] == WESTERN else WESTERN * 2
    return text.translate(str.maketrans(others, "".join(styles[0]) * 2))


def _shapes(text: str) -> str:
    """The text folded for comparison: no spaces or marks, and 0 for every digit."""
    return "".join(map(_shape, text))


@lru_cache(maxsize=1000)
def _shape(character: str) -> str:
    if IN_WORD.match(character):
        return fold(character)
    if character.isspace() or character == GAP:
        return ""
    return "0" if character.isdecimal() else "-" if character in "–—" else character.lower()
