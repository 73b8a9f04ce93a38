"""Lines of other scripts and of music, and their like in Arabic and Latin letters."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

import cv2
import numpy as np
from fontTools.ttLib import TTFont
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from arabprep.arrays import Pixels
from arabprep.errors import MissingDependencyError
from synth.lines.faces import SYSTEM

SIZE = 36  # pixels to the em
# For each script: its share of the lines, its first and last letter, its marks, and its fonts.
SCRIPTS = {
    "hebrew": (5, "את", "ְִֵֶַָֹּ", "Hebrew|CLM|^Keter|^Shofar|^SILEOT|^Free|^DejaVuSans$"),
    "syriac": (5, "ܐܬ", "݂ܰܳܶܺܽ݁̈", "(?i)syriac|^FreeSans$"),
    "greek": (1.5, "αω", "́", "^NotoS(ans|erif)-|^DejaVu|^Free|^OldStandard|^Liberation"),
    "cyrillic": (1.5, "ая", "", "^NotoS(ans|erif)-|^DejaVu|^Free|^OldStandard|^Liberation"),
    "armenian": (1, "աֆ", "", "Armenian|^DejaVu|^Free"),
    "georgian": (0.5, "აჰ", "", "Georgian|^DejaVu|^Free"),
    "coptic": (0.4, "ⲁⲱ", "", "Coptic|^FreeSerif$"),
    "ethiopic": (0.7, "ሀፗ", "", "Ethiopic|^FreeSerif$"),
    "tifinagh": (0.4, "ⴰⵥ", "", "Tifinagh|^DejaVuSans$"),
    "thaana": (0.3, "ހޗ", "ަިުެް", "Thaana|^FreeSerif$"),
    "nko": (0.3, "ߊߧ", "߲߫߬", "NKo|^DejaVuSans$"),
    "mandaic": (0.3, "ࡀࡘ", "", "Mandaic"),
    "devanagari": (1, "कह", "ािीुेों्", "Devanagari|^Free"),
    "bengali": (0.5, "কহ", "ািীুে্", "Bengali|^Free"),
    "gurmukhi": (0.2, "ਕਹ", "ਾਿੀੁੇ", "Gurmukhi"),
    "tamil": (0.3, "கஹ", "ாிு்", "Tamil-"),
    "malayalam": (0.3, "കഹ", "ാിു്", "Malayalam"),
    "thai": (0.4, "กฮ", "ัิุ่้", "Thai"),
    "chinese": (1, "一龥", "", "^wqy"),
    "korean": (0.3, "가힣", "", "^wqy"),
}
OWN_FONTS = "Arabic|^Amiri-|^Schehera|^NotoS(ans|erif)-|^DejaVu|^Free|^Liberation|CLM|^Nimbus|^ae_"


class Scripts:
    """Renders lines in the fonts of the system, and in those below some more `folders`."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        found = (path for folder in (SYSTEM, *folders) for path in sorted(folder.rglob("*.*")))
        self._paths = [p for p in found if p.suffix in (".ttf", ".ttc", ".otf", ".woff")]
        self._fonts = lru_cache(maxsize=None)(self._fonts_with)

    def foreign(self, rng: Generator, letters: int) -> Pixels:
        """Made-up words in some other script, white on black."""
        shares = np.array([share for share, *_ in SCRIPTS.values()])
        _, ends, marks, names = SCRIPTS[rng.choice(list(SCRIPTS), p=shares / shares.sum())]
        fonts = self._fonts(names, ends)
        font = fonts[rng.integers(len(fonts))]
        codes = np.arange(ord(ends[0]), ord(ends[1]) + 1)
        drawn = (chr(each) for each in rng.choice(codes, 40).tolist() if each in _codes(font))
        alphabet = [each for each in drawn if each.isalpha()]
        marked, text = rng.choice([0, 0, 0.6]) if ends < "\u0800" else 0.5, ""
        for _ in range(letters):
            text += rng.choice(alphabet)
            text += rng.choice(list(marks)) if marks and rng.random() < marked else ""
            text += rng.choice([" "] * 12 + [". ", ", ", ": "]) if rng.random() < 0.22 else ""
        return _typeset(text.upper() if rng.random() < 0.1 else text, font)

    def own(self, rng: Generator, text: str) -> Pixels:
        """Arabic or Latin text, set as `foreign` is, so that the rendering is no cue."""
        fonts = self._fonts(OWN_FONTS, "بي" if re.search("[ء-ي]", text) else "az")
        font = fonts[rng.integers(len(fonts))]
        return _typeset("".join(each for each in text if ord(each) in _codes(font)), font)

    def _fonts_with(self, names: str, letters: str) -> list[Path]:
        named = (each for each in self._paths if re.search(names, each.stem))
        if fonts := [each for each in named if set(map(ord, letters)) <= _codes(each)]:
            return fonts
        cause = f"no font has the {unicodedata.name(letters[0])}"
        raise MissingDependencyError(cause, "Install the fonts that CONTRIBUTING.md lists.")


