"""Choose the engine for a page of the server's, and read lines with it."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from arabprep.batch.job import Job
from arabprep.batch.products import engine_of
from arabprep.engines.engine import BUILTIN, read_text
from arabprep.errors import MissingDependencyError
from arabprep.options import EngineSettings
from arabprep.page import Line, Page, Region
from arabprep.reader.languages import language_of
from arabprep.web.settings import OURS_FIRST
from arabprep.web.storage.pages import StoredPage


def job_for(job: Job, stored: StoredPage) -> Job:
    """The server's job, with this page's language, model, colour and rotation."""
    options = replace(
        job.options,
        colour=job.options.colour or bool(stored.colour),
        orient=job.options.orient and stored.rotation is None,
    )
    return replace(in_language(job, stored.lang, stored.model), options=options)


def read_lines(job: Job, page: Page, lines: Sequence[Line]) -> tuple[Line, ...]:
    """Recognise these lines of the page, and return them with their text."""
    if not lines:
        return ()
    region = Region(kind="text", polygon=lines[0].polygon, lines=tuple(lines))
    page = replace(page, regions=(region,), options=job.options, steps=(), warnings=())
    page = read_text(page, engine_of(job), words=False, rearrange=False)
    for warning in page.warnings:
        warnings.warn(warning, stacklevel=1)
    return page.lines


def in_language(job: Job, lang: str, model: Path | None = None) -> Job:
    """The job for this language.

    Our reader takes it if it knows the language, and a `model` is given or no engine was named.
    """
    assert job.settings
    if model and _is_ours(lang):
        own = EngineSettings(lang=lang, model=model, language_model=job.settings.language_model)
        return replace(job, engine=BUILTIN, settings=own)
    chosen = BUILTIN if _is_ours(lang) else "tesseract"
    engine = chosen if job.engine == OURS_FIRST else job.engine
    return replace(job, engine=engine, settings=replace(job.settings, lang=lang))


def to_compare_with(job: Job, lang: str) -> Job:
    """The job that gives the "before" figure. By default that is Tesseract, if installed."""
    if job.engine == OURS_FIRST:
        with suppress(MissingDependencyError):
            engine_of(theirs := in_language(replace(job, engine="tesseract"), lang))
            return theirs
    return in_language(job, lang)


def usable_languages(job: Job, others: list[str]) -> list[str]:
    """The job's own language, and those of the `others` that an engine can read.

    Raises if the job's own cannot be read.
    """
    assert job.settings
    engine_of(in_language(job, job.settings.lang))
    found = [job.settings.lang]
    for lang in others if job.settings.model is None or job.engine == BUILTIN else ():
        with suppress(MissingDependencyError):
            engine_of(in_language(job, lang))
            found.append(lang)
    return list(dict.fromkeys(found))


def _is_ours(lang: str) -> bool:
    with suppress(MissingDependencyError):
        return bool(language_of(lang))
    return False
