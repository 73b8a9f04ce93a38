"""What a worker does with an edition: find the text of pages' lines in it."""

from collections.abc import Sequence
from pathlib import Path

from arabprep.teaching.collation import collate
from arabprep.teaching.edition import Edition
from arabprep.web.storage.pages import StoredPage


def match_lines(edition: Path, pages: Sequence[StoredPage]) -> dict[str, str | None]:
    """For the id of each line, the edition's text; None where none fits."""
    lines = [page.view()["lines"] for page in pages]
    matches = collate(Edition.read([edition]), [[each["text"] for each in own] for own in lines])
    return {
        line["id"]: match.text if match else None
        for own, found in zip(lines, matches, strict=True)
        for line, match in zip(own, found, strict=True)
    }
