"""Teach the reader a hand: the user's lines with their text, and the model that comes of them."""

from importlib.util import find_spec

FEWEST_LINES = 10
GET_TORCH = 'Run: pip install "arabprep[train]"'


def can_teach() -> bool:
    """Whether the `train` extra is installed."""
    return bool(find_spec("torch") and find_spec("onnx"))
