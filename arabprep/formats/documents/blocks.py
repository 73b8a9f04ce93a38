"""The units in which a reader follows a text, and their joining across columns and pages."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Literal

from arabprep.errors import InputError

Kind = Literal["heading", "paragraph", "item", "table", "verse", "footnote", "aside", "figure"]

VERSION = 1
HEADING_SIZES = 1.7, 1.25  # over the text, for the first two levels
OUT_OF_FLOW = ("footnote", "aside", "figure")


@dataclass(frozen=True, kw_only=True)
class Block:
    """A unit of the flow, in plain values.

    Attributes:
        rows: The hemistichs of a verse, or a table's cells: text, row, column and their spans.
        number: That of a list's item or of a footnote, as it is written.
        size: A heading's height over the text's; a figure's width over the page's.
        picture: A figure as JPEG, in base 64.
        runs_on: Whether it fills its last line, and so may go on in the next column or page.
        indented: Whether its first line is, and so starts anew.
        notes: Where in `text` each footnote is referred to: start, stop and the note's text.
    """

    kind: Kind
    text: str = ""
    rtl: bool = True
    rows: Sequence[Sequence] = ()
    number: str = ""
    size: float = 1.0
    picture: str = ""
    runs_on: bool = False
    indented: bool = False
    notes: Sequence[Sequence] = ()

    @property
    def shape(self) -> tuple[int, int]:
        """A table's rows and columns."""
        return max(c[1] + c[3] for c in self.rows), max(c[2] + c[4] for c in self.rows)


def heading_level(block: Block) -> int:
    """From 1 to 3."""
    return 1 + sum(block.size < size for size in HEADING_SIZES)


def saved(blocks: Iterable[Block]) -> str:
    """The flow of one page, as the JSON that waits for the other pages."""
    return json.dumps({"version": VERSION, "blocks": list(map(asdict, blocks))})


def unread_flow(name: str) -> str:
    """What stands for a page that failed."""
    return saved(
        [Block(kind="paragraph", text=f"[{name} could not be read]", rtl=False, indented=True)]
    )


def joined(pages: Iterable[str]) -> Iterator[Block]:
    """The blocks of all the pages. A paragraph goes on past notes and pictures, which follow it."""
    held: list[Block] = []  # a paragraph that runs on, and what has come since
    for block in (block for page in pages for block in _loaded(page)):
        if held and block.kind in OUT_OF_FLOW:
            held.append(block)
        elif held and block.kind == "paragraph" and not block.indented and block.rtl == held[0].rtl:
            held[0] = _continued(held[0], block)
        else:
            yield from held
            held = [block]
        if not held[0].runs_on:
            yield from held
            held = []
    yield from held


def _continued(first: Block, second: Block) -> Block:
    shift = len(first.text) + 1
    notes = [*first.notes, *((a + shift, b + shift, text) for a, b, text in second.notes)]
    return replace(first, text=f"{first.text} {second.text}", notes=notes, runs_on=second.runs_on)


def _loaded(page: str) -> list[Block]:
    stored = json.loads(page)
    if stored.get("version") != VERSION:
        raise InputError("a waiting page is from a later release", "Run again without --resume.")
    return [Block(**each) for each in stored["blocks"]]
