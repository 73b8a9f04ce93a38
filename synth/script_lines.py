"""Worn, crowded and handwritten-looking lines in many fonts, for the script classifier."""

from functools import cache
from pathlib import Path
from typing import Literal

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from arabprep.arrays import Array, Pixels
from arabprep.errors import MissingDependencyError
from synth import text as prose
from synth.fonts import FOLDERS

Kind = Literal["arabic", "latin", "digits"]

PACKAGES = (
    "fonts-arabeyes fonts-breip fonts-dejavu fonts-dkg-handwriting fonts-farsiweb fonts-freefarsi "
    "fonts-hosny-amiri fonts-hosny-thabit fonts-kacst fonts-kacst-one fonts-lemonada "
    "fonts-liberation fonts-nafees fonts-noto-core fonts-paktype fonts-sil-alkalami "
    "fonts-sil-harmattan fonts-sil-lateef fonts-sil-scheherazade fonts-urw-base35"
)
# File names without their extension. The faces nearest to manuscript hands are drawn most often.
PEN_FACES = (
    "Amiri-Regular,Amiri-Bold,NotoNastaliqUrdu-Regular,NotoNastaliqUrdu-Bold,Alkalami-Light,"
    "Alkalami-Regular,PakType Naskh Basic,KacstQurn,KacstFarsi,ae_Tholoth,ae_Cortoba,ae_Granada"
)
ARABIC_FACES = (
    "Lateef-Regular,Lateef-Bold,NotoNaskhArabic-Regular,NotoNaskhArabic-Bold,DejaVuSans,"
    "NotoKufiArabic-Regular,NotoKufiArabic-Bold,DejaVuSansMono,KacstBook,KacstNaskh,KacstPen,"
    "KacstLetter,KacstOffice,KacstDecorative,KacstArt,KacstOne,KacstOne-Bold,NafeesWeb,FreeFarsi,"
    "Thabit,Lemonada-Regular,titr,homa,PakType Naqsh,ae_AlArabiya,ae_AlBattar,ae_AlHor,ae_Furat,"
    "ae_Graph,ae_Kayrawan,ae_Mashq,ae_Nada,ae_Nagham,ae_Nice,ae_Petra,ae_Rasheeq-Bold,ae_Sindbad"
)
LATIN_FACES = (
    "LiberationSerif-Regular,LiberationSerif-Bold,LiberationSerif-Italic,LiberationSans-Regular,"
    "LiberationSans-Bold,LiberationSansNarrow-Regular,LiberationMono-Regular,C059-Roman,"
    "C059-Italic,C059-Bold,NimbusMonoPS-Regular,NimbusRoman-Regular,URWGothic-Book,DejaVuSans,"
    "Z003-MediumItalic,NotoSerif-Regular,NotoSerif-Italic,Amiri-Regular,Amiri-Slanted,dkg,Breip"
)
BOTH_DIGITS = (
    "Amiri-Regular,Amiri-Bold,DejaVuSans,DejaVuSansMono,Lateef-Regular,Lateef-Bold,FreeFarsi,"
    "Thabit,ae_AlArabiya,ae_Furat,ae_Nada"
)
TRAINING: dict[Kind, list[str]] = {
    "arabic": 3 * PEN_FACES.split(",") + ARABIC_FACES.split(","),
    "latin": LATIN_FACES.split(","),
    "digits": 2 * BOTH_DIGITS.split(",") + LATIN_FACES.split(","),
}
HELD_OUT: dict[Kind, list[str]] = {
    "arabic": [
        *("Scheherazade-Regular", "Scheherazade-Bold", "NotoSansArabic-Regular"),
        *("NotoSansArabic-Bold", "Harmattan-Regular", "PakType Tehreer", "nazli"),
    ],
    "latin": [
        *("DejaVuSerif", "DejaVuSerif-Bold", "NotoSans-Regular", "NotoSans-Italic"),
        *("P052-Roman", "P052-Italic", "URWBookman-Light"),
    ],
    "digits": ["Scheherazade-Regular", "Harmattan-Regular"],
}

EM = 40
ROWS, BASELINE, COLUMNS = 128, 76, 560
WORDS_PER_FACE = 160
VOWELS = "\u064e\u064e\u064e\u064f\u0650\u0650\u0651\u0652\u064b"
WESTERN, EASTERN = 3 * "0123456789" + ".,-/%", 3 * "٠١٢٣٤٥٦٧٨٩" + ".-/"
ORNAMENTS = "*-_.=|#+"
PARTICLES = ("في", "من", "على", "الله", "قال", "بن", "عن", "أن", "لا", "له", "به", "كان", "عليه")


