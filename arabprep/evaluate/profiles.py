"""Text normalisation for scoring. Truth and reading both pass through one named profile."""

import re
import unicodedata
from typing import Literal

from arabprep.formats.text.characters import INVISIBLE

Profile = Literal["lenient", "strict"]

DESCRIPTIONS: dict[Profile, str] = {
    "lenient": "folds vowel marks, tatweel, hamza on alif, ya and kaf variants, and digit styles",
    "strict": "Unicode NFC; every letter, vowel mark and digit counts",
}

PRESENTATION_FORM = re.compile("[\ufb00-\ufdff\ufe70-\ufefc]")
# Vowel and recitation marks, tatweel, and the joiners.
OPTIONAL = re.compile(
    "[\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06dc\u06df-\u06e8\u06ea-\u06ed\u0897-\u089f"
    "\u08ca-\u08e1\u08e3-\u08ff\U00010efc-\U00010eff\u0640\u200c\u200d]"
)
VARIANTS = str.maketrans("أإآٱىیک٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹", "ااااييك01234567890123456789")


def normalise(text: str, profile: Profile) -> str:
    """The text as it is scored: one space between words, wherever the lines were broken."""
    text = PRESENTATION_FORM.sub(_plain_letters, INVISIBLE.sub("", text))
    if profile == "lenient":
        text = OPTIONAL.sub("", unicodedata.normalize("NFKC", text)).translate(VARIANTS)
    return " ".join(unicodedata.normalize("NFC", text).split())


def _plain_letters(form: re.Match[str]) -> str:
    # A vowel mark's presentation form decomposes with a space to sit on, which is no word break.
    return unicodedata.normalize("NFKC", form[0]).lstrip(" ")
