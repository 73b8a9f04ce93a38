"""Each shipped network has a card beside it, which is of these very weights."""

import hashlib
from pathlib import Path

import pytest

import arabprep

PACKAGE = Path(arabprep.__file__).parent
NETWORKS = [
    *PACKAGE.rglob("*.onnx"),
    *PACKAGE.rglob("roles-*.npz"),
    *PACKAGE.rglob("scripts-*.npz"),
]


@pytest.mark.parametrize("path", NETWORKS, ids=lambda path: path.name)
def test_a_card_gives_the_hash_of_its_network(path):
    card = path.with_suffix(".md").read_text("utf-8")
    assert hashlib.sha256(path.read_bytes()).hexdigest() in card
