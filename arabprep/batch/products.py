"""A job carried out on one page: the files that it makes, and their names."""

import io
import json
import os
import warnings
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import datetime, timezone
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import cv2

from arabprep.arrays import Pixels
from arabprep.batch.bilevel import find_ink
from arabprep.batch.binding import write_text
from arabprep.batch.books import is_part, part_name
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import PICTURES, Done, Format, Job
from arabprep.batch.keeping import write_output
from arabprep.engines.choice import load_engine
from arabprep.engines.engine import Engine, options_for, read_text
from arabprep.errors import InputError
from arabprep.formats.documents.page_flow import figures_of, page_flow
from arabprep.formats.documents.tables import to_csv
from arabprep.formats.images.beside import is_xml
from arabprep.formats.images.loading import Scan, explaining, load_scan
from arabprep.formats.images.signatures import sniff
from arabprep.formats.pictures import encode_page
from arabprep.formats.png import encode_png, flat_dpi, sensible_dpi
from arabprep.lines.images import cut_line, cut_word
from arabprep.page import LINES_STEP, Page
from arabprep.pipeline import process, process_for_reading, process_for_redrawing
from arabprep.stages.blank import blank_leaves, is_plainly_written
from arabprep.stages.checks import without_warnings_of_lines
from arabprep.stages.contents import measure_leaves
from arabprep.stages.framing import framed

if TYPE_CHECKING:
    from arabprep.formats.pdf.rendering import Contents

Files: TypeAlias = Iterator[tuple[str, bytes | str]]  # what follows NAME, and the content
WITHOUT_PIXELS = {"txt", "page", "alto", "hocr", "json"}

_engine = lru_cache(maxsize=8)(load_engine)  # a model is loaded once for each worker


def engine_of(job: Job) -> Engine:
    """The engine that the job names, loaded once in each worker."""
    assert job.engine
    return _engine(job.engine, job.settings)


def analyse(job: Job, scan: Scan, *, shown: bool = True) -> Page:
    """Process the page, read it if the job has an engine, and issue its warnings.

    Unless it is to be `shown`, its image may be the copy that is cleaned for the engines.
    """
    page = _processed(job, scan, shown=shown)
    if job.engine:
        page = read_text(page, engine_of(job), words=job.formats != ("txt",))
    _warn_of(page)
    return page


def _processed(job: Job, scan: Scan, *, shown: bool = True) -> Page:
    options = options_for(engine_of(job), job.options) if job.engine else job.options
    if not job.uniform:
        return process(scan, options) if shown else process_for_reading(scan, options)
    if options.level != "page":
        return process_for_redrawing(scan, options)
    return without_warnings_of_lines(process_for_redrawing(scan, replace(options, level="line")))


def _blanks(page: Page, scan: Scan) -> tuple[bool, ...]:
    """Whether each leaf is blank. Only lines can tell bleed-through from faint writing."""
    if all(step.name != LINES_STEP for step in page.steps):
        if is_plainly_written(page, scan.pixels):
            return (False,) * len(page.warp.spans)
        lined = process_for_reading(scan, replace(page.options, level="line", for_engine=None))
        return blank_leaves(replace(lined, script=page.script), scan.pixels)
    return blank_leaves(page, scan.pixels)


def measured(job: Job, source: InputPage) -> list[dict]:
    """The measures of each leaf of the page for `--uniform`, as JSON values."""
    if is_xml(source.path):
        raise InputError(f"{source.path} keeps its own image", "Leave out --uniform.")
    page = _processed(job, scan := _scan(source, _pdf_contents(job, source)))
    leaves = measure_leaves(page, flat_dpi(scan.dpi, page.warp), _blanks(page, scan))
    return json.loads(json.dumps(list(map(asdict, leaves))))


def _scan(source: InputPage, contents: "Contents | None") -> Scan:
    return load_scan(source.path, source.page, notes=contents is None or not contents.is_picture)


def _warn_of(page: Page) -> None:
    for warning in page.warnings:
        warnings.warn(warning, stacklevel=1)


