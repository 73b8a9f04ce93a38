"""Blank pages, and those that only seem so."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw
from skimage import data

from arabprep import process
from arabprep.stages.blank import blank_leaves, is_plainly_written
from synth.effects import noise, shadow, show_through, stain
from synth.fonts import load_font
from synth.render import render_page

SIZE = 620, 900


def paper(*, through=0.0):
    sheet = np.full(SIZE[::-1], 232, np.uint8)
    back = render_page(17, font="Noto Naskh Arabic", size=22, width=SIZE[0], margin=60).image
    back = np.pad(back, ((0, SIZE[1] - len(back)), (0, 0)), constant_values=255)
    return show_through(sheet, back, strength=through) if through else sheet


def written(sheet, text, place, size, ink):
    canvas = Image.fromarray(sheet)
    ImageDraw.Draw(canvas).text(place, text, ink, load_font("Amiri", size), "mm")
    return np.array(canvas)


def stamped(sheet):
    colour = cv2.cvtColor(sheet, cv2.COLOR_GRAY2RGB)
    return cv2.ellipse(colour, (430, 700), (60, 40), 20, 0, 360, (150, 140, 215), 3, cv2.LINE_AA)


def specked(sheet):
    sheet = sheet.copy()
    sheet[300:302, 200:202] = sheet[610:612, 480:483] = 60
    sheet[:, :9], sheet[40:860, 585] = 40, 150  # the scanner's lid, and the page's edge
    return sheet


def with_plate(sheet):
    sheet = sheet.copy()
    sheet[300:556, 180:436] = data.camera()[::2, ::2]
    return sheet


BLANK = {
    "bare": paper,
    "stained": lambda: shadow(stain(paper(), strength=0.2), strength=0.3),
    "specks and edges": lambda: specked(paper()),
    **{f"show-through {n}": lambda n=n: paper(through=n) for n in (0.08, 0.2, 0.35)},
}
NOT_BLANK = {
    "a number": lambda: written(paper(), "٧", (310, 840), 20, 30),
    "a number over show-through": lambda: written(paper(through=0.2), "١٢", (310, 850), 20, 30),
    "a stamp": lambda: stamped(paper()),
    "a stamp over show-through": lambda: stamped(paper(through=0.15)),
    "pencil": lambda: written(paper(), "وقف", (480, 90), 34, 175),
    "pencil over show-through": lambda: written(paper(through=0.12), "وقف", (300, 400), 34, 160),
    "faint writing": lambda: np.ascontiguousarray(paper(through=0.25)[:, ::-1]),
    "a plate": lambda: with_plate(paper()),
}


@pytest.mark.parametrize("name", [*BLANK, *NOT_BLANK])
def test_only_a_page_with_nothing_of_its_own_is_blank(name):
    image = noise((BLANK | NOT_BLANK)[name](), sigma=3, blur=0.5)
    page = process(image)
    assert all(blank_leaves(page, image)) == (name in BLANK)
    assert not (name in BLANK and is_plainly_written(page, image))
