"""A reviewed batch as CSV, and as one HTML file that needs no network."""

import csv
import io
import warnings
from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from arabprep import __version__
from arabprep.batch.review import POOR, Reviewed, summary
from arabprep.errors import ArabprepError
from arabprep.formats.documents.layout_file import image_of, read_layout
from arabprep.formats.documents.tables import spreadsheet_text
from arabprep.formats.images.beside import is_xml
from arabprep.formats.images.loading import load_scan
from arabprep.formats.pictures import encode_page
from arabprep.raster import rescale

VERSION = 1  # of the CSV and of the HTML
PICTURED, LISTED = 24, 2000  # the worst pages; a browser is slow with many more rows
THUMBNAIL = 360  # pixels
BIN, LAST_BIN = 2.5, 20  # percent; that bin holds all that are worse too
COLUMNS = "input page status estimated_cer confidence characters category language read_by"


def to_csv(pages: Sequence[Reviewed]) -> bytes:
    """The review as CSV, a row for each page. The byte order mark tells Excel that it is UTF-8."""
    writer = csv.writer(buffer := io.StringIO())
    writer.writerow([*COLUMNS.split(), "warnings", "outputs", "version"])
    for page in pages:
        confidence = None if page.confidence is None else round(page.confidence, 3)
        status = "failed" if page.error else "done"
        notes, outputs = " | ".join(page.notes), " | ".join(page.outputs)
        texts = page.path, page.category, page.language, page.read_by, notes, outputs
        path, *others = map(_as_text, texts)
        figures = page.estimated_cer, confidence, page.characters
        writer.writerow([path, page.number, status, *figures, *others, VERSION])
    return buffer.getvalue().encode("utf-8-sig", "replace")


def to_html(pages: Sequence[Reviewed], folder: Path) -> str:
    """The review as one HTML file. Users' text reaches it only through Jinja's escaping."""
    environment = Environment(
        loader=PackageLoader("arabprep.batch"), autoescape=True, undefined=StrictUndefined
    )
    rates = (page.estimated_cer for page in pages if page.estimated_cer is not None)
    counts = Counter(min(int(rate / BIN), LAST_BIN) for rate in rates)
    return environment.get_template("review.html.j2").render(
        version=VERSION,
        release=__version__,
        folder=folder,
        summary=summary(pages),
        bins=[(n * BIN, counts[n]) for n in range(LAST_BIN + 1)] if counts else [],
        tallest=max(counts.values(), default=1),
        poor=POOR,
        pictured=[(page, _thumbnail(page)) for page in pages[:PICTURED]],
        listed=pages[:LISTED],
        total=len(pages),
    )


def _as_text(text: str) -> str:
    plain = not text or text[0] == "/" or (text[0].isascii() and text[0].isalnum())
    return text if plain else spreadsheet_text(text)  # which is slow for so many


def _thumbnail(page: Reviewed) -> str:
    """The user's image as JPEG in base 64; empty if it is gone or cannot be opened."""
    try:
        if page.error or not (path := Path(page.path)).is_file():
            return ""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the run has given them already
            image = image_of(read_layout(path), path) if is_xml(path) else path
            pixels = load_scan(image, page.number - 1).pixels
    except (ArabprepError, OSError):
        return ""
    small = rescale(pixels, min(1.0, THUMBNAIL / max(pixels.shape[:2])))
    return b64encode(encode_page(small, "jpeg", 96, bilevel=False)).decode()
