"""Line images as an engine should see them."""

from arabprep.geometry.strip import Strip, cut_strip
from arabprep.page import Line, Page


def cut_line(page: Page, line: Line) -> Strip:
    """The line straightened, masked, and stood upright as `page.options.slant` asks."""
    return cut_strip(page.image, line.baseline, line.polygon, line.height)
