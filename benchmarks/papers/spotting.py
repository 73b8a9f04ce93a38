"""Word spotting: time and size of the index, a search of 1,000 pages, and hits to be scored.

python -m benchmarks spotting FOLDER OUT [-l fas]

FOLDER has the pages and a queries.txt. OUT gets hits.jsonl, as `search --json --top 200` prints
them, and phosc.jsonl, in which windows of letters are ranked by their PHOSC vectors alone.
"""

import argparse
import json
import sqlite3
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from arabprep.search.entries import Entry, unpack_costs
from arabprep.search.phosc import phosc
from arabprep.search.queries import query_by_string
from arabprep.search.slots import are_letters, letter_probabilities
from benchmarks.speed.peers import run_command

TOP, MANY = 200, 1000


def by_phosc_alone(rows: Sequence[tuple[bytes, Entry]], word: str) -> Iterator[dict[str, object]]:
    """Yield hits ranked by PHOSC alone, keeping the best of windows that overlap."""
    query, found = query_by_string(word), []
    for number, (_, entry) in enumerate(rows):
        costs = unpack_costs(entry.costs)
        letters, slots = letter_probabilities(costs), np.flatnonzero(are_letters(costs))
        for length in range(
            max(len(query.letters) - 1, 1), min(len(query.letters) + 2, len(slots))
        ):
            cosines = phosc(sliding_window_view(letters, length, 0).swapaxes(1, 2)) @ query.vector
            best = np.argsort(-cosines)[:TOP]
            found += [
                (float(cosines[n]), number, n + length // 2, slots[n + length // 2]) for n in best
            ]
    taken: set[tuple[int, int]] = set()
    for score, number, middle, slot in sorted(found, reverse=True):
        if taken.isdisjoint((number, middle + n) for n in range(-2, 3)) and len(taken) < TOP:
            taken.add((number, middle))
            box = rows[number][1].place(slot, slot + 1)[0]
            yield {"query": word, "image": rows[number][0].decode(), "box": box, "score": score}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("-l", dest="lang", default="ara")
    arguments = parser.parse_args()
    out, words = arguments.out, (arguments.folder / "queries.txt").read_text("utf-8").split()
    out.mkdir(parents=True, exist_ok=True)
    (index := out / "pages.index").unlink(missing_ok=True)
    ours, _ = run_command(["arabprep", "index", arguments.folder, "-o", index, "-j", "1"])
    with closing(sqlite3.connect(index)) as store:
        found = store.execute("SELECT path, costs, boxes, lines FROM pages")
        rows = [(path, Entry(*parts)) for path, *parts in found]
    theirs = sum(
        run_command(["tesseract", path.decode(), "-", "-l", arguments.lang])[0] for path, _ in rows
    )
    print(f"indexing: {ours / theirs:.2f} of Tesseract's time")
    print(f"index: {index.stat().st_size / len(rows) / 1000:.0f} KB a page")

    search = ["arabprep", "search", str(index), "--json", "--top", str(TOP)]
    (out / "hits.jsonl").write_bytes(subprocess.run([*search, *words], capture_output=True).stdout)
    hits = (json.dumps(hit) + "\n" for word in words for hit in by_phosc_alone(rows, word))
    (out / "phosc.jsonl").write_text("".join(hits))

    with closing(sqlite3.connect(index)) as store, store:
        for number in range(len(rows), MANY):
            store.execute(
                "INSERT INTO pages SELECT NULL, path, ?, state, options, costs, boxes, lines, "
                "tokens FROM pages WHERE id = ?",
                (number, number % len(rows) + 1),
            )
    started = time.perf_counter()
    _, peak = run_command([*search, max(words, key=len)])
    print(
        f"the longest query in {MANY} pages: {time.perf_counter() - started:.2f} s, {peak:.0f} MB"
    )


if __name__ == "__main__":
    main()
