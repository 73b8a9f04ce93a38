"""What `dewarp` gains for an engine that finds its own lines.

python -m benchmarks own_layout OUT FOLDER... [--only ROUTE] [--pages PATTERN] [--kraken MODEL]

The text of each route is kept as OUT/FOLDER/ROUTE/NAME.txt, and is not made again. A page is worse
if its CER is more than a point above that of the engine alone. The tuning half is every second
page from the first; the warps of one page count as one.
"""

import argparse
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

from arabprep.evaluate.profiles import normalise
from benchmarks.speed.contenders import KEEP_ROWS, UVDOC, Command
from benchmarks.speed.peers import ROOT, error_rate, find_cases, run_command

WORSE = 1.0  # points of CER

Route = Callable[[Sequence[Path], Path], None]  # reads images into a folder


def tesseract(images: Sequence[Path], out: Path, flags: Sequence[str] = ()) -> None:
    for image in images:
        run_command(["tesseract", image, out / image.stem, "-l", "ara", *flags])


def flattened(command: Callable[[Path], Command], images: Sequence[Path], out: Path) -> None:
    """Run plain Tesseract on the pages that `command` writes. A spread gives one text."""
    subprocess.run([*command(out), *images], check=True)
    for image in images:
        tesseract(leaves := sorted(out.glob(f"{image.stem}.*png")), out)
        text = b"".join(leaf.with_suffix(".txt").read_bytes() for leaf in leaves)
        (out / f"{image.stem}.txt").write_bytes(text)


def kraken(model: Path, stages: Sequence[str], images: Sequence[Path], out: Path) -> None:
    files = [part for image in images for part in ("-i", image, out / f"{image.stem}.txt")]
    reading = "ocr", "-m", model, "--base-dir", "R", "--num-line-workers", "0"
    program = Path(sys.executable).with_name("kraken")
    run_command([program, "--device", "cpu", *files, *stages, "segment", "-bl", *reading])


def routes(model: Path | None, peers: Path) -> dict[str, Route]:
    """The ways to read the pages, by name. The first is the engine alone."""
    if model:
        return {
            "kraken": partial(kraken, model, []),
            "kraken-dewarp": partial(kraken, model, ["dewarp"]),
        }
    dewarp: Command = [sys.executable, "-m", "arabprep", "dewarp", "--jobs", "1"]
    uvdoc: Command = [peers / "bin/python", UVDOC]
    return {
        "tesseract": tesseract,
        "tesseract-rejrows": partial(tesseract, flags=KEEP_ROWS),
        "uvdoc": partial(flattened, lambda out: [*uvdoc, out]),
        "dewarp-for": partial(flattened, lambda out: [*dewarp, "--for", "tesseract", "-o", out]),
    }


def summary(rates: dict[str, float], alone: dict[str, float], pages: Sequence[str]) -> str:
    """One row: the mean CER of all pages and of each half, and the pages that got worse."""
    halves = (
        [rate for name, rate in rates.items() if name.partition("-")[0] in pages[first::2]]
        for first in (0, 1)
    )
    means = "".join(f"{fmean(own):8.1f}" if own else " " * 8 for own in (rates.values(), *halves))
    losses = {name: rate - alone[name] for name, rate in rates.items()}
    worse = [f"{name} +{loss:.1f}" for name, loss in losses.items() if loss > WORSE]
    return " ".join([f"{means}  {len(worse)} of {len(rates)}", *worse])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--only", action="append", help="a route besides the engine alone")
    parser.add_argument("--pages", action="append", help="names to run, such as '*-curl'")
    parser.add_argument("--kraken", type=Path, help="measure Kraken's chain, with this model")
    parser.add_argument("--peers", type=Path, default=ROOT / ".venv-peers")
    given = parser.parse_args()
    first, *others = (known := routes(given.kraken, given.peers))
    if unknown := set(given.only or ()) - set(known):
        parser.error(f"there is no route {unknown.pop()}; choose from {', '.join(known)}")
    print(f"{'':30}{'CER':>8}{'tuning':>8}{'other':>8}  more than {WORSE} worse")
    for folder in given.folders:
        every = (image for image, truth in find_cases(folder, ["*"]).items() if truth)
        pages = sorted({image.stem.partition("-")[0] for image in every})
        cases = {i: truth for i, truth in find_cases(folder, given.pages or ["*"]).items() if truth}
        rates: dict[str, dict[str, float]] = {}
        for name in dict.fromkeys([first, *(given.only or others)]):
            (out := given.out / folder.name / name).mkdir(parents=True, exist_ok=True)
            texts = {image: out / f"{image.stem}.txt" for image in cases}
            if due := [image for image, text in texts.items() if not text.exists()]:
                known[name](due, out)
            rates[name] = {
                image.stem: error_rate(cases[image], normalise(text.read_text("utf-8"), "lenient"))
                for image, text in texts.items()
            }
            print(
                f"{folder.name:12}{name:18}{summary(rates[name], rates[first], pages)}", flush=True
            )


if __name__ == "__main__":
    main()
