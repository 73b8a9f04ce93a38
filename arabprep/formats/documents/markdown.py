"""Markdown, with GitHub's tables and footnotes. What was read stays text."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from arabprep.formats.documents.blocks import Block, heading_level

CAESURA = "\u2003\u2003"
ACTIVE = re.compile(r"[\\`*_\[\]<>|~&$#]|^[-+=:]|(?<=\d)[.)](?= |$)|(?<=\w):(?=//)|(?<=www)\.|@")


def to_markdown(blocks: Iterable[Block]) -> Iterator[str]:
    """Piece by piece. Each footnote follows the paragraph that refers to it."""
    numbers, last = count(1), ""
    for block in blocks:
        if block.kind == "figure":
            continue
        notes = [(next(numbers), text) for *_, text in block.notes]
        yield (
            ("\n" if last and not last == block.kind == "item" else "")
            + _block(block, notes)
            + "\n"
        )
        yield from (f"\n[^{number}]: {_escaped(text)}\n" for number, text in notes)
        last = "note" if notes else block.kind


def _block(block: Block, notes: list[tuple[int, str]]) -> str:
    if block.kind == "table":
        return _table(block)
    if block.kind == "verse":
        return "\\\n".join(CAESURA.join(map(_escaped, halves)) for halves in block.rows)
    text, start = "", 0
    for (first, last, _), (number, _) in zip(block.notes, notes, strict=True):
        text, start = f"{text}{_escaped(block.text[start:first])}[^{number}]", last
    # A bracket or a colon right after a reference would make a link or a definition of it.
    text += re.sub(r"^\(" if notes else "(?!)", r"\\(", _escaped(block.text[start:]))
    if block.kind == "heading":
        return f"{'#' * heading_level(block)} {text}"
    if block.kind == "item":
        return f"{int(block.number)}. {text}" if block.number else f"- {text}"
    if block.kind in ("footnote", "aside"):
        return f"> ({block.number}) {text}" if block.number else f"> {text}"
    return text


def _table(block: Block) -> str:
    """A merged cell's text is in its first field."""
    grid = [[""] * block.shape[1] for _ in range(block.shape[0])]
    for text, row, column, *_ in block.rows:
        grid[row][column] = _escaped(text)
    grid.insert(1, ["---"] * block.shape[1])
    return "\n".join(f"| {' | '.join(row)} |" for row in grid)


def _escaped(text: str) -> str:
    def guard(found: re.Match[str]) -> str:
        starts_list = found[0] not in ".)" or text[: found.start()].isdigit()
        return "\\" * (starts_list or text[: found.start()].endswith("www")) + found[0]

    return ACTIVE.sub(guard, text)
