"""Worn lines of Arabic with numbers, punctuation and Latin words, and a label for each column."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from arabprep.arrays import Array, Pixels
from arabprep.errors import MissingDependencyError
from arabprep.reading import signs
from arabprep.reading.signs import ARABIC, EASTERN, LABELS, LATIN, PERSIAN, WESTERN
from synth import script_lines
from synth import text as prose

PACKAGES = f"{script_lines.PACKAGES} fonts-linuxlibertine fonts-oldstandard hunspell-ar wamerican"
WORD_LISTS = Path("/usr/share/hunspell/ar.dic"), Path("/usr/share/dict/american-english")
BOOK_FACES = (
    "Amiri-Regular,Amiri-Bold,Scheherazade-Regular,Scheherazade-Bold,Lateef-Regular,Lateef-Bold,"
    "NotoNaskhArabic-Regular,NotoNaskhArabic-Bold,NotoSansArabic-Regular,KacstBook,KacstNaskh,"
    "KacstOne,nazli,nazlib,FreeFarsi,PakType Naskh Basic,ae_Furat,ae_AlArabiya,DejaVuSans"
)
ARABIC_FACES = [
    *3 * BOOK_FACES.split(","),
    *script_lines.TRAINING["arabic"][24:],
    *("NotoSansArabic-Bold", "DejaVuSans-Bold", "NotoNastaliqUrdu-Regular"),
]
PERSIAN_ONLY = ("nazli", "nazlib", "titr")  # they draw the Arabic digits as Persian ones
LATIN_FACES = [
    *script_lines.TRAINING["latin"][:-2],
    *("OldStandard-Regular", "OldStandard-Italic", "LinLibertine_R", "LinLibertine_RI"),
    *("NimbusRoman-Bold", "NimbusRoman-Italic", "NotoSans-Regular", "P052-Roman"),
]
EM, ROWS, BASELINE = 48, 120, 72
COLUMNS = 320  # of a finished line
WORDS = 330  # for each face
LETTERS = (
    "و",
    "و",
    "ص",
    "ج",
    "م",
    "هـ",
    "ه",
    "ت",
    "ا",
    "أ",
    "ع",
    "ط",
    "ب",
    "د",
    "لا",
    "أو",
    "ما",
    "إذا",
)
ENDINGS = ("ه", "ا", "اً", "ها", "ة", "وا", "اء", "اه", "ان", "ات", "ون", "هم", "ى")


@dataclass(frozen=True, eq=False)
class Sprite:
    """White on black, on `BASELINE` and cut to its ink at the sides."""

    ink: Pixels
    label: str


def random_line(rng: Generator) -> tuple[Pixels, Array]:
    """A line as the sign reader gets it, and the index in `LABELS` of each of its columns."""
    compositor = _Compositor(rng)
    rise = compositor.rise * np.exp(rng.normal(0.02, 0.13))
    tall = 0.62 * signs.HEIGHT / rise
    wide = tall * np.exp(rng.normal(0, 0.09))
    ink, spans = compositor.set(int(COLUMNS / wide) + 1)
    labels, centres = np.zeros(COLUMNS // signs.STRIDE, np.uint8), np.arange(1, COLUMNS, 2) / wide
    for left, right, label in spans:
        # A sign is labelled in its middle only, so that two alike have paper between them.
        inset = 0 if label in (ARABIC, LATIN) else 0.2 * (right - left)
        labels[(centres >= left + inset) & (centres <= right - inset)] = LABELS.index(label)
        if (left + right) / 2 < centres[-1]:
            labels[np.abs(centres - (left + right) / 2).argmin()] = LABELS.index(label)
    small = cv2.resize(_worn(rng, ink), None, fx=wide, fy=tall, interpolation=cv2.INTER_AREA)
    drop = signs.BASELINE - (BASELINE - 0.06 * rise) * tall + rng.normal(0, 1.3)
    line = cv2.warpAffine(
        small, np.array([[1, 0, 0], [0, 1, round(drop)]], float), (COLUMNS, signs.ROWS)
    )
    return line, labels


class _Compositor:
    """Sets one line from left to right, in one house style."""

    def __init__(self, rng: Generator) -> None:
        self.rng = rng
        self.face, self.latin = str(rng.choice(ARABIC_FACES)), str(rng.choice(LATIN_FACES))
        self.rise = _rise(self.face, "ا")
        self.sign_face = self.face if rng.random() < 0.5 else str(rng.choice(ARABIC_FACES))
        self.digits = (EASTERN, WESTERN, EASTERN[:4] + PERSIAN + EASTERN[7:])[
            rng.choice(3, p=(0.62, 0.28, 0.1))
        ]
        self.digit_size, self.latin_size = rng.uniform(0.8, 1.1), rng.uniform(0.75, 1.1)
        self.space = self.rise * rng.uniform(0.2, 0.65)
        self.tracking = self.rise * (rng.uniform(0.02, 0.2) + 0.25 * rng.random() ** 4)
        self.spaced, self.diamond_stop = rng.random() < 0.5, rng.random() < 0.3
        self.sprites: list[tuple[Sprite, float]] = []  # each with the gap after it

    def set(self, width: int) -> tuple[Pixels, list[tuple[int, int, str]]]:
        """The ink, and the columns that each word and sign takes."""
        rng = self.rng
        shares = (
            rng.dirichlet((5, 1.6, 1.6, 0.45, 0.35)) if rng.random() < 0.93 else (0, 1, 0, 0, 0)
        )
        ink, spans, x = (
            np.zeros((ROWS, width), np.uint8),
            [],
            rng.uniform(0, 2 * EM) * rng.integers(2),
        )
        stop = width if rng.random() < 0.7 else rng.uniform(0, width)
        while x < stop:
            self.sprites = []
            (self._word, self._number, self._clause, self._latin, self._note)[
                rng.choice(5, p=shares)
            ]()
            if rng.random() < 0.1:
                self._enclose()
            for sprite, gap in self.sprites:
                room = ink[:, int(x) : int(x) + sprite.ink.shape[1]]
                np.maximum(room, sprite.ink[:, : room.shape[1]], out=room)
                spans.append((int(x), int(x) + sprite.ink.shape[1], sprite.label))
                x += max(sprite.ink.shape[1] + gap, 2)
            x += self.space * rng.uniform(0.3, 1.4) + EM * (rng.random() < 0.04)
        return ink, spans

    def _word(self) -> None:
        words = _words(self.face, ARABIC)
        self.sprites.append((words[self.rng.integers(len(words))], 0))

    def _clause(self) -> None:
        """A word with its punctuation, which in Arabic stands to the left."""
        marks = "،،،،،،،.....::؛؛؟؟!--/=*+"
        mark = marks[self.rng.integers(len(marks))]
        for _ in range(self.rng.integers(2, 4) if mark == "." and self.rng.random() < 0.15 else 1):
            self._sign(mark, self.space if self.spaced else self.rise * self.rng.uniform(0, 0.2))
        (self._word if self.rng.random() < 0.85 else self._number)()

    def _number(self, size: float = 1.0, lift: float = 0.0) -> None:
        rng, separator = self.rng, "//--..,،:"[self.rng.integers(9)]
        if rng.random() < 0.04:
            self._sign("%", self.tracking, size, lift)
        for group in range(rng.choice((1, 2, 3), p=(0.75, 0.17, 0.08))):
            if group:
                self._sign(separator, self.tracking * size, size, lift, plain=True)
            for place in range(rng.choice((1, 2, 3, 4, 5), p=(0.24, 0.3, 0.2, 0.24, 0.02))):
                digit = rng.choice(
                    10,
                    p=np.r_[0.3 + bool(place or group), 1.8, np.ones(8)]
                    / (10.1 + bool(place or group)),
                )
                self._sign(
                    self.digits[digit],
                    self.tracking * size * rng.uniform(0.7, 1.3),
                    size * self.digit_size,
                    lift,
                )
        self.sprites[-1] = self.sprites[-1][0], 0

    def _note(self) -> None:
        """A small raised number after a word, often in brackets."""
        size, lift = self.rng.uniform(0.55, 0.8), self.rise * self.rng.uniform(0.35, 0.8)
        bracketed, gap = self.rng.random() < 0.7, self.rise * self.rng.uniform(0.02, 0.12)
        if bracketed:
            self._sign("(", gap, size, lift)
        for place in range(self.rng.integers(1, 4)):
            self._sign(self.digits[self.rng.integers(place == 0, 10)], gap, size, lift)
        if bracketed:
            self._sign(")", gap, size, lift)
        self._word()

    def _latin(self) -> None:
        words, size = (
            _words(self.latin, LATIN),
            self.latin_size * self.rise / _rise(self.latin, "H"),
        )
        for _ in range(self.rng.integers(1, 4)):
            word = _moved(words[self.rng.integers(len(words))], size, size, 0)
            self.sprites.append((word, 0.4 * self.rise))
        self.sprites[-1] = self.sprites[-1][0], 0

    def _enclose(self) -> None:
        opening, closing = ("()", "()", "()", "«»", "«»", "[]", '""')[self.rng.integers(7)]
        gap = self.rise * self.rng.uniform(0.03, 0.4 if self.spaced else 0.15)
        inner, self.sprites = [*self.sprites[:-1], (self.sprites[-1][0], gap)], []
        self._sign(opening, gap)
        self.sprites += inner
        self._sign(closing, 0)

    def _sign(
        self, sign: str, gap: float, size: float = 1, lift: float = 0, *, plain: bool = False
    ) -> None:
        """Type from other founts is mixed in, so each sign varies in size and place."""
        rng = self.rng
        shape = "٠" if sign == "." and self.diamond_stop and not plain else sign
        faces = (
            (self.latin,)
            if sign in WESTERN and self.spaced
            else (self.sign_face, self.latin, "Amiri-Regular")
        )
        face = next(each for each in (*faces, "DejaVuSans") if _glyph(each, shape))
        size *= (
            self.rise
            / _rise(face, "H" if face == self.latin else "ا")
            * np.exp(rng.normal(0, 0.05))
        )
        wide = size * np.exp(rng.normal(0, 0.07))
        if sign in "،؛.-«»":
            size, wide = (each * rng.uniform(0.7, 1.2) for each in (size, size))
            wide *= rng.uniform(0.8, 3) if sign == "-" else 1
            lift += self.rise * rng.uniform(-0.08, 0.2) * (sign != "." or not plain)
            lift -= self.rise * rng.uniform(0, 0.3) * (shape != sign)
        sprite = _glyph(face, shape)
        assert sprite
        ink = _moved(sprite, wide, size, lift + rng.normal(0, 0.02) * self.rise).ink
        self.sprites.append((Sprite(_bent(rng, ink), sign), gap))


def _moved(sprite: Sprite, wide: float, tall: float, lift: float) -> Sprite:
    move = np.array([[wide, 0, 0], [0, tall, BASELINE * (1 - tall) - lift]])
    width = max(2, int(sprite.ink.shape[1] * wide) + 1)
    return Sprite(cv2.warpAffine(sprite.ink, move, (width, ROWS)), sprite.label)


def _bent(rng: Generator, ink: Pixels) -> Pixels:
    """Another punch-cutter's hand."""
    y, x = np.indices(ink.shape, dtype=np.float32)
    shifts = cv2.resize(rng.standard_normal((9, 2, 2), dtype=np.float32), ink.shape[::-1])
    shifts *= rng.uniform(0, 1.3)
    return cv2.remap(ink, x + shifts[..., 0], y + shifts[..., 1], cv2.INTER_LINEAR)