def produce(job: Job, source: InputPage) -> Done:
    """Process `source` and write what `job` asks for."""
    engine = engine_of(job) if job.engine else None
    if is_xml(source.path):
        return _produce_from_xml(job, source)
    contents = _pdf_contents(job, source)
    if contents and job.formats == ("pdf",) and not job.tables:
        from arabprep.batch.pdf_pages import LEFT, is_left, left_page

        if is_left(job, contents):  # then it need not be read
            done = _deliver(job, source, iter([(".pdf", left_page(job, source, contents))]))
            return replace(done, steps=(asdict(LEFT),))
    scan = _scan(source, contents)
    if engine and job.raw:
        reading = engine.read_image(scan.pixels)
        for warning in reading.warnings:
            warnings.warn(warning, stacklevel=1)
        text = reading.text.strip("\n\f")
        done = _deliver(job, source, iter([(".txt", f"{text}\n" if text else "")]))
        return replace(done, confidence=reading.confidence, read_by=job.engine)
    page = analyse(job, scan, shown=job.flat or not set(job.formats) <= WITHOUT_PIXELS)
    blanks = _blanks(page, scan)
    may_drop = job.drop_blank and not (contents and contents.has_own_matter)
    dropped = blanks if may_drop else (False,) * len(blanks)
    if all(dropped):
        return replace(_described(Done(), page), blanks=blanks, left_out=len(blanks))
    if job.uniform:
        page = _in_frames(page, source, blanks)
    done = _deliver(job, source, _files(job, source, scan, page, contents, dropped))
    parted = job.format in PICTURES or (job.uniform and "pdf" in job.formats)
    return replace(_described(done, page), blanks=blanks, left_out=sum(dropped) * parted)


def _in_frames(page: Page, source: InputPage, blanks: Sequence[bool]) -> Page:
    if len(source.frames) != len(blanks):
        raise InputError(f"{source.path} is not as it was measured", "Run again without --resume.")
    new = framed(page, source.frames, blanks)
    _warn_of(replace(new, warnings=new.warnings[len(page.warnings) :]))
    return new


def _produce_from_xml(job: Job, source: InputPage) -> Done:
    """Read a PAGE or ALTO input. It keeps its own format; any other is written as for its image."""
    from arabprep.batch.xml_pages import read_document

    if not job.engine or job.raw:
        cause = f"{source.path} is XML, which only `ocr` reads, and not with --raw"
        raise InputError(cause, "Name its image instead.")
    read = read_document(source.path, engine_of(job), job.options)
    if job.same_document:
        job = replace(job, format=read.format)
    if job.flat and read.format in job.formats:
        cause = f"{source.path} keeps its own coordinates"
        raise InputError(cause, "Leave out --coordinates flat.")
    _warn_of(read.page)
    image = replace(source, path=read.image)
    files = _files(job, image, read.scan, read.page, None, (), {read.format: read.content})
    return _described(_deliver(job, source, files), read.page)


def _described(done: Done, page: Page) -> Done:
    return replace(
        done,
        steps=tuple(asdict(step) for step in page.steps),
        category=page.category,
        confidence=page.confidence,
        dropped_lines=len(page.dropped_lines),
        unread=_unread(page),
        read_by=page.read_by,
        language=page.language,
        estimated_cer=page.estimated_cer,
        characters=len(page.text),
    )


def _unread(page: Page) -> tuple[list[list[int]], ...]:
    if not page.unread:
        return ()
    from arabprep.formats.documents.placement import Placement  # Shapely is slow to import

    return tuple(each.tolist() for each in Placement(page).unread())


def _pdf_contents(job: Job, source: InputPage) -> "Contents | None":
    """What the page holds, if it comes from a PDF and a PDF is wanted; else None."""
    if "pdf" not in job.formats or not source.path.is_file():
        return None
    with explaining(str(source.path)):
        if sniff(source.path) != "pdf":
            return None
        from arabprep.formats.pdf.rendering import page_contents

        return page_contents(source.path, source.page)


def _deliver(job: Job, source: InputPage, files: Files) -> Done:
    if job.folder is None:
        texts = (part.decode() if isinstance(part, bytes) else part for _, part in files)
        return Done(text="".join(texts))
    outputs = []
    for ending, content in files:
        waits = (f for f in job.formats if job.ending(f) == ending and is_part(job, source, f))
        outputs.append(next((part_name(source, f) for f in waits), source.name + ending))
        write_output(job.folder, outputs[-1], content, source)
    return Done(outputs=tuple(outputs))


