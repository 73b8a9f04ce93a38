"""The contract between arabprep and an OCR engine."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.engines.calibration import estimate_cer
from arabprep.engines.fallback import with_missed_writing
from arabprep.engines.language import with_language
from arabprep.engines.minus_signs import with_minus_signs
from arabprep.engines.word_outlines import around_ink
from arabprep.lines.language import rank_languages
from arabprep.options import Options
from arabprep.page import LINES_STEP, READ_STEP, Line, Page, Step, SubWord, Word, cleaned_image
from arabprep.structure.assembly import is_as_found, order_of, with_structure

BUILTIN = "builtin"


@dataclass(frozen=True, eq=False)
class Reading:
    """Text in logical order, its confidence from 0 to 1, and its words on the flat page.

    `warnings` are what the user should know of it; the page takes them over.
    """

    text: str
    confidence: float | None = None
    words: tuple[Word, ...] = ()
    warnings: tuple[str, ...] = ()
    _agreement: float | None = field(default=None, repr=False)  # with our own reader


class Engine(Protocol):
    """Built by its entry point from an `EngineSettings`.

    What is not installed raises `MissingDependencyError` at once. A crash or a timeout raises
    `EngineError`, and is never returned as empty text. An engine may also have a `script`, that
    of its first language, a `name` for the record, and the `lang` that it reads in. Its
    `read_flat_page`, if it has one, stands in for `read_image` on our flat page.
    """

    def read_image(self, image: Pixels) -> Reading:
        """Read a whole image with the engine's own layout analysis."""
        ...

    def read_lines(self, page: Page) -> Sequence[Reading]:
        """Read each of `page.lines`, in that order."""
        ...


def options_for(engine: Engine, options: Options) -> Options:
    """The options with the engine's script, which sets the direction of a page of numbers."""
    return replace(options, script=getattr(engine, "script", None) or options.script)


def recognise(page: Page, engine: Engine) -> Page:
    """The page with text, confidence and the engine's words on every line.

    If our lines do not hold all of the writing, the engine also reads the page by itself. What it
    finds outside them is added, and `Page.warnings` says so.
    """
    return read_text(page, engine, words=True, rearrange=False)


def read_text(page: Page, engine: Engine, *, words: bool, rearrange: bool = True) -> Page:
    """As `recognise`, but without `words` their outlines are left as rough as the engine's.

    What has been read may show a line to be a footnote, and so `rearrange` the lines.
    """
    ours = is_as_found(page)
    languages = rank_languages(page)
    while choose := getattr(engine, "reader_of", None):
        engine, notices = choose(page, languages)
        page = replace(page, warnings=(*page.warnings, *notices))
    page = with_language(page, getattr(engine, "lang", ""), languages)
    pairs = zip(page.lines, engine.read_lines(page) if page.lines else (), strict=True)
    readings = [Reading("") if _is_made_up(read, line) else read for line, read in pairs]
    page = page.with_lines(
        replace(
            line,
            text=read.text,
            confidence=read.confidence,
            words=_words(page, line, read) if words else read.words,
        )
        for line, read in zip(page.lines, readings, strict=True)
    )
    warnings = dict.fromkeys(
        [*page.warnings, *(each for read in readings for each in read.warnings)]
    )
    reader = Step(READ_STEP, True, getattr(engine, "name", type(engine).__name__))
    page = with_minus_signs(replace(page, warnings=tuple(warnings), steps=(*page.steps, reader)))
    if ours:
        again = with_structure(page)
        page = again if rearrange or order_of(again) == order_of(page) else page
    incomplete = any(step.name == LINES_STEP and not step.applied for step in page.steps)
    # On a page in another script, the engine would only make up more.
    foreign = 2 * sum(line.other_script and not line.text for line in page.lines) > len(page.lines)
    if incomplete and not foreign and getattr(engine, "has_layout", True):
        alone = getattr(engine, "read_flat_page", engine.read_image)(cleaned_image(page))
        page = with_missed_writing(page, alone.text, alone.words)
    curve = getattr(engine, "calibration", None)
    return replace(page, estimated_cer=estimate_cer(rating_of(readings), curve))


def rating_of(readings: Sequence[Reading]) -> float | None:
    """Rate readings by their mean agreement, or else confidence, over their characters."""
    own = ((r.confidence if r._agreement is None else r._agreement, len(r.text)) for r in readings)
    rated = [(rating, length) for rating, length in own if length and rating is not None]
    return sum(a * n for a, n in rated) / sum(n for _, n in rated) if rated else None


def in_language_of(page: Page, engine: Engine) -> Engine:
    """The engine, or the one that it chooses for the language that `page` was read in."""
    choose = getattr(engine, "for_language", None)
    return choose(page.language) if choose else engine


def _is_made_up(reading: Reading, line: Line) -> bool:
    """Whether a line of another script was read as Arabic or Latin, and not as, say, Hebrew."""
    if not line.other_script:
        return False
    names = [unicodedata.name(each, "") for each in reading.text if each.isalpha()]
    return 2 * sum(name.startswith(("ARABIC", "LATIN")) for name in names) >= len(names)


def _words(page: Page, line: Line, reading: Reading) -> tuple[Word, ...]:
    """The engine's words around their ink, each grown to hold the sub-words nearest to it."""
    words = around_ink(reading.words, line, cleaned_image(page))
    subwords = [subword for word in line.words for subword in word.subwords]
    if not words or not subwords:
        return words or line.words
    outlines = [word.polygon.astype(np.float32) for word in words]
    shares: list[list[SubWord]] = [[] for _ in outlines]
    for subword in subwords:
        centre = subword.polygon.mean(axis=0).tolist()
        depths = [cv2.pointPolygonTest(outline, centre, True) for outline in outlines]
        shares[int(np.argmax(depths))].append(subword)
    merged = []
    for word, share in zip(words, shares, strict=True):
        corners = np.vstack([word.polygon, *(subword.polygon for subword in share)])
        hull = cv2.convexHull(corners.astype(np.float32))[:, 0].astype(float)
        merged.append(replace(word, polygon=hull, subwords=tuple(share)))
    return tuple(merged)
