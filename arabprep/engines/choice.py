"""Load an engine by its name, with others for handwriting and for each language."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path

from arabprep.arrays import Pixels
from arabprep.engines.engine import BUILTIN, Engine, Reading
from arabprep.errors import HINT, MissingDependencyError, UsageError
from arabprep.lines.language import rank_languages
from arabprep.options import EngineSettings
from arabprep.page import Page
from arabprep.reader.languages import AUTO, MODELLED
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
    """Build the named engine, without a second one for handwriting."""
    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name not in installed.names:
        raise MissingDependencyError(
            f"no engine named {name!r} is installed",
            f"Choose from: {', '.join(sorted(installed.names))}.",
        )
    build = installed[name].load()
    if AUTO not in settings.lang.split("+"):
        return build(settings)
    if settings.model and name != BUILTIN:  # which overrides the language
        return build(_in_language(settings, MODELLED[0]))
    return _ByLanguage(build, settings)


def _in_language(settings: EngineSettings, lang: str) -> EngineSettings:
    names = (lang if each == AUTO else each for each in settings.lang.split("+"))
    return replace(settings, lang="+".join(dict.fromkeys(names)))


def with_handwriting(engine: Engine, settings: EngineSettings) -> Engine:
    """Add an engine for handwritten pages, where the settings allow it.

    A model or a list of characters that the user has given the engine is never passed over.
    """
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


class _ByLanguage:
    """An engine for each language that is installed, loaded when a page is in it."""

    def __init__(self, build: Callable[[EngineSettings], Engine], settings: EngineSettings) -> None:
        self._build, self._settings = build, settings
        self._engines: dict[str, Engine | None] = {}
        # If there is none, the first one's error says what to install.
        self._first = self._of(MODELLED) or build(_in_language(settings, MODELLED[0]))
        self.name = getattr(self._first, "name", type(self._first).__name__)
        self.script = getattr(self._first, "script", None)

    def reader_of(self, page: Page, languages: Iterable[str]) -> tuple[Engine, tuple[str, ...]]:
        return self._of(languages) or self._first, ()

    def for_language(self, lang: str | None) -> Engine:
        return self._of([lang] if lang in MODELLED else []) or self._first

    def read_image(self, image: Pixels) -> Reading:
        raise UsageError(
            f"-l {AUTO} needs arabprep's lines, and here the engine is to find its own",
            "Name a language.",
        )

    def read_lines(self, page: Page) -> Sequence[Reading]:
        return self.reader_of(page, rank_languages(page))[0].read_lines(page)

    def _of(self, languages: Iterable[str]) -> Engine | None:
        """The engine of the first of these languages that is installed."""
        for lang in languages:
            if lang not in self._engines:
                self._engines[lang] = None
                with suppress(MissingDependencyError):
                    self._engines[lang] = self._build(_in_language(self._settings, lang))
            if engine := self._engines[lang]:
                return engine
        return None


class _ByCategory:
    """One engine for print and another for handwriting, whose use adds the `notices`."""

    def __init__(self, for_print: Engine, for_hands: Engine, *notices: str) -> None:
        self._for_print, self._for_hands, self._notices = for_print, for_hands, notices
        self.script = getattr(for_print, "script", None)

    def reader_of(self, page: Page, _: Iterable[str] = ()) -> tuple[Engine, tuple[str, ...]]:
        by_hand = page.category == "handwritten"
        return (self._for_hands, self._notices) if by_hand else (self._for_print, ())

    def read_image(self, image: Pixels) -> Reading:
        return self._for_print.read_image(image)

    def read_lines(self, page: Page) -> Sequence[Reading]:
        return self.reader_of(page)[0].read_lines(page)
