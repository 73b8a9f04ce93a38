"""Each kind of page: books, manuscripts, newspapers, forms, primers, receipts, slides and chats."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Pixels
from synth.pages import drawings
from synth.pages.blocks import RISE, Setter
from synth.pages.canvas import ORNAMENT, UNDECIDED, Box, Canvas, Pen
from synth.pages.forms import FormSetter
from synth.pages.founts import Stock

HEIGHTS = 14, 20  # pixels, of the main writing


class Press:
    """Sets pages from a stock of founts and of motifs."""

    def __init__(self, rng: Generator, stock: Stock, motifs: list[Pixels]) -> None:
        self.rng, self.stock, self.motifs = rng, stock, motifs

    def setter(self, width: float, height: float, *kinds: str) -> Setter:
        """A setter for a page with these sides, in heights of its writing of one of the `kinds`."""
        rng, size = self.rng, self.rng.uniform(*HEIGHTS)
        founts = self.stock[kind := kinds[rng.integers(len(kinds))]]
        fount = founts[rng.integers(len(founts))]
        pen = Pen(
            fount,
            size,
            depth=1 - 0.55 * rng.random() ** 3,
            space=rng.uniform(0.1, 0.9) * (rng.random() < 0.12),
            sway=rng.uniform(0.02, 0.14) * (fount.by_hand and rng.random() < 0.7),
            drawn_out=rng.choice((0, 0.03, 0.6), p=(0.55, 0.33, 0.12)) * (kind != "latin"),
        )
        tightest = 0.72 if fount.by_hand else 0.95
        leading = tightest + 1.3 * rng.random() ** 1.8
        fit = "full" if rng.random() < 0.7 else str(rng.choice(["right"] * 4 + ["left", "centre"]))
        canvas = Canvas.blank(rng, width * size, height * size)
        return FormSetter(canvas, self.stock, self.motifs, pen, leading, fit)

    def book(self) -> Setter:
        rng = self.rng
        kinds = ("print",) * 7 + ("latin", "notes", "amounts", "nastaliq")
        page = self.setter(width := rng.uniform(22, 50), width * rng.uniform(1.2, 1.55), *kinds)
        box = _text_block(page, 0.27 if (glossed := rng.random() < 0.15) else 0.16)
        if glossed:
            self._glosses(page, box)
        elif rng.random() < 0.45:
            page.frame(box)
        shares = {"paragraph": 10, "heading": 2, "verse": 1, "aside": 1.5, "divider": 1.7}
        rare = {
            "items": 1.3,
            "blanks": 0.8,
            "table": 0.5,
            "accounts": 0.4,
            "figure": 1.1,
            "space": 0.5,
            "digits": 0.7,
            "clauses": 0.4,
        }
        for column in _columns(page, box, 1 + (width > 30 and rng.random() < 0.35)):
            page.flow(column, **shares, **rare)
        if not glossed:
            _furniture(page, box)
        return page

    def manuscript(self) -> Setter:
        rng = self.rng
        kinds = ("hand",) * 6 + ("nastaliq",) * 3 + ("calligraphy",)
        page = self.setter(width := rng.uniform(18, 42), width * rng.uniform(1.2, 1.6), *kinds)
        canvas, height = page.canvas, page.pen.height
        glossed = rng.random() < 0.45
        box = _text_block(page, 0.27 if glossed else 0.16)
        if rng.random() < 0.38:
            page.frame(box)
        if glossed:
            self._glosses(page, box)
        if rng.random() < 0.2:  # an illuminated headpiece
            rows = int(box.height * rng.uniform(0.1, 0.3))
            draw = drawings.emblem if rng.random() < 0.4 else drawings.sprigs
            piece = draw(rng, self.motifs, int(box.width / 3), rows)
            canvas.paste(np.tile(piece, 3) // rng.integers(1, 3, dtype="u1"), *box[:2], ORNAMENT)
            box = box._replace(top=box.top + rows + 0.3 * height)
        if rng.random() < 0.12:
            page.gloss(box, rng.normal(0, 0.2))
        elif rng.random() < 0.07:  # a frame around every line
            tall, breadth = height * rng.uniform(1.2, 1.8), int(rng.integers(3, 9))
            for y in np.arange(box.top, box.bottom - tall, tall + 2 * breadth + rng.uniform(0, 9)):
                canvas.write(
                    page.pen, (box.right - 2, y + tall / 2 + 0.22 * height), box.width - 4, "full"
                )
                page.band(box._replace(top=y, bottom=y + tall), breadth)
        elif rng.random() < 0.15:  # a rule under every line
            page.leading = max(page.leading, 1.15)
            drop = rng.uniform(0.7, page.leading) * height
            for y in np.arange(box.top, box.bottom - height, page.leading * height):
                canvas.write(page.pen, (box.right, y + RISE * height), box.width, "full")
                ends = np.array([(box.left, y + drop), (box.right, y + drop)]).round()
                canvas.rule(ends[0], ends[1], tone=rng.uniform(0, 30) + 150 * (drop < height))
        else:
            for column in _columns(page, box, 1 + (rng.random() < 0.25)):
                page.flow(column, paragraph=14, heading=1, verse=1, space=0.2)
        if not glossed:
            _furniture(page, box)
        return page

    def _glosses(self, page: Setter, box: Box) -> None:
        rng, whole = self.rng, page.canvas.box.inset(0.3 * page.pen.height)
        around = box.inset(-page.pen.height * rng.uniform(0.4, 1.6))
        for left, right in (whole.left, around.left), (around.right, whole.right):
            cuts = np.sort(rng.uniform(whole.top, whole.bottom, rng.integers(2, 7)))
            for top, bottom in zip(cuts[:-1], cuts[1:] - page.pen.height / 2, strict=True):
                note = page.using(rng.uniform(0.55, 0.95), *["hand"] * rng.integers(2))
                note.leading = rng.uniform(0.85, 1.4)
                angle = rng.uniform(-np.pi, np.pi) if rng.random() < 0.7 else np.pi / 2
                if rng.random() < 0.8:
                    note.gloss(Box(left, top, right, bottom), angle * rng.choice((-1, 1)))

    def newspaper(self) -> Setter:
        rng = self.rng
        page = self.setter(width := rng.uniform(40, 72), width * rng.uniform(1, 1.4), "print")
        page.leading, page.fit = 0.88 + rng.random() ** 2, "full"
        box = _text_block(page, 0.05)
        if rng.random() < 0.7:
            box = box._replace(top=page.heading(box, 11))
            box = box._replace(top=page.scattered(box))
        while box.height > 4 * page.pen.height:
            if rng.random() < 0.7:
                box = box._replace(top=page.heading(box, 4))
            story = box._replace(bottom=min(box.top + rng.uniform(200, 900), box.bottom))
            for column in _columns(page, story, int(width / rng.uniform(9, 17))):
                page.flow(column, paragraph=14, heading=1.5, figure=1, divider=0.7, panel=0.6)
            box = box._replace(top=story.bottom + 0.5 * page.pen.height)
        return page

    def form(self) -> Setter:
        rng = self.rng
        kinds = ("print",) * 6 + ("latin", "notes")
        page = self.setter(width := rng.uniform(30, 64), width * rng.uniform(0.9, 1.5), *kinds)
        box = _text_block(page, 0.1)
        if rng.random() < 0.25:
            page.frame(box)
        box = box._replace(top=page.scattered(box))
        shares = {"table": 4, "blanks": 5.5, "heading": 2, "scattered": 2, "paragraph": 1.5}
        page.flow(
            box,
            **shares,
            accounts=3,
            combs=1.2,
            options=1.2,
            items=1.5,
            space=1,
            sparse=2,
            digits=1.2,
            aside=1.2,
            divider=0.4,
            panel=0.3,
        )
        return page

    def questionnaire(self) -> Setter:
        """A questionnaire, an application, a test, or a primer's exercises."""
        rng = self.rng
        kinds = ("print",) * 7 + ("latin", "nastaliq")
        page = self.setter(width := rng.uniform(26, 52), width * rng.uniform(0.8, 1.4), *kinds)
        box = _text_block(page, 0.1)
        if rng.random() < 0.15:
            page.frame(box)
        own = {"combs": 3, "options": 4.5, "ratings": 0.6, "letters": 4, "clauses": 2.5}
        for column in _columns(page, box, 1 + (width > 42 and rng.random() < 0.3)):
            page.flow(column, **own, heading=1, blanks=0.7, table=0.7, paragraph=0.5)
        return page

    def receipt(self) -> Setter:
        """A receipt, a card, a slip or a label."""
        rng = self.rng
        page = self.setter(rng.uniform(12, 30), rng.uniform(10, 48), "print", "notes", "latin")
        page.pen = replace(page.pen, dotted=rng.random() < 0.35, depth=rng.uniform(0.45, 1))
        shares = {"table": 3, "scattered": 2, "heading": 2, "paragraph": 1, "blanks": 1}
        page.flow(_text_block(page, 0.1), **shares, accounts=2, divider=1, figure=0.4, space=0.7)
        return page

    def slide(self) -> Setter:
        """A slide, a screenshot, a poster, or a frame of a film."""
        rng = self.rng
        page = self.setter(rng.uniform(24, 56), rng.uniform(14, 40), "print", "print", "latin")
        canvas, box = page.canvas, _text_block(page, 0.1)
        if (kind := rng.random()) < 0.35:
            scene = drawings.photograph(rng, *canvas.image.shape[::-1])[..., 1]
            canvas.image[:] = cv2.GaussianBlur(scene, (0, 0), rng.uniform(0.5, 12))
            canvas.areas[:] = UNDECIDED
            page.pen = replace(page.pen, depth=-1, outlined=True)
            page.flow(box, paragraph=1, space=4)
            return page
        if kind < 0.7:
            page = page.on_panel(canvas.box)
        for column in _columns(page, box._replace(top=page.heading(box)), int(rng.integers(1, 3))):
            page.flow(
                column, paragraph=2, items=2, panel=3, figure=2, scattered=2, space=1, table=1
            )
        return page

    def chat(self) -> Setter:
        rng = self.rng
        page = self.setter(rng.uniform(18, 30), rng.uniform(30, 60), "print")
        canvas, height = page.canvas, page.pen.height
        canvas.image[:] = rng.choice((255, 232, 20))
        tones, y = rng.choice((255, 235, 215, 110, 70, 45), 2, replace=False), height
        page.fit, page.leading = "right", rng.uniform(1.1, 1.6)
        while y < len(canvas.image) - 5 * height:
            side, width = int(rng.integers(2)), canvas.box.width * rng.uniform(0.25, 0.75)
            left = height if side else canvas.box.right - height - width
            rows = int(rng.integers(1, 4))
            bubble = Box(left, y, left + width, y + (rows * page.leading + 0.9) * height)
            canvas.fill(bubble, float(tones[side]), 0.7 * height)
            own = page.using(depth=1 if tones[side] > 128 else -1)
            for row in range(rows):
                at = bubble.right - 0.7 * height, y + (1.3 + row * page.leading) * height
                canvas.write(own.pen, at, (width - 1.4 * height) * rng.uniform(0.6, 1))
            y = bubble.bottom + height * rng.uniform(0.3, 1.5)
        return page

    def plate(self) -> Setter:
        """A page with little or no writing."""
        page = self.setter(self.rng.uniform(20, 40), self.rng.uniform(25, 50), "print", "hand")
        page.flow(box := _text_block(page), figure=3, space=4, heading=1, divider=1)
        _furniture(page, box)
        return page


