"""Running text to write: the word lists of Debian's Tesseract packages, with the common words."""

import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from numpy.random import Generator

from arabprep.errors import MissingDependencyError
from synth import text as prose

TESSDATA = Path("/usr/share/tesseract-ocr")
COMMON = {
    "ara": "في من على الله قال بن عن أن لا له به كان عليه ما إلى و هو ثم أو إذا هذا ذلك "
    "التي الذي لم "
    "قد كل بين مع فيه منه وهو تعالى ولا كما حتى إلا عند هذه لها بها أبو يا وسلم صلى غير بعد",
    "fas": "و در به از که را این است با آن بر تا هر چون گفت بود شد کرد خود او ما نه چه اگر پس هم",
}
SHARES = {"ara": 0.78, "fas": 0.22}


def language(rng: Generator) -> str:
    return str(rng.choice(list(SHARES), p=list(SHARES.values())))


def random_word(rng: Generator, lang: str) -> str:
    kind = rng.random()
    if kind < 0.3:
        words = _common(lang) if kind < 0.22 else _own(lang)
        return words[rng.integers(len(words))]
    words = word_list(lang)
    # The lists are sorted by length and have no counts; short words are the frequent ones.
    return words[int(len(words) * rng.random() ** 1.7)]


@cache
def _common(lang: str) -> list[str]:
    return COMMON[lang].split()


@cache
def _own(lang: str) -> list[str]:
    return prose.vocabulary(prose.ARABIC if lang == "ara" else prose.PERSIAN)


@cache
def word_list(lang: str) -> list[str]:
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
    return sorted(
        re.findall("^[ء-غف-يپچژکگی]{2,10}$", listed, re.MULTILINE), key=lambda w: (len(w), w)
    )
