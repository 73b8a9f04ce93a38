"""The whole flow, from the user's image to a flat, segmented page."""

from dataclasses import replace

from arabprep.arrays import Pixels, Size
from arabprep.formats.images.loading import ImageSource, Scan, as_scan
from arabprep.geometry.camera import Camera
from arabprep.geometry.warp import Warp, enlarged, moved
from arabprep.options import Options
from arabprep.page import Page, Step, with_rasters
from arabprep.pagemap.sheet import find_sheet, window_around
from arabprep.raster import rescale, size_of, to_grey
from arabprep.stages.checks import check_lines, is_blank
from arabprep.stages.dewarp import fit_warp
from arabprep.stages.orient import find_upright_writing
from arabprep.stages.prepare import WorkingCopy, bounded_scale, prepare
from arabprep.stages.redraw import redrawn
from arabprep.stages.segment import FINE_PITCH, segment
from arabprep.stages.source import Source
from arabprep.stages.survey import Survey, survey

SMALL_PITCH = 24.0  # pixels of the source
CUT_OFF = (
    "writing beside the sheet is left out; if it belongs to the page, crop the image to the page"
)


def process(source: ImageSource | Scan, options: Options | None = None) -> Page:
    """Flatten and segment one page, given as a path, an array or a Pillow image.

    An image with no writing and no sheet is returned as it is. `Page.steps` says what was done.

    Raises:
        InputError: The source cannot be read as an image.
    """
    return with_rasters(process_for_redrawing(source, options), lit=None)


def process_for_reading(source: ImageSource | Scan, options: Options) -> Page:
    """As `process`, for a page that is only read: its image may be the engines' cleaned copy.

    That copy has lost the tones of its pictures, but the page is drawn only once.
    """
    return with_rasters(_processed(source, options, shown=False), lit=None)


def process_for_redrawing(source: ImageSource | Scan, options: Options | None = None) -> Page:
    """As `process`, but the page keeps its evenly lit source, from which it can be drawn again."""
    return _processed(source, options or Options(), shown=True)


def _processed(source: ImageSource | Scan, options: Options, *, shown: bool) -> Page:
    scan = as_scan(source)
    original, size = scan.pixels, size_of(scan.pixels)
    square = _with_square_pixels(scan) if options.dewarp else original
    origin = whole = Source(size, original)
    grey = whole.grey if square is original else to_grey(square)
    if scan.rectified_from and not options.for_engine:  # `redrawn` follows the page's own warp
        origin = Source(size, *scan.rectified_from)

    sheet = find_sheet(square, bounded=not scan.is_sheet, alone=options.split)
    writing = find_upright_writing(grey, sheet, may_turn=options.orient)
    camera = Camera.of(size_of(square), scan.focal)
    if not (writing.baselines or (len(writing.sheet.outline) and options.dewarp)):
        warp, drawing = origin.warps(Warp.identity(size_of(square)))
        left = (Step("dewarp", False, "no writing"),)
        page = Page(image=drawing.apply(origin.pixels), warp=warp, steps=left, options=options)
        return check_lines(page, blank=is_blank(whole.grey))

    # A page without lines is checked and read as it is shown.
    shown = shown or not writing.baselines
    # The desk around a sheet is cropped off in the end, so no time need go on it.
    if writing.sheet.mask is not None and options.dewarp and square is original:
        rows, columns = window = window_around(writing.sheet.mask, size)
        part, within = whole.within(window), writing.within(window, original.shape)
        copy = prepare(part.pixels, part.grey, within, options.binarize)
        corner = columns.start, rows.start
        if (found := survey(copy, replace(camera, centre=camera.centre - corner), options)).leaves:
            page = _finished(part, part.size, copy, found, options, shown=shown)
            return replace(page, warp=moved(page.warp, lambda points: points + corner, size))
    copy = prepare(square, grey, writing, options.binarize)
    found = survey(copy, camera, options)
    return _finished(origin, size_of(square), copy, found, options, shown=shown)


def _finished(
    origin: Source,
    square: Size,
    copy: WorkingCopy,
    found: Survey,
    options: Options,
    *,
    shown: bool,
) -> Page:
    """The flat, segmented page. Its pictures keep their tones if it is to be `shown`.

    `square` is the size of the scan with square pixels, of which the `copy` was made.
    """
    if options.for_engine:
        lined = replace(options, for_engine=None, level="line")
        page = _finished(origin, square, copy, found, lined, shown=False)
        assert page.rasters.lit
        return redrawn(page, page.rasters.lit[0], options)
    warp, steps, warnings = fit_warp(found, copy, square, options)

    image = source = origin.pixels if options.colour else origin.grey
    enhancer = origin.enhancer(copy)
    if options.enhance and enhancer.needs_enhancing:
        image = enhancer.restore(source) if shown else enhancer.enhance(source)
    enhance = image is not source and enhancer.needs_restoring
    why_not = "the paper is white and evenly lit" if options.enhance else "switched off"
    steps = [Step("enhance", enhance, "" if enhance else why_not), *steps]

    if (times := _enlargement(copy, warp) if found.leaves else 1.0) > 1:
        warp = enlarged(warp, times)
        steps.append(Step("enlarge", True, f"small writing, by {times:.1f}"))
    (whole, drawing), image = origin.warps(warp), origin.cropped(image)
    page = Page(image=drawing.apply(image), warp=warp, steps=tuple(steps), options=options)
    page = replace(page, warnings=warnings + (CUT_OFF,) * copy.writing.sheet.cuts_writing)
    if not copy.baselines:
        page = check_lines(page, blank=is_blank(to_grey(page.image)))
    elif options.level != "page":
        even, keeps_tones = page.image, copy.has_tones and (shown or options.colour)
        if copy.needs_enhancing and (keeps_tones or not options.enhance):
            even = drawing.apply(origin.cropped(enhancer.enhance(origin.grey)))
            page = with_rasters(page, cleaned=even if options.enhance else None)
        page = segment(page, even, copy, times)
    return with_rasters(replace(page, warp=whole), lit=(image, drawing))


def _enlargement(copy: WorkingCopy, warp: Warp) -> float:
    """The factor by which the one resampling enlarges small writing, for finer line images."""
    pitch = copy.writing.pitch
    times = bounded_scale(FINE_PITCH / pitch, warp.size)
    return times if pitch < SMALL_PITCH and times > 1.25 else 1.0


def _with_square_pixels(scan: Scan) -> Pixels:
    """The scan with square pixels, for analysis. The flat page is drawn from the scan itself."""
    if scan.aspect == 1:
        return scan.pixels
    return rescale(scan.pixels, max(1 / scan.aspect, 1), max(scan.aspect, 1))