def music(rng: Generator, notes: int) -> Pixels:
    """A staff, white on black. Its lines may be gone, as they are once taken for rules."""
    space, step = 10, rng.uniform(16, 45)
    ink = np.zeros((13 * space, int((notes + 2) * step)), np.uint8)
    level, pen, last = int(rng.integers(9)), int(rng.integers(1, 3)), None
    head, leap = (int(rng.integers(6, 9)), int(rng.integers(4, 7))), int(rng.integers(2, 8))
    all_up, hollow, beamed, flagged = rng.random(4) * (1, 0.4, 1.2, 0.5) * (rng.random(4) < 0.6)
    for n in range(1, notes + 1):
        x = int((n + rng.uniform(-0.1, 0.1)) * step)
        if rng.random() < 0.18:
            cv2.line(ink, (x, 4 * space), (x, 8 * space), 255, pen)
            last = None
            continue
        level = int(np.clip(level + rng.integers(-leap, leap + 1), -2, 10))
        y, way = 8 * space - level * space // 2, 1 if level < 4 or all_up > 0.3 else -1
        cv2.ellipse(ink, (x, y), head, -20, 0, 360, 255, 2 if rng.random() < hollow else -1)
        tip = x + way * (head[0] - 1), y - way * int(3.2 * space)
        cv2.line(ink, (tip[0], y), tip, 255, pen)
        if last and abs(last[1] - tip[1]) < 2 * space and rng.random() < beamed:
            cv2.line(ink, last, tip, 255, 4)
        elif rng.random() < flagged:
            cv2.line(ink, tip, (tip[0] + space, tip[1] + way * 2 * space), 255, 2)
        last = tip
    staff = np.zeros_like(ink)
    staff[4 * space : 9 * space : space] = rng.integers(120, 256)
    staff = cv2.dilate(staff, np.ones((pen, 1), np.uint8))
    if rng.random() < 0.6:
        staff &= cv2.dilate((ink > 0) * np.uint8(255), np.ones((3, rng.integers(1, 12)), np.uint8))
    ink = cv2.GaussianBlur(np.maximum(ink, staff), (0, 0), 0.7)
    return cv2.resize(ink, None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA)


@cache
def _codes(font: Path) -> frozenset[int]:
    with TTFont(font, lazy=True, fontNumber=0) as opened:
        return frozenset(opened.getBestCmap() or ())


@cache
def _font(path: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, SIZE)


def _typeset(text: str, font: Path) -> Pixels:
    canvas = Image.new("L", (int(_font(font).getlength(text)) + SIZE, 3 * SIZE))
    ImageDraw.Draw(canvas).text((SIZE // 2, 2 * SIZE), text, 255, _font(font), "ls")
    return np.array(canvas)
