"""Teach from an edition: read, keep what matches, train, and go round again. Needs torch."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from arabprep.builtin import BuiltinEngine
from arabprep.options import EngineSettings
from arabprep.reader.network import Network
from arabprep.teaching import FEWEST_LINES
from arabprep.teaching.collation import collate, without_variants
from arabprep.teaching.edition import Edition
from arabprep.teaching.example import Example
from arabprep.teaching.fine_tuning import Lesson, teach
from arabprep.teaching.language import language_in
from arabprep.teaching.matched import not_its_text

MOST_ROUNDS, WORTH_A_ROUND = 3, 1.08  # times as many lines


def lessons(
    start: Network,
    pages: Sequence[Sequence[Example]],
    edition: Edition,
    begin: Callable[[int], Callable[[int, int], None]],
) -> Iterator[Lesson]:
    """One for each round. The examples hold their reading so far.

    `begin` is told how many lines have matched, and gives what is told of that round's steps.
    """
    readings, most = [[each.text for each in page] for page in pages], 0
    for round_ in range(1, MOST_ROUNDS + 1):
        matched = [
            replace(example, text=match.text, taught=without_variants(match.text, reading))
            for page in zip(pages, readings, collate(edition, readings), strict=True)
            for example, reading, match in zip(*page, strict=True)
            if match
        ]
        if not most and len(matched) < FEWEST_LINES:
            raise not_its_text(len(matched), sum(map(len, pages)))
        if len(matched) < WORTH_A_ROUND * most:
            return
        most, lang = len(matched), language_in(" ".join(each.text for each in matched))
        yield (lesson := teach(start, matched, lang, begin(most)))
        if round_ < MOST_ROUNDS:
            readings = _read(lesson.model, lang, pages)


def _read(model: bytes, lang: str, pages: Sequence[Sequence[Example]]) -> list[list[str]]:
    with TemporaryDirectory() as folder:
        (path := Path(folder, "model.onnx")).write_bytes(model)
        engine = BuiltinEngine(EngineSettings(lang=lang, model=path))
        return [[engine.read_strip(each.strip).text for each in page] for page in pages]
