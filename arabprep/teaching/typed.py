"""The text of a transcription, and its language."""

import re
import unicodedata

from arabprep.evaluate.profiles import INVISIBLE
from arabprep.reader.alphabet import LIGATURES
from arabprep.reader.language_model import open_language_model
from arabprep.reader.languages import MODELLED

FORMS = re.compile(f"(?![{LIGATURES}﴾﴿])[\ufb00-\ufdff\ufe70-\ufefc]")
ENOUGH = 3000  # characters


def as_typed(row: str) -> str:
    """Without direction marks, and with letters for their presentation forms."""
    row = FORMS.sub(lambda form: unicodedata.normalize("NFKC", form[0]).lstrip(" "), row)
    return " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", row)).split())


def language_in(text: str) -> str:
    """The one whose language model is least surprised by it."""
    return min(MODELLED, key=lambda lang: open_language_model(lang).cost(text[:ENOUGH]))
