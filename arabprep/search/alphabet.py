"""The reduced alphabet of the search, and the folding of text into it."""

import unicodedata

LETTERS = "ابتثجحخدذرزسشصضطظعغفقكلمنهويةپچژگ"
# What the network says of a column: no letter starts here, a word ends here, or a letter.
BLANK, SPACE, FIRST_LETTER = 0, 1, 2
CLASSES = FIRST_LETTER + len(LETTERS)

# Hamza and madda need no entry: NFKD makes them marks on their seats.
_FORMS = {
    "ا": "ٱٲٳٵ",
    "ي": "ىیےېۍؠێٮ",
    "ك": "کڪڭݣݢ",
    "گ": "ګڳڱ",
    "ه": "ہھە",
    "ة": "ۃ",
    "ب": "ٻڀ",
    "ت": "ٹټٿٽٺ",
    "ج": "ڄڃ",
    "چ": "ڇ",
    "ح": "ځڅ",
    "د": "ڈډڌڏڊڍ",
    "ر": "ڑړڕږڙ",
    "س": "ښ",
    "ن": "ںڼڻڽ",
    "ل": "ڵڶ",
    "م": "۾",
    "و": "ۆۇۈۋۏ",
    "ف": "ڢڤڥڦ",
    "ق": "ڧڨ",
    "غ": "ڠ",
}
_FOLD = {form: letter for letter, forms in _FORMS.items() for form in forms}
SILENT = "ءـ"


def fold(text: str, *, signs: bool = False) -> str:
    """The text in `LETTERS` only: marks are dropped, and anything else becomes one space.

    With `signs`, digits are kept as Western digits, and Latin letters in lower case.
    """
    kept = (
        _FOLD.get(each, each)
        for each in unicodedata.normalize("NFKD", text)
        if each not in SILENT and unicodedata.category(each) not in ("Mn", "Cf", "Lm")
    )
    other = _as_sign if signs else lambda _: " "
    return " ".join("".join(each if each in LETTERS else other(each) for each in kept).split())


def _as_sign(character: str) -> str:
    if character.isdecimal():
        return str(int(character))
    return character.lower() if character.isascii() and character.isalpha() else " "


def encode(text: str) -> list[int]:
    """The class of each character of the folded text."""
    return [SPACE if each == " " else FIRST_LETTER + LETTERS.index(each) for each in fold(text)]
