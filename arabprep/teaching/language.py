"""The text of a transcription, and its language."""

from arabprep.reader.language_model import open_language_model
from arabprep.reader.languages import MODELLED

ENOUGH = 3000  # characters


def language_in(text: str) -> str:
    """The one whose language model is least surprised by it."""
    return min(MODELLED, key=lambda lang: open_language_model(lang).cost(text[:ENOUGH]))