GENRES: dict[Callable[[Press], Setter], float] = {
    Press.book: 0.16,
    Press.manuscript: 0.22,
    Press.newspaper: 0.14,
    Press.form: 0.16,
    Press.questionnaire: 0.18,
    Press.receipt: 0.045,
    Press.slide: 0.04,
    Press.chat: 0.025,
    Press.plate: 0.03,
}


def _text_block(page: Setter, widest: float = 0.16) -> Box:
    whole = page.canvas.box
    left, top, right, bottom = page.rng.uniform(0.15 * widest, widest, 4) * whole.width
    top, bottom = (min(each, 0.2 * whole.height) for each in (top, bottom))
    return Box(left, top, whole.right - right, whole.bottom - bottom)


def _columns(page: Setter, box: Box, count: int) -> list[Box]:
    """Split a box into columns, parted by paper or more closely by a rule."""
    rng, ruled, broken = page.rng, page.rng.random() < 0.6, page.rng.random() < 0.6
    gutter = page.pen.height * (
        0.22 + rng.random() ** 2.5 if ruled else 0.6 + 1.8 * rng.random() ** 2.5
    )
    width = (box.width + gutter) / count
    lefts = box.left + width * np.arange(count)
    sides = (0.25, 0.75) if gutter > 10 and rng.random() < 0.4 else (0.5,)
    for x in np.rint(lefts[1:, None] - gutter * np.array(sides)).ravel() if ruled else ():
        draw = page.canvas.broken_rule if broken else page.canvas.rule
        draw(np.array([x, box.top]), np.array([x, box.bottom]))
    return [Box(left, box.top, left + width - gutter, box.bottom) for left in lefts]


def _furniture(page: Setter, box: Box) -> None:
    """Add the page's number, a running head and a catchword, where the margins have space."""
    rng, canvas, height = page.rng, page.canvas, page.pen.height
    number = page.using(rng.uniform(0.75, 1.1), "cells").pen
    if rng.random() < 0.5:
        number = replace(number, fount=number.fount.narrowest())
    for y, room in (box.top / 2, box.top), ((box.bottom + canvas.box.bottom) / 2 + 0.3 * height, 0):
        if (room or canvas.box.bottom - box.bottom) < 2.2 * height:
            continue
        places = rng.permutation([0.12, 0.6, 1]) * box.width + box.left
        if (canvas.areas[round(y)] == ORNAMENT).mean() > 0.3:
            continue
        taken = canvas.write(number, (places[0], y), 1.5 * height)
        if rng.random() < 0.25:
            page.flowers(places[0] - taken, places[0], y)
        if rng.random() < 0.5:
            slope = rng.uniform(-0.5, 0.1) * (page.pen.fount.by_hand and not room)
            length = min(0.22 * box.width, places[1]) if room else 2.5 * height
            canvas.write(page.pen, (places[1], y - 0.3 * height), length, angle=slope)
