"""The whole flow, from the user's image to a flat, segmented page."""

from arabprep.formats.images import ImageSource, load_pixels
from arabprep.geometry.warp import Warp
from arabprep.options import Options
from arabprep.page import Page, Step
from arabprep.raster import size_of, to_grey
from arabprep.stages.checks import check_lines, is_blank
from arabprep.stages.dewarp import fit_warp
from arabprep.stages.prepare import prepare
from arabprep.stages.segment import segment
from arabprep.stages.survey import survey


def process(source: ImageSource, options: Options | None = None) -> Page:
    """Flatten and segment one page, given as a path, an array or a Pillow image.

    An image with no writing on it is returned as it is. `Page.steps` says what was done.

    Raises:
        InputError: The source cannot be read as an image.
    """
    options = options or Options()
    original = load_pixels(source)
    grey = to_grey(original)

    copy = prepare(original, options.binarize)
    if copy is None:
        left = (Step("dewarp", False, "no writing"),)
        page = Page(image=original, warp=Warp.identity(size_of(grey)), steps=left, options=options)
        return check_lines(page, missed=0, blank=is_blank(grey))

    found = survey(copy, options)
    warp, steps = fit_warp(found, copy, size_of(grey), options)

    image = original if options.colour else grey
    enhance = options.enhance and copy.needs_enhancing
    if enhance:
        image = copy.enhance(image)

    steps = [Step("enhance", enhance), *steps]
    page = Page(image=warp.apply(image), warp=warp, steps=tuple(steps), options=options)
    if options.level == "page":
        return page
    return segment(page, copy, found.frame, enhanced=enhance or not copy.needs_enhancing)
