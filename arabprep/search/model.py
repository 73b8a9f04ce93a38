"""A model file for the search, and what it sees in a line."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.errors import MissingDependencyError
from arabprep.reader.alphabet import LIGATURES, is_mark
from arabprep.reader.decoding import best_path
from arabprep.reader.network import LARGEST, REMEDY, SHIPPED, not_a_model, open_reader
from arabprep.search.alphabet import BLANK, CLASSES, SILENT, SPACE, encode

if TYPE_CHECKING:
    from arabprep.geometry.strip import Strip


class Look(NamedTuple):
    """A `line_image`, its scale, its `chances`, and each likeliest symbol, column and chance."""

    image: Pixels
    scale: float
    chances: Array
    named: list[tuple[str, int, float]]


@dataclass(frozen=True)
class Model:
    """`identity` is a digest of the file's content, so a copy is the same model."""

    path: Path
    identity: str

    @classmethod
    def at(cls, path: Path | None) -> "Model":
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
        return self.path == SHIPPED.absolute() or self.identity == Model.at(None).identity

    def check(self) -> None:
        """Raise unless the file can be run."""
        open_reader(self.path)

    def chances(self, line: Pixels) -> Array:
        """(columns, CLASSES) for a `line_image`, in reading order."""
        network = open_reader(self.path)
        return network.chances(line) @ _folding(network.symbols)

    def look(self, strip: "Strip") -> Look:
        """At a line of a page: closer where it is hard, but for a model of version 1."""
        from arabprep.reader.line import view_line  # a typed search need not load OpenCV
        from arabprep.reader.line_image import line_image

        network, line = open_reader(self.path), (strip.image, strip.baseline, strip.height)
        if network.version > 1:
            view = view_line(network, *line)
            image, scale, chances = view.image, view.scale, view.sight.chances
        else:
            image, scale = line_image(*line)
            chances = network.chances(image)
        named = [(network.symbols[s.number], s.column, s.peak(chances)) for s in best_path(chances)]
        return Look(image, scale, chances @ _folding(network.symbols), named)


@cache
def _folding(symbols: tuple[str, ...]) -> Array:
    """(symbols, CLASSES): the letter that a search takes each symbol for."""

    def folded(symbol: str) -> int:
        if not symbol or is_mark(symbol) or symbol in SILENT + "\u200c":
            return BLANK
        return SPACE if symbol in LIGATURES else next(iter(encode(symbol)), SPACE)

    return np.eye(CLASSES, dtype=np.float32)[[folded(each) for each in symbols]]
