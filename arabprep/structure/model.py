"""The role model: a few convolutions along a page's rows. training/roles.py trains it."""

from functools import cache
from pathlib import Path

import numpy as np

from arabprep.arrays import Array
from arabprep.errors import MissingDependencyError
from arabprep.networks import REINSTALL
from arabprep.page import RoleName

SHIPPED, VERSION = Path(__file__).with_name("roles-v1.npz"), 1
ROLES: tuple[RoleName, ...] = (
    "text",
    "heading",
    "item",
    "verse",
    "footnote",
    "header",
    "page-number",
)
STEPS = 1, 1, 2, 4  # rows between those that each layer sees


def classify_rows(features: Array) -> tuple[Array, Array]:
    """The (N, ROLES) logits of rows with (N, F) features, and whether each starts a new block."""
    weights = _weights()
    hidden = (features @ weights["first"] + weights["first_bias"]).clip(0)
    for number, step in enumerate(STEPS):
        padded, mean = np.pad(hidden, ((step, step), (0, 0))), hidden * 0 + hidden.mean(axis=0)
        seen = np.hstack([padded[: -2 * step], hidden, padded[2 * step :], mean])
        hidden = hidden + (seen @ weights[f"{number}"] + weights[f"{number}_bias"]).clip(0)
    logits = hidden @ weights["last"] + weights["last_bias"]
    return logits[:, :-1], logits[:, -1] > 0


@cache
def _weights() -> dict[str, Array]:
    try:
        with np.load(SHIPPED) as stored:
            return {name: values.astype(np.float32) for name, values in stored.items()}
    except Exception as error:  # of the file, the archive or its compression
        raise MissingDependencyError(f"cannot read {SHIPPED}: {error}", REINSTALL) from error
