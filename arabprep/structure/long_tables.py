"""Join the parts of a table that runs on to the next page."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from arabprep.structure.blocks import Block

SAME_TEXT = 80  # percent of likeness, from which a row repeats the headings
BETWEEN = "footnote", "aside", "page"  # what may stand between two parts


def joined_down(blocks: Iterable[Block]) -> Iterator[Block]:
    """Join a table that ends a page to one that opens the next. Notes and marks follow it."""
    held: list[Block] = []  # a table, and what has come since
    turned = False
    for block in blocks:
        if held and block.kind in BETWEEN:
            held.append(block)
            turned |= block.kind == "page"
            continue
        goes_on = held and turned and block.kind == "table"
        if goes_on and (start := first_new_row(held[0], block)) is not None:
            shift = held[0].shape[0] - start
            more = [(text, row + shift, *rest) for text, row, *rest in block.rows if row >= start]
            held[0] = replace(held[0], rows=[*held[0].rows, *more], ends_page=True)
        else:
            yield from held
            held = [block] if block.kind == "table" else []
            yield from [] if held else [block]
        turned = False
    yield from held


def first_new_row(one: Block, other: Block) -> int | None:
    """The row from which `other` continues `one`: 1 after repeated headings, or 0; else None."""
    from rapidfuzz import fuzz  # few pages need it

    if one.shape[1] != other.shape[1] or one.rtl != other.rtl:
        return None
    if _row(one, 0).strip() and fuzz.ratio(_row(one, 0), _row(other, 0)) >= SAME_TEXT:
        return 1
    numeric = _numeric_columns(one, range(1, one.shape[0]))
    whole, first = (_numeric_columns(other, rows) for rows in (range(other.shape[0]), range(1)))
    worded = {cell[2] for cell in other.rows if cell[1] == 0 and cell[0]} - first
    return 0 if numeric == whole and not numeric & worded else None


def _row(table: Block, row: int) -> str:
    return " ".join(cell[0] for cell in table.rows if cell[1] == row)


def _numeric_columns(table: Block, rows: range) -> set[int]:
    """The columns in which most cells of these rows have more digits than letters."""
    lead = dict.fromkeys(range(table.shape[1]), 0)
    for text, row, column, *_ in table.rows:
        if row in rows and text:
            lead[column] += 1 if sum(map(str.isdigit, text)) > sum(map(str.isalpha, text)) else -1
    return {column for column, own in lead.items() if own > 0}
