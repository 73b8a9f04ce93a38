"""The character error rate that each host gives with its default options.

python -m benchmarks hosts PAGES...     each with its NAME.gt.txt
"""

import argparse
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import img2pdf
import numpy as np
import pypdfium2
from rapidfuzz.distance import Levenshtein

from arabprep.evaluate.profiles import normalise


def readings(image: Path, folder: Path) -> Iterator[tuple[str, str]]:
    def run(*command: object) -> str:
        return subprocess.check_output(list(map(str, command)), stderr=subprocess.DEVNULL).decode()

    def extracted(name: str, pdf: Path) -> Iterator[tuple[str, str]]:
        yield f"{name}, in PDFium", pypdfium2.PdfDocument(pdf)[0].get_textpage().get_text_range()
        yield f"{name}, in Poppler", run("pdftotext", pdf, "-")

    run("arabprep", "ocr", image, "-o", folder, "--format", "txt", "--format", "pdf")
    yield "arabprep ocr", (folder / f"{image.stem}.txt").read_text("utf-8")
    yield from extracted("--format pdf", folder / f"{image.stem}.pdf")
    yield "arabprep-tesseract", run("arabprep-tesseract", image, "-", "-l", "ara")
    (folder / "in.pdf").write_bytes(img2pdf.convert(image))
    run("ocrmypdf", "--dewarp", "-l", "ara", folder / "in.pdf", folder / "out.pdf")
    yield from extracted("ocrmypdf --dewarp", folder / "out.pdf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, nargs="+")
    rates = defaultdict(list)
    for image in parser.parse_args().pages:
        truth = _folded(image.with_suffix(".gt.txt").read_text("utf-8"))
        with tempfile.TemporaryDirectory() as folder:
            for host, text in readings(image, Path(folder)):
                rates[host].append(100 * Levenshtein.distance(_folded(text), truth) / len(truth))
    for host, values in rates.items():
        print(f"| {host} | {np.mean(values):.1f} |")


def _folded(text: str) -> str:
    return " ".join(normalise(text, "lenient").split())


if __name__ == "__main__":
    main()