def _worn(rng: Generator, ink: Pixels) -> Pixels:
    """Too much ink or too little, broken strokes, specks, and the blur of a poor scan."""
    if rng.random() < 0.12:
        return ink
    soft = cv2.GaussianBlur(ink.astype(np.float32), (0, 0), rng.uniform(0.5, 1.7))
    grain = rng.standard_normal([side // 4 for side in ink.shape], dtype=np.float32)
    soft *= 1 + rng.uniform(0, 0.22) * cv2.resize(grain, ink.shape[::-1])
    page = np.where(soft > rng.uniform(40, 125), np.uint8(255), np.uint8(0))
    for _ in range(rng.integers(10) * (rng.random() < 0.3)):
        at = int(rng.uniform(0, ink.shape[1])), int(rng.normal(BASELINE - 10, 20))
        cv2.circle(page, at, int(rng.integers(2)), 255, -1)
    return cv2.GaussianBlur(page, (0, 0), rng.uniform(0.8, 2)) if rng.random() < 0.2 else page


@cache
def _font(face: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(script_lines.font_file(face), EM)


def _drawn(face: str, text: str, label: str) -> Sprite:
    canvas = Image.new("L", (12 * EM, ROWS))
    direction = "rtl" if label == ARABIC else "ltr"
    ImageDraw.Draw(canvas).text((EM, BASELINE), text, 255, _font(face), "ls", direction=direction)
    left, _, right, _ = canvas.getbbox() or (0, 0, 2, 0)
    return Sprite(np.array(canvas.crop((left, 0, right, ROWS))), label)


@cache
def _glyph(face: str, sign: str) -> Sprite | None:
    """None if the face lacks it."""
    if face in PERSIAN_ONLY and sign in "٤٥٦":
        return None
    sprite, missing = _drawn(face, sign, sign), _drawn(face, "\U0010fffd", sign)
    return sprite if sprite.ink.any() and not np.array_equal(sprite.ink, missing.ink) else None


@cache
def _rise(face: str, letter: str) -> float:
    return float(BASELINE - _drawn(face, letter, letter).ink.any(axis=1).argmax())


@cache
def _words(face: str, script: str) -> list[Sprite]:
    rng = np.random.default_rng(list(face.encode()))
    return [
        _drawn(face, (_arabic if script == ARABIC else _latin)(rng), script) for _ in range(WORDS)
    ]


def _arabic(rng: Generator) -> str:
    kind = rng.random()
    if kind < 0.1:
        return str(rng.choice(LETTERS))
    words = _vocabulary(0) if kind < 0.6 else prose.vocabulary() + 8 * list(script_lines.PARTICLES)
    word = words[rng.integers(len(words))]
    if kind < 0.6:
        word = (
            str(rng.choice(("", "", "ال", "و", "وال")))
            + word
            + str(rng.choice(ENDINGS)) * (rng.random() < 0.4)
        )
    if rng.random() < 0.06 and len(word) > 2 and word[-2] in "بتثجحخسشصضعغفقكلمنهي":
        word = word[:-1] + "ـ" * rng.integers(1, 6) + word[-1]
    share = rng.choice((0, 0.15, 0.8), p=(0.7, 0.2, 0.1))
    return "".join(
        c + str(rng.choice(list(script_lines.VOWELS))) * bool(rng.random() < share) for c in word
    )


def _latin(rng: Generator) -> str:
    words = (
        _vocabulary(1)
        if rng.random() < 0.7
        else ["of", "the", "in", "de", "la", "al", "and", "I", "A", "p", "II"]
    )
    word = words[rng.integers(len(words))]
    return (word, word.capitalize(), word.upper())[rng.choice(3, p=(0.45, 0.45, 0.1))]


@cache
def _vocabulary(index: int) -> list[str]:
    if not WORD_LISTS[index].is_file():
        remedy = f"On Debian or Ubuntu: sudo apt-get install {PACKAGES}"
        raise MissingDependencyError(f"the word list {WORD_LISTS[index]} is missing", remedy)
    pattern = ("^[ء-غف-ي]{2,6}\\b", "^[A-Za-zé]{2,9}$")[index]
    return re.findall(pattern, WORD_LISTS[index].read_text("utf-8"), re.MULTILINE)
