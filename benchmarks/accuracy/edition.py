"""Fine-tune from an edition that holds every second page of a set, and read the other pages.

python -m benchmarks edition TEXTS FOLDER[:LANG]... [--match-only]

TEXTS is the training material's text folder, which gives the rest of the edition.
"""

import argparse
import lzma
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from rapidfuzz import fuzz

from arabprep import EngineSettings, load_engine, process, recognise
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.teaching.collation import collate
from arabprep.teaching.edition import Edition, letters_of

OTHER, CHANGED = 600_000, 0.1  # characters; share of the words
OWN = 75  # the likeness to its page of a text that is from the right passage


def truth_of(page: Path) -> str:
    return page.with_suffix(".gt.txt").read_text("utf-8")


def edition_of(pages: list[Path], other: str) -> str:
    rng, others = np.random.default_rng(0), (other * 2)[:OTHER].split()
    parts = np.array_split(np.array(others, object), len(pages) + 1)
    words = list(parts[0])
    for page, after in zip(pages, parts[1:], strict=True):
        own = truth_of(page).split()
        words += [others[rng.integers(len(others))] if rng.random() < CHANGED else w for w in own]
        words += list(after)
    return " ".join(words)


def readings(pages: list[Path], lang: str, model: Path | None = None) -> list[list[str]]:
    engine = load_engine("builtin", EngineSettings(lang=lang, model=model))
    return [[line.text or "" for line in recognise(process(each), engine).lines] for each in pages]


def error_rate(pages: list[Path], lang: str, model: Path | None = None) -> float:
    pairs = zip(map(truth_of, pages), map(" ".join, readings(pages, lang, model)), strict=True)
    return float(np.mean([count_errors(*(normalise(t, "lenient") for t in p)).cer for p in pairs]))


def report(folder: Path, lang: str, texts: Path, *, teach: bool) -> None:
    pages = sorted(each for each in folder.iterdir() if each.suffix in (".jpg", ".png", ".tif"))
    text = edition_of(pages[::2], lzma.decompress((texts / f"{lang}.txt.xz").read_bytes()).decode())
    matches = collate(Edition(text), readings(pages[::2], lang))
    likeness = [
        fuzz.partial_ratio(letters_of(match.text), letters_of(truth_of(page)))
        for page, own in zip(pages[::2], matches, strict=True)
        for match in filter(None, own)
    ]
    lines, astray = sum(map(len, matches)), sum(each < OWN for each in likeness)
    print(
        f"{folder.name}: {len(likeness)} of {lines} lines match, {astray} unlike their page",
        flush=True,
    )
    if not teach:
        return
    with TemporaryDirectory() as scratch:
        (edition := Path(scratch, "edition.txt")).write_text(text, "utf-8")
        flags = "--text", edition, "-o", (model := Path(scratch, "hand.onnx")), "-j", "1"
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run([sys.executable, "-m", "arabprep", "learn", *pages[::2], *flags], check=True)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        rates = (error_rate(pages[1::2], lang, each) for each in (None, model))
        print("  CER {:.1f} before, {:.1f} after".format(*rates), f"in {seconds:.0f} s", flush=True)


def report_search(texts: Path) -> None:
    """Time finding 100 pages of 1,500 characters, a fifth of them wrong, in 50 MB of text."""
    rng, text = (
        np.random.default_rng(0),
        lzma.decompress((texts / "ara.txt.xz").read_bytes()).decode(),
    )
    pages = []
    for start in rng.integers(len(text) - 1500, size=100).tolist():
        own = "".join("ن" if rng.random() < 0.2 else each for each in text[start : start + 1500])
        pages.append([own[n : n + 60] for n in range(0, 1500, 60)])
    with TemporaryDirectory() as scratch:
        (path := Path(scratch, "a.txt")).write_text((text + text[::-1])[:28_400_000], "utf-8")
        del text
        started = time.process_time()
        matched = sum(bool(each) for page in collate(Edition.read([path]), pages) for each in page)
        seconds, size = time.process_time() - started, path.stat().st_size >> 20
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(
        f"{matched} of 2500 lines found in {size} MB, in {seconds:.0f} s and {peak} MB", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", type=Path)
    parser.add_argument("sets", nargs="+", metavar="FOLDER[:LANG]")
    parser.add_argument("--match-only", action="store_true")
    given = parser.parse_args()
    report_search(given.texts)
    for each in given.sets:
        folder, _, lang = each.partition(":")
        report(Path(folder), lang or "ara", given.texts, teach=not given.match_only)


if __name__ == "__main__":
    main()
