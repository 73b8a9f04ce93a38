"""Transcription conventions: which characters a transcriber types for each shape."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

from arabprep.reader.alphabet import EASTERN, JOINS_ON, PERSIAN, as_shapes, is_uyghur

LONGEST_TEXT = 200_000  # characters


@dataclass(frozen=True)
class Conventions:
    """The transcription conventions of a fine-tuned model. The shipped model has none.

    Attributes:
        typed: A shape, whether it joins on, and the characters that stand for it there.
        text: The text that the model was fine-tuned on, for the language model.
    """

    typed: tuple[tuple[str, bool, str], ...] = ()
    text: str = ""

    @classmethod
    def of(cls, text: str) -> "Conventions":
        """Learn the conventions from transcriptions."""
        text = unicodedata.normalize("NFC", text)
        counts: dict[tuple[str, bool], Counter[str]] = defaultdict(Counter)
        lang = "uig" if is_uyghur(text) else ""
        joined = {each.start() for each in re.finditer("." + JOINS_ON, text)}
        for (typed, joins), count in Counter((c, n in joined) for n, c in enumerate(text)).items():
            if shape := as_shapes(typed + "ب", lang)[:-1].strip() if joins else as_shapes(typed):
                counts[shape, joins][typed] += count
                if len(shape) > 1:  # such as "…", which may be typed as it looks too
                    counts[shape, joins][shape] = text.count(shape)
        chosen = (
            (s, joins, own.most_common(1)[0][0]) for (s, joins), own in sorted(counts.items())
        )
        return cls(tuple(chosen), text[-LONGEST_TEXT:])

    @cached_property
    def shapes(self) -> frozenset[str]:
        """The shapes that the transcriber tells apart, whatever the language does."""
        return frozenset(each for shape, _, _ in self.typed for each in (shape, *shape))

    @cached_property
    def digits_language(self) -> str | None:
        """The language whose digits the text uses; None if it has only Western ones."""
        arabic, persian = (sum(map(self.text.count, style)) for style in (EASTERN, PERSIAN))
        return "fas" if persian > arabic else "ara" if arabic else None

    def spell(self, word: str) -> str:
        """Convert a word from shapes to the transcriber's characters."""
        for pattern, typed in self._changes:
            word = pattern.sub(typed, word)
        return word

    @cached_property
    def _changes(self) -> list[tuple[re.Pattern[str], str]]:
        places = {(shape, joins) for shape, joins, _ in self.typed}
        changes = []
        for shape, joins, typed in sorted(self.typed, key=lambda each: -len(each[0])):
            where = JOINS_ON if joins else f"(?!{JOINS_ON})"
            if shape != typed:
                pattern = re.escape(shape) + where * ((shape, not joins) in places)
                changes.append((re.compile(pattern), typed.replace("\\", r"\\")))
        return changes


NO_CONVENTIONS = Conventions()
