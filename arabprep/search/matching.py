"""Find the windows along the lines that are most like a query.

Spaces in handwriting are unreliable, so a window may start at any slot. The cheapest way to spell
the query up to each slot picks the windows, and their PHOSC vectors then help to rank them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array
from arabprep.search.alphabet import SPACE
from arabprep.search.phosc import phosc
from arabprep.search.queries import Query
from arabprep.search.slots import GAP, LINE_END, UNIT, letter_probabilities

MISSING = 7 * UNIT  # the cost of a letter that has no slot
CHUNK = 200_000  # slots that are searched at once
CANDIDATES = 2  # for each hit that is wanted
WEAK = 0.1  # a score below which a hit is seldom right
NEVER = 1 << 29


@dataclass(frozen=True)
class SlotMatch:
    """A match in the slots from `start` to `stop` of a page. `score` runs from 0 to 1."""

    page: int
    start: int
    stop: int
    score: float


@dataclass(frozen=True, eq=False)
class _Candidate:
    cost: int
    page: int
    stop: int
    before: Array  # the slots that lead up to `stop`, in its line


def find_matches(
    pages: Iterable[tuple[int, Array]], queries: Sequence[Query], top: int, least: float = 0
) -> list[list[SlotMatch]]:
    """The `top` matches of each query, in one pass over the pages and in constant memory.

    Matches that score below `least` are left out.
    """
    kept: list[list[_Candidate]] = [[] for _ in queries]
    wanted = CANDIDATES * top + 20
    highest = min(MISSING, -UNIT * np.log(least)) if least else MISSING  # for each letter
    for names, firsts, costs in _chunks(pages):
        for query, best in zip(queries, kept, strict=True):
            limit = best[-1].cost if len(best) == wanted else int(highest * len(query.letters))
            best += _candidates(query, names, firsts, costs, limit, wanted)
            best.sort(key=lambda each: each.cost)
            del best[wanted:]
    ranked = map(_ranked, queries, kept)
    return [[match for match in own[:top] if match.score >= least] for own in ranked]


def spelling_costs(
    places: Sequence[Sequence[tuple[int, int]]], costs: Array, *, anchored: bool = False
) -> Array:
    """For each of the N + 1 slot boundaries, the least cost of a match that ends there.

    The match may start anywhere, unless it is `anchored` to the first slot.
    """
    passed = np.concatenate([[0], np.cumsum(costs[GAP], dtype=np.int32)]).astype(np.int32)
    best = passed.copy() if anchored else np.zeros_like(passed)
    for choices in places:
        own = np.minimum.reduce(
            [costs[each] + np.int32(extra) for each, extra in choices], dtype=np.int32
        )
        reached = np.minimum.accumulate(best - passed) + passed
        best += 0 if choices[0][0] == SPACE else MISSING
        np.minimum(best[1:], reached[:-1] + own, out=best[1:])
    return best


def similarity(query: Query, costs: Array, cost: float) -> float:
    """The mean probability of the query's letters in these slots, lowered by PHOSC distance."""
    letters = letter_probabilities(costs)
    cosine = float(phosc(letters) @ query.vector) if len(letters) else 0.0
    return float(np.exp(min(cosine, 1) - 1 - cost / UNIT / len(query.letters)))


def _chunks(pages: Iterable[tuple[int, Array]]) -> Iterator[tuple[list[int], Array, Array]]:
    """Yield batches of pages: their names, the first slot of each, and their joined costs."""
    names, parts, firsts = [], [], [0]
    for name, costs in pages:
        names.append(name)
        parts.append(costs)
        firsts.append(firsts[-1] + costs.shape[1])
        if firsts[-1] >= CHUNK:
            yield names, np.array(firsts), np.hstack(parts)
            names, parts, firsts = [], [], [0]
    if firsts[-1]:
        yield names, np.array(firsts), np.hstack(parts)


def _candidates(
    query: Query, names: list[int], firsts: Array, costs: Array, limit: int, wanted: int
) -> Iterator[_Candidate]:
    ending = spelling_costs(query.places, costs)
    beside = np.pad(ending, 1, constant_values=NEVER)
    stops = np.flatnonzero((ending < limit) & (ending < beside[:-2]) & (ending <= beside[2:]))
    reach = 4 * len(query.places) + 4
    for stop in stops[np.argsort(ending[stops], kind="stable")[:wanted]].tolist():
        before = costs[:, max(stop - reach, 0) : stop]
        ends = np.flatnonzero(before[GAP] == LINE_END)
        before = before[:, ends[-1] + 1 if len(ends) else 0 :].copy()
        page = int(np.searchsorted(firsts, stop)) - 1
        if before.size:
            yield _Candidate(int(ending[stop]), names[page], stop - int(firsts[page]), before)


def _ranked(query: Query, candidates: list[_Candidate]) -> list[SlotMatch]:
    """Score the candidates and sort them best first, dropping those that overlap a better one."""
    matches = []
    for each in candidates:
        backwards = spelling_costs(query.places[::-1], each.before[:, ::-1], anchored=True)
        length = int(backwards[1:].argmin()) + 1
        score = similarity(query, each.before[:, -length:], backwards[length])
        matches.append(SlotMatch(each.page, each.stop - length, each.stop, score))
    taken: set[tuple[int, int]] = set()
    apart = []
    for match in sorted(matches, key=lambda match: -match.score):
        own = {(match.page, slot) for slot in range(match.start, match.stop)}
        if taken.isdisjoint(own):
            apart.append(match)
            taken |= own
    return apart
