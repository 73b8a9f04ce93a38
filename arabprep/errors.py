"""Errors that a user can act on: each has a cause, a remedy and an exit status."""

HINT = "hint: "  # starts a warning that is about the call, so that a batch shows it only once


class ArabprepError(Exception):
    """Base of every error that arabprep raises on purpose."""

    exit_status = 1

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause.rstrip('.')}. {self.remedy}" if self.remedy else self.cause


class InputError(ArabprepError):
    """A file or an array cannot be used."""


class NoPagesError(InputError):
    """An archive holds no images or PDFs. If it was found in a folder, it is skipped."""


class EngineError(ArabprepError):
    """The OCR engine crashed or ran out of time."""


class TooSlowError(EngineError):
    """The OCR engine ran out of time."""


class UsageError(ArabprepError, ValueError):
    """The call itself is wrong."""

    exit_status = 2


class MissingDependencyError(ArabprepError):
    """An engine, a language, a model or an extra is not installed."""

    exit_status = 3
