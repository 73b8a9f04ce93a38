"""Count the reader's language models, with Kneser-Ney smoothing (Chen and Goodman 1999).

python -m training.language_model MATERIAL
"""

import argparse
import io
import re
import zipfile
import zlib
from pathlib import Path

import numpy as np

from arabprep.arrays import Array
from arabprep.formats.atomic import write_atomic
from arabprep.reader.alphabet import NON_JOINER, as_shapes
from arabprep.reader.language_model import (
    BITS,
    GAP,
    ORDER,
    UNIT,
    VERSION,
    WORD_BITS,
    code_of,
    model_file,
    word_bit,
)
from arabprep.reader.languages import LANGUAGES, MODELLED
from synth.lines.corpus import TEXTS, Corpus, word_list

DISCOUNTS = np.array([0, 0.7, 1.1, 1.5])  # of what is seen once, twice, and more often
# The fewest times that an n-gram of each length has to be seen, to be kept.
FEWEST = {"ara": (1, 1, 1, 1, 2, 3, 4), "fas": (1, 1, 1, 1, 2, 2, 3)}
FEWEST_IN_LITTLE_TEXT = 1, 1, 1, 1, 1, 2, 2
STRATEGIES = zlib.Z_DEFAULT_STRATEGY, zlib.Z_FILTERED, zlib.Z_RLE


def training_text(corpus: Corpus, lang: str) -> str:
    """A language's training text, in shapes. Word lists pad it out; Urdu borrows from Persian."""
    if lang == "ara":
        parts = [corpus.text("ara"), corpus.text("ara-vowelled"), corpus.text("ara-modern")]
    else:
        parts = [corpus.text(name) for name in dict.fromkeys(TEXTS[lang])]
    if lang not in ("ara", "ckb"):
        parts.append(" ".join(np.random.default_rng(0).permutation(word_list(lang))))
    if lang == "urd":
        parts += [corpus.text("fas")[:150_000], older_urdu(corpus.text("urd-modern")[:300_000])]
    if lang == "pus":  # the older spelling
        parts.append(re.sub(r"[یې]\b", "ے", parts[0][:100_000]))
    text = as_shapes(" ".join(parts), lang)
    return text.replace(NON_JOINER, LANGUAGES[lang].merged.get(NON_JOINER, NON_JOINER))


def older_urdu(text: str) -> str:
    """Respell Urdu as until the 1930s: with a waw for a short u, and small words joined on."""
    text = re.sub(r"\bا(?=(س|ن|نہیں|نہوں|نھیں|نھوں|سے|سی|دھر|ٹھ\w*|تر\w*|ڑ\w*)\b)", "او", text)
    text = re.sub(r"(?<=\bاو[سن]) (?=(ک[اویے]|سے|نے|پر|میں|وقت|طرح|قدر)\b)", "", text)
    text = re.sub(r"(?<=و)ں (?=(ک[اویے]|سے|پر|میں)\b)", "ن", text)
    return re.sub(r"(?<=ک[یے]) (?=(طرف|طرح|لئے|لیے|ساتھ|جات[ایے]|وجہ)\b)", "", text)


def as_codes(text: str) -> Array:
    """The language model's codes of a text, with one gap between words."""
    points = np.frombuffer(text.encode("utf-32-le"), "<u4")
    distinct, places = np.unique(points, return_inverse=True)
    codes = np.array([code_of(chr(each)) for each in distinct.tolist()], np.int64)[places]
    codes = codes[codes > 0]
    return codes[(codes != GAP) | (np.roll(codes, 1) != GAP)]


