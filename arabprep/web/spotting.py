"""Word spotting in a person's documents, as the workers do it."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from arabprep.search.alphabet import fold
from arabprep.search.describe import describe
from arabprep.search.entries import Entry, unpack_costs
from arabprep.search.matching import WEAK, find_matches
from arabprep.search.model import Model
from arabprep.search.queries import typed
from arabprep.web.database import connect
from arabprep.web.reading import with_pixels
from arabprep.web.store import StoredPage

PARTS = ("costs", "boxes", "lines")


def spot_page(stored: StoredPage) -> dict[str, bytes]:
    """The products that make a page searchable."""
    return asdict(describe(with_pixels(stored), Model.at(None)))


def search(text: str, top: int, pages: Sequence[StoredPage]) -> list[dict[str, Any]]:
    """The best hit of each line. A corrected line is matched by its text, not by its picture."""
    query, by_id = typed(text), {page.id: page for page in pages}
    if not pages:
        return []
    with connect(pages[0].data) as db:
        wanted = "SELECT page, content FROM products WHERE page = ? AND kind = 'costs'"
        rows = (row for page in pages for row in db.execute(wanted, (page.id,)))
        (matches,) = find_matches(((n, unpack_costs(costs)) for n, costs in rows), [query], top)
        wanted = "SELECT page, line, text FROM corrections WHERE page = ?"
        corrected = {(n, line): own for id in by_id for n, line, own in db.execute(wanted, (id,))}
    found: dict[tuple[int, int], tuple[float, Sequence[int] | None]] = {
        key: (1.0, None) for key, own in corrected.items() if fold(text) in fold(own)
    }
    for match in (each for each in matches if each.score >= WEAK):
        entry = Entry(b"", *map(by_id[match.page].product, PARTS[1:]))
        if (key := (match.page, entry.line_at(match.start))) not in corrected:
            found.setdefault(key, (match.score, entry.place(match.start, match.stop)[0]))
    return [
        _hit(text, by_id[page], line, *rest, corrected.get((page, line)))
        for (page, line), rest in list(found.items())[:top]
    ]


def _hit(
    query: str,
    page: StoredPage,
    line: int,
    score: float,
    box: Sequence[int] | None,
    text: str | None,
) -> dict[str, Any]:
    view = json.loads(page.product("view"))
    outline = np.array(view["lines"][line]["photo"])
    around = [*outline.min(axis=0).tolist(), *(np.ptp(outline, axis=0) + 1).tolist()]
    return {
        "query": query,
        "id": page.document,
        "image": page.name,
        "page": page.number,
        "line": line + 1,
        "box": box or around,
        "line_box": around,
        "size": view["sizes"]["photo"],
        "text": view["lines"][line]["text"] if text is None else text,
        "score": round(score, 4),
    }
