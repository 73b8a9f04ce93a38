"""Index and search a user's pages, both by word spotting and by their recognised text."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np

from arabprep.batch.job import Job
from arabprep.engines.engine import BUILTIN
from arabprep.formats.documents.placement import Placement, bounds
from arabprep.search.alphabet import fold
from arabprep.search.describe import describe
from arabprep.search.entries import Entry, unpack_costs
from arabprep.search.matching import WEAK, SlotMatch, find_matches
from arabprep.search.model import SearchModel
from arabprep.search.queries import Query, parse_query
from arabprep.search.tokens import tokens_in
from arabprep.web.editing.cropping import in_source
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.database import connect
from arabprep.web.storage.pages import StoredPage

MOST = 2000  # hits by word spotting
TEXT_SCORE = 0.9  # the least score of a line whose reading holds the query


def spot_page(job: Job, stored: StoredPage) -> dict[str, bytes]:
    """The products that make a page searchable."""
    servers = job.settings.model if job.settings and job.engine == BUILTIN else None
    entry = describe(EditablePage.load(stored).page, SearchModel.at(stored.model or servers))
    return {kind: content for kind, content in asdict(entry).items() if kind != "tokens"}


def search(
    text: str, offset: int, top: int, pages: Sequence[StoredPage]
) -> tuple[list[dict[str, Any]], int]:
    """One page of hits, at most one for a line, and the total number of hits.

    A corrected line is matched by its text alone.
    """
    query, by_id = parse_query(text), {page.id: page for page in pages}
    entry = cache(lambda page: Entry(b"", *map(by_id[page].product, ("boxes", "lines"))))
    seen: dict[tuple[int, int], SlotMatch] = {}
    if isinstance(query, Query) and pages and not tokens_in(text):
        for match in _by_appearance(query, pages):
            seen.setdefault((match.page, entry(match.page).line_at(match.start)), match)
    wanted, scores = _pattern(text), {}
    for page in pages:
        for number, line in enumerate(page.view()["lines"]):
            key, holds = (page.id, number), bool(wanted.search(fold(line["text"], signs=True)))
            if line.get("corrected"):
                seen.pop(key, None)
            appearance = seen[key].score if key in seen else 0
            if score := max(holds * (1.0 if line.get("corrected") else TEXT_SCORE), appearance):
                scores[key] = score
    ranked = sorted(scores, key=lambda key: -scores[key])
    editable = cache(lambda page: EditablePage.load(by_id[page], pixels=False))
    hits = []
    for key in ranked[offset : offset + top]:
        page, found = by_id[key[0]], seen.get(key)
        box = entry(page.id).place(found.start, found.stop)[0] if found else None
        where = {"id": page.document, "image": page.name, "page": page.number}
        shown = _shown(text, editable(page.id), key[1], box)
        where |= {"page_id": page.id, "line_id": f"{page.id}-{editable(page.id).keys[key[1]]}"}
        hits.append({"query": text, **where, **shown, "score": round(scores[key], 4)})
    return hits, len(ranked)


def _by_appearance(query: Query, pages: Sequence[StoredPage]) -> list[SlotMatch]:
    with connect(pages[0].data) as db:
        wanted = "SELECT page, content FROM products WHERE page = ? AND kind = 'costs'"
        rows = (row for page in pages for row in db.execute(wanted, (page.id,)))
        return find_matches(((n, unpack_costs(own)) for n, own in rows), [query], MOST, WEAK)[0]


def _pattern(text: str) -> re.Pattern[str]:
    """A regular expression for the query. A word may be part of a longer one; a number not."""
    plain = fold(text, signs=True)
    return re.compile(r"(?<!\d)" * plain[0].isdigit() + plain + r"(?!\d)" * plain[-1].isdigit())


def _shown(
    query: str, editable: EditablePage, number: int, box: Sequence[int] | None
) -> dict[str, Any]:
    """The fields that place a hit in the upload. `angle` is its line's, clockwise in degrees."""
    line, place = (page := in_source(editable)).lines[number], Placement(page)
    outline, parts = (
        place.polygon(line.polygon),
        list(map(_pattern, fold(query, signs=True).split())),
    )
    words = [w for w in line.words if any(p.search(fold(w.text or "", signs=True)) for p in parts)]
    found = np.vstack([place.polygon(w.polygon) for w in words[: len(parts)]] or [outline])
    run, drop = np.diff(page.warp.to_source(line.baseline[[0, -1]]), axis=0)[0]
    return {
        "line": number + 1,
        "box": box or _box(found),
        "line_box": _box(outline),
        "outline": outline.tolist(),
        "angle": round(float(np.degrees(np.arctan2(drop, run))), 1),
        "size": place.size,
        "text": line.text or "",
    }


def _box(points: np.ndarray) -> list[int]:
    left, top, right, bottom = bounds(points)
    return [left, top, right - left, bottom - top]
