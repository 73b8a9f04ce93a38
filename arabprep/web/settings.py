"""The server's settings and limits, and the error with which it refuses a request."""

from dataclasses import dataclass, field
from pathlib import Path

from arabprep.batch.job import Job
from arabprep.batch.runners import DEFAULT_TIMEOUT

MB = 1_000_000
OURS_FIRST = "default"  # in place of an engine: our reader, and Tesseract for other languages


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The server's quotas.

    `upload` is the megabytes of one file and `pages` its pages. `queue` is the pages that may wait,
    and `stored` the megabytes that each owner may keep.
    """

    upload: int = 100
    pages: int = 500
    queue: int = 2000
    stored: int = 5000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a server is set up.

    `job` says how pages are read. Without `accounts`, there is one owner and no sign-in.
    """

    data: Path
    job: Job
    limits: Limits = field(default_factory=Limits)
    accounts: bool = False
    guests: bool = False
    jobs: int = 1
    timeout: float | None = DEFAULT_TIMEOUT


class RefusalError(Exception):
    """An HTTP error response. The web page translates it by its `code`."""

    def __init__(
        self,
        status: int,
        code: str,
        reason: str,
        wait: int | None = None,
        more: dict[str, str] | None = None,
    ) -> None:
        super().__init__(status, code, reason, wait, more)
        self.more = more or {}
        self.status, self.code, self.reason, self.wait = status, code, reason, wait
