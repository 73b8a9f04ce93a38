"""Load a model file of the reader, and run its forward pass on a line image."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.errors import MissingDependencyError
from arabprep.networks import REINSTALL, load_network
from arabprep.reader.conventions import Conventions

SHIPPED = Path(__file__).with_name("reader-v1.onnx")
VERSION = 2  # of the file; the first had no field for it, and knew only the letters of a search
FIRST_SYMBOLS = ("", " ", *"ابتثجحخدذرزسشصضطظعغفقكلمنهويةپچژگ")
MOST_OPEN = 8  # a server has a model for each book
MOST_KEPT = 10  # lines whose outputs are cached
LARGEST = 100 << 20  # bytes of a model file
TEMPERATURE = 1.3  # of the softmax: the network is overconfident on real writing
REMEDY = "Name a file that `arabprep learn` has written, or leave --model out."


@dataclass(frozen=True, eq=False)
class Outputs:
    """The network's outputs for a line image. Their T columns run from the right.

    Attributes:
        probabilities: (T, symbols).
        kinds: (T, KINDS) probabilities.
        orientations: (ORIENTATIONS,) log probabilities, for the whole line.
        by_hand: The log-odds that it is handwriting.
        layers: (channels, T) features of each of some layers. An older model file gives none.
    """

    probabilities: Array
    kinds: Array
    orientations: Array
    by_hand: float
    layers: tuple[Array, ...] = ()


@dataclass(frozen=True, eq=False)
class Network:
    """A loaded model, from `open_reader`. One of version 1 supports only `probabilities`."""

    path: Path
    symbols: tuple[str, ...]
    version: int
    conventions: Conventions
    _session: Any
    _kept: dict[bytes, Outputs] = field(default_factory=dict)

    def forward(self, line: Pixels, *, keep: bool = False) -> Outputs:
        """Run the network on a `line_image`.

        With `keep`, the outputs also serve the next call for the same image, if that comes soon.
        """
        if not (keep or self._kept):
            return self._outputs(line)
        outputs = self._kept.pop(key := line.tobytes(), None) or self._outputs(line)
        if keep:
            self._kept[key] = outputs
            for old in list(self._kept)[:-MOST_KEPT]:
                self._kept.pop(old, None)
        return outputs

    def _outputs(self, line: Pixels) -> Outputs:
        logits, kinds, traits, *features = self._run(line)
        orientations = traits[:-1] - np.logaddexp.reduce(traits[:-1])
        layers = tuple(each[:, 0, ::-1] for each in features)
        return Outputs(_softened(logits), _softened(kinds), orientations, float(traits[-1]), layers)

    def probabilities(self, line: Pixels) -> Array:
        """Run the network, and return only `Outputs.probabilities`."""
        return _softened(self._run(line)[0])

    def _run(self, line: Pixels) -> list[Array]:
        try:
            found = self._session.run(None, {"x": line[None, None] / np.float32(255)})
        except MemoryError:
            raise
        except Exception as error:  # ONNX Runtime's errors share no other base
            raise not_a_model(self.path) from error
        if found[0].ndim != 3 or found[0].shape[1] != len(self.symbols):
            raise not_a_model(self.path)
        if not np.isfinite(found[0]).all():
            raise MissingDependencyError(f"the weights of {self.path} are not numbers", REMEDY)
        return [each[0] for each in found]


def open_reader(path: Path = SHIPPED) -> Network:
    """Load the network in this file once, and check it on a blank line."""
    return _loaded(path)  # a cache would tell the default from the same path given


@lru_cache(maxsize=MOST_OPEN)
def _loaded(path: Path) -> Network:
    from arabprep.reader.line_image import ROWS  # a typed search need not load OpenCV

    if not path.is_file() or path.stat().st_size > LARGEST:
        raise not_a_model(path)
    session = load_network(path, REINSTALL if path == SHIPPED else REMEDY)
    fields = session.get_modelmeta().custom_metadata_map
    try:
        version = int(fields.get("version", 1))
        symbols = tuple(json.loads(fields["symbols"])) if version > 1 else FIRST_SYMBOLS
        typed, text = json.loads(fields.get("habits", '[[], ""]'))
        conventions = Conventions(
            tuple((str(a), bool(joins), str(b)) for a, joins, b in typed), str(text)
        )
    except (KeyError, TypeError, ValueError) as error:
        raise not_a_model(path) from error
    if version > VERSION:
        raise MissingDependencyError(f"{path} is a model of version {version}", "Upgrade arabprep.")
    network = Network(path, symbols, version, conventions, session)
    network.probabilities(np.zeros((ROWS, 64), np.uint8))
    return network


def is_reader_file(path: Path) -> bool:
    """Whether the file is a model of our reader, by its suffix or by torch's ONNX header.

    The suffix is not enough, since `learn` writes to any name.
    """
    with suppress(OSError), path.open("rb") as file:
        return path.suffix == ".onnx" or file.read(11)[2:] == b"\x12\x07pytorch"
    return path.suffix == ".onnx"


def not_a_model(path: Path) -> MissingDependencyError:
    """The error for a file that is missing, or is something else."""
    remedy = REINSTALL if path == SHIPPED else REMEDY
    if not path.exists():
        return MissingDependencyError(f"the model file {path} is missing", remedy)
    return MissingDependencyError(f"{path} is no model of arabprep's reader", remedy)


def _softened(logits: Array) -> Array:
    """Softmax from (C, T) logits, from the left, to (T, C) probabilities, from the right."""
    probabilities = np.exp((logits - logits.max(axis=0)) / np.float32(TEMPERATURE))
    probabilities /= probabilities.sum(axis=0)
    return np.ascontiguousarray(probabilities.T[::-1])
