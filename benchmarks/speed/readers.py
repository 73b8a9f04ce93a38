"""Compare recognisers on our lines: their errors, their time, and their confidence.

    python -m benchmarks readers FOLDER[:LANG]... [--kraken MODEL]

Every second page, from the first, is the half that was tuned on. Time is the CPU time of reading
alone, over that of Tesseract on the whole page.
"""

import argparse
import os
import resource
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import cv2
import numpy as np

import arabprep
from arabprep.engines.choice import bare_engine
from arabprep.engines.engine import Engine
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.options import EngineSettings
from arabprep.page import DOUBTFUL, Page

Result = TypeVar("Result")


@dataclass(frozen=True)
class Score:
    """The figures of one page. `words` counts words by whether wrong, and whether doubtful."""

    cer: float
    seconds: float
    words: Counter[tuple[bool, bool]]


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    def used() -> float:
        both = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(each.ru_utime + each.ru_stime for each in both)

    start = used()
    return work(), used() - start


def score(found: Page, engine: Engine, truth: str) -> Score:
    """Read and score a page. A word is wrong if the truth lacks it, ignoring punctuation."""
    page, seconds = timed(partial(arabprep.recognise, found, engine))
    left, words = Counter(map(_bare, truth.split())), Counter[tuple[bool, bool]]()
    read = (word for line in page.lines for word in line.words)
    for word in sorted(read, key=lambda word: -(word.confidence or 0)):
        if text := _bare(normalise(word.text or "", "lenient")):
            left[text] -= 1
            words[left[text] < 0, (word.confidence or 0) < DOUBTFUL] += 1
    return Score(count_errors(truth, normalise(page.text, "lenient")).cer, seconds, words)


def describe(scores: list[Score], alone: float) -> str:
    rates, words = [s.cer for s in scores], sum((s.words for s in scores), Counter())
    caught, missed, needless = words[True, True], words[True, False], words[False, True]
    return (
        f"CER {np.mean(rates):.1f} (halves {np.mean(rates[::2]):.1f}, {np.mean(rates[1::2]):.1f}), "
        f"time {sum(each.seconds for each in scores) / alone:.2f}; doubtful words hold "
        f"{caught / max(caught + missed, 1):.2f} of the wrong ones, "
        f"and {needless / max(caught + needless, 1):.2f} of them are right"
    )


def compare(folder: Path, lang: str, kraken: Path | None, every: int) -> None:
    settings = EngineSettings(lang=lang)
    tesseract, engines = bare_engine("tesseract", settings), {}
    engines["builtin"] = bare_engine("builtin", settings)
    if kraken:
        engines[kraken.stem] = bare_engine("kraken", EngineSettings(model=kraken))
    images = (path for path in sorted(folder.iterdir()) if path.suffix in (".png", ".jpg"))
    scores, alone = {name: list[Score]() for name in engines}, 0.0
    for path in [path for path in images if path.with_suffix(".gt.txt").exists()][::every]:
        pixels = arabprep.load_pixels(path)
        truth = normalise(path.with_suffix(".gt.txt").read_text("utf-8"), "lenient")
        alone += timed(partial(tesseract.read_image, pixels))[1]
        found = arabprep.process(pixels)
        for name, engine in engines.items():
            scores[name].append(score(found, engine, truth))
    for name, own in scores.items():
        print(f"{folder.name}, {name}: {describe(own, alone)}", flush=True)


def _bare(word: str) -> str:
    return "".join(filter(str.isalnum, word))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="+", help="a folder with NAME.gt.txt, and a language")
    parser.add_argument("--kraken", type=Path, help="a model to set beside our reader")
    parser.add_argument("--every", type=int, default=1, help="take only one page in so many")
    given = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = os.environ["OMP_THREAD_LIMIT"] = "1"
    cv2.setNumThreads(1)
    for each in given.sets:
        folder, _, lang = each.partition(":")
        compare(Path(folder), lang or "ara", given.kraken, given.every)


if __name__ == "__main__":
    main()
