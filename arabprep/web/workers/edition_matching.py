"""Find the text of a document's lines in an edition of the same work."""

from collections.abc import Sequence
from pathlib import Path

from arabprep.teaching.collation import collate
from arabprep.teaching.edition import Edition
from arabprep.web.storage.pages import StoredPage


def match_lines(edition: Path, pages: Sequence[StoredPage]) -> dict[str, str | None]:
    """The edition's text for each line, by the line's id; None where nothing matches."""
    lines = [page.view()["lines"] for page in pages]
    matches = collate(Edition.read([edition]), [[each["text"] for each in own] for own in lines])
    return {
        line["id"]: match.text if match else None
        for own, found in zip(lines, matches, strict=True)
        for line, match in zip(own, found, strict=True)
    }
