"""Ordinary ways of setting text that mislead a line finder: columns, verse, kashida, overprints."""

from itertools import islice

import cv2
import numpy as np
from PIL import Image

from arabprep.arrays import Pixels
from synth import text as prose
from synth.fonts import load_font
from synth.render import Rendering, draw_line, render_line, render_page, wrap

JOINS_ON = set("بتثجحخسشصضطظعغفقكمنهي")
TATWEEL = "\u0640"


def newspaper(*, seed: int, font: str, size: int, columns: int, gutter: float) -> Rendering:
    """Justified columns of 12 lines with no paragraphs, `gutter` ems apart."""
    face, measure, step = load_font(font, size), 15 * size, round((15 + gutter) * size)
    canvas = Image.new("L", (columns * step + 4 * size, 25 * size), "white")
    texts = islice(wrap(prose.words(seed), face, measure), 12 * columns)
    lines = []
    for index, text in enumerate(texts):
        start = (canvas.width - 2 * size - index // 12 * step, (3 + 1.7 * (index % 12)) * size)
        lines.append(draw_line(canvas, text, face, start, width=measure))
    return Rendering(np.array(canvas), tuple(lines))


def poem(*, font: str, size: int, gap: float) -> Rendering:
    """Rhymed verse whose halves are filled out to one width, `gap` ems apart."""
    face = load_font(font, size)
    half = max(face.getlength(text) for couplet in prose.VERSE for text in couplet)
    canvas = Image.new("L", (round(2 * half + (gap + 4) * size), 21 * size), "white")
    lines = []
    for row, couplet in enumerate(prose.VERSE):
        for text, right in zip(couplet, (canvas.width - 2 * size, half + 2 * size), strict=True):
            lines.append(draw_line(canvas, text, face, (right, (3 + 2 * row) * size), width=half))
    return Rendering(np.array(canvas), tuple(lines))


def with_kashida(*, seed: int, font: str, size: int, length: int) -> Rendering:
    """Short lines, each with two words drawn out by `length` tatweels."""
    rng, texts = np.random.default_rng(seed), []
    for sentence in rng.choice(prose.ARABIC, 7, replace=False):
        words = sentence.split()[:6]
        joints = {
            n: [k for k in range(1, len(w)) if w[k - 1] in JOINS_ON and w[k] != "ء"]
            for n, w in enumerate(words)
        }
        for index in rng.permutation([n for n in joints if joints[n]])[:2]:
            at = rng.choice(joints[index])
            words[index] = words[index][:at] + TATWEEL * length + words[index][at:]
        texts.append(" ".join(words))
    width = max(load_font(font, size).getlength(text) for text in texts)
    return render_page(texts, font=font, size=size, width=round(width) + 200)


def stamped(page: Pixels, *, colour: tuple[int, int, int], radius: int, square: bool) -> Pixels:
    """The grey page in RGB, with an office's stamp across the middle of its text."""
    ink = np.zeros_like(page)
    x, y = page.shape[1] // 2, len(page) // 2
    for r in (radius, radius - radius // 7):
        if square:
            cv2.rectangle(ink, (x - r - 40, y - r), (x + r + 40, y + r), 255, 4, cv2.LINE_AA)
        else:
            cv2.circle(ink, (x, y), r, 255, 4, cv2.LINE_AA)
    word = 255 - render_line("نسخة مصدقة", font="Noto Kufi Arabic Bold", size=radius // 4).image
    ink[y - 30 :, x - word.shape[1] // 2 :][: len(word), : word.shape[1]] |= word
    ink = cv2.warpAffine(ink, cv2.getRotationMatrix2D((x, y), 18, 1), ink.shape[::-1])
    return (page[..., None] * (1 - ink[..., None] / 255 * (1 - np.array(colour) / 255))).astype(
        "u1"
    )


def shaded(page: Pixels, *, step: int, dot: int) -> Pixels:
    """A halftone screen of `dot` pixels every `step`, across the middle third of a grey page."""
    y, x = np.indices(page.shape)
    screen = (y % step < dot) & ((x + y // step * (step // 2)) % step < dot)
    return np.where(screen & (abs(y - len(page) / 2) < len(page) / 6), np.uint8(0), page)