def count(codes: Array, fewest: tuple[int, ...]) -> tuple[Array, Array, Array]:
    """The sorted keys of all n-grams, each one's probability of its last letter, and back-off."""
    grams, running = [], np.zeros_like(codes)
    for length in range(ORDER):
        running = running[: len(codes) - length] << BITS | codes[length:]
        grams.append(np.unique(running, return_counts=True))
    keys: list[Array] = []
    probabilities: list[Array] = []
    back_offs: list[Array] = []
    for length, (own, seen) in enumerate(grams, 1):
        counts = seen
        if length < ORDER:  # a lower order counts the letters that it follows
            ends = np.searchsorted(own, _last(grams[length][0], length))
            counts = np.maximum(np.bincount(ends, minlength=len(own)), 1)
        contexts, which = np.unique(own >> BITS, return_inverse=True)
        kept = seen >= fewest[length - 1]
        share = kept * (counts - DISCOUNTS[counts.clip(max=3)]) / np.bincount(which, counts)[which]
        spare = 1 - np.bincount(which, share)
        if length == 1:
            lower = np.full(kept.sum(), 1 / len(own))
        else:
            lower = probabilities[-1][np.searchsorted(keys[-1], _last(own[kept], length - 1))]
            known = np.isin(contexts, keys[-1])
            back_offs[-1][np.searchsorted(keys[-1], contexts[known])] = spare[known]
        keys.append(own[kept])
        probabilities.append(share[kept] + spare[which[kept]] * lower)
        back_offs.append(np.ones(kept.sum()))
    return np.concatenate(keys), np.concatenate(probabilities), np.concatenate(back_offs)


def known_words(codes: Array) -> Array:
    """The text's words, as the bits that `LanguageModel.knows` looks up."""
    bits = np.zeros(WORD_BITS, bool)
    bits[list(map(word_bit, set(codes.astype("u1").tobytes().split(bytes([GAP])))))] = True
    return np.packbits(bits, bitorder="little")


def packed(keys: Array, probabilities: Array, back_offs: Array, words: Array) -> bytes:
    """The file of a `LanguageModel`: for each n-gram, its last code and its number of children."""
    keys = np.r_[0, keys]
    children = np.bincount(np.searchsorted(keys, keys[1:] >> BITS), minlength=len(keys))
    costs, passing = (
        np.rint(-UNIT * np.log(np.r_[1, each])).clip(0, 255).astype("u1")
        for each in (probabilities, back_offs)
    )
    return archived(
        version=np.array(VERSION),
        codes=_last(keys, 1).astype("u1"),
        children=children.astype("u1"),
        costs=costs,
        back_offs=passing,
        words=words,
    )


def archived(**arrays: Array) -> bytes:
    """An .npz file, 4% smaller than NumPy's: each array is deflated in the way that suits it."""
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, array in arrays.items():
            np.save(own := io.BytesIO(), array)
            sizes = {way: _deflated_size(own.getvalue(), way) for way in STRATEGIES}
            with archive.open(f"{name}.npy", "w") as member:
                # zipfile has no public way to set the strategy.
                vars(member)["_compressor"] = _deflater(min(sizes, key=sizes.__getitem__))
                member.write(own.getvalue())
    return file.getvalue()


def _deflater(strategy: int) -> "zlib._Compress":
    return zlib.compressobj(9, zlib.DEFLATED, -zlib.MAX_WBITS, 9, strategy)


def _deflated_size(data: bytes, strategy: int) -> int:
    deflater = _deflater(strategy)
    return len(deflater.compress(data) + deflater.flush())


def _last(keys: Array, letters: int) -> Array:
    return keys & (1 << BITS * letters) - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("material", type=Path, help="a folder with text/")
    corpus = Corpus(parser.parse_args().material / "text")
    for lang in MODELLED:
        fewest = FEWEST.get(lang, FEWEST_IN_LITTLE_TEXT)
        counted = count(codes := as_codes(training_text(corpus, lang)), fewest)
        write_atomic(model_file(lang), content := packed(*counted, known_words(codes)))
        print(f"{lang}: {len(counted[0]):,} n-grams in {len(content):,} bytes")


if __name__ == "__main__":
    main()
