"""The paragraphs, headings and other units of a page's flow, and their JSON until it is bound."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

from arabprep.errors import InputError

Kind = Literal[
    "heading", "paragraph", "item", "table", "verse", "footnote", "aside", "figure", "page"
]

# The first had no pages, markers, levels or links, and no numbers in its `notes`; and the second
# had no `head_level`.
VERSION = 3


@dataclass(frozen=True, kw_only=True)
class Block:
    """A unit of the flow, in plain values. One of the kind "page" starts each leaf.

    Attributes:
        rows: The hemistichs of a verse, or a table's cells: text, row, column and their spans.
        number: That of an item, a footnote or a page, as it is written.
        marker: All that marks an item, as it is written, unless that is a bullet.
        level: A heading's or an item's, from 1; 0 if it is still to be found.
        size: A heading's height over the text's; a figure's width over the page's.
        picture: A figure as JPEG, in base 64; or else `link` is the path of its file.
        runs_on: Whether it fills its last line, and so may go on in the next column or page.
        indented: Whether it plainly starts anew.
        notes: Where in `text` each footnote is referred to: start, stop, its text and its number.
        ends_page: Whether a source page's text ends in it. Only a book that is being bound knows.
        head_level: How far down its page it is, from 0 to 1, if it stands as a running head does.
    """

    kind: Kind
    text: str = ""
    rtl: bool = True
    rows: Sequence[Sequence] = ()
    number: str = ""
    marker: str = ""
    level: int = 0
    size: float = 1.0
    picture: str = ""
    link: str = ""
    runs_on: bool = False
    indented: bool = False
    notes: Sequence[Sequence] = ()
    ends_page: bool = False
    head_level: float | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """A table's numbers of rows and of columns."""
        return max(c[1] + c[3] for c in self.rows), max(c[2] + c[4] for c in self.rows)


def saved(blocks: Iterable[Block]) -> str:
    """The flow of one page, as one row of JSON."""
    return json.dumps({"version": VERSION, "blocks": list(map(asdict, blocks))})


def loaded(page: str) -> list[Block]:
    """The blocks of one page from the JSON that `saved` gave, in this release or an earlier one."""
    stored = json.loads(page)
    if stored.get("version") not in range(1, VERSION + 1):
        raise InputError("a waiting page is from a later release", "Run again without --resume.")
    blocks = stored["blocks"]
    if stored["version"] == 1:
        for block in blocks:
            block["marker"] = f"{block['number']}." * (
                block["kind"] == "item" and bool(block["number"])
            )
            for note in block["notes"]:
                note.append("".join(filter(str.isdigit, block["text"][note[0] : note[1]])))
        blocks.insert(0, {"kind": "page"})
    return [Block(**each) for each in blocks]


def unread_flow(name: str) -> str:
    """The saved flow that stands in for a page that failed."""
    notice = Block(kind="paragraph", text=f"[{name} could not be read]", rtl=False, indented=True)
    return saved([Block(kind="page", rtl=False), notice])
