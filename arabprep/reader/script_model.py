"""Script identification: whether a line is neither Arabic nor Latin, from the reader's features.

training/scripts.py fits it to the shipped reader.
"""

from functools import cache
from pathlib import Path

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.errors import MissingDependencyError
from arabprep.networks import REINSTALL
from arabprep.reader.line_image import INK_LEVEL, STRIDE
from arabprep.reader.network import Outputs

SHIPPED, VERSION = Path(__file__).with_name("scripts-v1.npz"), 1


def column_features(line: Pixels, outputs: Outputs) -> Array:
    """The (T, F) network features of those columns of a `line_image` that hold ink."""
    inked = line.max(axis=0).reshape(-1, STRIDE).max(axis=1)[::-1] > INK_LEVEL
    return np.vstack(outputs.layers).T[inked]


def foreign_odds(line: Pixels, outputs: Outputs) -> float:
    """The log-odds of another script, or of music; 0 for a blank line."""
    if not len(features := column_features(line, outputs)):
        return 0.0
    weights = _weights()
    hidden = (features @ weights["first"] + weights["first_bias"]).clip(0)
    return float(hidden.mean(axis=0) @ weights["last"] + weights["last_bias"])


@cache
def _weights() -> dict[str, Array]:
    try:
        with np.load(SHIPPED) as stored:
            return {name: values.astype(np.float32) for name, values in stored.items()}
    except Exception as error:  # of the file, the archive or its compression
        raise MissingDependencyError(f"cannot read {SHIPPED}: {error}", REINSTALL) from error
