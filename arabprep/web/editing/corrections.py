"""Put a user's corrected text into a line. Unchanged words keep their polygons."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Indel

from arabprep.page import Line, Word
from arabprep.structure.roles import forwards


def corrected(line: Line, text: str, checked: bool) -> Line:
    """The line with this text. A `checked` one has no confidence, which marks it as truth."""
    old, parts = [word for word in line.words if word.text], text.split()
    words: list[Word] = []
    same = Indel.opcodes([word.text for word in old], parts).as_matching_blocks()
    done = typed = 0
    for start, at, size in ((each.a, each.b, each.size) for each in same):
        new = parts[typed:at]
        if len(new) == start - done:
            words += (replace(w, text=t) for w, t in zip(old[done:start], new, strict=True))
        elif new:
            words += _shared_out(line, new, _span(line, old, done, start))
        words += old[start : start + size]
        done, typed = start + size, at + size
    confidence = None if checked else line.confidence or 0.0
    rated = (replace(w, confidence=None if checked else w.confidence or confidence) for w in words)
    return replace(line, text=text, confidence=confidence, words=tuple(rated), checked=checked)


def _span(line: Line, old: Sequence[Word], start: int, stop: int) -> tuple[float, float]:
    """The range along the line of the replaced words, or of the gap where words are inserted."""
    way = forwards(line)
    if stop > start:
        along = np.vstack([word.polygon for word in old[start:stop]]) @ way
        return along.min(), along.max()
    first = (old[start - 1].polygon @ way).max() if start else (line.polygon @ way).min()
    last = (old[stop].polygon @ way).min() if stop < len(old) else (line.polygon @ way).max()
    middle, half = (first + last) / 2, max((last - first) / 2, line.height / 4)
    return middle - half, middle + half


def _shared_out(line: Line, texts: Sequence[str], span: tuple[float, float]) -> Iterator[Word]:
    """Divide the `span` into word boxes, each as wide as its share of the characters."""
    way = forwards(line)
    across = way[::-1] * (1, -1)
    top, bottom = np.sort(line.polygon @ across)[[0, -1]]
    shares = np.cumsum([0, *(len(text) + 1 for text in texts)])
    ends = np.interp(shares, (0, shares[-1]), span)
    for text, start, stop in zip(texts, ends, ends[1:], strict=False):
        corners = np.array([(start, top), (stop, top), (stop, bottom), (start, bottom)])
        yield Word(polygon=corners @ np.array([way, across]), text=text)
