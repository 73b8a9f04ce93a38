"""The run record: a line of JSON for each page, which is also what `--resume` goes by."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from arabprep import __version__
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Done, Job
from arabprep.batch.worker import Outcome
from arabprep.errors import ArabprepError
from arabprep.formats.images.beside import is_xml

RECORD_NAME = "arabprep-run.jsonl"
RECORD_VERSION = 1
FIRST_RELEASE = "0.1.0"  # part of every request, so that those of its runs still match
# Settings that version 1 began without. At these values they are no part of a request.
ADDED_DEFAULTS: dict[str, object] = {
    "columns": "auto",
    "page_marks": False,
    "digits": True,
    "script": "arabic",
    "handwriting_model": None,
    "language_model": True,
    "more_formats": (),
    "pdf_shows_source": False,
    "bare_names": False,
    "nested": True,
    "book": None,
    "pdf_text": "keep",
    "same_document": False,
    "for_engine": None,
    "compress": False,
    "uniform": False,
    "drop_blank": False,
}


class Record:
    """The record in one output folder. It is only ever appended to."""

    def __init__(self, folder: Path, job: Job) -> None:
        self._folder = folder
        self._path = folder / RECORD_NAME
        self._settings = {name: value for name, value in asdict(job).items() if name != "folder"}
        models = (job.settings.model, job.settings.handwriting_model) if job.settings else ()
        self._job_digest = _digest(
            FIRST_RELEASE, _as_first_written(self._settings), _states(filter(None, models))
        )

    def request(self, page: InputPage) -> str:
        """A digest of the page's input file, output name, options, model and frames."""
        own = page.path, page.page, page.name, _states(_files(page)), *map(asdict, page.frames)
        return _digest(self._job_digest, *own)

    def joint_request(self, pages: Iterable[InputPage]) -> str:
        """The digest of the request for a file that is made of all these pages."""
        return _digest(*map(self.request, pages), "joined")

    def finished(self) -> dict[str, list[str]]:
        """The requests whose outputs are still as they were written, with those outputs."""
        requests = {}
        for entry in _entries(self._folder):
            with suppress(KeyError, TypeError):
                if entry["written"] == _written(self._folder, entry["outputs"]):
                    requests[entry["request"]] = entry["outputs"]
        return requests

    def versions(self) -> dict[str, str]:
        """The version that last did each request, whether or not its outputs are still there."""
        return {str(e.get("request")): str(e.get("arabprep")) for e in _entries(self._folder)}

    def with_own_outputs(self, pages: Iterable[InputPage]) -> list[InputPage]:
        """The pages, each with the files that it may replace."""
        own = defaultdict(list)
        for source, name, state in _untouched(self._folder):
            own[source].append((name, *state))
        return [replace(page, own=tuple(own.get(_source(page), ()))) for page in pages]

    def begin(self) -> None:
        """Make the folder, and close off a line that a crash left unfinished."""
        self._append(b"")
        if size := self._path.stat().st_size:
            with self._path.open("rb") as file:
                file.seek(size - 1)
                self._append(b"" if file.read() == b"\n" else b"\n")

    def add(self, page: InputPage, request: str, outcome: Outcome) -> None:
        """Note how a page ended, under the request that was taken before it began."""
        done: Done = outcome.value or Done()
        error = outcome.error
        entry = {
            "version": RECORD_VERSION,
            "input": page.path,
            "page": (page.page or 0) + 1,
            **({"member": page.member} if page.member else {}),
            "status": "failed" if error else "done",
            "error": {"cause": error.cause, "remedy": error.remedy} if error else None,
            "outputs": done.outputs,
            "steps": done.steps,
            "category": done.category,
            "confidence": done.confidence,
            "estimated_cer": done.estimated_cer,
            "characters": done.characters,
            "dropped_lines": done.dropped_lines,
            "unread": done.unread,
            "blank": all(done.blanks) if done.blanks else None,
            "blank_leaves": [n for n, each in enumerate(done.blanks, 1) if each],
            "read_by": done.read_by,
            "language": done.language,
            "warnings": outcome.warnings,
            "seconds": round(outcome.seconds, 3),
            "arabprep": __version__,
            "job": self._settings,
            "request": request,
            "written": _written(self._folder, done.outputs),
            "files": _states(self._folder / name for name in done.outputs),
        }
        line = json.dumps(entry, ensure_ascii=False, default=str) + "\n"
        # A name that is not UTF-8 becomes JSON's own escapes, and reads back as it was.
        self._append(line.encode("utf-8", "backslashreplace"))

    def _append(self, data: bytes) -> None:
        append_to(self._path, data)


def append_to(path: Path, data: bytes) -> None:
    """Add to a file in the output folder, making both."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.write(data)
    except OSError as error:
        raise ArabprepError(
            f"cannot write to {path.parent}: {error.strerror}",
            "Check the folder's permissions and space.",
        ) from error


def own_outputs(folder: Path) -> set[Path]:
    """The files that runs into `folder` have written, and that nobody has changed since."""
    return {folder / name for _, name, _ in _untouched(folder)}


def _files(page: InputPage) -> Iterator[Path]:
    """The page's input file, and the image that it describes if it is XML."""
    yield page.path
    if is_xml(page.path):
        from arabprep.formats.documents.layout_file import image_of, read_layout

        with suppress(ArabprepError):  # reported when the page is read
            yield image_of(read_layout(page.path), page.path)


def _source(page: InputPage) -> tuple[str, int]:
    return str(page.path), (page.page or 0) + 1


def _untouched(folder: Path) -> Iterator[tuple[tuple[str, int], str, tuple[int, int]]]:
    """The input and page, name, and size and time of each output that is as we wrote it."""
    for entry in _entries(folder):
        with suppress(KeyError, TypeError, ValueError):
            names = entry["outputs"]
            states = _states(folder / name for name in names)
            # The first records tell only whether all of a page's files are as they were.
            recorded = states if entry["written"] == _digest(states) else entry["files"]
            for name, now, then in zip(names, states, recorded, strict=True):
                if now and then and now == tuple(then):
                    yield (entry["input"], entry["page"]), name, now


def _written(folder: Path, outputs: Iterable[str]) -> str:
    return _digest(_states(folder / name for name in outputs))


def _entries(folder: Path) -> Iterator[Any]:
    """The record's entries for the pages that were done."""
    with suppress(OSError), (folder / RECORD_NAME).open("rb") as file:
        for line in file:
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                if entry["version"] == RECORD_VERSION and entry["status"] == "done":
                    yield entry


def _as_first_written(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings without later ones that are at their default, so that older runs resume."""
    return {
        name: _as_first_written(value) if isinstance(value, dict) else value
        for name, value in settings.items()
        if name not in ADDED_DEFAULTS or value != ADDED_DEFAULTS[name]
    }


def _states(paths: Iterable[Path]) -> list[tuple[int, int] | None]:
    """Each file's size and time of change, by which it is known without reading it."""
    states: list[tuple[int, int] | None] = []
    for path in paths:
        try:
            status = path.stat()
            states.append((status.st_size, status.st_mtime_ns))
        except OSError:
            states.append(None)
    return states


def _digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, default=str).encode()).hexdigest()[:20]
