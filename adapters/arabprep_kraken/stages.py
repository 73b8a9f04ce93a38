"""What `dewarp` and `arabseg` do for each page of a Kraken chain.

Kraken calls a stage with an input and an output, temporary except at the ends of the chain, and
stages tell each other the rest through `ctx.meta`. It reports an error and takes the next page.
"""

import io
import json
import uuid
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

import click
import numpy as np
from kraken.containers import ProcessingStep, Segmentation
from kraken.kraken import get_input_parser, message
from kraken.lib.util import is_bitonal
from kraken.serialization import serialize
from PIL import Image

from arabprep.arrays import Size
from arabprep.formats.images.loading import Scan, load_scan
from arabprep.formats.png import encode_png, flat_dpi
from arabprep.options import Options
from arabprep.page import Page
from arabprep.pipeline import process
from arabprep_kraken.files import STANDARD_OUTPUT, Files
from arabprep_kraken.segmentation import to_segmentation

DEWARPING = "Page dewarping (arabprep)"
SEGMENTING = "Baseline and region segmentation (arabprep)"
BINARISING, RECOGNISING = "Image binarization", "Text line recognition"  # in Kraken's words
OWN_SEGMENTING = "Baseline and region segmentation"  # and its `segment -bl`
MID_GREY = 128

FILES, SEGMENTED = "arabprep.files", "arabprep.page"  # our keys in `ctx.meta`


def announce(
    ctx: click.Context, category: str, description: str, settings: Mapping[str, object]
) -> None:
    """Add a stage to the chain's record, which ALTO output carries."""
    step = ProcessingStep(f"_{uuid.uuid4()}", category, description, dict(settings))
    ctx.meta["steps"].append(step)
    if FILES not in ctx.meta:
        ctx.meta[FILES] = Files(ctx.find_root())


def dewarp(options: Options, input: str | Path, output: str | Path) -> None:
    """Write the flat page, and make it the image that the rest of the chain works on."""
    meta = click.get_current_context().meta
    _say(output, f"Dewarping {meta['orig_file']}\t", nl=False)
    scan, segmenting = (
        load_scan(_image_path(meta, input), 0),
        _settings_after_dewarp(meta, SEGMENTING),
    )
    if _settings_after_dewarp(meta, OWN_SEGMENTING) is not None:
        options = replace(options, level="page", for_engine="kraken")
    # One analysis serves both of our stages, and it knows the leaves of a spread.
    page = process(scan, replace(options, **(segmenting or {"level": "page"})))
    meta[SEGMENTED] = page if segmenting else None
    flat = _encode(page, scan)
    meta["base_image"] = output
    if _names_image(meta):
        meta[FILES].keep(flat)
    if not meta["last_process"]:
        Path(output).write_bytes(flat)
    elif meta["output_mode"] == "native":
        meta[FILES].write(Path(output), _in_format_of(Path(output), flat))
    else:
        no_lines = to_segmentation(page, meta["base_image"])
        meta[FILES].write(Path(output), _serialise(meta, no_lines, page.warp.size))
    _say(output, "✓", fg="green")


def arabseg(options: Options, input: str | Path, output: str | Path) -> None:
    """Write the lines of the input image. On a curled one they curve, and Kraken follows them."""
    meta = click.get_current_context().meta
    _say(output, f"Segmenting {meta['orig_file']}\t", nl=False)
    path = _image_path(meta, input)
    meta["first_process"] = False
    meta.setdefault("base_image", path.absolute())  # or XML in another folder would lose it
    if _names_image(meta) and meta[FILES].is_temporary(meta["base_image"]):
        meta[FILES].keep(path.read_bytes())
    dewarped = meta.pop(SEGMENTED, None)
    page = dewarped or process(load_scan(path, 0), options)
    segmentation = to_segmentation(page, meta["base_image"], flat=bool(dewarped))
    size = page.warp.size if dewarped else page.warp.source_size
    meta[FILES].write(Path(output), _serialise(meta, segmentation, size))
    _say(output, "✓", fg="green")


def _say(output: str | Path, text: str, **style: object) -> None:
    """Print a message, unless the result goes to standard output, where it would be spoilt."""
    if str(output) != STANDARD_OUTPUT:
        message(text, **style)


def _image_path(meta: dict, input: str | Path) -> Path:
    if not meta["first_process"] or meta["input_format_type"] == "image":
        return Path(input)  # `first_process` stays set, or Kraken's `binarize` refuses to follow
    meta["first_process"] = False
    return Path(get_input_parser(meta["input_format_type"])(input).imagename)


def _settings_after_dewarp(meta: dict, description: str) -> dict | None:
    """The settings of the stage with this description, if it comes straight after `dewarp`."""
    for first, second in zip(meta["steps"], meta["steps"][1:], strict=False):
        if (first.description, second.description) == (DEWARPING, description):
            return second.settings
    return None


def _names_image(meta: dict) -> bool:
    """Whether the chain ends in coordinates, which are no use without their image."""
    ends_in_text_or_image = meta["steps"][-1].description in (RECOGNISING, DEWARPING, BINARISING)
    return meta["output_mode"] != "native" or not ends_in_text_or_image


def _encode(page: Page, scan: Scan) -> bytes:
    """The flat page as PNG. A bilevel scan stays so, as Kraken's box segmenter requires."""
    bilevel = scan.pixels.ndim == 2 and is_bitonal(Image.fromarray(scan.pixels))
    pixels = np.where(page.image < MID_GREY, np.uint8(0), np.uint8(255)) if bilevel else page.image
    return encode_png(pixels, flat_dpi(scan.dpi, page.warp), bilevel=bilevel)


def _in_format_of(output: Path, png: bytes) -> bytes:
    kind = Image.registered_extensions().get(output.suffix.lower(), "PNG")
    if kind == "PNG":
        return png
    buffer = io.BytesIO()
    with Image.open(io.BytesIO(png)) as image:
        image.save(buffer, kind, dpi=image.info["dpi"])
    return buffer.getvalue()


def _serialise(meta: dict, segmentation: Segmentation, size: Size) -> str:
    if not meta["last_process"] or meta["output_mode"] == "native":
        return json.dumps(asdict(segmentation))
    return serialize(
        segmentation,
        image_size=size,
        template=meta["output_template"],
        template_source="custom" if meta["output_mode"] == "template" else "native",
        processing_steps=meta["steps"],
        sub_line_segmentation=meta["subline_segmentation"],
    )
