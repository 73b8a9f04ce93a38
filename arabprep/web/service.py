"""The server's worker processes: some read the queued pages, and some answer requests."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from filelock import FileLock, Timeout

from arabprep.batch.keeping import LOCK_NAME
from arabprep.batch.runners import LocalRunner
from arabprep.batch.worker import Worker
from arabprep.errors import ArabprepError, InputError, UsageError
from arabprep.web.settings import RefusalError, Settings
from arabprep.web.storage import database
from arabprep.web.storage.accounts import Accounts
from arabprep.web.storage.documents import GUEST_SECONDS, Documents
from arabprep.web.storage.models import FineTuningJob, Models
from arabprep.web.storage.pages import StoredPage
from arabprep.web.storage.queue import Queue
from arabprep.web.workers import tasks
from arabprep.web.workers.tasks import EditName, Result, task

REQUEST_WORKERS, MOST_WAITING = (
    3,
    32,
)  # workers for requests, and the requests that may wait for them
IDLE_SECONDS, SWEEP_SECONDS = 2, 60
SEARCH_PATIENCE = 15  # seconds that a search waits for pages that are not searchable yet
FINE_TUNING_SECONDS = 3 * 3600
LANGUAGES = [
    "ara",
    "ara+eng",
    "ara+fra",
    "fas",
    "fas+eng",
    "urd",
    "urd+eng",
    "ckb",
    "pus",
    "uig",
    "ota",
    "snd",
    "jawi",
    "ary",
]

log = logging.getLogger(__name__)


class Service:
    """The storage, workers and threads of one server. It runs until `close` is called."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self._stack = settings, ExitStack()
        database.prepare(settings.data)
        self.documents, self.accounts = (
            Documents(settings.data, settings.limits),
            Accounts(settings.data),
        )
        self.queue = Queue(settings.data, settings.limits)
        self.models = Models(settings.data, settings.limits)
        self._new_page, self._new_tuning, self._stopping = (threading.Event() for _ in range(3))
        self._trainer = Worker()
        self._waiting = threading.BoundedSemaphore(MOST_WAITING)
        with self._stack:
            try:
                self._stack.enter_context(
                    FileLock(settings.data / LOCK_NAME, timeout=0, thread_local=False)
                )
            except Timeout:
                cause = f"another server uses {settings.data}"
                raise UsageError(cause, "Stop it, or give --data another folder.") from None
            self.documents.recover()
            self.queue.recover()
            self._stack.callback(self._trainer.stop)
            self._request_workers, self._readers = (
                self._stack.enter_context(closing(LocalRunner(count, settings.timeout)))
                for count in (REQUEST_WORKERS, settings.jobs)
            )
            check = task(tasks.usable_languages, settings.job, LANGUAGES)
            found = self._request_workers.call(tasks.run, check)
            if found.error:
                raise found.error
            self.languages: list[str] = found.value
            self._stack = self._stack.pop_all()
        for number in range(settings.jobs + 1):  # no worker waits while its last page is stored
            threading.Thread(target=self._work, args=(number == 0,), daemon=True).start()
        threading.Thread(target=self._fine_tune_queued, daemon=True).start()

    def close(self) -> None:
        """Stop the workers. Pages that are being read stay in the queue."""
        self._stopping.set()
        self._stack.close()

    def wake(self) -> None:
        """Tell the workers that there is something new in the queue."""
        self._new_tuning.set()
        self._new_page.set()

    def ask(self, call: Callable[[], Result], upload: tuple[Path, str] | None = None) -> Result:
        """Run a task in a worker, and return its result.

        `upload` is a path and the name that stands for it in error messages.
        """
        return self.ask_with_warnings(call, upload)[0]

    def ask_with_warnings(
        self, call: Callable[[], Result], upload: tuple[Path, str] | None = None
    ) -> tuple[Result, list[str]]:
        """Like `ask`, but also return the warnings that the task raised."""
        if not self._waiting.acquire(blocking=False):
            raise RefusalError(503, "busy", "The server is busy. Try again shortly.", wait=2)
        try:
            outcome = self._request_workers.call(tasks.run, call)
        finally:
            self._waiting.release()
        if outcome.error:
            users = isinstance(outcome.error, InputError | UsageError)
            reason = self._without_paths(str(outcome.error), upload)
            raise RefusalError(422 if users else 500, "unusable" if users else "failed", reason)
        return outcome.value, [self._without_paths(each, upload) for each in outcome.warnings]

    def edit(self, page: StoredPage, name: EditName, *given: object) -> None:
        """Apply one of the `EDITS` of workers/line_edits.py to a page, and store it."""
        page.product("view")  # it has to be read
        edited = self.ask(task(tasks.edit_page, self.settings.job, name, given, page))
        self.queue.finish_editing(page, edited)

    def undo(self, page: StoredPage, *, force: bool) -> None:
        """Undo the page's last edit; with `force`, even if that loses typed text."""
        if self.queue.begin_undoing(page, force=force):
            edited = self.ask(task(tasks.undo, self.settings.job, page))
            self.queue.finish_undoing(page, edited, force=force)
        self.wake()

    def catch_up(self, owner: int) -> int:
        """Make the owner's newest pages searchable now. Returns how many are still not."""
        due, until = (
            self.documents.searchable(owner, spotted=False),
            time.monotonic() + SEARCH_PATIENCE,
        )
        while due and time.monotonic() < until:
            self._spot(due.pop(0), self._request_workers)
        return len(due) + self.documents.waiting(owner)

    def _work(self, spots: bool) -> None:
        """Read queued pages. If `spots` is set, index pages for search in the idle time."""
        swept, idle_since = -SWEEP_SECONDS - 1.0, time.monotonic()
        while not self._stopping.is_set():
            try:
                self._new_page.clear()
                if spots and time.monotonic() - swept > SWEEP_SECONDS:
                    self.documents.delete_all(database.GUEST, older_than=GUEST_SECONDS)
                    swept = time.monotonic()
                if page := self.queue.claim():
                    self._read(page)
                    idle_since = time.monotonic()
                elif (
                    spots
                    and time.monotonic() - idle_since > IDLE_SECONDS
                    and (page := self.queue.next_to_spot())
                ):
                    self._spot(page, self._readers)
                else:
                    self._new_page.wait(IDLE_SECONDS)
            except (sqlite3.Error, OSError) as error:
                log.error("the queue is held up: %s", error)
                self._stopping.wait(IDLE_SECONDS)

    def _fine_tune_queued(self) -> None:
        """Run the queued fine-tunings one at a time, each in a process of its own."""
        while not self._stopping.is_set():
            try:
                self._new_tuning.clear()
                if tuning := self.models.claim():
                    self._fine_tune(tuning)
                else:
                    self._new_tuning.wait(SWEEP_SECONDS)
            except (sqlite3.Error, OSError) as error:
                log.error("the fine-tunings are held up: %s", error)
                self._stopping.wait(IDLE_SECONDS)

    def _fine_tune(self, tuning: FineTuningJob) -> None:
        call = task(tasks.fine_tune_model, self.settings.job, tuning)
        outcome = self._trainer.call(tasks.run, call, FINE_TUNING_SECONDS)
        self._trainer.stop()
        if self._stopping.is_set():
            return
        try:
            if outcome.error:
                raise outcome.error
            self.models.finish(tuning.id, *outcome.value)
        except ArabprepError as error:
            self.models.fail(tuning.id, self._without_paths(str(error), None))
        self.wake()

    def _read(self, page: StoredPage) -> None:
        outcome = self._readers.call(tasks.run, task(tasks.read_page, self.settings.job, page))
        upload = page.upload, page.file
        warnings = [self._without_paths(each, upload) for each in outcome.warnings]
        error = self._without_paths(str(outcome.error), upload) if outcome.error else None
        while not self._stopping.is_set():
            try:
                return self.queue.finish(page, outcome.value, warnings, error)
            except sqlite3.OperationalError as problem:  # such as a full disk, which may pass
                log.error("a page cannot be stored: %s", problem)
                self._stopping.wait(SWEEP_SECONDS)
        return None

    def _spot(self, page: StoredPage, workers: LocalRunner) -> None:
        """Index a page for word spotting, and store the result."""
        outcome = workers.call(tasks.run, task(tasks.spot_page, self.settings.job, page))
        if not self._stopping.is_set():
            if outcome.error:
                log.error(
                    "page %d of %s is not searchable: %s", page.number, page.document, outcome.error
                )
            self.queue.finish_spotting(page, outcome.value or {})

    def _without_paths(self, message: str, upload: tuple[Path, str] | None) -> str:
        """The message with the server's own paths taken out."""
        message = message.replace(str(upload[0]), upload[1]) if upload else message
        return message.replace(str(self.settings.data), "")
