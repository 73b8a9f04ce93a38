"""A job carried out on one page: the files that it makes, and their names."""

import os
import warnings
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import datetime, timezone
from functools import cache
from pathlib import Path
from typing import TypeAlias

import cv2

from arabprep.arrays import Pixels
from arabprep.batch.bilevel import find_ink
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Done, Job
from arabprep.formats.atomic import write_atomic
from arabprep.formats.images import Scan, load_scan
from arabprep.formats.png import encode_png, flat_dpi, sensible_dpi
from arabprep.formats.tables import to_csv
from arabprep.lines.images import cut_line, cut_word
from arabprep.page import Page
from arabprep.pipeline import process
from arabprep.reading.engine import load_engine, options_for, recognise

Files: TypeAlias = Iterator[tuple[str, bytes | str]]  # what follows NAME, and the content

_engine = cache(load_engine)  # a model is loaded once for each worker


def produce(job: Job, source: InputPage) -> Done:
    """Process `source` and write what `job` asks for."""
    engine = _engine(job.engine, job.settings) if job.engine else None
    scan = load_scan(source.path, source.page)
    if engine and job.raw:
        text = engine.read_image(scan.pixels).text.strip("\n\f")
        return _deliver(job, source, iter([(".txt", f"{text}\n" if text else "")]))
    page = process(scan.pixels, options_for(engine, job.options) if engine else job.options)
    if engine:
        page = recognise(page, engine)
    for warning in page.warnings:
        warnings.warn(warning, stacklevel=1)
    done = _deliver(job, source, _files(job, source, scan, page))
    return replace(done, steps=tuple(asdict(step) for step in page.steps), category=page.category)


def _deliver(job: Job, source: InputPage, files: Files) -> Done:
    if job.folder is None:
        texts = (part.decode() if isinstance(part, bytes) else part for _, part in files)
        return Done(text="".join(texts))
    outputs = []
    for ending, content in files:
        outputs.append(source.name + ending)
        write_atomic(job.folder / outputs[-1], content)
    return Done(outputs=tuple(outputs))


def _files(job: Job, source: InputPage, scan: Scan, page: Page) -> Files:
    """The main file comes last, so that whoever sees it can count on the others."""
    if job.crops:
        yield from _crops(page, words=job.level != "line")
    if job.tables:
        tables = (region for region in page.regions if region.cells)
        yield from ((f".table{n}.csv", to_csv(table)) for n, table in enumerate(tables, 1))
    if job.format == "png":
        yield from _leaves(page, flat_dpi(scan.dpi, page.warp), binary=job.binary)
    elif job.format == "txt":
        yield ".txt", page.text
    else:
        yield from _document(job, source, scan, page)


def _leaves(page: Page, dpi: float, *, binary: bool) -> Files:
    leaves = page.leaves
    for number, leaf in enumerate(leaves, 1):
        image = _black_on_white(leaf, page) if binary else leaf
        ending = ".png" if len(leaves) == 1 else f".{number}.png"
        yield ending, encode_png(image, dpi, bilevel=binary)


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


def _document(job: Job, source: InputPage, scan: Scan, page: Page) -> Files:
    """XML, and the image that it describes unless the input file itself will do."""
    image_name = str(source.path)
    if job.folder and job.flat:
        image_name = f"{Path(source.name).name}.flat.png"
        yield ".flat.png", encode_png(page.image, flat_dpi(scan.dpi, page.warp))
    elif job.folder and not scan.as_stored:
        image_name = f"{Path(source.name).name}.source.png"
        yield ".source.png", encode_png(scan.pixels, sensible_dpi(scan.dpi, page.warp.source_size))
    elif job.folder:
        image_name = _relative(source.path, (job.folder / source.name).parent.resolve())
    yield ".hocr" if job.format == "hocr" else ".xml", _markup(job, source, page, image_name)


def _markup(job: Job, source: InputPage, page: Page, image_name: str) -> bytes:
    from arabprep.formats import alto, hocr, pagexml  # lxml would slow the start of `dewarp`

    if job.format == "page":
        # Dated by its input, so that a run can be repeated byte for byte.
        created = datetime.fromtimestamp(source.path.stat().st_mtime, timezone.utc)
        return pagexml.to_page_xml(
            page, image_name, flat=job.flat, level=job.level, created=created
        )
    writer = alto.to_alto if job.format == "alto" else hocr.to_hocr
    return writer(page, image_name, flat=job.flat, level=job.level)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return str(path)
