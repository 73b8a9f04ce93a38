"""Read sets of the corpus with `arabprep ocr`, and score them with the corpus's own scorer.

python -m benchmarks accuracy SHARED OUT SET... [-- OPTIONS OF OCR]

SHARED holds score.py, corpus/ and cases/. Every second page, from the first, is the tuning half.
"""

import argparse
import runpy
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

LANGUAGES = {"journals": "ara+eng", "lithographs": "fas", "nastaliq": "urd"}
MEASURES = {
    "journals": ("text", "tokens"),
    "vowelled": ("text", "marks"),
    "manuscripts": ("text", "baselines"),
    "damaged": ("baselines",),
    "photos": ("photos",),
    "small": ("photos",),
    "newspapers": ("pairs", "text"),
}


def report(scorer: dict[str, Any], name: str, truth: Path, found: Path) -> None:
    for mode in MEASURES.get(name, ("text",)):
        measure, describe = scorer["MODES"][mode]
        pages = measure(truth, found)
        print(f"{name}: {describe(pages)}", end="")
        if name == "newspapers":
            print(";", ", ".join(f"{page} {value:.3f}" for page, value in pages.items()), end="")
        elif mode == "photos":
            print(f"; fewest boxes {min(boxes for boxes, _, _ in pages.values()):.2f}", end="")
        elif mode == "text":
            rates = list(pages.values())
            print(f"; halves {np.mean(rates[::2]):.1f} and {np.mean(rates[1::2]):.1f}", end="")
        print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("sets", nargs="+")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    given, options = parser.parse_args(sys.argv[1:split]), sys.argv[split + 1 :]
    scorer = runpy.run_path(str(given.shared / "score.py"))
    for name in given.sets:
        truth, found = given.shared / "corpus" / name, given.out / name
        found.mkdir(parents=True)
        flags = ["-l", LANGUAGES.get(name, "ara"), "--format", "txt", "--format", "page", *options]
        command = [sys.executable, "-m", "arabprep", "ocr", truth, "-o", found, "--level", "line"]
        with found.with_suffix(".log").open("wb") as log:
            subprocess.run([*command, *flags], stderr=log, check=False)
        report(scorer, name, truth, found)


if __name__ == "__main__":
    main()
