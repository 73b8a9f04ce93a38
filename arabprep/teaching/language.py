"""Identify the language of a transcription."""

from arabprep.reader.language_model import open_language_model
from arabprep.reader.languages import MODELLED

ENOUGH = 3000  # characters


def language_in(text: str) -> str:
    """The language whose language model gives the text the highest probability."""
    return min(MODELLED, key=lambda lang: open_language_model(lang).cost(text[:ENOUGH]))
