"""The pages in the files and folders that the user named, each with an output name of its own."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from arabprep.batch.runners import Runner
from arabprep.batch.selection import Selection
from arabprep.errors import ArabprepError, InputError, NoPagesError, UsageError
from arabprep.formats.images.beside import is_page_or_alto
from arabprep.formats.images.names import ARCHIVE_SUFFIXES, PAGE_SUFFIXES, is_hidden, natural_key
from arabprep.formats.images.signatures import holds_pages, read_header, sniff
from arabprep.structure.type_area import Frame

PIPED_PREFIX = "arabprep-stdin-"
PAGE_DIGITS = 4
# What a page may write besides NAME.png: the leaves of a spread, and the image that XML names.
COMPANION = re.compile(r"\.([12]|flat|source)$")
OWN_FILE = re.compile(r"arabprep-run\.jsonl|.*\.~\d+~", re.DOTALL)  # the record, and backups
OWN_IMAGE = re.compile(r"\.(flat|source|crops/r\d+l\d+(w\d+)?)$")


@dataclass(frozen=True, slots=True)
class InputPage:
    """One page to work on.

    Attributes:
        path: Its file, absolute.
        name: Where its outputs go below the output folder, with slashes and without a suffix.
        page: Its index in a file of several pages, as `load_pixels` takes it.
        error: Why its file or folder could not even be listed.
        own: The files in the output folder that we wrote for this page and that are as we left
            them, each with its size and time of change.
        total: The number of pages in its file.
        member: Its own file in a ZIP.
        file_name: The ZIP's name, where `name` is that of the member.
        frames: The place of each of its leaves among uniform pages.
    """

    path: Path
    name: str
    page: int | None = None
    error: ArabprepError | None = None
    own: tuple[tuple[str, int, int], ...] = ()
    total: int = 1
    member: str = ""
    file_name: str = ""
    frames: tuple[Frame, ...] = ()

    def __str__(self) -> str:
        name = "standard input" if self.is_piped else str(self.path)
        if self.page is None or self.page < 0:
            return name
        return f"{name}, page {self.page + 1}" + f" ({self.member})" * bool(self.member)

    @property
    def is_piped(self) -> bool:
        """Whether the file is our copy of standard input, which ends with the run."""
        return self.path.parent.name.startswith(PIPED_PREFIX)


def find_pages(
    inputs: Iterable[Path],
    runner: Runner,
    *,
    exclude: Path | None = None,
    selection: Selection | None = None,
    passed_over: Counter[str] | None = None,
    own: Container[Path] = (),
) -> list[InputPage]:
    """Every page, in the order given and in natural order within a folder.

    `exclude` is the output folder, whose images are not inputs. `runner` counts the pages of PDFs
    and TIFFs, so that a damaged one can crash only a worker. The other files in the folders are
    counted in `passed_over`, by their extension. `own` are files that an earlier run wrote.
    """
    inputs, selection = list(inputs), selection or Selection()
    others = Counter[str]() if passed_over is None else passed_over
    named = {given.parent.resolve() / given.name for given in inputs}
    found = _find_files(inputs, exclude.resolve() if exclude else None, others, selection)
    files = _with_distinct_names([f for f in found if f.path in named or f.path not in own])
    files = [file for file in files if selection.takes(file.path)]
    containers = [file for file in files if _may_have_pages(file)]
    counted = runner.map(_members_in, [file.path for file in containers])
    outcomes = {containers[index].path: outcome for index, outcome in counted}
    pages: list[InputPage] = []
    for file in files:
        outcome = outcomes.get(file.path)
        if outcome and isinstance(outcome.error, NoPagesError) and file.path not in named:
            others[file.path.suffix.lower()] += 1
        elif outcome and outcome.error:
            pages.append(replace(file, error=outcome.error))
        else:
            pages.extend(
                _numbered(file, outcome.value if outcome else [""], selection.member_names)
            )
    if not (pages := _chosen(_with_spare_names(pages), selection)):
        raise UsageError("no page is left to work on", "Check --pages, --include and --exclude.")
    return pages


def describe_passed_over(others: Counter[str]) -> str:
    """A line for the summary that counts the files that were no pages; empty if there are none."""
    kinds = ", ".join(f"{n} {suffix or 'without extension'}" for suffix, n in others.most_common())
    return f"passed over, as no images or PDFs: {kinds}" if kinds else ""


def _chosen(pages: list[InputPage], selection: Selection) -> list[InputPage]:
    """The selected pages. They are numbered within their file, and images within their folder."""
    places, chosen = Counter[Path](), []
    for page in pages:
        places[page.path.parent] += page.page is None
        if page.error or selection.has_page(
            places[page.path.parent] if page.page is None else page.page + 1
        ):
            chosen.append(page)
    return chosen


def name_key(name: str) -> str:
    """A key that is equal for names that are one file on macOS or Windows."""
    return unicodedata.normalize("NFC", name).casefold()


def _find_files(
    inputs: Sequence[Path], output: Path | None, others: Counter[str], selection: Selection
) -> list[InputPage]:
    files: dict[Path, InputPage] = {}
    xml = selection.asks_for_xml
    for given in inputs:
        path = given.resolve() if given.is_dir() else given.parent.resolve() / given.name
        if path.is_dir():
            visited = {output} if output else set()
            found: Iterable[InputPage] = _walk(path, "", visited, others, xml=xml)
            if path == output:
                found = (file for file in found if not OWN_IMAGE.search(file.name))
        else:
            found = [InputPage(path, path.stem)]
        for file in found:
            files.setdefault(file.path, file)
    if not files:
        for_xml = " `ocr` reads PAGE and ALTO with --include '*.xml'." * (".xml" in others)
        raise UsageError(
            f"found no images or PDFs in {', '.join(map(str, inputs))}",
            f"It {describe_passed_over(others)}.{for_xml}" if others else "Check the path.",
        )
    # An image that is not wanted must not take the name of the XML beside it.
    return [file for file in files.values() if not xml or selection.takes(file.path)]


def _walk(
    folder: Path, prefix: str, visited: set[Path], others: Counter[str], *, xml: bool
) -> Iterator[InputPage]:
    visited.add(folder.resolve())  # links may form a loop
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: natural_key(entry.name))
    except OSError as error:
        problem = InputError(f"{folder} cannot be listed: {error.strerror}", "Check its access.")
        yield InputPage(folder, prefix + folder.name, error=problem)
        return
    for entry in entries:
        path = folder / entry.name
        if is_hidden(entry.name) or OWN_FILE.fullmatch(entry.name):
            continue
        if path.is_dir():
            if path.resolve() not in visited:
                yield from _walk(path, f"{prefix}{entry.name}/", visited, others, xml=xml)
        elif _is_page(path) or (xml and is_page_or_alto(path)):
            yield InputPage(path, prefix + path.stem)
        else:
            others[path.suffix.lower()] += 1


def _is_page(path: Path) -> bool:
    if path.suffix.lower() in PAGE_SUFFIXES | ARCHIVE_SUFFIXES:
        return True
    with suppress(OSError):
        return path.is_file() and holds_pages(read_header(path))
    return False


def _may_have_pages(file: InputPage) -> bool:
    with suppress(OSError):  # reported when the page is read
        return file.path.is_file() and sniff(file.path) in ("pdf", "tiff", "zip")
    return False


def pages_in(path: Path) -> int:
    """The number of pages in a file. A worker calls this, since the parent loads no decoder."""
    from arabprep.formats.images.loading import count_pages

    return count_pages(path)


def _members_in(path: Path) -> list[str]:
    from arabprep.formats.images.loading import page_members

    return page_members(path)


def _numbered(file: InputPage, members: Sequence[str], by_member: bool) -> list[InputPage]:
    if (total := len(members)) <= 1:
        return [file]
    digits, pages = max(PAGE_DIGITS, len(str(total))), []
    for index, member in enumerate(members):
        page = InputPage(
            file.path, f"{file.name}-{index + 1:0{digits}}", index, total=total, member=member
        )
        pages.append(_as_member(page, file.name) if member and by_member else page)
    return pages


def _as_member(page: InputPage, file_name: str) -> InputPage:
    """Name a page after its ZIP member, in a folder of the ZIP's name that it cannot escape."""
    stem = re.sub(r"\.[^./\\]*$", "", page.member)
    parts = [
        re.sub(r'[:*?"<>|\0-\x1f]', "_", each).strip(". ") for each in re.split(r"[/\\]", stem)
    ]
    return replace(page, name="/".join([file_name, *filter(None, parts)]), file_name=file_name)


