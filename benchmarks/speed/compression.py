"""The size of a folder's images as one PDF, and the time it takes, beside the peers'.

python -m benchmarks compression FOLDER [--uniform] [--colour] [--reread ENGINE] [--no-peers]

Each contender also reads the pages, with Tesseract if there are peers. archive-pdf-tools takes part
if `recode_pdf` is on PATH, and our compressed book is validated if `verapdf` is. Every second page,
from the first, is of the half that was tuned on.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pikepdf

from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from benchmarks.speed.peers import run_command

OCR = sys.executable, "-m", "arabprep", "ocr", "-j1"
DPI = "300"  # the peers need one, and these images state none


def ours(images: list[Path], out: Path, name: str, flags: list[str]) -> tuple[Path, float]:
    call = [*OCR, *map(str, images), "-o", str(out), "--book", name, "--format", "pdf", *flags]
    return out / f"{name}.pdf", run_command([*call, "--format", "txt"])[0]


def ocrmypdf(images: list[Path], out: Path) -> tuple[Path, float]:
    source, target = out / "scans.pdf", out / "ocrmypdf.pdf"
    bind = "img2pdf", "--imgsize", f"{DPI}dpi", "-o", str(source), *map(str, images)
    subprocess.run([sys.executable, "-m", *bind], check=True)
    flags = "-l", "ara", "-j1", "--optimize", "3", str(source), str(target)
    return target, run_command([sys.executable, "-m", "ocrmypdf", *flags])[0]


def archive_pdf_tools(images: list[Path], out: Path) -> tuple[Path, float]:
    (stack := out / "stack").mkdir()
    copies = [shutil.copy(each, stack / f"{n:04}{each.suffix}") for n, each in enumerate(images)]
    (out / "list").write_text("".join(f"{each}\n" for each in copies))
    seconds, _ = run_command(["tesseract", str(out / "list"), str(out / "a"), "-l", "ara", "hocr"])
    flags = "--from-imagestack", f"{stack}/*", "--hocr-file", str(out / "a.hocr"), "--dpi", DPI
    coding = "--mask-compression", "jbig2" if shutil.which("jbig2") else "ccitt"
    call = [
        "recode_pdf",
        *flags,
        *coding,
        "-J",
        "pillow",
        "--bg-downsample",
        "3",
        "-o",
        str(out / "archive.pdf"),
    ]
    return out / "archive.pdf", seconds + run_command([*call])[0]


def image_bytes(book: Path) -> list[int]:
    """The size in bytes of the pictures and masks of each page of a PDF."""
    with pikepdf.open(book) as pdf:
        own = ([*page.Resources.XObject.values()] for page in pdf.pages)
        streams = ([*each, *(x.Mask for x in each if "/Mask" in x)] for each in own)
        return [sum(len(x.read_raw_bytes()) for x in each) for each in streams]


def error_rates(images: list[Path], sources: list[Path], engine: str) -> np.ndarray:
    """The CER of each page of the `sources`, against the truth of each image."""
    read = subprocess.run([*OCR, *sources, "--engine", engine], capture_output=True, check=True)
    truths = (each.with_suffix(".gt.txt").read_text("utf-8") for each in images)
    pairs = zip(truths, read.stdout.decode().split("\f"), strict=True)
    return np.array([count_errors(*(normalise(t, "lenient") for t in pair)).cer for pair in pairs])


def by_half(values: np.ndarray, form: str) -> str:
    whole, tuned, other = (
        format(each.mean(), form) for each in (values, values[::2], values[1::2])
    )
    return f"{whole} (tuning half {tuned}, other half {other})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    for flag in "--uniform", "--colour", "--no-peers":
        parser.add_argument(flag, action="store_true")
    parser.add_argument("--reread", action="append", default=[], metavar="ENGINE")
    parser.add_argument("--keep", type=Path, help="a new folder for the PDFs")
    given = parser.parse_args()
    images = sorted(each for each in given.folder.iterdir() if each.suffix in (".jpg", ".png"))
    flags = ["--colour"] * given.colour + ["--engine", "builtin"] * given.no_peers
    with tempfile.TemporaryDirectory() as scratch:
        out, small = given.keep or Path(scratch), ["--compress", *["--uniform"] * given.uniform]
        books = {"arabprep": ours(images, out, "plain", flags)}
        books[" ".join(small)] = compressed = ours(images, out, "small", flags + small)
        if not given.no_peers:
            books["OCRmyPDF --optimize 3"] = ocrmypdf(images, out)
            if shutil.which("recode_pdf"):
                books["archive-pdf-tools"] = archive_pdf_tools(images, out)
        for name, (book, seconds) in books.items():
            kilobytes, times = book.stat().st_size / len(images) / 1000, seconds / compressed[1]
            print(f"{name}: {kilobytes:.0f} KB a page, in {times:.2f} of the compressed one's time")
        for book in books["arabprep"][0], compressed[0]:
            print(f"{book.stem}, KB of images:", by_half(np.divide(image_bytes(book), 1000), ".0f"))
        if shutil.which("verapdf"):
            call = "verapdf", "-f", "2b", "--format", "text", compressed[0]
            print("veraPDF:", subprocess.run(call, capture_output=True, text=True).stdout[:4])
        for engine in given.reread:
            for name, sources in ("the images", images), ("compressed", [compressed[0]]):
                print(
                    f"CER, {engine}, {name}:", by_half(error_rates(images, sources, engine), ".2f")
                )


if __name__ == "__main__":
    main()
