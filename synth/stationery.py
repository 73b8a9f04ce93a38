"""What is printed around writing and is none: forms, ornamental frames, squared paper."""

import cv2
import numpy as np
from PIL import Image, ImageDraw

from arabprep.arrays import Pixels
from synth.fonts import load_font
from synth.render import Rendering, draw_line
from synth.text import vocabulary

GRID_COLOUR = (150, 175, 220)
ORNAMENT_COLOUR = (20, 100, 60)


def _phrases(seed: int, count: int) -> list[str]:
    words = [word for word in vocabulary() if len(word) > 3]
    return [" ".join(pair) for pair in np.random.default_rng(seed).choice(words, (count, 2))]


def ruled_form(*, seed: int = 0, font: str = "Noto Naskh Arabic", size: int = 30) -> Rendering:
    """An upright sheet with a title and three labels on a large grid that is otherwise empty."""
    width, height, face = 32 * size, 45 * size, load_font(font, size)
    canvas = Image.new("L", (width, height), "white")
    pen, rows = ImageDraw.Draw(canvas), range(7 * size, 41 * size, 3 * size)
    for y in rows:
        pen.line((3 * size, y, 29 * size, y), fill=0, width=2)
    for x in (3, 20, 29):
        pen.line((x * size, rows[0], x * size, rows[-1]), fill=0, width=2)
    starts = [(19 * size, 4 * size), *((28 * size, y + 2 * size) for y in rows[:9:3])]
    lines = [
        draw_line(canvas, t, face, at) for t, at in zip(_phrases(seed, 4), starts, strict=True)
    ]
    return Rendering(np.array(canvas), tuple(lines))


def dotted_form(*, seed: int = 0, font: str = "Noto Naskh Arabic", size: int = 34) -> Rendering:
    """A box of labels, each with a dotted blank and an entry above the dots."""
    face, phrases = load_font(font, size), _phrases(seed, 10)
    canvas = Image.new("L", (36 * size, 19 * size), "white")
    pen, lines = ImageDraw.Draw(canvas), []
    pen.rectangle((size, size, 35 * size, 18 * size), outline=0, width=2)
    for row, (label, entry) in enumerate(zip(phrases[::2], phrases[1::2], strict=True)):
        y = (4 + 3 * row) * size
        lines.append(draw_line(canvas, f"{label}:", face, (33 * size, y)))
        for x in np.arange(lines[-1].baseline[0, 0] - size / 2, 3 * size, -size / 3):
            pen.ellipse((x, y, x + size / 12, y + size / 12), fill=0)
        lines.append(draw_line(canvas, entry, face, (21 * size, y - 0.4 * size)))
    return Rendering(np.array(canvas), tuple(lines))


def framed(page: Pixels, *, motif: int = 60, petals: int = 8) -> Pixels:
    """The grey page in RGB, inside a border of rosettes between two rules."""
    rim = int(1.6 * motif)
    image = np.dstack([np.pad(page, rim, constant_values=255)] * 3)
    height, width = image.shape[:2]
    for inset in (motif // 5, rim - motif // 5):
        cv2.rectangle(image, (inset, inset), (width - inset, height - inset), ORNAMENT_COLOUR, 2)
    across, down = (range(rim // 2, side - rim // 3, motif + 4) for side in (width, height))
    centres = [(x, y) for x in across for y in (rim // 2, height - rim // 2)]
    centres += [(x, y) for y in down[1:-1] for x in (rim // 2, width - rim // 2)]
    for centre in centres:
        cv2.circle(image, centre, motif // 2 - 2, ORNAMENT_COLOUR, 2)
        for angle in range(0, 180, 360 // petals):
            cv2.ellipse(image, centre, (motif // 3, motif // 12), angle, 0, 360, ORNAMENT_COLOUR, 2)
    return image


def on_squared_paper(page: Pixels, *, square: int = 30) -> Pixels:
    """The grey page in RGB, over a pale blue grid."""
    paper = np.full((*page.shape, 3), 255, np.uint8)
    paper[np.arange(len(page)) % square < 2] = GRID_COLOUR
    paper[:, np.arange(page.shape[1]) % square < 2] = GRID_COLOUR
    return np.minimum(paper, page[..., None])


def worm_eaten(page: Pixels, *, seed: int = 0, holes: int = 14) -> Pixels:
    """Black, winding holes in the margins of a grey page."""
    rng, image = np.random.default_rng(seed), page.copy()
    written = cv2.dilate((page < 128).view(np.uint8), np.ones((61, 61), np.uint8))
    free = np.argwhere(written == 0)[:, ::-1]
    for start in free[rng.integers(len(free), size=holes)]:
        path = start + np.cumsum(rng.normal(rng.normal(0, 3, 2), 4, (rng.integers(2, 12), 2)), 0)
        cv2.polylines(image, [path.astype(np.int32)], False, 10, int(rng.integers(7, 14)))
    return np.where(written, page, image)
