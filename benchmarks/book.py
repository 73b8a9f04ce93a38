"""Bind many photos into one PDF: kill the run halfway, resume it, and watch its memory.

python -m benchmarks book PHOTO... [--pages 200]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pikepdf

from benchmarks.scaling import repeat

RECORD = "arabprep-run.jsonl"
FEW = 10  # pages


def start(folder: Path, output: Path) -> subprocess.Popen[bytes]:
    flags = ["--book", "book", "--format", "pdf", "--engine", "builtin", "--resume", "-j1"]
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
            f"{book.stat().st_size / 2**20:.0f} MB; peak memory {usage.ru_maxrss / 1024:.0f} MB"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photos", type=Path, nargs="+")
    parser.add_argument("--pages", type=int, default=200)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        print("a short book:", finish(repeat(given.photos, FEW, scratch), scratch / "short"))
        folder, output = repeat(given.photos, given.pages, scratch), scratch / "long"
        with start(folder, output) as process:
            while process.poll() is None and entries(output) < given.pages // 2:
                time.sleep(0.1)
            process.kill()
        print(f"killed after {entries(output)} pages, then:", finish(folder, output))


if __name__ == "__main__":
    main()
