"""The character n-gram language model with back-off, and the set of words that it has seen.

It does not tell apart what old spelling mixes up, such as the seats of hamza, so the page decides
those. training/language_model.py counts it.
"""

import math
import unicodedata
import zlib
from collections import Counter, defaultdict
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from arabprep.errors import MissingDependencyError
from arabprep.networks import REINSTALL
from arabprep.reader.alphabet import as_shapes

CODES = " ءئابةتثجحخدذرزسشصضطظعغفقكلمنهويپچژٹڈڑے" + "\u200cڕڵۆێټځڅډړږښڼۍېۇۈۋڭٮ"  # counted from 1
BITS, ORDER = 6, 7
VERSION = 2  # of the file format
REMEMBERED = 50_000  # cached steps, at 300 bytes each
WORD_BITS = 1 << 24  # a bit is set for each known word; under 2% of the others hit one
UNIT = 16  # steps of a stored cost in one nat
GAP = 1  # the code of a space, and of whatever else parts two words
OWN_SHARE, DOUBT = 0.5, 2.0  # the weight of a user's own text; how readily its counts back off
ALIKE = {
    "ا": "أإآٱ",
    "و": "ؤ",
    "ي": "ىی",
    "ك": "کگګ",
    "ف": "ڤ",
    "ن": "ں",
    "ه": "ہھۀۂە",
    "ة": "ۃ",
    "ے": "ۓ",
}
_CODE = {each: CODES.index(kept) + 1 for kept in CODES for each in kept + ALIKE.get(kept, "")}


def code_of(character: str) -> int:
    """The character's code; 0 for a diacritic or a kashida, which are skipped."""
    if unicodedata.category(character) in ("Mn", "Lm"):
        return 0
    return _CODE.get(character, GAP)


def following(context: int, code: int) -> int:
    """The context that results from appending this code."""
    return (context << BITS | code) & (1 << BITS * (ORDER - 1)) - 1


def word_bit(codes: bytes) -> int:
    """The index of a word's bit among the `WORD_BITS`."""
    return zlib.crc32(codes) % WORD_BITS


def model_file(lang: str) -> Path:
    """The path of a language's model."""
    return Path(__file__).with_name(f"{lang}-v{VERSION}.npz")


class LanguageModel:
    """A trie of n-grams, stored level by level, in which node 0 is the empty one.

    A context is the codes of the last letters as one number, the latest in its lowest bits.
    """

    def __init__(self, path: Path) -> None:
        try:
            with np.load(path) as stored:
                if stored["version"] != VERSION:
                    raise ValueError("it is of another version")
                self._codes, self._costs, self._back_offs, self._words = (
                    stored[name].tobytes() for name in ("codes", "costs", "back_offs", "words")
                )
                firsts = np.r_[np.uint8(1), stored["children"]].astype(np.uint32)
        except Exception as error:  # of the file, the archive or its compression
            raise MissingDependencyError(f"cannot read {path}: {error}", REINSTALL) from error
        self._first_child = np.cumsum(firsts, out=firsts).data  # quicker to index than an array
        self.step = lru_cache(maxsize=REMEMBERED)(self._step)
        self._node = lru_cache(maxsize=REMEMBERED)(self._find_node)

    def knows(self, word: bytes) -> bool:
        """Whether the word with these codes was in the training text."""
        byte, bit = divmod(word_bit(word), 8)
        return bool(self._words[byte] >> bit & 1)

    def _step(self, context: int, code: int) -> tuple[float, int]:
        """The cost in nats of this code, and as much of the context after it as matters.

        No n-gram is stored without its start, so what precedes the one found cannot matter later.
        """
        if (node := self._node(context)) >= 0:
            found = self._codes.find(code, self._first_child[node], self._first_child[node + 1])
            if found >= 0 or not context:
                return (self._costs[found] if found >= 0 else 255) / UNIT, following(context, code)
        shorter = context & (1 << (context.bit_length() - 1) // BITS * BITS) - 1
        cost, after = self.step(shorter, code)
        return (cost + self._back_offs[node] / UNIT if node >= 0 else cost), after

    def cost(self, text: str) -> float:
        """The text's negative log probability, in nats."""
        total, context = 0.0, GAP
        for code in _coded(text):
            cost, context = self.step(context, code)
            total += cost
        return total

    def _find_node(self, gram: int) -> int:
        """The node of an n-gram, or -1 if it is not stored."""
        if not gram:
            return 0
        if (parent := self._node(gram >> BITS)) < 0:
            return -1
        first, code = self._first_child, gram & (1 << BITS) - 1
        return self._codes.find(code, first[parent], first[parent + 1])


class AdaptedLanguageModel(LanguageModel):
    """The n-grams of a user's own text (Witten and Bell 1991), mixed with a shipped model."""

    def __init__(self, shipped: LanguageModel, text: str) -> None:
        self._shipped, self.step = shipped, lru_cache(maxsize=REMEMBERED)(self._step)
        self._counts: dict[int, Counter[int]] = defaultdict(Counter)
        context, codes = GAP, _coded(text)
        self._own_words = set(bytes(codes).split(bytes([GAP])))
        for code in codes:
            for length in range(ORDER):
                self._counts[context & (1 << BITS * length) - 1][code] += 1
            context = following(context, code)

    def knows(self, word: bytes) -> bool:
        return word in self._own_words or self._shipped.knows(word)

    def _step(self, context: int, code: int) -> tuple[float, int]:
        cost, after = self._shipped.step(context, code)[0], following(context, code)
        own = 1 / len(CODES)
        for length in range(ORDER):
            if counts := self._counts.get(context & (1 << BITS * length) - 1):
                doubt = DOUBT * len(counts)
                own = (counts[code] + doubt * own) / (counts.total() + doubt)
        return -math.log(OWN_SHARE * own + (1 - OWN_SHARE) * math.exp(-cost)), after


def _coded(text: str) -> list[int]:
    """The codes of a text, without diacritics and with one gap between words."""
    codes = [code for code in map(code_of, as_shapes(text)) if code]
    return [code for last, code in pairwise([GAP, *codes]) if not last == code == GAP]


@lru_cache(maxsize=8)
def open_language_model(lang: str, own_text: str = "") -> LanguageModel:
    """Load the shipped model of a language, adapted to a user's `own_text` if there is any."""
    if own_text:
        return AdaptedLanguageModel(open_language_model(lang, ""), own_text)
    return LanguageModel(model_file(lang))
