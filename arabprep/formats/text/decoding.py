"""Decode text files in the encodings in which people save Arabic."""

import codecs
import re
from pathlib import Path

from arabprep.errors import InputError

LEGACY = "windows-1256"
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
UTF16_HIGH_BYTES = b"\x00\x06\xfb\xfc\xfd\xfe"  # of Latin, Arabic and its presentation forms
MAJORITY = 0.6
# Another code page read as Windows-1256 puts accented Latin and symbols inside Arabic words,
# or stray Arabic letters inside Latin ones.
GARBLED = re.compile("[ء-ي][à-ÿ¢-ª¬®-¹¼-¾]|[A-Za-zà-ÿ][ء-\u0652][a-zà-ÿ]|[à-ÿ¢-ª][ء-ي]")
MAX_GARBLED_WORDS, ENOUGH = 0.02, 1 << 20  # a share; characters
WORD_PROCESSOR = (b"{\\rtf", b"PK\3\4", b"\xd0\xcf\x11\xe0")
AS_PLAIN_TEXT = "Save it as plain text in UTF-8."
# The article starts a word and ta marbuta ends one; and the same, written backwards.
FORWARDS, BACKWARDS = re.compile(r"\bال\w\w|\wة\b"), re.compile(r"\w\wلا\b|\bة\w")
REMEDY = "Save it as UTF-8, or name its encoding with --truth-encoding."


def decode(data: bytes, path: Path, legacy: str | None = None) -> tuple[str, str]:
    """The text and its encoding: Unicode where the bytes show it, or else the `legacy` one."""
    if data.startswith(WORD_PROCESSOR):
        kind = "an RTF" if data.startswith(b"{") else "a Word"
        raise InputError(f"{path} is {kind} document", AS_PLAIN_TEXT)
    encoding = _unicode_encoding(data) or legacy or LEGACY
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        cause = f"{path} is not valid {encoding} at byte {error.start}"
        raise InputError(cause, REMEDY) from error
    except LookupError as error:
        raise InputError(f"{path} names an unknown encoding, {encoding}", REMEDY) from error
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file", AS_PLAIN_TEXT)
    if encoding == LEGACY and not legacy and _is_garbled(text):
        raise InputError(f"{path} is neither Unicode nor Windows-1256", REMEDY)
    return text, encoding


def check_usable(text: str, path: Path) -> None:
    """Raise if the normalised text has question marks for its letters, or is in visual order."""
    if len(re.findall(r"\?\?+", text)) > len(text.split()) / 2:
        raise InputError(
            f"{path} has question marks in place of its letters, as it was "
            "saved in an encoding without Arabic",
            "Save the original again, in UTF-8.",
        )
    if len(BACKWARDS.findall(text)) > 2 * len(FORWARDS.findall(text)) + 1:
        raise InputError(
            f"{path} is in visual order, with each word's last letter first",
            "Export it in logical order, the order of typing.",
        )


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Arabic in UTF-16 is also valid UTF-8, so this has to be tried first.
    for encoding, high in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if sum(map(high.count, UTF16_HIGH_BYTES)) > MAJORITY * len(high):
            return encoding
    # Mostly valid UTF-8 is a damaged file, which Windows-1256 would read as nonsense.
    text = data.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if text.count("\ufffd") <= beyond_ascii / 4 else None


def _is_garbled(text: str) -> bool:
    words = text[:ENOUGH].split()
    return sum(bool(GARBLED.search(word)) for word in words) > MAX_GARBLED_WORDS * len(words)
