"""From examples to a model, measured on those of them that it has not seen. Needs torch."""

import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from rapidfuzz.distance import Levenshtein

from arabprep.builtin import BuiltinEngine
from arabprep.errors import InputError
from arabprep.evaluate.profiles import normalise
from arabprep.options import EngineSettings
from arabprep.reader.alphabet import as_shapes
from arabprep.reader.habits import Habits
from arabprep.reader.learning import add_symbols, fit
from arabprep.reader.network import Network
from arabprep.reader.saving import from_onnx, to_onnx
from arabprep.teaching import FEWEST_LINES
from arabprep.teaching.example import Example

HELD_BACK, FEWEST_HELD_BACK, MOST_HELD_BACK = 0.08, 2, 200


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """`before` and `after` are the percent of characters right on the lines that were held back."""

    model: bytes
    taught: int
    held_back: int
    crowded: int  # lines with too little ink for their text
    new_symbols: str
    before: float
    after: float


def teach(
    start: Network, examples: Sequence[Example], lang: str, advance: Callable[[int, int], None]
) -> Lesson:
    """`advance` is told each step, and how many there are."""
    usable = [(each, samples) for each in examples if (samples := each.samples())]
    if len(usable) < FEWEST_LINES:
        cause = f"{len(usable)} lines have ink enough for their text, of {FEWEST_LINES} needed"
        raise InputError(cause, "Check that the texts belong to the images.")
    taught, held_back = _split(usable)
    text = "\n".join(each.text for each, _ in taught)
    new = sorted(
        set(as_shapes(text + "".join(each.taught for each, _ in taught))) - set(start.symbols)
    )
    network, symbols = from_onnx(start.path), (*start.symbols, *new)
    add_symbols(network, len(new))
    fit(network, symbols, [samples for _, samples in taught], advance)
    some = [samples[0].image for _, samples in taught[:: len(taught) // 20 + 1]]
    model = to_onnx(network, symbols, Habits.of(f"{start.habits.text}\n{text}"), some)
    with TemporaryDirectory() as folder:
        (path := Path(folder, "model.onnx")).write_bytes(model)
        before, after = (characters_right(each, lang, held_back) for each in (start.path, path))
    return Lesson(
        model=model,
        taught=len(taught),
        held_back=len(held_back),
        crowded=len(examples) - len(usable),
        new_symbols="".join(new),
        before=before,
        after=after,
    )


def _split(usable: list) -> tuple[list, list[Example]]:
    """By their texts, so that a line which was given twice is not on both sides."""
    texts = sorted({each.text for each, _ in usable}, key=lambda text: zlib.crc32(text.encode()))
    count = min(max(round(HELD_BACK * len(texts)), FEWEST_HELD_BACK), MOST_HELD_BACK)
    if len(texts) <= count:
        raise InputError("the lines all say the same", "Transcribe a few whole pages.")
    long_first = sorted(texts, key=lambda text: len(re.findall(r"\w", text)) < 10)
    held = set(long_first[:count])
    taught = [pair for pair in usable if pair[0].text not in held]
    return taught, [each for each, _ in usable if each.text in held]


def characters_right(model: Path, lang: str, examples: Sequence[Example]) -> float:
    """In percent, as `ocr` reads with this model and as `eval` counts."""
    engine, edits, total = BuiltinEngine(EngineSettings(lang=lang, model=model)), 0, 0
    for each in examples:
        found, wanted = (
            normalise(text, "lenient") for text in (engine.read_strip(each.strip).text, each.text)
        )
        edits, total = edits + Levenshtein.distance(found, wanted), total + len(wanted)
    return round(max(0.0, 100 * (1 - edits / max(total, 1))), 1)