def _files(
    job: Job,
    source: InputPage,
    scan: Scan,
    page: Page,
    contents: "Contents | None",
    dropped: Sequence[bool],
    ready: Mapping[Format, bytes] | None = None,
) -> Files:
    """The page's files. The main one comes last, so that whoever sees it can count on the rest.

    Those that are `ready` are taken as they are. A leaf that is `dropped` is left out wherever it
    would stand alone.
    """
    if job.crops:
        yield from _crops(page, words=job.level != "line")
    if job.tables:
        tables = (region for region in page.regions if region.cells)
        yield from ((f".table{n}.csv", to_csv(table)) for n, table in enumerate(tables, 1))
    described = ""
    for format in reversed(job.formats):
        if ready and format in ready:
            yield job.ending(format), ready[format]
        elif format in PICTURES:
            yield from _leaves(job, format, page, _dpi(source, scan, page), dropped)
        elif format == "txt":
            yield ".txt", page.text
        elif format == "pdf":
            from arabprep.batch.pdf_pages import read_page  # slow to import

            yield ".pdf", read_page(job, source, scan, page, contents, dropped)
        elif format in ("md", "docx"):
            yield from _flowing(job, format, source, page)
        else:
            described = described or (yield from _described_image(job, source, scan, page))
            name = Path(described).name if job.bare_names else described
            yield job.ending(format), _markup(job, format, source, page, name)


def _flowing(job: Job, format: Format, source: InputPage, page: Page) -> Files:
    """The files for Markdown or Word: figures, and the document or the flow that awaits binding."""
    links = []
    for number, picture in enumerate(figures_of(page) if format == "md" and job.folder else (), 1):
        yield (ending := f".figure{number}.jpg"), picture
        links.append((source.name if job.book else Path(source.name).name) + ending)
    flow = page_flow(page, pictures=format == "docx", links=links)
    if job.folder is None or is_part(job, source, format):
        yield job.ending(format), flow
    else:
        write_text(job, format, [flow], file := io.BytesIO())
        yield job.ending(format), file.getvalue()


def _dpi(source: InputPage, scan: Scan, page: Page) -> int:
    return source.frames[0].dpi if source.frames else flat_dpi(scan.dpi, page.warp)


def _leaves(job: Job, format: Format, page: Page, dpi: float, dropped: Sequence[bool]) -> Files:
    leaves = page.leaves
    for number, leaf in enumerate(leaves, 1):
        if dropped[number - 1]:
            continue
        image = _black_on_white(leaf, page) if job.binary else leaf
        part = "" if len(leaves) == 1 else f".{number}"
        yield part + job.ending(format), encode_page(image, format, dpi, bilevel=job.binary)


def _black_on_white(leaf: Pixels, page: Page) -> Pixels:
    return cv2.threshold(find_ink(leaf, page.options.binarize)[0], 0, 255, cv2.THRESH_BINARY_INV)[1]


def _crops(page: Page, *, words: bool) -> Files:
    """Images of the lines and words, named by the identifiers that ALTO and PAGE give them."""
    for region_number, region in enumerate(page.regions, 1):
        for line_number, line in enumerate(region.lines, 1):
            stem = f".crops/r{region_number}l{line_number}"
            yield f"{stem}.png", encode_png(cut_line(page, line).image)
            for number, word in enumerate(line.words if words else (), 1):
                strip = cut_word(page, line, word)
                yield f"{stem}w{number}.png", encode_png(strip.image)


def _described_image(
    job: Job, source: InputPage, scan: Scan, page: Page
) -> Generator[tuple[str, bytes], None, str]:
    """The name of the image that XML describes. It is written, unless the input will do."""
    if not job.folder:
        return "stdin" if source.is_piped else str(source.path)
    if job.flat:
        yield ".flat.png", encode_png(page.image, _dpi(source, scan, page))
        return f"{Path(source.name).name}.flat.png"
    if scan.as_stored and not source.is_piped:
        return relative(source.path, (job.folder / source.name).parent.resolve())
    dpi = sensible_dpi(scan.dpi, page.warp.source_size)
    yield ".source.png", encode_png(scan.pixels, dpi, aspect=scan.aspect)
    return f"{Path(source.name).name}.source.png"


def _markup(job: Job, format: Format, source: InputPage, page: Page, image_name: str) -> bytes:
    from arabprep.formats.documents import (
        alto,
        hocr,
        json_page,
        pagexml,
    )  # lxml would slow the start of `dewarp`

    if format == "page":
        # Dated by its input, so that a run can be repeated byte for byte.
        created = datetime.fromtimestamp(source.path.stat().st_mtime, timezone.utc)
        return pagexml.to_page_xml(
            page if job.nested else pagexml.unnested(page),
            image_name,
            flat=job.flat,
            level=job.level,
            created=created,
        )
    writer = {"alto": alto.to_alto, "hocr": hocr.to_hocr, "json": json_page.to_json}[format]
    return writer(page, image_name, flat=job.flat, level=job.level, number=(source.page or 0) + 1)


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return str(path)
