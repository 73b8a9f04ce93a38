"""Rendered lines with their text, cut out and scaled the way Kraken does it."""

import string
import unicodedata

import cv2
import numpy as np
from kraken.containers import BaselineLine, Segmentation
from kraken.lib.bidi import get_display
from kraken.lib.segmentation import extract_polygons
from PIL import Image
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from arabprep.arrays import Pixels, Points
from synth import text as prose
from synth.effects import noise
from synth.fonts import load_font
from synth.render import TrueLine, direction_of, draw_line

LINE_HEIGHT = 40
FONTS_WITH_LATIN = ("Amiri", "Scheherazade", "DejaVu Sans")
FONTS = ("Amiri", "Scheherazade", "Noto Naskh Arabic", "Noto Sans Arabic", "DejaVu Sans")
FONT_SHARES = (0.28, 0.22, 0.25, 0.17, 0.08)

ARABIC_WORDS = prose.vocabulary()
VOWELLED_WORDS = prose.vocabulary(prose.VOWELLED)
LATIN_WORDS = prose.vocabulary(prose.ENGLISH)
ARABIC_LETTERS = "".join(ARABIC_WORDS)  # with repeats, so that invented words look like real ones
ARABIC_DIGITS = "٠١٢٣٤٥٦٧٨٩"
PUNCTUATION = "،.:؛؟"
ALPHABET = "".join(
    sorted({*ARABIC_LETTERS, *ARABIC_DIGITS, *PUNCTUATION, *string.ascii_letters, *"0123456789, "})
)

LATIN_SHARE = 0.25  # of the words, in the fonts that have Latin letters
RECTANGLE_SHARE = 0.25
WORDS_IN_A_LINE = (3, 6)  # short lines train faster, and teach as much


def training_line(seed: int) -> tuple[Pixels, str]:
    """A grey line `LINE_HEIGHT` high, and its letters from left to right without vowel marks."""
    rng = np.random.default_rng(seed)
    font = str(rng.choice(FONTS, p=FONT_SHARES))
    latin = LATIN_SHARE * (font in FONTS_WITH_LATIN)
    words = [
        _latin_word(rng) if rng.random() < latin else _arabic_word(rng)
        for _ in range(rng.integers(*WORDS_IN_A_LINE))
    ]
    size = int(rng.integers(28, 46) * (1.35 if font == "Scheherazade" else 1))
    image, line = _render(" ".join(words), font, size, spacing=max(0, rng.normal(0, 0.3)))
    cut = _cut(_age(image, rng), line.baseline, _outline(image, line, rng))
    width = round(cut.width * LINE_HEIGHT / cut.height)
    scaled = cut.resize((width, LINE_HEIGHT), Image.Resampling.LANCZOS)
    return np.array(scaled), _as_displayed(line)


def _render(text: str, font: str, size: int, *, spacing: float) -> tuple[Pixels, TrueLine]:
    """One line whose spaces are wider by `spacing` ems, as in justified text."""
    face = load_font(font, size)
    length = int(face.getlength(text) + spacing * size * text.count(" "))
    canvas = Image.new("L", (length + 2 * size, 4 * size), "white")
    start = (size + length * (direction_of(text) == "rtl"), 2.5 * size)
    line = draw_line(canvas, text, face, start, width=length)
    return np.array(canvas), line


def _invent(letters: str, rng: np.random.Generator, longest: int) -> str:
    return "".join(letters[i] for i in rng.integers(len(letters), size=rng.integers(longest) + 1))


def _arabic_word(rng: np.random.Generator) -> str:
    kinds = (
        ARABIC_WORDS[rng.integers(len(ARABIC_WORDS))],
        _invent(ARABIC_LETTERS, rng, 7),
        VOWELLED_WORDS[rng.integers(len(VOWELLED_WORDS))],
        _invent(string.digits, rng, 4),
        _invent(ARABIC_DIGITS, rng, 4),
    )
    word = kinds[rng.choice(len(kinds), p=(0.45, 0.38, 0.03, 0.09, 0.05))]
    return word + _invent(PUNCTUATION, rng, 1) * (rng.random() < 0.06)


def _latin_word(rng: np.random.Generator) -> str:
    word = LATIN_WORDS[rng.integers(len(LATIN_WORDS))]
    if rng.random() < 0.6:
        word = _invent(string.ascii_lowercase, rng, 7)
    return (word, word.capitalize(), word.upper())[rng.choice(3, p=(0.6, 0.3, 0.1))]


def _as_displayed(line: TrueLine) -> str:
    base_dir = "R" if direction_of(line.text) == "rtl" else "L"
    words = sorted(line.words, key=lambda word: word.box[0])
    shown = " ".join(get_display(word.text, base_dir=base_dir) for word in words)
    return "".join(letter for letter in shown if not unicodedata.combining(letter))


def _age(image: Pixels, rng: np.random.Generator) -> Pixels:
    """The line softer, and bolder or fainter, as after a camera and a change of contrast."""
    soft = noise(image, seed=int(rng.integers(2**32)), sigma=3, blur=rng.uniform(0.3, 1.1))
    ink, paper = rng.uniform(-40, 70), rng.uniform(200, 290)
    return np.clip(ink + soft * ((paper - ink) / 255), 1, 255).astype(np.uint8)


def _outline(image: Pixels, line: TrueLine, rng: np.random.Generator) -> Points:
    """A polygon round the ink: anything from a close fit to a rectangle."""
    left, top, right, bottom = line.box
    height, level = bottom - top, line.baseline[0, 1]
    rows, ink = np.arange(len(image))[:, None], image < 128
    reach = int(height * rng.uniform(0.2, 2.0)) + 1
    if rng.random() < RECTANGLE_SHARE:
        reach = 2 * image.shape[1]
    upper = minimum_filter1d(np.where(ink, rows, level - 0.2 * height).min(axis=0), reach)
    lower = maximum_filter1d(np.where(ink, rows, level).max(axis=0), reach)
    before, after, above, below = height * rng.uniform(0.04, 0.28, 4)
    x = np.linspace(left - before, right + after, int(4 * (right - left) / height) + 2)
    columns = np.clip(x.astype(int), 0, image.shape[1] - 1)
    polygon = np.r_[np.c_[x, upper[columns] - above], np.c_[x, lower[columns] + below][::-1]]
    return np.clip(polygon, 0, np.array(image.shape[::-1]) - 1)


def _cut(image: Pixels, baseline: Points, polygon: Points) -> Image.Image:
    line = BaselineLine(
        id="line",
        baseline=baseline[[0, -1]].astype(int).tolist(),
        boundary=cv2.approxPolyDP(polygon.astype(np.int32), 1, True)[:, 0].tolist(),
    )
    segmentation = Segmentation(
        type="baselines",
        imagename="",
        text_direction="horizontal-rl",
        script_detection=False,
        lines=[line],
    )
    return next(extract_polygons(Image.fromarray(image), segmentation))[0]
