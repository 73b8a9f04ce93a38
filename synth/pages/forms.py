"""The blocks of forms and primers: combs, options, numbered clauses and rows of lone letters."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from synth.pages.blocks import RISE, Setter
from synth.pages.canvas import BOXED, Box, Pen

# Lengths are in heights of the writing.
CLOSE = 1.6  # options that are nearer make one line


class FormSetter(Setter):
    """A setter with the blocks of forms too. Each returns the y at which it ends."""

    def combs(self, box: Box) -> float:
        """Labels, each with a row of boxes that hold one sign each. Such a row is one line."""
        rng, height, top = self.rng, self.pen.height, box.top
        kinds = ("digits",) * 9 + ("letters",)
        pen = self.using(float(np.exp(rng.normal(0.05, 0.2))), *kinds).pen
        cell = pen.height * (0.8 + 1.7 * rng.random() ** 1.3)
        tall = max(cell * rng.uniform(0.8, 1.35), 1.05 * pen.height)
        gap = cell * rng.uniform(0.1, 0.45) * (rng.random() < 0.3)
        walls = rng.choice((1, 1, 1, 1, 1, 1, rng.uniform(0.2, 0.6), rng.uniform(0.5, 1)))
        thickness = 1 + int(cell > 1.4 * pen.height and rng.random() < 0.3)
        style = walls, rng.random() < (0.9 if walls == 1 else 0.2), thickness, self._tone()
        room, place = height * rng.uniform(3, 12), rng.choice(4, p=(0.45, 0.25, 0.15, 0.15))
        between = height * rng.uniform(0.35, 2)
        for _ in range(rng.integers(1, 7)):
            if top + tall + 1.3 * height * (place == 2) > box.bottom:
                break
            right, left = box.right, box.left
            y = top + (RISE * height if place == 2 else tall / 2 + height * rng.normal(0.22, 0.08))
            length = min(room * rng.uniform(0.4, 0.92), box.width)
            if place == 3:  # as in a Latin form
                self.canvas.write(self.pen, (left + length, y), length, "left")
                left += room
            elif (taken := self.canvas.write(self.pen, (right, y), length)) and place == 2:
                top += 1.3 * height
            else:
                right -= taken + height * rng.uniform(0.3, 2) if place else room
            if (count := min(int(rng.integers(2, 17)), int((right - left) / (cell + gap)) - 2)) > 1:
                lefts = (cell + gap) * np.arange(count)
                if rng.random() < 0.2:  # in groups, as a date or an account's number is
                    lefts += cell * rng.uniform(0.3, 1) * (np.arange(count) // max(count // 3, 2))
                lefts += left if place == 3 else right - lefts[-1] - cell
                cells = [Box(x, top, x + cell, top + tall) for x in lefts.tolist()]
                self._fill_in(cells, pen)
                self._draw_comb(cells, *style)
            top += tall + between
        return max(top, box.top + height)

    def _fill_in(self, cells: list[Box], pen: Pen) -> None:
        """Write in all the cells, in those at one end, or in none."""
        rng, first = self.rng, len(self.canvas.baselines)
        count = rng.choice([len(cells), int(rng.integers(len(cells))) + 1, 0], p=(0.65, 0.2, 0.15))
        stray = pen.height * (rng.uniform(0.02, 0.09) if pen.fount.by_hand else 0)
        spare = max(cells[0].height - pen.height, 0)
        y = (cells[0].top + cells[0].bottom) / 2 + 0.34 * pen.height + spare * rng.normal(0, 0.12)
        for cell in cells[:: rng.choice((1, 1, -1))][:count]:
            at = np.array([cell.right - 1.5, y]) + rng.normal(0, stray, 2)
            self.canvas.write(pen, tuple(at), cell.width - 3, "centre")
        self.canvas.join(first, pen)

    def _draw_comb(
        self, cells: list[Box], walls: float, closed: bool, thickness: int, tone: float
    ) -> None:
        """Draw a comb. `walls` is their share of a cell's height, and a `closed` comb has a top."""
        whole = Box(*cells[0][:2], *cells[-1][2:])
        gaps = [b.left - a.right > 0.5 for a, b in pairwise(cells)]
        for cell, opens, ends in zip(cells, [True, *gaps], [*gaps, True], strict=True):
            sides = [[(cell.left, y), (cell.right, y)] for y in (cell.bottom, cell.top)]
            sides = sides[: 1 + closed]
            for x, outer in [(cell.right, ends)] + [(cell.left, True)] * opens:
                reach = cell.height * (1 if outer and closed else walls)
                sides.append([(x, cell.bottom), (x, cell.bottom - reach)])
            for start, stop in np.rint(sides):
                self.canvas.rule(start, stop, thickness, tone)
        self.canvas.areas[whole.inset(-1).window] = BOXED

    def options(self, box: Box) -> float:
        """Questions, each with tick boxes and their labels: beside it, in a row, or in a list."""
        rng, height, top = self.rng, self.pen.height, box.top
        boxes = self.using(rng.uniform(0.75, 1.35), "boxes").pen
        step = max(height * self.leading * rng.uniform(1, 1.3), 1.25 * boxes.height)
        leads, space = rng.random() < 0.7, height * (0.15 + 0.9 * rng.random() ** 1.5)
        layout = rng.choice(["beside", "row", "grid", "list"], p=(0.2, 0.25, 0.3, 0.25))
        apart, slot = height * np.exp(rng.uniform(-0.3, 2)), height * rng.uniform(6.5, 13)
        for _ in range(rng.integers(1, 5)):
            if top + step + height > box.bottom or box.width < 9 * height:
                break
            length = box.width * rng.uniform(0.2, 0.45 if layout == "beside" else 0.9)
            taken = self.canvas.write(self.pen, (box.right, top + RISE * height), length)
            top += step * (layout != "beside")
            x = box.right - (taken + max(apart, CLOSE * height) if layout == "beside" else height)
            first = len(self.canvas.baselines)
            for _ in range(rng.integers(2, 6)):
                if x - box.left < 5 * height or top + height > box.bottom:
                    break
                most = {"list": 14 * height, "grid": slot - 4 * height}.get(layout, 5 * height)
                length = min(rng.uniform(0.8 * height, most), x - box.left - 3 * height)
                end = self._option((x, top + RISE * height), length, boxes, space, leads=leads)
                if layout == "list":
                    top += step
                    continue
                x = x - slot if layout == "grid" else end - apart
                if layout != "grid" and apart < CLOSE * height:
                    self.canvas.join(first, self.pen)
            top += step * (layout != "list") + height * rng.random()
        return max(top, box.top + height)

    def _option(
        self, at: tuple[float, float], length: float, boxes: Pen, space: float, *, leads: bool
    ) -> float:
        """Write a box and its label as one line, and give the x at which that ends."""
        (x, y), first = at, len(self.canvas.baselines)
        for is_box in leads, not leads:
            taken = (
                self.tick_box(boxes, x, y)
                if is_box
                else self.canvas.write(self.pen, (x, y), length)
            )
            x -= taken + space
        self.canvas.join(first, self.pen)
        return x + space

    def tick_box(self, boxes: Pen, right: float, y: float) -> float:
        """Draw a tick box, and return its width."""
        taken = self.canvas.write(boxes, (right, y), 2 * boxes.height)
        area = Box(right - taken, y - 0.75 * boxes.height, right, y + 0.15 * boxes.height)
        self.canvas.areas[area.window] = BOXED
        return taken

    def ratings(self, box: Box) -> float:
        """Statements, each with a bare tick box in each of a few columns."""
        rng, height = self.rng, self.pen.height
        boxes, slot = self.using(rng.uniform(0.75, 1.2), "boxes").pen, height * rng.uniform(3, 6)
        step, ruled = height * rng.uniform(1.5, 2.4), rng.random() < 0.5
        columns = min(float(rng.integers(2, 6)), box.width / 2 / slot)
        rights = box.left + slot * np.arange(1, columns + 1)
        if (rows := min(int(rng.integers(2, 7)), int(box.height / step))) < 1 or not len(rights):
            return self.paragraph(box)
        ys = np.rint(box.top + step * np.arange(rows + 1))
        for y in ys[:-1] + step / 2 + (RISE - 0.5) * height:
            length = (box.right - rights[-1] - height) * rng.uniform(0.3, 1)
            self.canvas.write(self.pen, (box.right - height / 2, y), max(length, height))
            for right in rights:
                self.tick_box(boxes, right - (slot - boxes.height) / 2, y)
        xs = np.rint(np.r_[box.left, rights, box.right])
        for y in ys if ruled else ():
            self.canvas.rule(np.array([xs[0], y]), np.array([xs[-1], y]))
        for x in xs if ruled else ():
            self.canvas.rule(np.array([x, ys[0]]), np.array([x, ys[-1]]))
        return ys[-1] + 0.3 * height

    def clauses(self, box: Box) -> float:
        """Short paragraphs whose numbers, such as 2.1.3, belong to their first lines."""
        rng, height, top = self.rng, self.pen.height, box.top
        numbers, setter = self.using(rng.uniform(0.8, 1), "clauses").pen, replace(self, fit="right")
        space, indent = height * rng.uniform(0.4, 1.6), height * rng.uniform(0, 1.5)
        for _ in range(rng.integers(2, 8)):
            if top + 1.1 * height > box.bottom or box.width < 14 * height:
                break
            first, right = len(self.canvas.baselines), box.right - indent * rng.integers(3)
            right -= self.canvas.write(numbers, (right, top + RISE * height), 4 * height) + space
            length = (right - box.left) * rng.uniform(0.2, 1)
            taken = self.canvas.write(self.pen, (right, top + RISE * height), length)
            if rng.random() < 0.7:
                self._stop(self.pen, right - taken, box.left)
            self.canvas.join(first, self.pen)
            top += self.leading * height
            if top + 1.1 * height < box.bottom and rng.random() < 0.25:
                top = setter.paragraph(Box(box.left, top, right, box.bottom), 2, flush=True)
        return max(top, box.top + height)

    def letters(self, box: Box) -> float:
        """Rows of a primer's lone letters, far apart. Each row is one line."""
        rng, top = self.rng, box.top
        pen = self.using(rng.uniform(0.9, 1.7), "letters").pen
        slot, even = pen.height * rng.uniform(1.2, 3.6), rng.random() < 0.5
        step = pen.height * rng.uniform(1.2, 2.2)
        for _ in range(rng.integers(1, 6)):
            if top + 1.1 * pen.height > box.bottom:
                break
            first, x = len(self.canvas.baselines), box.right
            for _ in range(rng.integers(2, 12)):
                if x - slot > box.left:
                    at, fit = (x, top + RISE * pen.height), "centre" if even else "right"
                    taken = self.canvas.write(pen, at, max(0.9 * slot, pen.height), fit)
                    x -= slot if even else taken + slot - 0.7 * pen.height
            self.canvas.join(first, pen)
            top += step
        return max(top, box.top + self.pen.height)
