"""A job carried out on one page: the files that it makes, and their names."""

import os
import warnings
from collections.abc import Generator, Iterator
from dataclasses import asdict, replace
from datetime import datetime, timezone
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

import cv2

from arabprep.arrays import Pixels
from arabprep.batch.bilevel import find_ink
from arabprep.batch.books import pdf_name
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import PICTURES, Done, Format, Job
from arabprep.batch.keeping import write_output
from arabprep.formats.images import Scan, load_scan
from arabprep.formats.pictures import encode_page
from arabprep.formats.png import encode_png, flat_dpi, sensible_dpi
from arabprep.formats.tables import to_csv
from arabprep.lines.images import cut_line, cut_word
from arabprep.page import Page
from arabprep.pipeline import process
from arabprep.reading.choice import load_engine
from arabprep.reading.engine import READ_STEP, Engine, options_for, read_text

Files: TypeAlias = Iterator[tuple[str, bytes | str]]  # what follows NAME, and the content

_engine = lru_cache(maxsize=8)(load_engine)  # a model is loaded once for each worker


def engine_of(job: Job) -> Engine:
    """That of a job which names one."""
    assert job.engine
    return _engine(job.engine, job.settings)


def analyse(job: Job, scan: Scan) -> Page:
    """The page, read if the job has an engine. Its warnings are raised."""
    engine = engine_of(job) if job.engine else None
    page = process(scan, options_for(engine, job.options) if engine else job.options)
    if engine:
        page = read_text(page, engine, words=job.formats != ("txt",))
    for warning in page.warnings:
        warnings.warn(warning, stacklevel=1)
    return page


def produce(job: Job, source: InputPage) -> Done:
    """Process `source` and write what `job` asks for."""
    engine = engine_of(job) if job.engine else None
    scan = load_scan(source.path, source.page)
    if engine and job.raw:
        reading = engine.read_image(scan.pixels)
        for warning in reading.warnings:
            warnings.warn(warning, stacklevel=1)
        text = reading.text.strip("\n\f")
        done = _deliver(job, source, iter([(".txt", f"{text}\n" if text else "")]))
        return replace(done, confidence=reading.confidence, read_by=job.engine)
    page = analyse(job, scan)
    done = _deliver(job, source, _files(job, source, scan, page))
    return replace(
        done,
        steps=tuple(asdict(step) for step in page.steps),
        category=page.category,
        confidence=page.confidence,
        dropped_lines=len(page._dropped),
        read_by=next((step.detail for step in page.steps if step.name == READ_STEP), None),
    )


def _deliver(job: Job, source: InputPage, files: Files) -> Done:
    if job.folder is None:
        texts = (part.decode() if isinstance(part, bytes) else part for _, part in files)
        return Done(text="".join(texts))
    outputs = []
    for ending, content in files:
        outputs.append(pdf_name(source) if ending == ".pdf" else source.name + ending)
        write_output(job.folder, outputs[-1], content, source)
    return Done(outputs=tuple(outputs))


def _files(job: Job, source: InputPage, scan: Scan, page: Page) -> Files:
    """The main file comes last, so that whoever sees it can count on the others."""
    if job.crops:
        yield from _crops(page, words=job.level != "line")
    if job.tables:
        tables = (region for region in page.regions if region.cells)
        yield from ((f".table{n}.csv", to_csv(table)) for n, table in enumerate(tables, 1))
    described = ""
    for format in reversed(job.formats):
        if format in PICTURES:
            yield from _leaves(job, format, page, flat_dpi(scan.dpi, page.warp))
        elif format == "txt":
            yield ".txt", page.text
        elif format == "pdf":
            from arabprep.formats.searchable import page_as_pdf  # slow to import

            yield ".pdf", page_as_pdf(page, scan, flat=not job.pdf_shows_source, path=source.path)
        else:
            described = described or (yield from _described_image(job, source, scan, page))
            name = Path(described).name if job.bare_names else described
            yield job.ending(format), _markup(job, format, source, page, name)


def _leaves(job: Job, format: Format, page: Page, dpi: float) -> Files:
    leaves = page.leaves
    for number, leaf in enumerate(leaves, 1):
        image = _black_on_white(leaf, page) if job.binary else leaf
        part = "" if len(leaves) == 1 else f".{number}"
        yield part + job.ending(format), encode_page(image, format, dpi, bilevel=job.binary)


def _black_on_white(leaf: Pixels, page: Page) -> Pixels:
    return cv2.threshold(find_ink(leaf, page.options.binarize)[0], 0, 255, cv2.THRESH_BINARY_INV)[1]


def _crops(page: Page, *, words: bool) -> Files:
    """Named by the identifiers that ALTO and PAGE give the same lines and words."""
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
        yield ".flat.png", encode_png(page.image, flat_dpi(scan.dpi, page.warp))
        return f"{Path(source.name).name}.flat.png"
    if scan.as_stored and not source.is_piped:
        return _relative(source.path, (job.folder / source.name).parent.resolve())
    dpi = sensible_dpi(scan.dpi, page.warp.source_size)
    yield ".source.png", encode_png(scan.pixels, dpi, aspect=scan.aspect)
    return f"{Path(source.name).name}.source.png"


def _markup(job: Job, format: Format, source: InputPage, page: Page, image_name: str) -> bytes:
    from arabprep.formats import alto, hocr, pagexml  # lxml would slow the start of `dewarp`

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
    writer = alto.to_alto if format == "alto" else hocr.to_hocr
    return writer(page, image_name, flat=job.flat, level=job.level)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return str(path)
