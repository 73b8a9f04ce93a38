"""One call of Tesseract, made on the flat pages and answered as if on the user's own."""

import os
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from arabprep.errors import HINT, InputError, UsageError
from arabprep.formats.atomic import write_atomic
from arabprep.options import Options
from arabprep_tesseract.arguments import STANDARD_OUTPUT, Call
from arabprep_tesseract.binary import LAYOUT_CONFIG, environment
from arabprep_tesseract.boxes import MOVERS
from arabprep_tesseract.flat_pages import FlatPage, NamedPage, flatten, list_sources
from arabprep_tesseract.level_lines import is_for_ocrmypdf, with_level_lines
from arabprep_tesseract.own_lines import engine_for, share_outputs, write_document

OUTPUT_STEM = "output"
SPARSE_MODES = ("11", "12")
PRINTED_SUFFIXES = (".hocr", ".xml", ".tsv", ".pdf", ".unlv", ".box", ".txt")  # in that order


def run_flat(
    program: str,
    call: Call,
    image: Path,
    variables: Mapping[str, str],
    scratch: Path,
    tell: Callable[[str], None],
) -> int:
    """Run the call on flat pages, and return its exit status. An `InputError` writes nothing."""
    sources = list_sources(call.image, image)
    ours, needs_tesseract = ([], True) if call.engine_layout else share_outputs(variables)
    engine = engine_for(call, variables) if ours else None
    shown = variables["tessedit_create_pdf"] == "1"
    options = Options(level="line" if engine else "page", colour=shown)
    if not (engine or shown or _needs_whole_page(call, variables)):
        options = replace(options, for_engine="tesseract")
    flat_pages = [
        flatten(source, scratch / f"page{index:06}", options, shown=shown, engine=engine)
        for index, source in enumerate(_wanted(sources, int(variables["tessedit_page_number"])))
    ]
    hinted = set()
    for flat_page in flat_pages:
        for warning in flat_page.page.warnings if flat_page.page else ():
            if warning not in hinted:
                tell(f"{flat_page.name}: {warning}")
            if warning.startswith(HINT):
                hinted.add(warning)
    if needs_tesseract and call.builtin_reader:
        tell("outputs that describe single letters come from Tesseract, not from arabprep's reader")
    if needs_tesseract and (status := _run_tesseract(program, call, flat_pages, scratch)):
        return status
    for suffix in ours:
        (scratch / OUTPUT_STEM).with_suffix(suffix).write_bytes(
            write_document(suffix, flat_pages, call, variables)
        )
    outputs = {
        path.name.removeprefix(OUTPUT_STEM): path for path in scratch.glob(f"{OUTPUT_STEM}.*")
    }
    _deliver(outputs, call.output_base, flat_pages, [image, *(source.path for source in sources)])
    return 0


def _needs_whole_page(call: Call, variables: Mapping[str, str]) -> bool:
    """Whether the call asks for writing that is in no line, or for the width of each gap."""
    sparse = (call.psm or variables["tessedit_pageseg_mode"]) in SPARSE_MODES
    return sparse or variables.get("preserve_interword_spaces") == "1"


def _run_tesseract(program: str, call: Call, flat_pages: Sequence[FlatPage], scratch: Path) -> int:
    every_page = ("-c", "tessedit_page_number=-1")  # the user's choice is made already
    flat_input, flat_base = _as_input(flat_pages, scratch), scratch / OUTPUT_STEM
    call = replace(call, configs=[LAYOUT_CONFIG, *call.configs])
    command = [program, *call.redirected(str(flat_input), str(flat_base), *every_page)]
    done = subprocess.run(command, stderr=subprocess.PIPE, check=False, env=environment(program))
    sys.stderr.buffer.write(_with_own_names(done.stderr, flat_pages))
    return done.returncode


def _wanted(sources: list[NamedPage], page_number: int) -> list[NamedPage]:
    if page_number >= len(sources):
        raise InputError(f"{sources[0].name} has no page {page_number}", "Pages count from 0.")
    return sources if page_number < 0 else [sources[page_number]]


def _as_input(flat_pages: Sequence[FlatPage], scratch: Path) -> Path:
    if len(flat_pages) == 1:
        return flat_pages[0].flat_path
    listing = scratch / "pages.txt"
    listing.write_bytes(b"".join(bytes(flat_page.flat_path) + b"\n" for flat_page in flat_pages))
    return listing


def _with_own_names(messages: bytes, flat_pages: Sequence[FlatPage]) -> bytes:
    for flat_page in flat_pages:
        messages = messages.replace(bytes(flat_page.flat_path), os.fsencode(flat_page.name))
    return messages


def _deliver(
    outputs: dict[str, Path], base: str, flat_pages: Sequence[FlatPage], inputs: Sequence[Path]
) -> None:
    printed = [
        suffix for suffix in PRINTED_SUFFIXES if suffix in outputs and base in STANDARD_OUTPUT
    ]
    for suffix in printed:
        sys.stdout.buffer.write(_moved(outputs[suffix], suffix, flat_pages))
    for suffix in outputs.keys() - printed:
        target = Path(base + suffix)
        if target.exists() and any(map(target.samefile, inputs)):
            raise UsageError(f"{target} is an input", "Choose another output base.")
        content = _moved(outputs[suffix], suffix, flat_pages)
        levelled = suffix == ".hocr" and is_for_ocrmypdf(base)
        write_atomic(target, with_level_lines(content) if levelled else content)


def _moved(path: Path, suffix: str, flat_pages: Sequence[FlatPage]) -> bytes:
    content = path.read_bytes()
    if suffix not in MOVERS:
        return content
    text = MOVERS[suffix](content.decode("utf-8", "surrogateescape"), flat_pages)
    return text.encode("utf-8", "surrogateescape")
