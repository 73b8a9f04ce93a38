"""The whole flow, from the user's image to a flat, segmented page."""

from dataclasses import replace

from arabprep.arrays import Pixels, Size
from arabprep.formats.images.loading import ImageSource, Scan, as_scan
from arabprep.geometry.warp import Warp, enlarged, moved
from arabprep.options import Options
from arabprep.page import Page, Step
from arabprep.pagemap.sheet import window_around
from arabprep.raster import rescale, size_of, to_grey
from arabprep.stages.checks import check_lines, is_blank
from arabprep.stages.dewarp import fit_warp
from arabprep.stages.orient import find_upright_writing
from arabprep.stages.prepare import WorkingCopy, bounded_scale, prepare
from arabprep.stages.redraw import redrawn
from arabprep.stages.segment import FINE_PITCH, segment
from arabprep.stages.survey import Survey, survey

SMALL_PITCH = 24.0  # pixels of the source


def process(source: ImageSource | Scan, options: Options | None = None) -> Page:
    """Flatten and segment one page, given as a path, an array or a Pillow image.

    An image with no writing on it is returned as it is. `Page.steps` says what was done.

    Raises:
        InputError: The source cannot be read as an image.
    """
    return replace(process_for_redrawing(source, options), _lit=None)


def process_for_redrawing(source: ImageSource | Scan, options: Options | None = None) -> Page:
    """As `process`, but the page keeps its evenly lit source, from which it can be drawn again."""
    options = options or Options()
    scan = as_scan(source)
    original, size = scan.pixels, size_of(scan.pixels)
    square = _with_square_pixels(scan) if options.dewarp else original

    writing = find_upright_writing(square, may_turn=options.orient, is_sheet=scan.is_sheet)
    if not writing.traces:
        warp = Warp.identity(size_of(square)).from_source(size)
        left = (Step("dewarp", False, "no writing"),)
        page = Page(image=warp.apply(original), warp=warp, steps=left, options=options)
        return check_lines(page, blank=is_blank(to_grey(original)))

    # The desk around a sheet is cropped off in the end, so no time need go on it.
    if writing.sheet is not None and options.dewarp and square is original:
        rows, columns = window = window_around(writing.sheet, size)
        copy = prepare(
            part := original[window], writing.within(window, original.shape), options.binarize
        )
        if (found := survey(copy, options)).leaves:
            page = _finished(part, size_of(part), copy, found, options)
            corner = columns.start, rows.start
            return replace(page, warp=moved(page.warp, lambda points: points + corner, size))
    copy = prepare(square, writing, options.binarize)
    return _finished(original, size_of(square), copy, survey(copy, options), options)


def _finished(
    original: Pixels, square: Size, copy: WorkingCopy, found: Survey, options: Options
) -> Page:
    """`square` is the size of the `original` with square pixels, of which the `copy` was made."""
    if options.for_engine:
        lined = replace(options, for_engine=None, level="line")
        return redrawn(_finished(original, square, copy, found, lined), original, copy, options)
    warp, steps = fit_warp(found, copy, square, options)

    image = original if options.colour else to_grey(original)
    if enhance := options.enhance and copy.needs_enhancing:
        image = copy.enhance(image)
    why_not = "the paper is white and evenly lit" if options.enhance else "switched off"
    steps = [Step("enhance", enhance, "" if enhance else why_not), *steps]

    if (times := _enlargement(copy, warp) if found.leaves else 1.0) > 1:
        warp = enlarged(warp, times)
        steps.append(Step("enlarge", True, f"small writing, by {times:.1f}"))
    whole = warp.from_source(size_of(original))
    page = Page(image=whole.apply(image), warp=warp, steps=tuple(steps), options=options)
    if options.level != "page":
        uneven = copy.needs_enhancing and not enhance
        even = whole.apply(copy.enhance(image)) if uneven else page.image
        page = segment(page, even, copy, times)
    return replace(page, warp=whole, _lit=(image, whole))


def _enlargement(copy: WorkingCopy, warp: Warp) -> float:
    """Small writing is drawn larger in the one resampling, so that no line is cut out coarsely."""
    pitch = copy.writing.pitch
    times = bounded_scale(FINE_PITCH / pitch, warp.size)
    return times if pitch < SMALL_PITCH and times > 1.25 else 1.0


def _with_square_pixels(scan: Scan) -> Pixels:
    """For the analysis only: the flat page is still drawn from the source itself."""
    if scan.aspect == 1:
        return scan.pixels
    return rescale(scan.pixels, max(1 / scan.aspect, 1), max(scan.aspect, 1))
