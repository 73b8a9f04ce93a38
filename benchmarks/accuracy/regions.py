"""Score region types, reading order, tables, orientation and script on rendered pages.

    python -m benchmarks regions --pages 120

Each page is blurred, given noise and turned by some quarter turns before arabprep sees it.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

import arabprep
from arabprep.arrays import Points
from arabprep.page import Page, Region
from synth.effects import noise
from synth.layouts import HELD_OUT, TUNING, Collection, TruePage, render_layout
from synth.render import Box

MIN_OVERLAP = 0.5
FIRST_HELD_OUT_SEED = 20_000
UNORDERED = ("page-number",)  # beside a running head, it may be read before or after it


def overlap(one: Box, other: Box) -> float:
    """Intersection over union."""
    width = min(one[2], other[2]) - max(one[0], other[0])
    height = min(one[3], other[3]) - max(one[1], other[1])
    shared = max(width, 0) * max(height, 0)
    areas = sum((box[2] - box[0]) * (box[3] - box[1]) for box in (one, other))
    return shared / max(areas - shared, 1e-9)


def match(truth: TruePage, found: Sequence[tuple[str, Box]]) -> dict[int, int]:
    """Pair true and found regions of the same kind, one to one, by their indices."""
    scores = [
        (overlap(region.box, box), true, index)
        for true, region in enumerate(truth.regions)
        for index, (kind, box) in enumerate(found)
        if kind == region.kind
    ]
    pairs: dict[int, int] = {}
    for score, true, index in sorted(scores, reverse=True):
        if score >= MIN_OVERLAP and true not in pairs and index not in pairs.values():
            pairs[true] = index
    return pairs


def table_shape(table: Region) -> tuple[int, int]:
    """The numbers of rows and columns of a table."""
    return (
        max(cell.row + cell.row_span for cell in table.cells),
        max(cell.column + cell.column_span for cell in table.cells),
    )


@dataclass
class Tally:
    """Counts of regions by kind, and of how often each check was made and passed."""

    true: Counter[str] = field(default_factory=Counter)
    found: Counter[str] = field(default_factory=Counter)
    matched: Counter[str] = field(default_factory=Counter)
    made: Counter[str] = field(default_factory=Counter)
    passed: Counter[str] = field(default_factory=Counter)

    def check(self, name: str, right: bool) -> None:
        self.made[name] += 1
        self.passed[name] += bool(right)

    def add(self, truth: TruePage, page: Page, turns: int = 0) -> None:
        """Score `page`, which was found on the true image after `np.rot90` by `turns`."""

        def upright(points: Points) -> Points:
            return _unturn(page.warp.to_source(points), page.warp.source_size, turns)

        found = [(region.kind, _bounds(upright(region.polygon))) for region in page.regions]
        pairs = match(truth, found)
        self.true.update(region.kind for region in truth.regions)
        self.found.update(kind for kind, _ in found)
        self.matched.update(truth.regions[true].kind for true in pairs)
        order = [pairs[t] for t in sorted(pairs) if truth.regions[t].kind not in UNORDERED]
        self.check("pages with matched regions in order", order == sorted(order))
        for true, region in enumerate(truth.regions):
            if region.shape:
                right = true in pairs and table_shape(page.regions[pairs[true]]) == region.shape
                self.check("tables with the right rows and columns", right)
        top, bottom = upright(np.array([(0.5, 0.25), (0.5, 0.75)]) * page.warp.size)
        self.check("pages upright", (bottom - top)[1] > abs((bottom - top)[0]))
        self.check("pages with the right script", page.script == truth.script)

    def f_measure(self, kind: str | None = None) -> float:
        true, found, matched = (
            counts[kind] if kind else counts.total()
            for counts in (self.true, self.found, self.matched)
        )
        return 2 * matched / max(true + found, 1)

    def __str__(self) -> str:
        rows = [f"{'kind':12} {'true':>5} {'found':>5} {'right':>5}     F"]
        rows += [
            f"{kind:12} {self.true[kind]:5} {self.found[kind]:5} {self.matched[kind]:5} "
            f"{self.f_measure(kind):.3f}"
            for kind in sorted(self.true | self.found)
        ]
        rows.append(f"F over all regions: {self.f_measure():.3f}")
        rows.append(f"mean F of the kinds: {np.mean([*map(self.f_measure, self.true)]):.3f}")
        rows += [f"{name}: {self.passed[name]} of {made}" for name, made in self.made.items()]
        return "\n".join(rows)


def _bounds(points: Points) -> Box:
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    return left, top, right, bottom


def _unturn(points: Points, size: tuple[int, int], turns: int) -> Points:
    width, height = size
    for _ in range(turns):
        points = np.c_[height - 1 - points[:, 1], points[:, 0]]
        width, height = height, width
    return points


def process_rendered(seed: int, collection: Collection) -> tuple[TruePage, Page, int]:
    """A page's truth, what arabprep found on it, and the quarter turns that it was given."""
    truth, turns = render_layout(seed, collection), seed // len(collection.plans) % 4
    return truth, arabprep.process(np.rot90(noise(truth.image, seed=seed), turns).copy()), turns


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pages", type=int, default=120)
    parser.add_argument("--tuning", action="store_true", help="use the pages tuned on instead")
    args = parser.parse_args()
    collection, first = (TUNING, 0) if args.tuning else (HELD_OUT, FIRST_HELD_OUT_SEED)
    tally = Tally()
    for seed in range(first, first + args.pages):
        tally.add(*process_rendered(seed, collection))
    print(tally)


if __name__ == "__main__":
    main()
