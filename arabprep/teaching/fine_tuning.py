"""Fine-tune the reader on examples, and measure it on held-out ones. Needs torch."""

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
from arabprep.reader.conventions import Conventions
from arabprep.reader.network import Network
from arabprep.reader.train.fine_tuning import add_symbols, fit
from arabprep.reader.train.saving import from_onnx, to_onnx
from arabprep.teaching import FEWEST_LINES
from arabprep.teaching.example import Example

HELD_OUT, FEWEST_HELD_OUT, MOST_HELD_OUT = 0.08, 2, 200


@dataclass(frozen=True, kw_only=True)
class FineTuned:
    """A fine-tuned model, and the character accuracy on held-out lines `before` and `after`."""

    model: bytes
    training_lines: int
    held_out_lines: int
    too_narrow: int  # lines with too little ink for their text
    new_symbols: str
    before: float
    after: float


def fine_tune(
    start: Network, examples: Sequence[Example], lang: str, advance: Callable[[int, int], None]
) -> FineTuned:
    """Fine-tune the network `start`. `advance` is called with each step and the total."""
    usable = [(each, samples) for each in examples if (samples := each.samples())]
    if len(usable) < FEWEST_LINES:
        cause = f"{len(usable)} lines have ink enough for their text, of {FEWEST_LINES} needed"
        raise InputError(cause, "Check that the texts belong to the images.")
    training, held_out = _split(usable)
    text = "\n".join(each.text for each, _ in training)
    new = sorted(
        set(as_shapes(text + "".join(each.target for each, _ in training))) - set(start.symbols)
    )
    network, symbols = from_onnx(start.path), (*start.symbols, *new)
    add_symbols(network, len(new))
    fit(network, symbols, [samples for _, samples in training], advance)
    some = [samples[0].image for _, samples in training[:: len(training) // 20 + 1]]
    model = to_onnx(network, symbols, Conventions.of(f"{start.conventions.text}\n{text}"), some)
    with TemporaryDirectory() as folder:
        (path := Path(folder, "model.onnx")).write_bytes(model)
        before, after = (character_accuracy(each, lang, held_out) for each in (start.path, path))
    return FineTuned(
        model=model,
        training_lines=len(training),
        held_out_lines=len(held_out),
        too_narrow=len(examples) - len(usable),
        new_symbols="".join(new),
        before=before,
        after=after,
    )


def _split(usable: list) -> tuple[list, list[Example]]:
    """Split into training and held-out lines, by text, so that no duplicate is in both."""
    texts = sorted({each.text for each, _ in usable}, key=lambda text: zlib.crc32(text.encode()))
    count = min(max(round(HELD_OUT * len(texts)), FEWEST_HELD_OUT), MOST_HELD_OUT)
    if len(texts) <= count:
        raise InputError("the lines all say the same", "Transcribe a few whole pages.")
    long_first = sorted(texts, key=lambda text: len(re.findall(r"\w", text)) < 10)
    held = set(long_first[:count])
    training = [pair for pair in usable if pair[0].text not in held]
    return training, [each for each, _ in usable if each.text in held]


def character_accuracy(model: Path, lang: str, examples: Sequence[Example]) -> float:
    """The model's accuracy on these lines in percent, as `ocr` reads and `eval` counts."""
    engine, edits, total = BuiltinEngine(EngineSettings(lang=lang, model=model)), 0, 0
    for each in examples:
        found, wanted = (
            normalise(text, "lenient") for text in (engine.read_strip(each.strip).text, each.text)
        )
        edits, total = edits + Levenshtein.distance(found, wanted), total + len(wanted)
    return round(max(0.0, 100 * (1 - edits / max(total, 1))), 1)
