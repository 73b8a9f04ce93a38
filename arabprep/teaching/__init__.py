"""Fine-tune the reader on a user's lines, with text from transcriptions or from an edition."""

from importlib.util import find_spec

FEWEST_LINES = 10
GET_TORCH = 'Run: pip install "arabprep[train]"'


def can_fine_tune() -> bool:
    """Whether the `train` extra is installed."""
    return bool(find_spec("torch") and find_spec("onnx"))
