"""Bind many photos into one PDF: kill the run halfway, resume it, and watch its memory.

python -m benchmarks book [PHOTO...] [--pages 500]

The book is uniform and compressed. Without photos, its pages are very small rendered ones.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pikepdf
from PIL import Image

from benchmarks.speed.scaling import repeat
from synth.render import render_page

RECORD = "arabprep-run.jsonl"
SHORT = 10  # the short book has a tenth of the pages


def start(folder: Path, output: Path) -> subprocess.Popen[bytes]:
    flags = ["--book", "book", "--format", "pdf", "--engine", "builtin", "--resume", "-j1"]
    flags += ["--uniform", "--drop-blank", "--compress"]
    command = [sys.executable, "-m", "arabprep", "ocr", str(folder), "-o", str(output), *flags]
    return subprocess.Popen(command, stderr=subprocess.DEVNULL)


def entries(output: Path) -> int:
    return (output / RECORD).read_bytes().count(b"\n") if (output / RECORD).exists() else 0


def finish(folder: Path, output: Path) -> str:
    before = entries(output)
    _, status, usage = os.wait4(start(folder, output).pid, 0)
    if status:
        raise SystemExit(f"the run on {folder} failed")
    with pikepdf.open(book := output / "book.pdf") as pdf:
        return (
            f"read {entries(output) - before - 1} pages and bound {len(pdf.pages)}, "
            f"{book.stat().st_size / 2**20:.1f} MB; peak memory {usage.ru_maxrss / 1024:.0f} MB"
        )


def tiny_pages(folder: Path) -> list[Path]:
    paths = [folder / f"tiny{seed}.png" for seed in range(5)]
    for seed, path in enumerate(paths):
        page = render_page(3, seed=seed, font="Noto Naskh Arabic", size=20, width=240, margin=25)
        Image.fromarray(page.image).save(path)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photos", type=Path, nargs="*")
    parser.add_argument("--pages", type=int, default=500)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        photos = given.photos or tiny_pages(scratch)
        few = repeat(photos, given.pages // SHORT, scratch)
        print("a short book:", finish(few, scratch / "short"), flush=True)
        folder, output = repeat(photos, given.pages, scratch), scratch / "long"
        print("a long one:", finish(folder, scratch / "whole"), flush=True)
        with start(folder, output) as process:
            while process.poll() is None and entries(output) < given.pages // 2:
                time.sleep(0.1)
            process.kill()
        print(f"killed after {entries(output)} pages, then:", finish(folder, output))
        same = (output / "book.pdf").read_bytes() == (scratch / "whole/book.pdf").read_bytes()
        print("it is the same, byte for byte" if same else "it differs from the unbroken one")


if __name__ == "__main__":
    main()
