"""Write the sample pages and their ground truth: python -m synth.samples [FOLDER]."""

from pathlib import Path

import click
from PIL import Image
from skimage import data

from arabprep.arrays import Pixels
from synth.effects import noise, photograph
from synth.render import render_page
from synth.scenes import cluttered_photo
from synth.sheets.photo import photo_of, with_plate
from synth.warps import warp

# name: (font, size in pixels, warps). A page's seed is its place here.
SAMPLES = {
    "flat": ("Noto Naskh Arabic", 34, ()),
    "curl": ("Noto Naskh Arabic", 34, ("curl",)),
    "wave": ("Amiri", 38, ("wave",)),
    "fold": ("Scheherazade", 48, ("fold",)),
    "perspective": ("Noto Sans Arabic", 32, ("perspective", "skew")),
    "photo": ("Noto Naskh Arabic", 34, ("curl", "perspective")),
}
LINE_PITCH = 66
JPEG_QUALITY = 75


def write_samples(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for seed, (name, (font, size, kinds)) in enumerate(SAMPLES.items()):
        page = render_page(16, seed=seed, font=font, size=size, leading=LINE_PITCH / size)
        if name == "photo":
            image = photograph(page.image, *kinds, seed=seed).image
        else:
            image = noise(warp(page.image, *kinds, seed=seed).image, seed=seed, sigma=3)
        _write(folder, name, image, page.text)
    page = render_page(12, seed=len(SAMPLES), font="Noto Naskh Arabic", size=32, width=900)
    _write(folder, "carpet", cluttered_photo(page.image, "carpet").image, page.text)
    page = render_page(9, seed=len(SAMPLES) + 1, font="Amiri", size=36)
    plate = with_plate(page.image, data.chelsea(), margin=100)
    _write(folder, "plate", photo_of(plate, "arch", (-0.35, 0.15, 0.08)).image, page.text)
    page = render_page(16, seed=len(SAMPLES) + 2, font="Noto Naskh Arabic", size=34)
    _write(folder, "steep", photo_of(page.image, "arch", (-0.8, 0, 0.5)).image, page.text)


def _write(folder: Path, name: str, image: Pixels, text: str) -> None:
    Image.fromarray(image).save(folder / f"{name}.jpg", quality=JPEG_QUALITY, optimize=True)
    (folder / f"{name}.gt.txt").write_text(text, encoding="utf-8", newline="\n")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="samples")
def main(folder: Path) -> None:
    write_samples(folder)


if __name__ == "__main__":
    main()
