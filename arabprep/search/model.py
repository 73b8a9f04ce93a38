"""A model file for the search, and what it sees in a line."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.errors import MissingDependencyError
from arabprep.networks import open_network
from arabprep.search.alphabet import CLASSES

SHIPPED = Path(__file__).with_name("spotter-v1.onnx")
LARGEST = 100 << 20  # bytes
TEMPERATURE = 1.3  # the network is surer of real writing than it should be
REMEDY = "Name a file that `arabprep learn` has written, or leave --model out."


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
                raise MissingDependencyError(f"{path} is no search model", REMEDY)
            return cls(path, hashlib.sha256(path.read_bytes()).hexdigest())
        except OSError as error:
            raise MissingDependencyError(f"cannot read {path}: {error.strerror}", REMEDY) from error

    def check(self) -> None:
        """Raise unless the file can be run, and knows our letters."""
        from arabprep.search.line_image import ROWS  # a typed search need not load OpenCV

        self.chances(np.zeros((ROWS, 64), np.uint8))

    def chances(self, line: Pixels) -> Array:
        """(columns, CLASSES) for a `line_image`, in reading order."""
        wrong = MissingDependencyError(f"{self.path} is no search model", REMEDY)
        network = open_network(self.path, REMEDY)
        try:
            logits = network.run(None, {"x": line[None, None] / np.float32(255)})[0]
        except MemoryError:
            raise
        except Exception as error:  # ONNX Runtime's errors share no other base
            raise wrong from error
        if logits.ndim != 3 or logits.shape[1] != CLASSES:
            raise wrong
        return softened(logits[0].T[::-1])


def softened(logits: Array) -> Array:
    """The chances for each row of logits."""
    chances = np.exp((logits - logits.max(axis=1, keepdims=True)) / TEMPERATURE)
    return chances / chances.sum(axis=1, keepdims=True)
