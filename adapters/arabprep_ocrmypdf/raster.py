"""Flatten one of OCRmyPDF's page images, keeping its size, resolution and depth."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

import arabprep
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import IDENTITY_STEP, Warp
from arabprep.page import Page

# Turning a page changes its size, which only OCRmyPDF's own --rotate-pages may do.
OPTIONS = arabprep.Options(level="page", colour=True, orient=False)


def flatten_raster(path: Path, options: arabprep.Options = OPTIONS) -> tuple[Page, Warp]:
    """Replace a temporary PNG with the flat page, centred on white and shrunk only to fit.

    The source of the page that is returned is that new image. The warp maps that to the old one.
    """
    with Image.open(path) as raster:
        size, mode, dpi = raster.size, raster.mode, raster.info["dpi"]
        page = arabprep.process(raster, options)
    flat = Image.fromarray(page.image)
    flat.thumbnail(size, Image.Resampling.LANCZOS)
    canvas = Image.new(flat.mode, size, "white")
    canvas.paste(
        flat, corner := ((canvas.width - flat.width) // 2, (canvas.height - flat.height) // 2)
    )
    if mode == "1":
        canvas = canvas.convert("1", dither=Image.Dither.NONE)
    canvas.save(path, "PNG", dpi=dpi, compress_level=1)
    scale = np.divide(flat.size, page.warp.size)
    placed = Mesh.sample(lambda points: points * scale + corner, page.warp.size, IDENTITY_STEP)
    moved = Mesh.sample(
        lambda points: page.warp.to_source((points - corner) / scale), size, IDENTITY_STEP
    )
    return replace(page, warp=Warp((placed,), size)), Warp((moved,), size)


def quarter_turns(preview: Path) -> int | None:
    """How often the writing is turned clockwise from upright; None if there is none to go by."""
    page = arabprep.process(preview, arabprep.Options(level="page", enhance=False, split=False))
    if any(step.detail == "no writing" for step in page.steps):
        return None
    middle = np.divide(page.warp.size, 2)
    run, drop = np.diff(page.warp.to_source([middle * (0.5, 1), middle * (1.5, 1)]), axis=0)[0]
    return round(np.arctan2(drop, run) / (np.pi / 2)) % 4
