"""The first of the two passes of `--uniform`: all leaves are measured, and each gets its frame."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from arabprep.batch.dispatch import measure
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Job
from arabprep.batch.record import Record, append_to
from arabprep.batch.runners import Runner
from arabprep.errors import InputError
from arabprep.structure.type_area import Leaf, lay_out

MEASURES_NAME, VERSION = ".arabprep-measures.jsonl", 1


def with_frames(
    job: Job,
    pages: Sequence[InputPage],
    record: Record,
    runner: Runner,
    advance: Callable[[], None],
    *,
    resume: bool,
) -> list[InputPage]:
    """The pages, each with the frames of its leaves, or else with its error.

    The measures stay in the output folder, so that `resume` comes to the same frames.
    """
    assert job.folder
    path, requests = job.folder / MEASURES_NAME, list(map(record.request, pages))
    known, found = _stored(path) if resume else {}, list(pages)
    due = [n for n, request in enumerate(requests) if request not in known]
    for _ in range(len(pages) - len(due)):
        advance()
    for index, outcome in runner.map(partial(measure, job), (pages[n] for n in due)):
        if not (error := outcome.error):
            entry = {"version": VERSION, "request": requests[due[index]], "leaves": outcome.value}
            append_to(path, b"\n" + json.dumps(entry).encode())  # a crash may have cut the last
            known[requests[due[index]]] = list(map(_leaf, outcome.value))
        elif error.exit_status > 1 and not isinstance(error, InputError):
            raise error  # it would fail every page
        else:
            found[due[index]] = replace(pages[due[index]], error=error)
        advance()
    leaves: list[Sequence[Leaf | None]] = [known.get(request) or [None] for request in requests]
    frames = iter(lay_out([leaf for own in leaves for leaf in own]))
    return [
        replace(page, frames=tuple(filter(None, islice(frames, len(own)))))
        for page, own in zip(found, leaves, strict=True)
    ]


def _stored(path: Path) -> dict[str, list[Leaf]]:
    """The stored measures of each request. A page whose line is damaged is measured again."""
    known = {}
    with suppress(OSError), path.open("rb") as file:
        for line in file:
            with suppress(ValueError, KeyError, TypeError, AttributeError):
                if (entry := json.loads(line))["version"] == VERSION:
                    known[entry["request"]] = list(map(_leaf, entry["leaves"]))
    return known


def _leaf(plain: dict) -> Leaf:
    values: dict = {k: tuple(v) if isinstance(v, list) else v for k, v in plain.items()}
    return Leaf(**values)
