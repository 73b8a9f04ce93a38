"""The reader's network as the search uses it, with its outputs folded to the search's letters."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.errors import MissingDependencyError
from arabprep.reader.alphabet import LIGATURES, is_diacritic
from arabprep.reader.decoding import best_path
from arabprep.reader.network import LARGEST, REMEDY, SHIPPED, not_a_model, open_reader
from arabprep.search.alphabet import BLANK, CLASSES, SILENT, SPACE, encode

if TYPE_CHECKING:
    from arabprep.geometry.strip import Strip


class LineOutputs(NamedTuple):
    """The network's outputs for a line, with the input `image` and its `scale`.

    `symbols` is the best path: each symbol with its column and its probability.
    """

    image: Pixels
    scale: float
    probabilities: Array
    symbols: list[tuple[str, int, float]]


@dataclass(frozen=True)
class SearchModel:
    """A model file. `identity` is a digest of its content, so a copy is the same model."""

    path: Path
    identity: str

    @classmethod
    def at(cls, path: Path | None) -> "SearchModel":
        """The model in this file, or the one that we ship."""
        path = (path or SHIPPED).absolute()
        try:
            if not path.is_file() or path.stat().st_size > LARGEST:
                raise not_a_model(path)
            return cls(path, hashlib.sha256(path.read_bytes()).hexdigest())
        except OSError as error:
            raise MissingDependencyError(f"cannot read {path}: {error.strerror}", REMEDY) from error

    @property
    def is_shipped(self) -> bool:
        """Whether it is the one that comes with this release."""
        return self.path == SHIPPED.absolute() or self.identity == SearchModel.at(None).identity

    def check(self) -> None:
        """Raise unless the file can be run."""
        open_reader(self.path)

    def probabilities(self, line: Pixels) -> Array:
        """The (columns, CLASSES) probabilities for a line image, in reading order."""
        network = open_reader(self.path)
        return network.probabilities(line) @ _folding(network.symbols)

    def forward_pass(self, strip: "Strip") -> LineOutputs:
        """Run the network on a line. From version 2, a hard line is run again enlarged."""
        from arabprep.reader.line import view_line  # a typed search need not load OpenCV
        from arabprep.reader.line_image import line_image

        network, line = open_reader(self.path), (strip.image, strip.baseline, strip.height)
        if network.version > 1:
            view = view_line(network, *line)
            image, scale, probabilities = view.image, view.scale, view.outputs.probabilities
        else:
            image, scale = line_image(*line)
            probabilities = network.probabilities(image)
        symbols = [
            (network.symbols[s.number], s.column, s.peak(probabilities))
            for s in best_path(probabilities)
        ]
        return LineOutputs(image, scale, probabilities @ _folding(network.symbols), symbols)


@cache
def _folding(symbols: tuple[str, ...]) -> Array:
    """The (symbols, CLASSES) matrix that maps the reader's symbols to the search's classes."""

    def folded(symbol: str) -> int:
        if not symbol or is_diacritic(symbol) or symbol in SILENT + "\u200c":
            return BLANK
        return SPACE if symbol in LIGATURES else next(iter(encode(symbol)), SPACE)

    return np.eye(CLASSES, dtype=np.float32)[[folded(each) for each in symbols]]