def _with_distinct_names(files: list[InputPage]) -> list[InputPage]:
    """Rename files that share a name, by their folders or else by their extensions."""
    namesakes = defaultdict(list)
    for file in files:
        namesakes[name_key(file.name)].append(file)
    names = {}
    for group in (group for group in namesakes.values() if len(group) > 1):
        common = Path(os.path.commonpath([file.path.parent for file in group]))
        folders = [file.path.parent for file in group]
        for file in group:
            name = file.path.relative_to(common).with_suffix("").as_posix()
            name = file.name if len(set(folders)) == 1 else name
            if folders.count(file.path.parent) > 1:
                name += file.path.suffix.replace(".", "_")
            names[file.path] = name
    return [replace(file, name=names[file.path]) if file.path in names else file for file in files]


def _with_spare_names(pages: list[InputPage]) -> list[InputPage]:
    """Any name that still clashes, with a numbered page or a page's companion, gets a number."""
    wanted = {name_key(page.name) for page in pages}
    taken = set()
    for index, page in enumerate(pages):
        key = name_key(page.name)
        if key in taken or (COMPANION.search(key) and COMPANION.sub("", key) in wanted):
            number = next(number for number in count(2) if f"{key}_{number}" not in wanted)
            pages[index], key = replace(page, name=f"{page.name}_{number}"), f"{key}_{number}"
            wanted.add(key)
        taken.add(key)
    return pages
