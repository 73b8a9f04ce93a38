"""Flatten one of OCRmyPDF's page images, keeping its size, resolution and depth."""

from pathlib import Path

from PIL import Image

import arabprep

# Turning a page changes its size, which only OCRmyPDF's own --rotate-pages may do.
OPTIONS = arabprep.Options(level="page", colour=True, orient=False)


def flatten_raster(path: Path) -> None:
    """Replace a temporary PNG with the flat page, centred on white and shrunk only to fit."""
    with Image.open(path) as raster:
        size, mode, dpi = raster.size, raster.mode, raster.info["dpi"]
        flat = Image.fromarray(arabprep.process(raster, OPTIONS).image)
    flat.thumbnail(size, Image.Resampling.LANCZOS)
    sheet = Image.new(flat.mode, size, "white")
    sheet.paste(flat, ((sheet.width - flat.width) // 2, (sheet.height - flat.height) // 2))
    if mode == "1":
        sheet = sheet.convert("1", dither=Image.Dither.NONE)
    sheet.save(path, "PNG", dpi=dpi, compress_level=1)
