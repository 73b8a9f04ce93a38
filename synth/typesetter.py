"""Set titles, paragraphs, lists, verse, tables, figures and notes, and record where they went."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from PIL import Image, ImageDraw
from PIL.ImageFont import FreeTypeFont

from arabprep.page import RegionKind
from synth import text as prose
from synth.fonts import FONTS, load_font
from synth.pictures import PICTURES
from synth.render import Box, TrueLine, TrueWord, direction_of, draw_line, wrap

EASTERN_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


@dataclass(frozen=True, eq=False)
class TrueRegion:
    """The box of a region's ink, its lines in reading order, and a table's rows and columns."""

    kind: RegionKind
    box: Box
    lines: tuple[TrueLine, ...] = ()
    shape: tuple[int, int] | None = None


@dataclass
class Frame:
    """A column that is filled downwards. Its x counts from the edge at which lines start."""

    start: float
    end: float
    y: float
    bottom: float

    @property
    def width(self) -> float:
        return self.end - self.start


@dataclass
class Typesetter:
    """One page in one house style. Each element is left out if its frame has no room for it."""

    rng: np.random.Generator
    canvas: Image.Image
    font: str
    size: int
    latin: bool
    regions: list[TrueRegion] = field(default_factory=list)

    def __post_init__(self) -> None:
        rng, sentences = self.rng, prose.ENGLISH if self.latin else prose.ARABIC
        self.words = prose.words(int(rng.integers(1 << 30)), sentences)
        self.pen = ImageDraw.Draw(self.canvas)
        self.body = load_font(self.font, self.size)
        _, top, _, bottom = self.body.getbbox("lg" if self.latin else "لأجيرع", anchor="ls")
        self.pitch = (bottom - top) * rng.uniform(*((1.3, 1.7) if self.latin else (1.1, 1.5)))
        self.justified = rng.random() < 0.7
        self.indent = self.pitch * rng.uniform(0.7, 1.4) * (rng.random() < 0.6)
        spaced = not self.indent or rng.random() < 0.3
        self.space = self.pitch * rng.uniform(0.45, 0.9) * spaced
        self.eastern = not self.latin and rng.random() < 0.6

    def face(self, scale: float = 1.0, *, bold: bool = False) -> FreeTypeFont:
        name = f"{self.font} Bold" if bold and f"{self.font} Bold" in FONTS else self.font
        return load_font(name, round(self.size * scale))

    def signs(self, scale: float = 1.0) -> FreeTypeFont:
        """A font for numbers and punctuation, which not every Arabic font has."""
        lacking = self.font.startswith("Noto") and not self.latin
        return load_font("Amiri" if lacking else self.font, round(self.size * scale))

    def number(self, value: object) -> str:
        return str(value).translate(EASTERN_DIGITS if self.eastern else {})

    def phrase(self, face: FreeTypeFont, width: float) -> str:
        return next(wrap(self.words, face, width))

    def page_x(self, x: float) -> float:
        return x if self.latin else self.canvas.width - x

    def write(
        self, text: str, face: FreeTypeFont, x: float, y: float, width: float | None = None
    ) -> TrueLine:
        """Draw text that starts at `x` on the baseline `y`."""
        if (direction_of(text) == "ltr") != self.latin:
            x += face.getlength(text)
        return draw_line(self.canvas, text, face, (self.page_x(x), y), width=width)

    def rule(self, start: float, top: float, end: float, bottom: float) -> None:
        self.pen.line([(self.page_x(start), top), (self.page_x(end), bottom)], "black", 2)

    def record(self, kind: RegionKind, lines: Sequence[TrueLine]) -> None:
        lefts, tops, rights, bottoms = zip(*(line.box for line in lines), strict=True)
        box = min(lefts), min(tops), max(rights), max(bottoms)
        self.regions.append(TrueRegion(kind, box, tuple(lines)))

    def room(self, frame: Frame) -> int:
        """The number of lines of the body that still fit."""
        return int((frame.bottom - frame.y) / self.pitch)

    def _passage(
        self, frame: Frame, rows: int, first: float, others: float, scale: float = 1.0
    ) -> list[TrueLine]:
        """Draw lines indented by `first` and `others`, of which the last stops short."""
        face, lines = self.face(scale), []
        for row in range(rows):
            x, last = frame.start + (others if row else first), row == rows - 1
            width = frame.end - x
            text = self.phrase(face, width * self.rng.uniform(0.3, 0.9) if last else width)
            fill = width if self.justified and not last else None
            frame.y += self.pitch * scale
            lines.append(self.write(text, face, x, frame.y - 0.3 * self.pitch * scale, fill))
        return lines

    def paragraph(self, frame: Frame) -> None:
        rows = min(int(self.rng.integers(2, 9)), self.room(frame))
        if rows >= 2:
            self.record("text", self._passage(frame, rows, self.indent, 0))
            frame.y += self.space

    def title(self, frame: Frame, *, main: bool = False) -> None:
        if self.room(frame) < 5:
            return
        scale = self.rng.uniform(1.5, 2.1) if main else self.rng.choice([1.0, 1.15, 1.3, 1.5])
        can_be_bold = f"{self.font} Bold" in FONTS
        scale = scale if can_be_bold else max(scale, 1.3)
        face = self.face(scale, bold=scale < 1.3 or self.rng.random() < 0.7)
        text = self.phrase(face, frame.width * self.rng.uniform(0.35, 0.75))
        slack = (frame.width - face.getlength(text)) / 2 * (main or self.rng.random() < 0.5)
        frame.y += self.pitch * (scale + self.rng.uniform(0.1, 0.5))
        y = frame.y - 0.3 * self.pitch * scale
        self.record("title", [self.write(text, face, frame.start + slack, y)])
        frame.y += self.pitch * self.rng.uniform(0.1, 0.6)

    def items(self, frame: Frame) -> None:
        """A list with bullets, dashes or numbers."""
        if self.room(frame) < 4:
            return
        style = str(self.rng.choice(["•", "•", "-", "{}.", "{}-", "{})", "({})"]))
        face = load_font("DejaVu Sans", self.size) if style == "•" else self.signs()
        inset = self.pitch * self.rng.choice([0, 0.5, 1])
        hang = inset + face.getlength(style.format(8)) + self.pitch * self.rng.uniform(0.2, 0.6)
        lines = []
        for count in range(1, self.rng.integers(4, 8)):
            if rows := min(int(self.rng.choice([1, 1, 2, 3])), self.room(frame)):
                marker, y = self.number(style.format(count)), frame.y + 0.7 * self.pitch
                lines += [self._marker(marker, face, frame.start + inset, y)]
                lines += self._passage(frame, rows, hang, hang)
        self.record("list", lines)
        frame.y += max(self.space, 0.3 * self.pitch)

    def _marker(self, text: str, face: FreeTypeFont, x: float, y: float) -> TrueLine:
        if not self.latin:
            return self.write(text, face, x, y)
        # `draw_line` would take text without letters for Arabic, and turn it round.
        self.pen.text((x, y), text, "black", face, "ls")
        box = self.pen.textbbox((x, y), text, face, "ls")
        return TrueLine(text, np.array([(box[0], y), (box[2], y)]), (TrueWord(text, box),))

    def verse(self, frame: Frame) -> None:
        rows = min(int(self.rng.integers(2, 10)), self.room(frame) - 1)
        gap = self.pitch * self.rng.uniform(1.2, 2.5)
        half = min((frame.width - gap) / 2, self.size * self.rng.uniform(10, 14))
        if rows < 2:
            return
        start, lines = frame.start + (frame.width - gap) / 2 - half, []
        frame.y += 0.3 * self.pitch
        for _ in range(rows):
            frame.y += self.pitch
            for x in (start, start + half + gap):
                text, y = self.phrase(self.body, half), frame.y - 0.3 * self.pitch
                lines.append(self.write(text, self.body, x, y, half if self.justified else None))
        self.record("text", lines)
        frame.y += 0.5 * self.pitch

    def table(self, frame: Frame) -> None:
        """Draw a table with a full grid, with level rules only, or with none."""
        rng, step = self.rng, self.pitch * self.rng.uniform(1.1, 1.5)
        rows = min(int(rng.integers(3, 9)), int((frame.bottom - frame.y - self.pitch) / step))
        width = frame.width * rng.uniform(0.75, 1)
        columns = min(int(rng.integers(2, 7)), int(width / self.pitch / 4))
        if rows < 3 or columns < 2:
            return
        shares = np.r_[0, np.cumsum(rng.uniform(1, 1.5, columns))]
        xs = frame.start + (frame.width - width) / 2 + width * shares / shares[-1]
        ys = frame.y + 0.5 * self.pitch + step * np.arange(rows + 1)
        ruling = str(rng.choice(["grid", "grid", "shaded", "rows", "heading", "none"]))
        self._rule_table(xs, ys, ruling)
        lines = self._fill_table(xs, ys, 0.4 if ruling in ("grid", "shaded") else 1.0)
        self.record("table", lines)
        left, right = sorted(map(self.page_x, xs[[0, -1]]))
        box = self.regions[-1].box if ruling == "none" else (left, ys[0], right, ys[-1])
        self.regions[-1] = TrueRegion("table", box, tuple(lines), (rows, columns))
        frame.y = ys[-1] + 0.6 * self.pitch

    def _rule_table(self, xs: np.ndarray, ys: np.ndarray, ruling: str) -> None:
        if ruling == "shaded":
            left, right = sorted(map(self.page_x, xs[[0, -1]]))
            self.pen.rectangle((left, ys[0], right, ys[1]), 210)
        for y in {"none": ys[:0], "heading": ys[[0, 1, -1]]}.get(ruling, ys):
            self.rule(xs[0], y, xs[-1], y)
        for x in xs if ruling in ("grid", "shaded") else ():
            self.rule(x, ys[0], x, ys[-1])

    def _fill_table(self, xs: np.ndarray, ys: np.ndarray, padding: float) -> list[TrueLine]:
        rng, lines = self.rng, []
        numeric, centred = rng.random(len(xs) - 1) < 0.5, rng.random() < 0.5
        scale = rng.uniform(0.85, 1)
        for row, column in np.ndindex(len(ys) - 1, len(xs) - 1):
            room = xs[column + 1] - xs[column] - 2 * padding * self.pitch
            face = self.face(scale, bold=row == 0)
            text = self.phrase(face, min(room, 6 * self.pitch) * rng.uniform(0.4, 1))
            if row and column and numeric[column]:
                face, text = (
                    self.signs(scale),
                    self.number(rng.integers(10, 10 ** rng.integers(2, 6))),
                )
            x = xs[column] + padding * self.pitch + centred * (room - face.getlength(text)) / 2
            lines.append(self.write(text, face, x, ys[row : row + 2].mean() + 0.2 * self.pitch))
        return lines

    def figure(self, frame: Frame) -> None:
        height = int(self.pitch * min(self.rng.uniform(4, 9), self.room(frame) - 1))
        if height < 3.5 * self.pitch:
            return
        width = int(min(frame.width * self.rng.uniform(0.6, 1), 2.2 * height))
        image = PICTURES[self.rng.integers(len(PICTURES))](self.rng, width, height)
        left = int(self.page_x((frame.start + frame.end) / 2) - width / 2)
        top = int(frame.y + 0.5 * self.pitch)
        self.canvas.paste(Image.fromarray(image), (left, top))
        ys, xs = np.nonzero(image < 250)
        box = left + xs.min(), top + ys.min(), left + xs.max(), top + ys.max()
        self.regions.append(TrueRegion("figure", box))
        frame.y = top + height + 0.6 * self.pitch

    def footnotes(self, frame: Frame) -> None:
        """Notes at the foot of the frame, which shrinks to make room for them."""
        scale, counts = (
            self.rng.uniform(0.7, 0.85),
            self.rng.integers(1, 4, self.rng.integers(1, 4)),
        )
        top = frame.bottom - counts.sum() * self.pitch * scale
        notes, lines = Frame(frame.start, frame.end, top, frame.bottom), []
        if length := self.rng.choice([0, 0.25, 0.35, 0.35, 1]):
            y = top - 0.2 * self.pitch
            self.rule(frame.start, y, frame.start + max(length * frame.width, 3 * self.pitch), y)
        for index, rows in enumerate(counts, 1):
            marker, y = self.number(f"({index})"), notes.y + 0.7 * self.pitch * scale
            lines.append(self._marker(marker, self.signs(scale), frame.start, y))
            lines += self._passage(notes, rows, self.signs(scale).getlength(f"{marker} "), 0, scale)
        self.record("footnote", lines)
        frame.bottom = top - self.pitch * (0.6 if length else 1.0)

    def marginal_note(self, frame: Frame) -> None:
        scale = self.rng.uniform(0.7, 0.85)
        face, lines = self.face(scale), []
        for text in islice(wrap(self.words, face, frame.width), int(self.rng.integers(2, 5))):
            frame.y += self.pitch * scale
            lines.append(self.write(text, face, frame.start, frame.y))
        self.record("marginalia", lines)

    def running_head(self, frame: Frame, *, numbered: bool) -> None:
        rng, y = self.rng, frame.y - self.pitch * self.rng.uniform(1.1, 1.8)
        face = self.face(rng.uniform(0.75, 1))
        text = self.phrase(face, frame.width * rng.uniform(0.25, 0.5))
        slack = (frame.width - face.getlength(text)) * rng.choice([0, 0.5, 0.5])
        self.record("header", [self.write(text, face, frame.start + slack, y)])
        if numbered:
            self.page_number(frame, y, 1.0 if not slack else rng.choice([0, 1]))
        if rng.random() < 0.5:
            self.rule(frame.start, y + 0.5 * self.pitch, frame.end, y + 0.5 * self.pitch)

    def page_number(self, frame: Frame, y: float, place: float) -> None:
        """Draw a page number. `place` is 0 at the start of the lines and 1 at their end."""
        face = self.signs(self.rng.uniform(0.85, 1))
        text = self.number(self.rng.integers(2, 600))
        x = frame.start + place * (frame.width - face.getlength(text))
        self.record("page-number", [self.write(text, face, x, y)])
