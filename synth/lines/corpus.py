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
from arabprep.reader.alphabet import LETTERS, RARE_LETTERS

TESSDATA, DICTIONARIES = Path("/usr/share/tesseract-ocr"), Path("/usr/share/dict")
ARABIC_WORD = "[ء-غف-يپچژکگیٹڈڑںھہےټځڅډړږښګڼۍېۇۈۋڭۆە\u200c]{2,12}"
FEWEST_WORDS = 20  # a letter in fewer is a typist's slip
# The texts that a language draws on. One that has none is spelt from its neighbours' words.
TEXTS = {
    "ara": ["ara"] * 9 + ["ara-modern"],
    "fas": ["fas", "fas-modern"],
    "urd": ["urd", "urd-modern", "urd-modern"],
    "ckb": ["ckb"],
    "pus": ["pus"],
    "uig": ["uig"],
    "ota": ["fas-modern", "ara"],
    "snd": ["fas-modern", "ara"],
    "jawi": ["fas-modern", "ara"],
    "ary": ["ara"],
}


class Corpus:
    """A `folder` with the `TEXTS`, ara-vowelled, eng and fra, each as NAME.txt.xz."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.text, self._by_rare_letter = cache(self._text), cache(self._grouped)
        self.letters = cache(self._letters)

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
        """A word from the language's list, mostly a short one, as the list has no frequencies."""
        words = word_list(lang)
        return words[int(len(words) * rng.random() ** 1.5)]

    def word_with_rare_letter(self, rng: Generator, name: str, rare: str = RARE_LETTERS) -> str:
        """A word of the text with one of the `rare` letters, each as likely as any other."""
        groups = self._by_rare_letter(name, rare)
        words = groups[rng.integers(len(groups))] if groups else [""]
        return words[rng.integers(len(words))]

    def _grouped(self, name: str, rare: str) -> list[list[str]]:
        words = sorted(set(self.text(name).split()))
        groups = ([word for word in words if letter in word] for letter in rare)
        return [each for each in groups if len(each) > FEWEST_WORDS]

    def _letters(self, name: str) -> list[str]:
        """The Arabic-script letters that the text uses."""
        start = self.text(name)[:200_000]
        counts = {each: start.count(each) for each in LETTERS + RARE_LETTERS + "ی"}
        return [each for each, count in counts.items() if count > len(start) / 20_000]

    def latin_word(self, rng: Generator) -> str:
        """An English, French or German word, from running text or from a list."""
        if rng.random() < 0.5 and (
            words := self.passage(rng, "eng" if rng.random() < 0.6 else "fra")
        ):
            return words[0]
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
