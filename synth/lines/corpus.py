"""The running text and the word lists that lines and language models are made from."""

import lzma
import re
import subprocess
import tempfile
import unicodedata
from functools import cache, cached_property
from pathlib import Path

from numpy.random import Generator

from arabprep.errors import MissingDependencyError

TESSDATA, DICTIONARIES = Path("/usr/share/tesseract-ocr"), Path("/usr/share/dict")
ARABIC_WORD = "[ء-غف-يپچژکگیٹڈڑںھہے\u200c]{2,12}"


class Corpus:
    """A `folder` with ara, ara-vowelled, fas and urd, each as NAME.txt.xz."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.text = cache(self._text)

    def _text(self, name: str) -> str:
        try:
            text = lzma.decompress((self._folder / f"{name}.txt.xz").read_bytes()).decode()
        except OSError as error:
            remedy = "Name the folder of training text that CONTRIBUTING.md describes."
            raise MissingDependencyError(f"cannot read {error.filename}", remedy) from error
        return unicodedata.normalize("NFC", text)

    def passage(self, rng: Generator, name: str) -> list[str]:
        """Some words that follow each other."""
        text = self.text(name)
        start = int(rng.integers(max(len(text) - 300, 1)))
        return text[start : start + 300].split()[1:-1]

    def listed_word(self, rng: Generator, lang: str) -> str:
        """The lists are sorted by length and have no counts; short words are the frequent ones."""
        words = word_list(lang)
        return words[int(len(words) * rng.random() ** 1.5)]

    def latin_word(self, rng: Generator) -> str:
        """English, French or German."""
        words = self._latin[rng.choice(3, p=(0.75, 0.2, 0.05))]
        return words[int(len(words) * rng.random() ** 2.2)]

    @cached_property
    def _latin(self) -> list[list[str]]:
        rows = ((DICTIONARIES / name).read_text("utf-8") for name in LATIN_LISTS)
        return [sorted(re.findall(r"^\w{2,12}$", each, re.MULTILINE), key=len) for each in rows]


LATIN_LISTS = "american-english", "french", "ngerman"


@cache
def word_list(lang: str) -> list[str]:
    """The words that Debian's Tesseract package for this language knows, the shortest first."""
    model = next(TESSDATA.rglob(f"{lang}.traineddata"), None)
    if model is None:
        remedy = f"On Debian or Ubuntu: sudo apt-get install tesseract-ocr-{lang}"
        raise MissingDependencyError(f"the word list for {lang} is missing", remedy)
    with tempfile.TemporaryDirectory() as folder:
        for command in (
            ["combine_tessdata", "-u", str(model), "x."],
            ["dawg2wordlist", "x.lstm-unicharset", "x.lstm-word-dawg", "words"],
        ):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        listed = Path(folder, "words").read_text("utf-8")
    return sorted(re.findall(f"^{ARABIC_WORD}$", listed, re.MULTILINE), key=lambda w: (len(w), w))
