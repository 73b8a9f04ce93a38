"""The whole flow, from the user's image to a flat, segmented page."""

from arabprep.dewarp import fit_warp
from arabprep.formats.images import ImageSource, load_pixels
from arabprep.geometry.warp import Warp
from arabprep.options import Options
from arabprep.page import Page, Step
from arabprep.prepare import prepare
from arabprep.raster import size_of, to_grey
from arabprep.segment import segment
from arabprep.survey import survey


def process(source: ImageSource, options: Options | None = None) -> Page:
    """Flatten and segment one page, given as a path, an array or a Pillow image.

    An image with no writing on it is returned as it is. `Page.steps` says what was done.

    Raises:
        InputError: The source cannot be read as an image.
    """
    options = options or Options()
    original = load_pixels(source)
    grey = to_grey(original)
    warp = Warp.identity(size_of(grey))

    proof = prepare(grey, options.binarize)
    if proof is None:
        steps = [Step("dewarp", False, "no writing")]
        return Page(image=original, warp=warp, steps=tuple(steps), options=options)

    steps = [Step("dewarp", False, "switched off")]
    if options.dewarp:
        warp, steps = fit_warp(survey(proof, options), proof, size_of(grey), options)

    image = original if options.colour else grey
    if options.enhance:
        image = proof.enhance(image)
    steps.insert(0, Step("enhance", options.enhance and proof.lighting is not None))

    page = Page(image=warp.apply(image), warp=warp, steps=tuple(steps), options=options)
    return page if options.level == "page" else segment(page, proof)
