"""Inputs are never overwritten. That is settled from the names, before any page is run."""

import re
from collections.abc import Sequence
from pathlib import Path

from arabprep.batch.books import find_books
from arabprep.batch.inputs import InputPage, name_key
from arabprep.batch.job import PICTURES, Job
from arabprep.errors import UsageError


def check_outputs(job: Job, folder: Path, pages: Sequence[InputPage]) -> None:
    """Refuse a job that could write to one of its own input files."""
    names = {name_key(page.name) for page in pages}
    names |= {name_key(book.whole.name) for book in find_books(job, pages)}
    prefix = name_key(folder.as_posix().rstrip("/")) + "/"
    patterns = [re.compile(f"{re.escape(prefix)}(.*){ending}", re.S) for ending in _endings(job)]
    for path in dict.fromkeys(page.path for page in pages):
        for spelling in {name_key(path.as_posix()), name_key(_target(path).as_posix())}:
            matches = (pattern.fullmatch(spelling) for pattern in patterns)
            if any(match and match[1] in names for match in matches):
                raise UsageError(f"the output would overwrite {path}", "Give -o another folder.")


def _target(path: Path) -> Path:
    try:
        return path.resolve()
    except (OSError, RuntimeError):  # a link to itself, reported when the page is read
        return path


def _endings(job: Job) -> list[str]:
    """Patterns for all that may follow NAME in the files of `job`."""
    endings = [re.escape(job.ending(format)) for format in job.formats]
    if job.format in PICTURES:
        return [f"(?:\\.[12]){ending}" for ending in endings] + endings
    endings.append(r"\.table\d+\.csv")
    if set(job.formats) - {"txt", "pdf", "md", "docx"}:
        endings.append(r"\.flat\.png" if job.flat else r"\.source\.png")
    if job.same_document:
        endings.append(r"\.xml")
    if job.crops:
        endings.append(r"\.crops/r\d+l\d+(w\d+)?\.png")
    return endings
