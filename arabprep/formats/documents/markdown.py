"""Write Markdown, with GitHub's tables and footnotes. Recognised text is escaped."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from arabprep.structure.blocks import Block

CAESURA = "\u2003\u2003"
ACTIVE = re.compile(r"[\\`*_\[\]<>|~&$#]|^[-+=:]|(?<=\d)[.)](?= |$)|(?<=\w):(?=//)|(?<=www)\.|@")


def to_markdown(blocks: Iterable[Block]) -> Iterator[str]:
    """Yield the Markdown in pieces. Footnotes follow the block in which their page ends."""
    used, due, items, gap = Counter[int](), list[str](), _Items(), ""
    page_ended = False
    for block in blocks:
        if block.kind == "figure" and not block.link:
            continue
        if block.kind != "item" or not items.open:
            if page_ended:
                yield from due
                due, page_ended = [], False
            yield gap
            items = _Items()
        page_ended |= block.ends_page
        labels = []
        for *_, text, number in block.notes:
            used[printed := int(number)] += 1  # many books count each page's notes from 1
            labels.append(f"{printed}_{used[printed]}" if used[printed] > 1 else str(printed))
            due.append(f"\n[^{labels[-1]}]: {_escaped(text)}\n")
        yield (items.start(block) if block.kind == "item" else "") + _block(block, labels) + "\n"
        gap = "\n"
    yield from due


class _Items:
    """The nested lists that are `open`, outermost first, each with its last number and sign."""

    def __init__(self) -> None:
        self.open: list[tuple[int | None, str]] = []

    def start(self, item: Block) -> str:
        """The indentation and marker of a list item.

        Markdown renumbers items, so where the printed numbers jump, a change of sign starts a new
        list.
        """
        depth = min(max(item.level, 1) - 1, len(self.open))
        (last, sign), *_ = *self.open[depth:], (None, ".")
        number = int(item.number) if item.number else None
        if number is not None and last is not None and number != last + 1:
            sign = ")" if sign == "." else "."
        anew = depth > 0 and number not in (None, 1) and last is None  # or it would be mere text
        self.open[depth:] = [(number, sign)]
        *outer, own = ("- " if n is None else f"{n}{sign} " for n, sign in self.open)
        letter = f"{_escaped(item.marker)} " if item.marker and number is None else ""
        return "\n" * anew + " " * len("".join(outer)) + own + letter


def _block(block: Block, labels: list[str]) -> str:
    if block.kind == "table":
        return _table(block)
    if block.kind == "figure":
        return f"![]({quote(block.link, errors='surrogateescape')})"
    if block.kind == "verse":
        return "\\\n".join(CAESURA.join(map(_escaped, filter(None, row))) for row in block.rows)
    text, start = "", 0
    for (first, last, *_), label in zip(block.notes, labels, strict=True):
        text, start = f"{text}{_after_note(block.text[start:first], start)}[^{label}]", last
    text += _after_note(block.text[start:], start)
    if block.kind == "heading":
        return f"{'#' * max(block.level, 1)} {text}"
    if block.kind in ("footnote", "aside"):
        return f"> ({block.number}) {text}" if block.number else f"> {text}"
    return text


def _after_note(text: str, start: int) -> str:
    """Escape the text after a footnote reference, where a bracket would make a link."""
    return "\\" * bool(start and text.startswith("(")) + _escaped(text)


def _table(block: Block) -> str:
    """The block as a Markdown table. A merged cell's text goes in its first field."""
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
