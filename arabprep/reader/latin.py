"""Read the Latin words of a line again, with the recogniser that the `rapidocr` wheel holds.

Our network finds them and knows their letters, but PP-OCR has seen far more Latin type.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.networks import REINSTALL, locate, open_network, run_network
from arabprep.reader.decoding import best_path
from arabprep.reader.direction import MIRRORED
from arabprep.reader.line import Glyph
from arabprep.reader.line_image import INK_LEVEL

RECOGNISER = "rapidocr", "models/PP-OCRv6_rec_small.onnx"
ROWS, PAD = 48, 0.2  # pixels of its input's height; the margin, in heights of the ink
LONGEST = 3000  # pixels
FEWEST_LETTERS, CONFIDENT = 2, 0.8
LEAST_EXPECTED = 1.0  # the letters' confidences in all: a smudge is not worth loading the model
# Words with Latin letters and no Arabic, and the numbers and signs between them.
PHRASE = re.compile("(?<![^ Aa])[^ Aa]*L(?:[^Aa]*L)?[^ Aa]*")


def with_latin_read_again(glyphs: Sequence[Glyph], grey: Pixels) -> list[Glyph]:
    """Return the glyphs of the line `grey`, from the right, with Latin phrases read again."""
    found, kinds = list(glyphs), "".join(_kind(each.text) for each in glyphs)
    for phrase in reversed(list(PHRASE.finditer(kinds))):
        own = glyphs[(start := phrase.start()) : (stop := phrase.end())]
        letters = [g.confidence for g, kind in zip(own, phrase[0], strict=True) if kind == "L"]
        if len(letters) >= FEWEST_LETTERS and sum(letters) > LEAST_EXPECTED:
            # A space is named somewhere in its gap, and a letter may have been missed before it.
            right = glyphs[start - 1].x if kinds[start - 1 : start] == " " else own[0].right
            left = glyphs[stop].x if kinds[stop : stop + 1] == " " else own[-1].left
            ends = 0 if stop == len(glyphs) else left, right if start else grey.shape[1]
            outer = [
                glyphs[n].x if 0 <= n < len(glyphs) else x
                for n, x in ((stop + 1, 0), (start - 2, np.inf))
            ]
            limits = (outer[0], own[-1].x), (own[0].x, min(outer[1], grey.shape[1]))
            again = _read(grey, *_in_gaps(grey, ends, limits))
            found[start:stop] = _with_own_accents(again, own) or own
    return found


def _with_own_accents(theirs: list[Glyph], ours: Sequence[Glyph]) -> list[Glyph]:
    """The recogniser's reading, with each accent that our network saw more clearly."""
    from rapidfuzz.distance import Levenshtein  # most pages have no Latin word

    bare = ([_base_letter(each.text) for each in glyphs] for glyphs in (theirs, ours))
    merged = list(theirs)
    for block in Levenshtein.opcodes(*bare).as_matching_blocks():
        for n, own in enumerate(ours[block.b : block.b + block.size], block.a):
            unaccented = theirs[n].text.isascii() and own.confidence > CONFIDENT
            if not own.text.isascii() and (unaccented or own.confidence > theirs[n].confidence):
                merged[n] = replace(theirs[n], text=own.text)
    return merged


def _base_letter(letter: str) -> str:
    return unicodedata.normalize("NFD", letter.lower().replace("æ", "œ"))[0]


def _kind(symbol: str) -> str:
    if symbol == " ":
        return symbol
    direction = unicodedata.bidirectional(symbol[0])
    return (
        "L" if direction == "L" else "o" if symbol.isascii() else "A" if direction == "AL" else "a"
    )


def _in_gaps(
    grey: Pixels, ends: tuple[float, float], limits: Sequence[tuple[float, float]]
) -> tuple[int, int]:
    """Each end of a phrase, moved into the widest paper near it and within its `limits`."""
    inked = (grey < 255 - INK_LEVEL).view(np.uint8).max(axis=0)
    clearance = cv2.distanceTransform(
        np.pad(1 - inked[None], ((0, 0), (1, 1)), constant_values=1), cv2.DIST_L1, 3
    )[0, 1:-1]
    reach, places = len(grey) // 5, []
    for end, (low, high) in zip(ends, limits, strict=True):
        first, last = int(max(end - reach, low, 0)), int(min(end + reach, high, len(clearance)))
        places.append(
            first + int(clearance[first:last].argmax()) if last > first else int(max(end, 0))
        )
    return places[0], places[1] + 1


def _read(grey: Pixels, left: int, right: int) -> list[Glyph]:
    """Read these columns with the Latin recogniser; empty if it is not confident."""
    x, y, width, height = cv2.boundingRect((grey[:, left:right] < 255 - INK_LEVEL).view(np.uint8))
    if min(width, height) < 4 or width * ROWS > LONGEST * height:
        return []
    pad = round(PAD * height)
    ink = np.pad(grey[y : y + height, left + x : left + x + width], pad, constant_values=255)
    line = cv2.resize(
        ink, (max(round(ink.shape[1] * ROWS / len(ink)), 16), ROWS), interpolation=cv2.INTER_AREA
    )
    characters, usable = _characters()
    probabilities = run_network(*RECOGNISER, np.tile(line / 127.5 - 1, (1, 3, 1, 1)))[0] * usable
    named, step = best_path(probabilities), ink.shape[1] / len(probabilities)
    confidences = [each.peak(probabilities) for each in named]
    if not named or np.mean(confidences) < CONFIDENT:
        return []
    places = left + x - pad + step * (np.array([each.column for each in named]) + 0.5)
    edges = np.r_[left + x, (places[1:] + places[:-1]) / 2, left + x + width].tolist()
    texts = (characters[each.number].translate(MIRRORED) for each in named)
    return list(map(Glyph, texts, places.tolist(), edges, edges[1:], confidences))[::-1]


@cache
def _characters() -> tuple[list[str], Array]:
    """The recogniser's classes, and which of them are Latin: it knows Chinese too."""
    listed = open_network(locate(*RECOGNISER), REINSTALL).get_modelmeta().custom_metadata_map
    characters = ["", *listed["character"].splitlines(), " "]
    return characters, np.array(
        [each < "\u0250" or "\u1e00" <= each < "\u1f00" for each in characters]
    )
