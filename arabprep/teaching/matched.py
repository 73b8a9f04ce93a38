"""Read pages in order to match them to an edition, and write the matched lines as PAGE XML."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from pathlib import Path

from arabprep.batch.inputs import InputPage
from arabprep.batch.keeping import write_output
from arabprep.batch.products import relative
from arabprep.builtin import BuiltinEngine
from arabprep.engines.engine import read_text
from arabprep.errors import InputError
from arabprep.formats.documents.pagexml import to_page_xml, unnested, with_text_comment
from arabprep.formats.images.loading import load_scan
from arabprep.formats.png import encode_png, sensible_dpi
from arabprep.options import EngineSettings
from arabprep.page import Page, Region, without_pixels
from arabprep.pipeline import process
from arabprep.teaching import FEWEST_LINES
from arabprep.teaching.collation import LineMatch
from arabprep.teaching.example import Example

MATCHED = "matched to an edition by arabprep; nobody has checked it"


@dataclass(frozen=True, eq=False)
class ReadPage:
    """A page without its pixels, and whether XML can name the user's own file as its image."""

    page: Page
    as_stored: bool


def read_examples(settings: EngineSettings, source: InputPage) -> list[Example]:
    """An example for each line of a page, with the recognised text as its text."""
    page = process(load_scan(source.path, source.page))
    page = read_text(page, BuiltinEngine(settings), words=False)
    return [Example.of(page, line, line.text or "") for line in page.lines]


def read_page(settings: EngineSettings, source: InputPage) -> ReadPage:
    scan = load_scan(source.path, source.page)
    page = read_text(process(scan), BuiltinEngine(settings), words=False)
    page = page.with_lines(replace(line, words=()) for line in page.lines)
    own_file = scan.as_stored and not source.is_piped
    return ReadPage(without_pixels(page), own_file)


def write_matched(
    folder: Path, source: InputPage, read: ReadPage, matches: Sequence[LineMatch | None]
) -> None:
    """Write NAME.xml with only the matched lines. A confidence marks each as unchecked."""
    page = read.page.with_lines(
        replace(line, text=match.text, confidence=match.similarity)
        if match
        else replace(line, text=None)
        for line, match in zip(read.page.lines, matches, strict=True)
    )
    regions = tuple(filter(None, map(_matched_part, unnested(page).regions)))
    image = relative(source.path, (folder / source.name).parent.resolve())
    if not read.as_stored:
        scan, image = load_scan(source.path, source.page), f"{Path(source.name).name}.source.png"
        dpi = sensible_dpi(scan.dpi, page.warp.source_size)
        write_output(
            folder,
            f"{source.name}.source.png",
            encode_png(scan.pixels, dpi, aspect=scan.aspect),
            source,
        )
    created = datetime.fromtimestamp(source.path.stat().st_mtime, timezone.utc)
    xml = to_page_xml(replace(page, regions=regions, unread=()), image, created=created)
    write_output(folder, f"{source.name}.xml", with_text_comment(xml, MATCHED), source)


def _matched_part(region: Region) -> Region | None:
    lines = tuple(line for line in region.lines if line.text)
    return replace(region, lines=lines) if lines else None


def not_its_text(matched: int, lines: int) -> InputError:
    """The error to raise when too few lines were found in the edition."""
    return InputError(
        f"{matched} of {lines} lines were found in the text, so it is not that of these pages",
        f"Give --text an edition of this work, and pages with at least {FEWEST_LINES} lines of it.",
    )
