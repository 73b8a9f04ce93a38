"""The parts of pages. Each fills the top of a box, and gives the y at which it ends."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Pixels
from synth.pages import drawings
from synth.pages.canvas import ORNAMENT, PICTURE, Box, Canvas, Pen
from synth.pages.diagrams import draw_chart, draw_tree
from synth.pages.founts import Fount, Stock

RISE = 0.72  # of the writing's height lies above its baseline
STOPPED = 0.25  # of the ragged lines end in a stop that stands apart


@dataclass(eq=False)
class Setter:
    """Sets blocks on a canvas. `leading` is the distance between lines, in heights of the `pen`."""

    canvas: Canvas
    stock: Stock
    motifs: list[Pixels]
    pen: Pen
    leading: float
    fit: str = "full"

    @property
    def rng(self) -> Generator:
        return self.canvas.rng

    def fount(self, *kinds: str) -> Fount:
        founts = self.stock[kinds[self.rng.integers(len(kinds))]]
        return founts[self.rng.integers(len(founts))]

    def using(self, times: float = 1, *kinds: str, depth: float | None = None) -> "Setter":
        """A setter with writing so many `times` the size, perhaps of another kind or depth."""
        pen = replace(self.pen, height=self.pen.height * times, depth=depth or self.pen.depth)
        return replace(
            self, pen=replace(pen, fount=self.fount(*kinds), drawn_out=0) if kinds else pen
        )

    def paragraph(self, box: Box, most: int = 14, *, flush: bool = False) -> float:
        rng, height, step = self.rng, self.pen.height, self.leading * self.pen.height
        count = min(int(rng.integers(1, most + 1)), int((box.height - height) / step + 1))
        for row in range(count):
            indent = height * rng.uniform(1, 3) * (row == 0 and not flush and rng.random() < 0.5)
            length, fit, pen = box.width - indent, self.fit, self.pen
            if row == count - 1 and rng.random() < 0.8:
                length, fit = length * rng.random() ** 1.4, "right" if fit == "full" else fit
            elif fit != "full":
                length *= rng.uniform(0.75, 1)
            if rng.random() < 0.05:  # a rubric, or a line in colour
                pen = replace(pen, depth=pen.depth * rng.uniform(0.3, 0.7))
            length = max(length, height)
            right = box.right - indent - (box.width - length) * _LEFTWARDS.get(fit, 0)
            y = box.top + RISE * height + row * step + rng.normal(0, 0.5 * pen.sway * height)
            taken = self.canvas.write(pen, (right, y), length, fit)
            if fit in ("full", "right") and rng.random() < 0.03:
                self._underline(right - taken * rng.uniform(0.3, 1), right, y)
            elif fit == "right" and not pen.fount.by_hand and rng.random() < STOPPED:
                self._stop(pen, right - taken, box.left)
        return box.top + max(count, 1) * step

    def _stop(self, pen: Pen, end: float, margin: float) -> None:
        """Close the last line with a full stop that stands apart from its `end`."""
        rng, line = self.rng, self.canvas.baselines[-1]
        side = max(round(pen.height * rng.uniform(0.09, 0.27)), 2)
        if (x := end - side - pen.height * rng.uniform(0.2, 1.2)) > margin:
            dot = cv2.circle(
                np.zeros((17, 17), np.uint8), (8, 8), int(rng.integers(8, 11)), 255, -1
            )
            dot = cv2.resize(dot, (side, side), interpolation=cv2.INTER_AREA)
            self.canvas.stamp(dot, x, line[0, 1] - side * rng.uniform(0.6, 1.4), pen.depth)
            self.canvas.baselines[-1] = np.vstack([(x - 1, line[0, 1]), line])

    def _underline(self, left: float, right: float, y: float) -> None:
        y = round(y + self.pen.height * self.rng.uniform(0.1, 0.4))
        self.canvas.rule(np.array([left, y]), np.array([right, y]), tone=self._tone())

    def _tone(self) -> float:
        return 255 if self.pen.depth < 0 else self.rng.uniform(0, 160) * (self.rng.random() < 0.5)

    def heading(self, box: Box, largest: float = 2.6) -> float:
        rng, times = self.rng, float(np.exp(self.rng.uniform(0, np.log(largest))))
        times = min(times, box.width / self.pen.height / 3, box.height / self.pen.height / 1.3)
        kinds: tuple[str, ...] = (
            ("hand", "nastaliq") if self.pen.fount.by_hand else ("print",) * 4 + ("hand",)
        )
        kinds += ("nastaliq", "calligraphy", "hand") if times > 2 else ()
        setter = self.using(max(times, 0.8), *(kinds if rng.random() < 0.7 else ()))
        height = setter.pen.height
        length = max(min(box.width * rng.uniform(0.12, 0.95), 22 * height), 1.5 * height)
        fit = str(rng.choice(["centre", "centre", "right"]))
        right = box.right - (box.width - length) * _LEFTWARDS.get(fit, 0)
        around = Box(right - length, box.top, right, box.top + height * rng.uniform(1.15, 1.9))
        if (dress := rng.random()) < 0.22 and not self.pen.fount.by_hand:
            wide = Box(box.left, around.top, box.right, around.bottom)
            setter = setter.on_panel(wide if rng.random() < 0.5 else around.inset(-height / 2, 0))
        if 0.12 < dress < 0.3:
            self.canvas.frame(around.inset(-height / 2, 0), int(rng.integers(1, 3)))
        y = (around.top + around.bottom) / 2 + (RISE - 0.5) * height
        taken = self.canvas.write(setter.pen, (right, y), length, fit)
        first = right - (length - taken) * _LEFTWARDS.get(fit, 0)
        if dress > 0.87:
            setter._underline(first - taken, first, y)
        elif dress > 0.65 and fit == "centre":
            setter.flowers(first - taken, first, y)
        return around.bottom + 0.2 * height

    def flowers(self, left: float, right: float, y: float) -> None:
        """Put an ornament at each end of a line."""
        rng, height = self.rng, self.pen.height
        wide, tall = (height * rng.uniform((0.6, 0.8), (3, 1.5))).astype(int).tolist()
        flower, gap = drawings.emblem(rng, self.motifs, 3 * wide, 2 * tall), height * rng.random()
        flower = cv2.resize(flower[:, : 2 * wide], (wide, tall), interpolation=cv2.INTER_AREA)
        top = y - 0.25 * height - tall / 2
        self.canvas.paste(flower, left - wide - 0.7 * gap, top, ORNAMENT)
        self.canvas.paste(cv2.flip(flower, 1), right + 0.7 * gap, top, ORNAMENT)

    def on_panel(self, box: Box, rounded: float = 0) -> "Setter":
        """Lay a panel, and give a setter whose writing shows on it."""
        rng = self.rng
        tone = rng.uniform(0, 135) if rng.random() < 0.5 else rng.uniform(130, 240)
        self.canvas.fill(box, tone, rounded)
        if tone > 150 and rng.random() < 0.3 and (area := self.canvas.image[box.window]).size:
            area[:] = drawings.screened(rng, area)
        return self.using(depth=rng.uniform(0.75, 1) * (-1 if tone < rng.uniform(90, 135) else 1))

    def panel(self, box: Box) -> float:
        height = self.pen.height
        box = box._replace(bottom=min(box.top + height * self.rng.uniform(3, 12), box.bottom))
        setter = self.on_panel(box, height * self.rng.choice((0, 0, 0.5)))
        inner = box.inset(0.6 * height, 0.4 * height)
        while inner.height > height:
            inner = inner._replace(top=setter.paragraph(inner))
        return box.bottom

    def verse(self, box: Box) -> float:
        rng, height = self.rng, self.pen.height
        box = box.inset(box.width * rng.uniform(0, 0.15), 0)
        gap, step = height * rng.uniform(1, 5), self.leading * height
        if (half := (box.width - gap) / 2) < 4 * height:
            return self.paragraph(box)
        count = max(min(int(rng.integers(3, 14)), int(box.height / step)), 1)
        pen = replace(self.pen, drawn_out=0.3)
        for y in box.top + RISE * height + step * np.arange(count):
            for right in box.right, box.left + half:
                self.canvas.write(pen, (right, y), half, "full")
        return box.top + count * step

    def items(self, box: Box) -> float:
        """A list with bullets, or with numbers that stand well apart from their lines."""
        if self.rng.random() < 0.6:
            return self._bulleted(box)
        height, numbers = self.pen.height, self.using(1, "cells")
        room, top = height * self.rng.uniform(3.5, 5), box.top
        for _ in range(self.rng.integers(2, 6)):
            if top + height < box.bottom and box.width > 2 * room:
                self.canvas.write(numbers.pen, (box.right, top + RISE * height), height)
                top = self.paragraph(Box(box.left, top, box.right - room, box.bottom), 2)
        return max(top, box.top + height)

    def _bulleted(self, box: Box) -> float:
        """A bullet is part of its line, so that it is read."""
        rng, canvas, height, top = self.rng, self.canvas, self.pen.height, box.top
        side, room = int(height * rng.uniform(0.22, 0.55)) + 1, height * rng.uniform(0.8, 2.1)
        bullet = cv2.circle(
            np.zeros((33, 33), np.uint8), (16, 16), 14, 255, rng.choice((-1, -1, 4))
        )
        bullet = bullet if rng.random() < 0.6 else self.motifs[rng.integers(len(self.motifs))]
        tall = 2 if rng.random() < 0.2 else side  # a dash
        bullet = cv2.resize(bullet, (side, tall), interpolation=cv2.INTER_AREA)
        setter = replace(self, fit="right")
        while top + 1.1 * height < box.bottom and box.width > 4 * room and rng.random() < 0.85:
            first = len(canvas.baselines)
            top = setter.paragraph(Box(box.left, top, box.right - room, box.bottom), 2, flush=True)
            y = (line := canvas.baselines[first])[-1, 1]
            canvas.stamp(bullet, box.right - side, y - 0.25 * height - tall / 2, self.pen.depth)
            canvas.baselines[first] = np.vstack([line, (box.right, y)])
        return max(top, box.top + height)

    def blanks(self, box: Box) -> float:
        """Labels with dots or rules between them, as in a form or a list of contents."""
        rng, height = self.rng, self.pen.height
        step, dots = height * max(self.leading, rng.uniform(1.1, 2.8)), self._dots()
        count = max(min(int(rng.integers(2, 10)), int(box.height / step)), 1)
        kind, ruled = rng.choice(["contents", "form", "prose"]), rng.random() < 0.25
        entries = self.using(rng.uniform(0.9, 1.5), "hand", "hand", "print", "figures", "latin")
        numbers, drop = self.using(1, "cells"), height * rng.uniform(-0.08, 0.15)
        drop = height * rng.uniform(0.17, 0.35) if ruled else drop  # unlike a drawn-out letter
        filled = kind == "form" and step > 1.6 * height and rng.random() < 0.5
        for y in box.top + RISE * height + step * np.arange(count):
            x = box.right
            while x - box.left > 3 * height:
                wanted = height * rng.uniform(1.5, 12 if kind != "form" else 6)
                x -= self.canvas.write(self.pen, (x, y), min(wanted, x - box.left)) + 0.2 * height
                end = x - height * rng.uniform(2.5, 6 if kind == "prose" else 25)
                if kind == "contents":
                    end = box.left + 0.2 * height
                    end += self.canvas.write(
                        numbers.pen, (box.left + 1.5 * height, y), 1.5 * height, "left"
                    )
                end = max(end, box.left)
                if x - end < 2 * height:
                    break
                if ruled:
                    self.canvas.rule(
                        np.array([end, y + drop]).round(), np.array([x, y + drop]).round()
                    )
                else:
                    self.canvas.leader(end, x, y + drop, dots, self.pen.depth)
                if filled and x - end > 8 * height and rng.random() < 0.7:
                    at = x - 2.8 * height, y - height * rng.uniform(0, 0.5)
                    self.canvas.write(
                        entries.pen, at, (x - end - 5.6 * height) * rng.uniform(0.4, 1)
                    )
                x = box.left if kind == "contents" else end - 0.3 * height
        return box.top + count * step

    def _dots(self) -> Pixels:
        rng, height = self.rng, self.pen.height
        side = max(round(height * rng.uniform(0.06, 0.2)), 1)
        long = side * int(rng.choice((1, 1, 1, 2, 4)))
        gap = max(round(height * rng.uniform(0.06, 0.4)), 1)
        return np.pad(np.full((side, long), rng.integers(150, 256), np.uint8), ((0, 0), (0, gap)))

    def accounts(self, box: Box) -> float:
        """A table of long numbers, whose digits show neither a baseline nor a way up."""
        return self.table(box, sums=True)

    def table(self, box: Box, *, sums: bool = False) -> float:
        rng, height = self.rng, self.pen.height
        columns = int(
            rng.integers(2, int(np.clip(box.width / height / (6 if sums else 3.5), 3, 10)))
        )
        shares = np.cumsum(rng.uniform(0.35, 1.5, columns))
        if marks := not sums and rng.random() < 0.1:  # as narrow as a comb's, but in many rows
            shares = np.arange(1.0, columns + 1)
            box = box._replace(
                right=min(box.left + columns * height * rng.uniform(2, 3), box.right)
            )
        xs = np.rint(box.left + np.r_[0, shares] / shares[-1] * box.width)
        step = height * rng.uniform(1.2, 3.2)
        rows = max(min(int(rng.integers(2, 16)), int(box.height / step)), 1)
        ys = np.rint(box.top + step * np.arange(rows + 1))
        walls, floors = [(True, True), (False, True), (False, False), (True, False)][
            rng.choice(4, p=(0.68, 0.1, 0.16, 0.06))
        ]
        head = self.on_panel(Box(xs[0], ys[0], xs[-1], ys[1])) if rng.random() < 0.5 else self
        numbers, hand = (
            self.using(1, "cells", "cells", "figures", "amounts"),
            self.using(1.15, "hand"),
        )
        if rng.random() < 0.4:
            numbers.pen = replace(numbers.pen, fount=numbers.pen.fount.narrowest())
        room, full = height * (rng.uniform(0.15, 0.6) if walls else 0.8), rng.random() < 0.55
        for left, right in zip(xs[:-1] + room, xs[1:] - room, strict=True):
            own = (self, self, numbers, numbers, hand)[rng.integers(5)]
            if marks:
                own = numbers
            elif sums:  # beside the long numbers, lone digits must not be forgotten
                own = self.using(1, "sums") if rng.random() < 0.6 else numbers
            longest = 3 if own is numbers else 7 if sums else 14
            share = 0.95 if full or sums or marks else rng.choice((0, 0, 0.15, 1))
            fit = str(rng.choice(["right", "right", "centre", "centre", "left"]))
            for row, y in enumerate(ys[:-1] + step / 2 + (RISE - 0.5) * height):
                if right - left > height and (not row or rng.random() < share):
                    most = min(right - left, height * (longest if row else 14))
                    length = max(
                        most * rng.uniform(0.5 if sums else 0.2, 1), min(most, 1.6 * height)
                    )
                    x = right - (right - left - length) * _LEFTWARDS.get(fit, 0)
                    self.canvas.write((own if row else head).pen, (x, y), length, fit)
        thickness, tone = int(rng.choice((1, 1, 1, 2))), self._tone()
        for y in ys if floors else ():
            self.canvas.rule(np.array([xs[0], y]), np.array([xs[-1], y]), thickness, tone)
        for x in xs if walls else ():
            self.canvas.rule(np.array([x, ys[0]]), np.array([x, ys[-1]]), thickness, tone)
        return ys[-1] + 0.3 * height

    def scattered(self, box: Box) -> float:
        """Short lines side by side at different heights, as in a letterhead or a diagram."""
        rng, height = self.rng, self.pen.height
        parts, bottom, boxed = int(rng.integers(2, 5)), box.top + height, rng.random() < 0.2
        width = box.width / parts
        for left in box.left + width * np.arange(parts):
            top = box.top + height * rng.uniform(0, 1.5)
            own = Box(left, top, left + width, min(top + 6 * height, box.bottom)).inset(height, 0)
            if own.width < 2 * height or own.height < 2 * height or rng.random() < 0.15:
                continue
            if rng.random() < 0.4:
                side = int(min(own.width, own.height) * rng.uniform(0.6, 1))
                logo = drawings.picture(rng, self.motifs, 90, 90) if rng.random() < 0.4 else None
                logo = drawings.emblem(rng, self.motifs, 90, 90) if logo is None else logo
                logo = cv2.resize(logo, (side, side), interpolation=cv2.INTER_AREA)
                self.canvas.paste(logo, *own[:2], PICTURE)
                bottom = max(bottom, self._motto(own.left, top + side, side))
                continue
            kinds = "print", "print", "latin", "figures", "hand", "notes"
            setter = self.using(np.exp(rng.normal(-0.1, 0.25)), *kinds[: 6 * rng.integers(2)])
            setter.fit = str(rng.choice(["right", "centre", "left"]))
            bottom = max(bottom, end := setter.paragraph(own, 4))
            if boxed:
                self.canvas.frame(own._replace(bottom=end).inset(-0.4 * height))
        return bottom + 0.4 * height

    def _motto(self, left: float, top: float, width: float) -> float:
        """The tiny lettering close under a logo."""
        for _ in range(self.rng.choice((0, 1, 1, 2, 2))):
            pen = self.using(self.rng.uniform(0.4, 0.8), "print", "print", "latin").pen
            pen, length = replace(pen, depth=pen.depth * 0.8), width * self.rng.uniform(0.9, 1.5)
            at = left + (width + length) / 2, top + 0.8 * pen.height
            self.canvas.write(pen, at, length, "centre")
            top += pen.height * self.rng.uniform(0.95, 1.3)
        return top

    def sparse(self, box: Box) -> float:
        """A lone digit or letter here and there, and the slashes of a date."""
        rng, height = self.rng, self.pen.height
        step = box.width / int(rng.integers(1, 5))
        for right in np.arange(box.right, box.left + 4 * height, -max(step, 8 * height)):
            pen = self.using(1, "dates", "cells", "cells", "print").pen
            at = right - rng.uniform(0, 3) * height, box.top + RISE * height
            if pen.fount in self.stock["dates"]:
                self.canvas.write(replace(pen, space=rng.uniform(0.5, 2)), at, 3 * height)
            else:
                self.canvas.write(replace(pen, fount=pen.fount.narrowest()), at, height)
        return box.top + 1.6 * height

    def digits(self, box: Box) -> float:
        """A column of digits, one under the other."""
        rng, height = self.rng, self.pen.height
        pen, step = self.using(1, "cells").pen, height * rng.uniform(0.95, 2)
        pen = replace(pen, fount=pen.fount.narrowest(int(rng.integers(4, 20))))
        count = max(min(int(rng.integers(2, 9)), int(box.height / step)), 1)
        x = rng.uniform(box.left + height, box.right)
        for y in box.top + RISE * height + step * np.arange(count):
            self.canvas.write(pen, (x, y), height)
        return box.top + count * step

    def figure(self, box: Box) -> float:
        """A picture, with writing beside it if there is room."""
        rng, height = self.rng, self.pen.height
        width = int(min(box.width, max(box.width * rng.uniform(0.25, 1.1), 4 * height)))
        tall = int(min(width * rng.uniform(0.5, 1.4), box.height, 30 * height))
        if min(tall, width) < max(2.5 * height, 32):
            return self.paragraph(box)
        if width > 14 * height and tall > 7 * height and rng.random() < 0.45:
            own = Box(box.left, box.top, box.left + width, box.top + min(tall, 18 * height))
            if rng.random() < 0.6:
                draw_tree(self.canvas, own, self.using(rng.uniform(0.7, 1)).pen)
            else:
                draw_chart(self.canvas, own, self.using(rng.uniform(0.6, 0.9), "cells").pen)
            return own.bottom + height
        beside = Box(
            box.left + width + height * rng.uniform(0.4, 2), box.top, box.right, box.top + tall
        )
        wraps = beside.width > 6 * height and rng.random() < 0.7
        left = box.left if wraps else box.left + (box.width - width) / 2
        self.canvas.paste(drawings.picture(rng, self.motifs, width, tall), left, box.top, PICTURE)
        while wraps and beside.height > height:
            beside = beside._replace(top=self.paragraph(beside))
        return box.top + tall + height * rng.uniform(0.2, 0.8)

    def divider(self, box: Box) -> float:
        rng, height = self.rng, self.pen.height
        length, breadth = int(box.width * rng.uniform(0.2, 1)), int(height * rng.uniform(0.4, 1.6))
        if rng.random() < 0.4:
            y = round(box.top + 0.3 * height)
            ends = np.array([box.right - length, y]), np.array([box.right, y])
            self.canvas.rule(*ends, int(rng.integers(1, 4)), self._tone())
            return box.top + height
        draw = drawings.divider if rng.random() < 0.65 else drawings.border
        ornament = draw(rng, self.motifs, max(length, 8), breadth)
        self.canvas.paste(
            ornament, box.left + (box.width - ornament.shape[1]) / 2, box.top, ORNAMENT
        )
        return box.top + breadth + 0.4 * height

    def frame(self, box: Box) -> None:
        """Draw rules, broken hairlines or a band of ornament around a box."""
        rng, height = self.rng, self.pen.height
        box = box.inset(-height * rng.random() ** 1.5)
        for _ in range(rng.integers(1, 4)):
            if (kind := rng.random()) < 0.15:
                box = self.band(box, int(rng.integers(3, 12)))
            elif kind < 0.42:
                self.canvas.frame(box, int(rng.choice((1, 1, 2, 3))), self._tone())
                box = box.inset(-rng.uniform(3, 7))
            elif kind < 0.53:
                for x in box.left, box.right:
                    self.canvas.broken_rule(np.array([x, box.top]), np.array([x, box.bottom]))
                box = box.inset(-4)
            else:
                breadth = max(int(height * rng.uniform(0.4, 2.4)), 4)
                box = box.inset(-breadth)
                band = drawings.border(rng, self.motifs, int(max(box.width, box.height)), breadth)
                for y in box.top, box.bottom - breadth:
                    self.canvas.paste(band[:, : int(box.width)], box.left, y, ORNAMENT)
                side = np.ascontiguousarray(band[:, : int(box.height) - 2 * breadth].T)
                for x in box.left, box.right - breadth:
                    self.canvas.paste(side, x, box.top + breadth, ORNAMENT)
                box = box.inset(-2)

    def band(self, box: Box, breadth: int) -> Box:
        """Draw gold or red between two lines of ink around a box, and return the outer box."""
        tone, edge = self.rng.uniform(70, 220), self._tone()
        for inset in range(1, breadth, 2):
            self.canvas.frame(box.inset(-inset), 2, tone)
        for inset in 0, breadth:
            self.canvas.frame(box.inset(-inset), 1, edge)
        return box.inset(-breadth - 3)

    def gloss(self, box: Box, angle: float) -> None:
        """Fill a box with lines at this angle."""
        along, down = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        half, step = np.array([box.width, box.height]) / 2, self.pen.height * self.leading
        reach, middle = np.abs(down) @ half, np.array(box[:2]) + half
        half = half - 0.5 * self.pen.height
        for offset in np.arange(-reach, reach, step) if half.min() > 0 else ():
            ends = (np.array([-half, half]) - offset * down) / np.where(along, along, 1e-6)
            first, last = ends.min(axis=0).max(), ends.max(axis=0).min()
            if last - first > 2 * self.pen.height:
                at = middle + offset * down + last * along
                self.canvas.write(self.pen, tuple(at), last - first, "full", angle)

    def flow(self, box: Box, **shares: float) -> None:
        """Fill a box with blocks, drawn by the `shares` of their names."""
        names, weights = list(shares), np.array(list(shares.values()))
        while box.height > 1.2 * self.pen.height and box.width > 2 * self.pen.height:
            name = names[self.rng.choice(len(names), p=weights / weights.sum())]
            end = getattr(self, name)(box)
            box = box._replace(top=end + self.pen.height * self.rng.choice((0, 0, 0.4, 1.2)))

    def space(self, box: Box) -> float:
        return box.top + self.pen.height * self.rng.uniform(1, 12)

    def aside(self, box: Box) -> float:
        """A paragraph in another face, script or size."""
        times = self.rng.uniform(0.62, 1.05)
        return self.using(times, "print", "notes", "amounts", "amounts", "latin").paragraph(box, 6)


_LEFTWARDS = {"left": 1, "centre": 0.5}
