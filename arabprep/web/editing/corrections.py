"""A line with a person's text. The words that were left alone keep their outlines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Indel

from arabprep.page import Line, Word
from arabprep.structure.roles import forwards


def corrected(line: Line, text: str, checked: bool) -> Line:
    """A `checked` line has no confidence, which tells `learn` that it is truth."""
    old, parts = [word for word in line.words if word.text], text.split()
    words: list[Word] = []
    same = Indel.opcodes([word.text for word in old], parts).as_matching_blocks()
    done = typed = 0
    for start, at, size in ((each.a, each.b, each.size) for each in same):
        new = parts[typed:at]
        if len(new) == start - done:
            words += (replace(w, text=t) for w, t in zip(old[done:start], new, strict=True))
        elif new:
            words += _shared_out(line, new, _room(line, old, done, start))
        words += old[start : start + size]
        done, typed = start + size, at + size
    sure = None if checked else line.confidence or 0.0
    rated = (replace(w, confidence=None if checked else w.confidence or sure) for w in words)
    return replace(line, text=text, confidence=sure, words=tuple(rated), _checked=checked)


def _room(line: Line, old: Sequence[Word], start: int, stop: int) -> tuple[float, float]:
    """Along the line: the span of the words that are replaced, or else the gap where none was."""
    way = forwards(line)
    if stop > start:
        along = np.vstack([word.polygon for word in old[start:stop]]) @ way
        return along.min(), along.max()
    first = (old[start - 1].polygon @ way).max() if start else (line.polygon @ way).min()
    last = (old[stop].polygon @ way).min() if stop < len(old) else (line.polygon @ way).max()
    middle, half = (first + last) / 2, max((last - first) / 2, line.height / 4)
    return middle - half, middle + half


def _shared_out(line: Line, texts: Sequence[str], room: tuple[float, float]) -> Iterator[Word]:
    """Boxes side by side, each as long as its text asks."""
    way = forwards(line)
    across = way[::-1] * (1, -1)
    top, bottom = np.sort(line.polygon @ across)[[0, -1]]
    shares = np.cumsum([0, *(len(text) + 1 for text in texts)])
    ends = np.interp(shares, (0, shares[-1]), room)
    for text, start, stop in zip(texts, ends, ends[1:], strict=False):
        corners = np.array([(start, top), (stop, top), (stop, bottom), (start, bottom)])
        yield Word(polygon=corners @ np.array([way, across]), text=text)
