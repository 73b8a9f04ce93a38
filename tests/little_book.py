"""The leaves of a small book, and photos of them at several distances."""

from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw

from synth.fonts import load_font
from synth.render import render_page

FONT, PAPER = "Noto Naskh Arabic", (640, 760)
NAMES = [f"p{n}" for n in range(1, 9)]
TITLE, _, _, _, NOTED, SHORT, BLANK, FOLD_OUT = NAMES


def rendered(seed, lines):
    return render_page(lines, seed=seed, font=FONT, size=26, width=PAPER[0], margin=115)


def leaf(seed=1, lines=10, *, noted=False):
    canvas = Image.new("L", PAPER, "white")
    canvas.paste(Image.fromarray(rendered(seed, lines).image))
    for row, word in enumerate(("حاشية", "الكاتب") * noted):
        ImageDraw.Draw(canvas).text((18, 300 + 30 * row), word, "black", load_font(FONT, 20))
    return np.array(canvas)


def shot(image, zoom, dx=0, dy=0):
    """With the dark edge of a scanner's lid."""
    moved = cv2.resize(np.roll(image, (dy, dx), (0, 1)), None, fx=zoom, fy=zoom)
    moved[:, -6:] = 70
    return moved


@cache
def photos():
    title = Image.new("L", PAPER, "white")
    ImageDraw.Draw(title).text((320, 365), "كتاب البلدان", "black", load_font(FONT, 56), "mm")
    wide = np.full((PAPER[1], 1500), 255, np.uint8)
    wide[150:600, 80:1420] = 110 + 80 * np.sin(np.arange(450)[:, None] / 23) * np.sin(
        np.arange(1340) / 31
    )
    pages = (
        shot(np.array(title), 1.1),
        shot(leaf(1), 1, 25, -30),
        shot(leaf(2), 1.25, -30, 20),
        shot(leaf(3), 0.9, 10, 35),
        shot(leaf(noted=True), 1),
        shot(leaf(5, 3), 1.15),
        shot(np.full(PAPER[::-1], 245, np.uint8), 1),
        wide,
    )
    return dict(zip(NAMES, pages, strict=True))


def spread():
    """Two leaves with a shadow between them, and their text."""
    image = np.hstack([leaf(7), leaf(6)])
    gutter = 1 - 0.6 * np.exp(-(((np.arange(image.shape[1]) - PAPER[0]) / 12) ** 2))
    return (image * gutter).astype(np.uint8), rendered(6, 10).text + rendered(7, 10).text
