"""Tesseract behind the Engine protocol."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.engines.engine import Reading
from arabprep.engines.routing import read_in_runs
from arabprep.errors import MissingDependencyError, UsageError
from arabprep.geometry.strip import Strip
from arabprep.options import EngineSettings
from arabprep.page import Page, Script, Word
from arabprep_tesseract.binary import LAYOUT_CONFIG, find_tesseract
from arabprep_tesseract.languages import sort_languages
from arabprep_tesseract.lines import corners_of, frame_line
from arabprep_tesseract.program import TsvWord, read_images, require_languages

RAW_LINE = "13"  # the page mode with no layout analysis at all
HANDWRITTEN = (
    "the page looks handwritten, which Tesseract cannot read; --engine builtin can, or a "
    "model that --handwriting-model names"
)
DIRECTION_MARKS = dict.fromkeys(map(ord, "\u200e\u200f"))


class TesseractEngine:
    """Reads all the lines of a page that share a language in one process."""

    name = "tesseract"

    def __init__(
        self,
        settings: EngineSettings,
        *,
        options: Mapping[str, str] | None = None,
        config_files: Sequence[str] = (),
    ) -> None:
        """A host may add more of Tesseract's `options`, by their flags, and its config files."""
        self._settings, self._lang, self._config_files = settings, settings.lang, config_files
        self._arguments = [part for pair in (options or {}).items() for part in pair]
        if (model := settings.model) is None:
            named = [name for name in settings.lang.split("+") if not name.startswith("~")]
            if not named:
                raise UsageError(
                    f"{settings.lang!r} only excludes", "Name a language, as in ara+~eng."
                )
            folder = require_languages(named, self._arguments)
        elif model.suffix == ".traineddata" and model.is_file():
            find_tesseract()
            self._lang, folder = model.stem, model.parent
            self._arguments += ["--tessdata-dir", str(model.parent)]
        else:
            raise MissingDependencyError(
                f"{model} is not a Tesseract model"
                if model.exists()
                else f"the model file {model} is missing",
                "Name an existing .traineddata file, or leave the model out and choose a language.",
            )
        self._languages = sort_languages(self._lang, folder)
        self.calibration = None if settings.model else self.name
        self.lang, self.script = self._lang, self._languages.first

    def read_image(self, image: Pixels) -> Reading:
        """Read a whole image in the user's page mode."""
        return self._read_page(image)

    def read_flat_page(self, image: Pixels) -> Reading:
        """Read a clean, flat page in the user's page mode, and drop no row as noise."""
        return self._read_page(image, LAYOUT_CONFIG)

    def _read_page(self, image: Pixels, *defaults: str) -> Reading:
        mode = [] if self._settings.psm is None else ["--psm", str(self._settings.psm)]
        (tokens,), complaints = self._read([image], self._lang, mode, defaults)
        return replace(_reading(tokens, _corners), warnings=complaints)

    def read_lines(self, page: Page) -> Sequence[Reading]:
        """Read each line straightened, each of its runs by the right reader."""
        known = self._languages
        if any("tessedit_char_" in pair for pair in self._settings.config):
            # Only the engine keeps to the user's list of characters.
            page = replace(page, options=replace(page.options, digits=False))
        readings = read_in_runs(
            page, self._read_strips, latin=bool(known.latin), persian=known.persian
        )
        if page.category == "handwritten":
            return [replace(read, warnings=(*read.warnings, HANDWRITTEN)) for read in readings]
        return readings

    def _read_strips(self, strips: Sequence[tuple[Strip, Script]]) -> list[Reading]:
        lines = [frame_line(strip) for strip, _ in strips]
        languages = [self._languages.of(script) for _, script in strips]
        readings = {}
        for lang in dict.fromkeys(languages):
            chosen = [index for index, each in enumerate(languages) if each == lang]
            # Lines are dark on light already, so a second try in negative only costs time.
            mode = ["--psm", RAW_LINE, "-c", "tessedit_do_invert=0"]
            results, complaints = self._read([lines[index].image for index in chosen], lang, mode)
            for index, tokens in zip(chosen, results, strict=True):
                readings[index] = replace(
                    _reading(tokens, lines[index].outlines), warnings=complaints
                )
        return [readings[index] for index in range(len(lines))]

    def _read(
        self, images: list[Pixels], lang: str, mode: list[str], defaults: Sequence[str] = ()
    ) -> tuple[list[list[TsvWord]], tuple[str, ...]]:
        arguments, settings = ["-l", lang, *mode, *self._arguments], self._settings
        files = [*defaults, *self._config_files]
        return read_images(images, arguments, settings.config, files, settings.timeout)


def _reading(tokens: list[TsvWord], outlines: Callable[[Array], Points]) -> Reading:
    polygons = outlines(np.reshape([token.box for token in tokens], (-1, 4)))
    rows = [
        [
            Word(polygon=polygon, text=text, confidence=token.confidence)
            for token, polygon in row
            if (text := token.text.translate(DIRECTION_MARKS))
        ]
        for _, row in groupby(zip(tokens, polygons, strict=True), lambda pair: pair[0].line)
    ]
    if not any(rows):
        return Reading("")
    text = "\n".join(" ".join(word.text or "" for word in row) for row in rows)
    confidence = np.average([t.confidence for t in tokens], weights=[len(t.text) for t in tokens])
    return Reading(text, float(confidence), tuple(word for row in rows for word in row))


def _corners(boxes: Array) -> Points:
    """The centres of the corner pixels of each box."""
    return corners_of(boxes - np.array([0.0, 0.0, 1.0, 1.0]))
