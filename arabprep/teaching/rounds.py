"""Fine-tune from an edition in rounds: read, keep what matches, train, repeat. Needs torch."""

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
from arabprep.teaching.fine_tuning import FineTuned, fine_tune
from arabprep.teaching.language import language_in
from arabprep.teaching.matched import not_its_text

MOST_ROUNDS, WORTH_A_ROUND = 3, 1.08  # times as many lines


def fine_tuning_rounds(
    start: Network,
    pages: Sequence[Sequence[Example]],
    edition: Edition,
    begin: Callable[[int], Callable[[int, int], None]],
) -> Iterator[FineTuned]:
    """Yield the model of each round. The examples in `pages` hold their recognised text.

    `begin` is called with the number of matched lines, and returns that round's progress callback.
    """
    readings, most = [[each.text for each in page] for page in pages], 0
    for round_ in range(1, MOST_ROUNDS + 1):
        matched = [
            replace(example, text=match.text, target=without_variants(match.text, reading))
            for page in zip(pages, readings, collate(edition, readings), strict=True)
            for example, reading, match in zip(*page, strict=True)
            if match
        ]
        if not most and len(matched) < FEWEST_LINES:
            raise not_its_text(len(matched), sum(map(len, pages)))
        if len(matched) < WORTH_A_ROUND * most:
            return
        most, lang = len(matched), language_in(" ".join(each.text for each in matched))
        yield (tuned := fine_tune(start, matched, lang, begin(most)))
        if round_ < MOST_ROUNDS:
            readings = _read(tuned.model, lang, pages)


def _read(model: bytes, lang: str, pages: Sequence[Sequence[Example]]) -> list[list[str]]:
    with TemporaryDirectory() as folder:
        (path := Path(folder, "model.onnx")).write_bytes(model)
        engine = BuiltinEngine(EngineSettings(lang=lang, model=path))
        return [[engine.read_strip(each.strip).text for each in page] for page in pages]
