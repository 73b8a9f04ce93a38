"""How large an input may be. Each limit is checked on the header, before any decoding."""

from arabprep.errors import InputError

MAX_PIXELS = 175_000_000  # A3 at 900 DPI is 157 million; Pillow itself stops at 179 million
MAX_SIDE = 32_000  # OpenCV resamples with 16-bit coordinates
MAX_PAGES = 20_000
MAX_MEMBERS = 100_000  # files of any kind in an archive
MAX_BYTES = 2 << 30  # of one file in an archive, and of standard input
SIZE_LIMIT = f"the limit is {MAX_PIXELS // 10**6} megapixels and {MAX_SIDE:,} pixels a side"
SIZE_REMEDY = "Scale it down or cut it into parts."


def check_size(name: str, width: int, height: int) -> None:
    """Refuse an image with no pixels or too many."""
    if min(width, height) < 1:
        raise InputError(f"{name} has no pixels", "Pass an image of a page.")
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise InputError(f"{name} is {width:,} x {height:,} pixels; {SIZE_LIMIT}", SIZE_REMEDY)


def check_page_count(name: str, count: int) -> None:
    """Refuse a file with too many pages."""
    if count > MAX_PAGES:
        raise InputError(f"{name} has more than {MAX_PAGES:,} pages", "Split it into volumes.")


def check_bytes(name: str, count: int) -> None:
    """Refuse an archive member or piped input that is too large to copy."""
    if count > MAX_BYTES:
        raise InputError(f"{name} is larger than {MAX_BYTES >> 30} GB", "Pass it as a file.")


def choose_page(name: str, page: int | None, count: int) -> int:
    """The index to read. A file of several pages has no default, so that none is lost unseen."""
    if page is None and count > 1:
        raise InputError(
            f"{name} has {count} pages",
            "Read each with arabprep.load_pixels(path, page=0), "
            "or give the file to the arabprep command.",
        )
    if not 0 <= (page or 0) < count:
        raise InputError(f"{name} has no page index {page}", f"Use 0 to {count - 1}.")
    return page or 0
