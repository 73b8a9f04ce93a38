"""The whole flow, from the user's image to a flat, segmented page."""

from dataclasses import replace

from arabprep.arrays import Pixels
from arabprep.formats.images import ImageSource, Scan, as_scan
from arabprep.geometry.warp import Warp
from arabprep.options import Options
from arabprep.page import Page, Step
from arabprep.raster import rescale, size_of, to_grey
from arabprep.stages.checks import check_lines, is_blank
from arabprep.stages.dewarp import fit_warp
from arabprep.stages.prepare import prepare
from arabprep.stages.segment import segment
from arabprep.stages.survey import survey


def process(source: ImageSource | Scan, options: Options | None = None) -> Page:
    """Flatten and segment one page, given as a path, an array or a Pillow image.

    An image with no writing on it is returned as it is. `Page.steps` says what was done.

    Raises:
        InputError: The source cannot be read as an image.
    """
    options = options or Options()
    scan = as_scan(source)
    original, size = scan.pixels, size_of(scan.pixels)
    square = _with_square_pixels(scan) if options.dewarp else original

    copy = prepare(square, options.binarize)
    if copy is None:
        warp = Warp.identity(size_of(square)).from_source(size)
        left = (Step("dewarp", False, "no writing"),)
        page = Page(image=warp.apply(original), warp=warp, steps=left, options=options)
        return check_lines(page, missed=0, blank=is_blank(to_grey(original)))

    found = survey(copy, options)
    warp, steps = fit_warp(found, copy, size_of(square), options)

    image = original if options.colour else to_grey(original)
    if enhance := options.enhance and copy.needs_enhancing:
        image = copy.enhance(image)
    why_not = "the paper is white and evenly lit" if options.enhance else "switched off"
    steps = [Step("enhance", enhance, "" if enhance else why_not), *steps]

    whole = warp.from_source(size)
    page = Page(image=whole.apply(image), warp=warp, steps=tuple(steps), options=options)
    if options.level != "page":
        uneven = copy.needs_enhancing and not enhance
        page = segment(
            page, whole.apply(copy.enhance(image)) if uneven else page.image, copy, found.frame
        )
    return replace(page, warp=whole)


def _with_square_pixels(scan: Scan) -> Pixels:
    """For the analysis only: the flat page is still drawn from the source itself."""
    if scan.aspect == 1:
        return scan.pixels
    return rescale(scan.pixels, max(1 / scan.aspect, 1), max(scan.aspect, 1))