def random_line(rng: Generator, kind: Kind, face: str, *, seed: int = 0) -> Pixels:
    """An upright black-on-white line as a line finder would cut it. `seed` picks the words."""
    words = _words(kind, face, seed)
    by_hand = rng.random() < {"arabic": 0.6, "latin": 0.15, "digits": 0.1}[kind]
    style = rng.choice(3, p=(0.3, 0.55, 0.15) if kind == "digits" else (0.7, 0.15, 0.15))
    ink = _row(rng, words[style], by_hand)
    if rng.random() < (0.75 if by_hand else 0.25):
        ink = _crowded(rng, ink, words[style], by_hand)
    if rng.random() < 0.06:
        row = BASELINE + int(rng.choice((-1, 1)) * rng.uniform(0.2, 0.8) * EM)
        ink[row : row + rng.integers(1, 4), rng.integers(COLUMNS // 2) :] = 255
    return _worn(rng, _bent(rng, ink, by_hand), by_hand)


def _row(rng: Generator, words: list[tuple[Pixels, int]], by_hand: bool) -> Pixels:
    """Words side by side. A scribe crowds them, and each one sinks towards its end."""
    ink = np.zeros((ROWS, COLUMNS), np.uint8)
    space = rng.uniform(-0.1, 0.2) if by_hand else rng.uniform(0.1, 0.5)
    sink, x = rng.uniform(-0.02, 0.2) * rng.random(), 0
    while x < COLUMNS:
        word, width = words[rng.integers(len(words))]
        if by_hand:
            wide, tall = rng.uniform(0.85, 1.2, 2)
            slope, width = -sink + rng.normal(0, 0.03), int(width * wide)
            drop = BASELINE * (1 - tall) - slope * width / 2 + rng.normal(0, 0.04 * EM)
            word = cv2.warpAffine(
                word, np.array([[wide, 0, 0], [slope, tall, drop]]), (width, ROWS)
            )
        room = ink[:, x : x + width]
        np.maximum(room, word[:, : room.shape[1]], out=room)
        x += max(2, width + int(EM * (space + rng.normal(0, 0.04))))
    return ink


def _crowded(rng: Generator, ink: Pixels, words: list[tuple[Pixels, int]], by_hand: bool) -> Pixels:
    """Add the lines above and below, and cut between them none too well."""
    profile = np.cumsum(ink.sum(axis=1, dtype=float))
    top, middle, bottom = np.searchsorted(profile, profile[-1] * np.array([0.02, 0.5, 0.98]))
    pitch = int(np.clip((bottom - top) * rng.uniform(0.95, 1.6), 8, ROWS - 1))
    other = _row(rng, words, by_hand)
    ink[:-pitch] |= other[pitch:]
    ink[pitch:] |= np.roll(other, COLUMNS // 2, axis=1)[:-pitch]
    centre = middle + rng.normal(0, 0.09) * pitch
    above, below = pitch * (rng.uniform(0.45, 0.7) + 0.08 * _field(rng, (2, 16), (2, COLUMNS)))
    rows = np.arange(ROWS)[:, None] - centre
    return ink * ((rows > -above) & (rows < below))


def _bent(rng: Generator, ink: Pixels, by_hand: bool) -> Pixels:
    """Slant, stretch, waver, and distort elastically."""
    grid: Array = np.indices(ink.shape, dtype=np.float32)
    y, x = grid
    slant = rng.normal(0, 0.18 if by_hand else 0.1)
    stretch = np.exp(rng.normal(0, 0.18 if by_hand else 0.1))
    x = x * np.float32(stretch) + np.float32(slant) * (y - BASELINE)
    y += rng.uniform(0, 0.07) * EM * _field(rng, (1, 5), (1, COLUMNS))
    if by_hand:
        strength = rng.uniform(0.015, 0.055) * EM
        x += strength * _field(rng, (8, 32), ink.shape)
        y += strength * _field(rng, (8, 32), ink.shape)
    return cv2.remap(ink, x, y, cv2.INTER_LINEAR)


def _worn(rng: Generator, ink: Pixels, by_hand: bool) -> Pixels:
    """Change the pen, lose resolution, break strokes and add specks."""
    if by_hand and rng.random() < 0.4:
        ink = cv2.dilate(ink, np.eye(int(rng.integers(2, 4)), dtype=np.uint8)[::-1].copy())
    scale = rng.uniform(0.36, 0.9)
    small = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    soft = cv2.GaussianBlur(small.astype(np.float32), (0, 0), rng.uniform(0.3, 1.4 * scale))
    soft /= max(float(soft.max()), 1)
    coarse = (len(soft) // 3, soft.shape[1] // 3)
    soft *= 1 + rng.uniform(0, 0.25) * _field(rng, coarse, soft.shape)
    page = np.where(soft > rng.uniform(0.2, 0.55), np.uint8(0), np.uint8(255))
    for _ in range(rng.integers(25) * (rng.random() < 0.3)):
        at = rng.uniform(0, COLUMNS), rng.normal(BASELINE - 0.2 * EM, 0.4 * EM)
        cv2.circle(page, (int(at[0] * scale), int(at[1] * scale)), int(rng.integers(2)), 0, -1)
    return page


def _field(rng: Generator, cells: tuple[int, int], shape: tuple[int, ...]) -> Array:
    noise = rng.standard_normal(cells, dtype=np.float32)
    return cv2.resize(noise, shape[::-1], interpolation=cv2.INTER_CUBIC)


@cache
def _words(kind: Kind, face: str, seed: int) -> list[list[tuple[Pixels, int]]]:
    """White-on-black words and their widths, in three styles.

    Letters are plain, marked or in capitals, and mixed. Digits are Western, Eastern, and ornaments.
    """
    rng = np.random.default_rng([seed, *face.encode()])
    font = ImageFont.truetype(font_file(face), EM)
    if kind == "digits":
        has_eastern = face in BOTH_DIGITS.split(",") + HELD_OUT["arabic"]
        styles = [WESTERN, EASTERN if has_eastern else WESTERN, ORNAMENTS]
        return [[_drawn(_number(rng, signs), font) for _ in range(80)] for signs in styles]
    plain = [_drawn(_word(rng, kind), font) for _ in range(WORDS_PER_FACE)]
    marked = [_drawn(_marked(rng, _word(rng, kind), kind), font) for _ in range(len(plain) // 3)]
    return [plain, marked, plain[: len(marked)] + marked]


def _number(rng: Generator, signs: str) -> str:
    if signs == ORNAMENTS:
        return signs[rng.integers(len(signs))] * rng.integers(1, 9)
    return "".join(rng.choice(list(signs), rng.integers(1, 7)))


def _word(rng: Generator, kind: Kind) -> str:
    if kind == "arabic" and rng.random() < 0.2:
        return str(rng.choice(PARTICLES))
    first, second = rng.choice(_vocabulary(kind), 2)
    word = first if rng.random() < 0.6 else first[: len(first) // 2] + second[len(second) // 2 :]
    if kind == "latin":
        return word.capitalize() if rng.random() < 0.1 else word
    if rng.random() < 0.06 and len(word) > 2 and word[-2] in "بتثجحخسشصضعغفقكلمنهي":
        word = word[:-1] + "ـ" * rng.integers(1, 6) + word[-1]
    return word + "،" * (rng.random() < 0.05)


def _marked(rng: Generator, word: str, kind: Kind) -> str:
    if kind == "arabic":
        return "".join(c + VOWELS[rng.integers(len(VOWELS))] * (rng.random() < 0.7) for c in word)
    return word.upper()


@cache
def _vocabulary(kind: Kind) -> Array:
    if kind == "latin":
        return np.array(prose.vocabulary(prose.ENGLISH))
    # Not every face has the Persian letters, so they are written as their nearest Arabic ones.
    persian = [line.translate(str.maketrans("پچژگکی", "بجزككى")) for line in prose.PERSIAN]
    return np.array(prose.vocabulary([*prose.ARABIC, *persian]))


def _drawn(word: str, font: ImageFont.FreeTypeFont) -> tuple[Pixels, int]:
    canvas = Image.new("L", (12 * EM, ROWS))
    ImageDraw.Draw(canvas).text((EM, BASELINE), word, fill=255, font=font, anchor="ls")
    left, _, right, _ = canvas.getbbox() or (0, 0, 2, 0)
    return np.array(canvas.crop((left, 0, right + 1, ROWS))), right + 1 - left


def font_file(face: str) -> Path:
    """The file of a face, which is named without its extension."""
    for folder in FOLDERS:
        if found := sorted(Path(folder).expanduser().rglob(f"{face}.[ot]tf")):
            return found[0]
    raise MissingDependencyError(
        f"the font {face} is not installed", f"On Debian or Ubuntu: sudo apt-get install {PACKAGES}"
    )
