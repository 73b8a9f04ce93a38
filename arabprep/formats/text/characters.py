"""Remove invisible characters and presentation forms from text that people have typed."""

import re
import unicodedata

from arabprep.reader.alphabet import LIGATURES

# Direction marks, the byte-order mark, the soft hyphen, zero-width spaces, and control codes.
INVISIBLE = re.compile(
    "[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\u00ad\u200b\u2060\x00-\x08\x0e-\x1b\x7f]"
)
FORMS = re.compile(f"(?![{LIGATURES}﴾﴿])[\ufb00-\ufdff\ufe70-\ufefc]")


def as_typed(row: str) -> str:
    """The row without invisible characters, and with plain letters for presentation forms."""
    row = FORMS.sub(lambda form: unicodedata.normalize("NFKC", form[0]).lstrip(" "), row)
    return " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", row)).split())
