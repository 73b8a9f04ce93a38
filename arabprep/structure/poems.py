"""Find verses in two columns that prove to rhyme once they are read."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from arabprep.page import LayoutFeatures, Line
from arabprep.structure.text_features import plain, rhyme_of

FEWEST_VERSES, MOST_WORDS = 4, 9  # verses in a poem, and words in a half
RHYMED = 0.65  # share of the rows that end as the next does; in prose, about a tenth
IN_STEP = 0.7  # alifs


def find_verses(
    rows: dict[LayoutFeatures, list[Line]],
) -> Iterator[tuple[LayoutFeatures, LayoutFeatures]]:
    """The rows that are the first and the second half of each verse."""
    texts = {row: plain(" ".join(ln.text or "" for ln in own)) for row, own in rows.items()}
    columns = [list(own) for _, own in groupby(rows, lambda row: row.column)]
    for first, second in pairwise(columns):
        pairs = [(a, b) for a in first for b in second if abs(a.depth - b.depth) < IN_STEP]
        halves = [each for pair in pairs for each in pair]
        if len(pairs) >= FEWEST_VERSES and len(set(halves)) == len(halves):
            rhymes = [rhyme_of(texts[each]) for _, each in pairs]
            rhymed = sum(bool(a) and a == b for a, b in pairwise(rhymes)) / (len(pairs) - 1)
            words = sorted(len(texts[each].split()) for each in halves)[len(pairs)]
            yield from pairs if rhymed >= RHYMED and 2 < words <= MOST_WORDS else ()
