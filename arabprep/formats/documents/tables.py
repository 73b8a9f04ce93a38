"""A table's text as CSV that Excel opens as it is."""

import csv
import io
import re
import unicodedata

from arabprep.page import Region

FORMULA_STARTS = ("=", "+", "-", "@")
SIGNED_NUMBER = re.compile(r"[+-]([0-9]+|[0-9]{1,3}(,[0-9]{3})+)(\.[0-9]+)?%?")


def to_csv(table: Region) -> bytes:
    """The table as CSV, with its columns in reading order.

    A merged cell's text is in its first field. The byte order mark tells Excel that it is UTF-8.
    """
    rows = max((cell.row + cell.row_span for cell in table.cells), default=0)
    columns = max((cell.column + cell.column_span for cell in table.cells), default=0)
    grid = [[""] * columns for _ in range(rows)]
    for cell in table.cells:
        text = " ".join(table.lines[index].text or "" for index in cell.line_indices)
        grid[cell.row][cell.column] = spreadsheet_text(" ".join(text.split()))
    buffer = io.StringIO()
    csv.writer(buffer, quoting=csv.QUOTE_ALL).writerows(grid)
    return buffer.getvalue().encode("utf-8-sig", "replace")


def spreadsheet_text(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet could take it for a formula."""
    folded = unicodedata.normalize("NFKC", text)
    visible = "".join(char for char in folded if unicodedata.category(char)[0] not in "CZ")
    risky = visible.startswith(FORMULA_STARTS) and not SIGNED_NUMBER.fullmatch(text)
    return f"'{text}" if risky else text
