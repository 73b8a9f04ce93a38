"""Load an engine by its name, with another for the pages that are handwritten."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path

from arabprep.arrays import Pixels
from arabprep.engines.engine import BUILTIN, Engine, Reading
from arabprep.errors import HINT, MissingDependencyError
from arabprep.options import EngineSettings
from arabprep.page import Page
from arabprep.reader.network import is_reader_file

ENTRY_POINT_GROUP = "arabprep.engines"
NO_MODEL = Path("none")
BY_HAND = (
    HINT + "handwritten pages are read by arabprep's own reader, as Tesseract cannot read them"
)


def load_engine(name: str = "tesseract", settings: EngineSettings | None = None) -> Engine:
    """Build the engine that is registered under `name`."""
    settings = settings or EngineSettings()
    return with_handwriting(bare_engine(name, settings), settings)


def bare_engine(name: str, settings: EngineSettings) -> Engine:
    """The engine that reads every page itself."""
    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name not in installed.names:
        raise MissingDependencyError(
            f"no engine named {name!r} is installed",
            f"Choose from: {', '.join(sorted(installed.names))}.",
        )
    return installed[name].load()(settings)


def with_handwriting(engine: Engine, settings: EngineSettings) -> Engine:
    """A model or a list of characters that the user has given the engine is never passed over."""
    ours = EngineSettings(lang=settings.lang, language_model=settings.language_model)
    if (model := settings.handwriting_model) and Path(model) != NO_MODEL:
        if is_reader_file(Path(model)):
            return _ByCategory(engine, bare_engine(BUILTIN, replace(ours, model=model)))
        theirs = EngineSettings(model=model, timeout=settings.timeout)
        return _ByCategory(engine, bare_engine("kraken", theirs))
    limited = any("tessedit_char_" in pair for pair in settings.config)
    if getattr(engine, "name", "") == "tesseract" and not (model or settings.model or limited):
        with suppress(MissingDependencyError):  # in another language, Tesseract warns instead
            return _ByCategory(engine, bare_engine(BUILTIN, ours), BY_HAND)
    return engine


class _ByCategory:
    """One engine for print, and another for handwriting, of which the `notices` tell."""

    def __init__(self, for_print: Engine, for_hands: Engine, *notices: str) -> None:
        self._for_print, self._for_hands, self._notices = for_print, for_hands, notices
        self.script = getattr(for_print, "script", None)

    def reader_of(self, page: Page) -> tuple[Engine, tuple[str, ...]]:
        by_hand = page.category == "handwritten"
        return (self._for_hands, self._notices) if by_hand else (self._for_print, ())

    def read_image(self, image: Pixels) -> Reading:
        return self._for_print.read_image(image)

    def read_lines(self, page: Page) -> Sequence[Reading]:
        return self.reader_of(page)[0].read_lines(page)
