"""Files that hold many pages. Each page waits in a hidden folder until all are read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Done, Format, Job

PARTS = ".arabprep-pages"
WHOLE = -1  # in place of a page's index


@dataclass(frozen=True)
class Book:
    """The input `pages` that go into one output file; `whole` stands for them in the record.

    `unread` holds the names of those that failed, and `blank` of those that are left out.
    """

    whole: InputPage
    pages: tuple[InputPage, ...]
    unread: frozenset[str] = frozenset()
    blank: frozenset[str] = frozenset()


def find_books(job: Job, pages: Sequence[InputPage]) -> list[Book]:
    """The books to bind: the one that --book names, or else one for each file of several pages."""
    if not job.bound_formats or not job.folder:
        return []
    if job.book:
        return [
            Book(InputPage(job.folder / job.book, job.book, WHOLE, total=len(pages)), tuple(pages))
        ]
    files: dict[Path, list[InputPage]] = {}
    for page in pages:
        if page.page is not None:
            files.setdefault(page.path, []).append(page)
    return [
        Book(replace(own[0], name=_file_name(own[0]), page=WHOLE, member=""), tuple(own))
        for own in files.values()
    ]


def is_part(job: Job, page: InputPage, format: Format) -> bool:
    """Whether this page's output in `format` waits to be bound with those of other pages."""
    return format in job.bound_formats and bool(job.book or page.page is not None)


def part_name(page: InputPage, format: Format) -> str:
    """The path, below the output folder, at which a page's output waits to be bound."""
    return f"{PARTS}/{page.name}.{format if format in ('pdf', 'txt') else f'{format}.json'}"


def with_page_outputs(done: Done, book: Book, outputs: Mapping[str, Iterable[str]]) -> Done:
    """Add the pages' other files to a book's outputs, so that it is done only while they exist."""
    others = (
        name for page in book.pages for name in outputs[page.name] if not name.startswith(PARTS)
    )
    return replace(done, outputs=(*done.outputs, *others))


def clear_parts(job: Job, folder: Path, book: Book) -> None:
    """Remove the files of the single pages, and the folders that this empties."""
    names = [Path(part_name(page, each)) for page in book.pages for each in job.bound_formats]
    for name in names:
        (folder / name).unlink(missing_ok=True)
    for parent in sorted({each for name in names for each in name.parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _file_name(page: InputPage) -> str:
    return page.file_name or re.sub(r"-\d+(_\d+)?$", "", page.name)
