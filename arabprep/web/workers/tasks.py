"""The functions that the server has its workers run.

Each imports its namesake only when it is called, so that only the workers load the pipeline.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypeVar

from arabprep.batch.job import Job
from arabprep.errors import InputError
from arabprep.web.settings import RefusalError
from arabprep.web.storage.history import EditResult
from arabprep.web.storage.models import FineTuningJob
from arabprep.web.storage.pages import ExportRequest, StoredPage

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")
EditName = Literal["order", "role", "columns", "join", "split", "baseline", "remove"]


def task(
    function: Callable[Parameters, Result], *args: Parameters.args, **kwargs: Parameters.kwargs
) -> Callable[[], Result]:
    """A call that can be pickled. Unlike with `partial`, mypy checks that it has all arguments."""
    return partial(function, *args, **kwargs)


def run(call: Callable[[], Result]) -> Result:
    """Make the call of a `task`, in a worker."""
    try:
        return call()
    except RefusalError as error:  # its document was deleted meanwhile
        raise InputError(error.reason) from None


def usable_languages(job: Job, others: list[str]) -> list[str]:
    from arabprep.web.workers.engines import usable_languages

    return usable_languages(job, others)


def read_page(job: Job, page: StoredPage) -> EditResult:
    from arabprep.web.workers.reading import read_page

    return read_page(job, page)


def rotation_of(page: StoredPage) -> int:
    from arabprep.web.workers.crop_and_turn import rotation_of

    return rotation_of(page)


def accuracy(job: Job, truth: str, page: StoredPage) -> dict[str, float]:
    from arabprep.web.workers.accuracy import accuracy

    return accuracy(job, truth, page)


def edit_page(job: Job, name: EditName, given: Sequence[Any], page: StoredPage) -> EditResult:
    from arabprep.web.workers.line_edits import edit_page

    return edit_page(job, name, given, page)


def add_line(job: Job, box: Sequence[float], page: StoredPage) -> EditResult:
    from arabprep.web.workers.line_edits import add_line

    return add_line(job, box, page)


def undo(job: Job, page: StoredPage) -> EditResult:
    from arabprep.web.workers.undoing import undo

    return undo(job, page)


def spot_page(job: Job, page: StoredPage) -> dict[str, bytes]:
    from arabprep.web.workers.spotting import spot_page

    return spot_page(job, page)


def search(
    text: str, offset: int, top: int, pages: Sequence[StoredPage]
) -> tuple[list[dict[str, Any]], int]:
    from arabprep.web.workers.spotting import search

    return search(text, offset, top, pages)


def match_lines(edition: Path, pages: Sequence[StoredPage]) -> dict[str, str | None]:
    from arabprep.web.workers.edition_matching import match_lines

    return match_lines(edition, pages)


def export(kind: str, request: ExportRequest, with_image: bool, target: Path) -> str:
    from arabprep.web.workers.exports import export

    return export(kind, request, with_image, target)


def add_everything(request: ExportRequest, folder: str, target: Path) -> None:
    from arabprep.web.workers.exports import add_everything

    return add_everything(request, folder, target)


def fine_tune_model(job: Job, tuning: FineTuningJob) -> tuple[bytes, dict[str, float]]:
    from arabprep.web.workers.fine_tuning import fine_tune_model

    return fine_tune_model(job, tuning)
