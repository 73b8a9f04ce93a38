"""Tie each footnote of a leaf to the place in its text where its number stands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from arabprep.page import Line, Word
from arabprep.structure.blocks import Block

MARK = re.compile(
    r" ?(?:([(\[]) ?(\d{1,3}) ?[)\]]|(?<![\d/\-])(?<!\d[.,:])(\d{1,3})(?![\d/\-]|[.,:]\d))"
)
QUOTE, OPENS = re.compile(r"(?<=\w)['\"’”°*](?![\w'\"])"), re.compile(r"(?<!\S)['\"‘“’”]")
HOSTS = "heading", "paragraph", "item"
RAISED = 0.12  # heights between the baseline and the foot of a raised number


class _Mark(NamedTuple):
    block: int
    start: int
    stop: int
    number: int


def with_notes(entries: Sequence[tuple[Block, list[Line]]]) -> list[Block]:
    """The blocks, with each footnote moved into the block that refers to it, where one is found."""
    blocks = [block for block, _ in entries]
    notes = [n for n, each in enumerate(blocks) if each.kind == "footnote" and each.number]
    marks = [mark for n, entry in enumerate(entries) if notes for mark in _marks(n, *entry)]
    quotes = [mark for n, block in enumerate(blocks) if notes for mark in _stray_quotes(n, block)]
    places: dict[int, _Mark] = {}
    right = sum(m.number == int(blocks[n].number) for n, m in zip(notes, marks, strict=False))
    if len(marks) == len(notes) and 2 * right >= len(notes):
        places = dict(zip(notes, marks, strict=True))
    for n in () if places else notes:
        same = [m for m in marks if m.number == int(blocks[n].number) and m not in places.values()]
        later = [each for each in same if each > max(places.values(), default=(-1,))]
        if same:
            places[n] = (later or same)[0]
    # Such small numbers are often misread, so what is left between two ties is tied in its order.
    for is_tied, run in groupby(notes, places.__contains__) if places else ():
        if not is_tied:
            own = list(run)
            low = max((mark for n, mark in places.items() if n < own[0]), default=(-1,))
            high = min((mark for n, mark in places.items() if n > own[-1]), default=(len(blocks),))
            for among in marks, sorted(marks + quotes):
                free = [m for m in among if low < m < high and m not in places.values()]
                if len(free) == len(own):
                    places.update(zip(own, free, strict=True))
                    break
    for n, (host, start, stop, _) in sorted(places.items(), key=lambda each: each[1]):
        note = start, stop, blocks[n].text, blocks[n].number
        blocks[host] = replace(blocks[host], notes=[*blocks[host].notes, note])
    return [block for n, block in enumerate(blocks) if n not in places]


def _marks(number: int, block: Block, lines: Sequence[Line]) -> Iterator[_Mark]:
    """The numbers that are in brackets, raised, or set close against a word."""
    if block.kind not in HOSTS:
        return
    raised = {word.text for line in lines for word in line.words if _is_raised(word, line)}
    for found in MARK.finditer(block.text):
        attached = found[0][0] != " " and found.start() and block.text[found.start() - 1] != "("
        alone = re.match(r"\S*", block.text[found.start() :].lstrip())
        if found[1] or attached or (alone and alone[0] in raised):
            yield _Mark(number, *found.span(), int(found[2] or found[3]))


def _stray_quotes(number: int, block: Block) -> Iterator[_Mark]:
    """Stars, and quotation marks that close nothing, as a raised digit is often misread so."""
    if block.kind in HOSTS and not OPENS.search(block.text):
        yield from (_Mark(number, *found.span(), -1) for found in QUOTE.finditer(block.text))


def _is_raised(word: Word, line: Line) -> bool:
    foot = np.interp(word.polygon[:, 0].mean(), *line.baseline.T) - word.polygon[:, 1].max()
    return bool(foot > RAISED * line.height)
