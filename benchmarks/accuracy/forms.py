"""The character error rate of one page, saved in every form that an archive may hold.

    python -m benchmarks forms [IMAGE]

IMAGE has its text beside it in NAME.gt.txt, and is taken to be a scan at 300 DPI.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import click

from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.images.loading import load_pixels
from arabprep.raster import to_grey
from synth.file_formats import FORMS

SAMPLE = Path(__file__).parents[2] / "samples" / "curl.jpg"
CLEAN = "png"


def read_every_form(image: Path) -> dict[str, str]:
    """The text that `arabprep ocr` reads from the image in each file format."""
    page = to_grey(load_pixels(image))
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, name) for name in FORMS]
        for file in files:
            file.write_bytes(FORMS[file.name](page))
        subprocess.run([sys.executable, "-m", "arabprep", "ocr", *files, "-o", scratch], check=True)
        return {file.name: file.with_suffix(".txt").read_text("utf-8") for file in files}


@click.command(help=__doc__)
@click.argument("image", type=click.Path(exists=True, path_type=Path), default=SAMPLE)
def main(image: Path) -> None:
    truth = normalise(image.with_suffix(".gt.txt").read_text("utf-8"), "lenient")
    rates = {
        name: 100 * count_errors(truth, normalise(text, "lenient")).character_edits / len(truth)
        for name, text in read_every_form(image).items()
    }
    for name, rate in rates.items():
        click.echo(f"{name:24}{rate:6.1f}{rate - rates[CLEAN]:+7.1f}")


if __name__ == "__main__":
    main()
