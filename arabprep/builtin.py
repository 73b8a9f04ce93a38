"""The built-in reader as an `Engine`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from arabprep.arrays import Pixels
from arabprep.engines.engine import BUILTIN, Reading
from arabprep.engines.joining import join
from arabprep.errors import HINT, MissingDependencyError, UsageError
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import Strip
from arabprep.lines.images import cut_line
from arabprep.options import EngineSettings, Options, Script
from arabprep.page import Page, mean_confidence
from arabprep.pipeline import process
from arabprep.reader.language_model import open_language_model
from arabprep.reader.languages import LANGUAGES, is_latin, language_of
from arabprep.reader.line import Glyph, read_glyphs, view_lines
from arabprep.reader.network import SHIPPED, open_reader
from arabprep.reader.repairs import repaired
from arabprep.reader.spelling import Spelling

TOGETHER = 36  # the most lines that are adapted together: time grows with their square
NO_MODEL = HINT + "there is no language model for {}, so it is read from its shapes alone"


class BuiltinEngine:
    """The engine that needs only our own files. It has no layout analysis but arabprep's."""

    name, has_layout = BUILTIN, False

    def __init__(self, settings: EngineSettings) -> None:
        if settings.psm is not None or settings.config:
            raise UsageError(
                "--psm and --config are Tesseract's, and arabprep's own reader has neither",
                "Leave them out, or use --engine tesseract.",
            )
        lang = language_of(settings.lang)
        self._network = open_reader(Path(settings.model or SHIPPED))
        if self._network.version < 2:
            raise MissingDependencyError(
                f"{settings.model} knows only the letters of a search, and cannot read a page",
                "Run `arabprep learn` on its lines again. The file still serves `index`.",
            )
        self._spelling = Spelling(lang, self._network.conventions)
        self._uses_language_model = settings.language_model and LANGUAGES[lang].has_model
        self._hints = (NO_MODEL.format(lang),) * (
            settings.language_model and not self._uses_language_model
        )
        self.lang = "+".join([lang, *filter(is_latin, settings.lang.split("+"))])
        own = "builtin" if self._uses_language_model else "builtin without a language model"
        self.calibration = None if settings.model else own
        self.script: Script = "latin" if is_latin(settings.lang.split("+")[0]) else "arabic"

    def read_image(self, image: Pixels) -> Reading:
        """Read the lines of the image as it is: neither flattened nor evenly lit."""
        page = process(image, Options(dewarp=False, enhance=False, slant="off", script=self.script))
        pairs = zip(page.lines, self.read_lines(page), strict=True)
        readings = [read for line, read in pairs if read.text and not line.other_script]
        words = tuple(
            replace(word, polygon=page.warp.to_source(word.polygon))
            for each in readings
            for word in each.words
        )
        text = "\n".join(each.text for each in readings)
        return Reading(text, mean_confidence(words), words, page.warnings + self._hints)

    def read_lines(self, page: Page) -> Sequence[Reading]:
        """Read each line straightened."""
        strips = [shorten(cut_line(page, line)) for line in page.lines]
        return self._read(strips, rtl=page.script == "arabic")

    def read_strip(self, strip: Strip, *, rtl: bool = True) -> Reading:
        """Read one line image. `rtl` is the direction of the line's page."""
        return self._read([strip], rtl=rtl)[0]

    def _read(self, strips: Sequence[Strip], *, rtl: bool) -> list[Reading]:
        spelling = self._spelling
        size = math.ceil(len(strips) / math.ceil(len(strips) / TOGETHER)) if strips else 1
        passages = (strips[start : start + size] for start in range(0, len(strips), size))
        seen = [line for each in passages for line in self._glyphs(each)]
        lines = repaired(seen, strips, self._network, persian=spelling.persian_digits)
        readings = (join(*each, spelling, rtl=rtl) for each in zip(lines, strips, strict=True))
        return [replace(each, warnings=self._hints) for each in readings]

    def _glyphs(self, strips: Sequence[Strip]) -> list[list[Glyph]]:
        network, spelling = self._network, self._spelling
        views = list(view_lines(network, [(s.image, s.baseline, s.height) for s in strips]))
        model = (
            open_language_model(spelling.lang, network.conventions.text)
            if self._uses_language_model
            else None
        )
        return read_glyphs(views, network.symbols, spelling, model)
