"""Pages of one kind of structure each, with their Markdown.

Pillow sets them, word by word. The role model learns only from Chromium's pages, so these test it.
"""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from PIL.ImageFont import FreeTypeFont

from arabprep.arrays import Pixels
from synth import text as prose
from synth.fonts import ARABIC_FONTS, FONTS, load_font
from synth.typesetter import EASTERN_DIGITS

RAISED, RAISED_SIZE = 0.36, 0.62  # ems
SMALL_FACES = {"Scheherazade": 1.35, "Amiri": 1.1}  # they are set so much larger


class Token(NamedTuple):
    """A word or a sign. One that is `glued` follows the last without a space."""

    text: str
    face: FreeTypeFont
    rise: float = 0.0
    glued: bool = False

    @property
    def width(self) -> float:
        return self.face.getlength(self.text, direction="rtl")


class Compositor:
    """One page in one style. Its x counts from the right margin."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = np.random.default_rng(seed)
        self.font, self.em = str(rng.choice(ARABIC_FONTS)), rng.uniform(25, 38)
        self.measure, self.margin = self.em * rng.uniform(28, 40), self.em * rng.uniform(2.5, 4.5)
        self.pitch = self.em * rng.uniform(1.65, 2.1)
        self.space = self.pitch * rng.uniform(0.2, 0.6)
        self.justified, self.eastern = rng.random(2) < (0.5, 0.4)
        self.canvas = Image.new("L", (round(self.measure + 2 * self.margin), 4000), "white")
        self.pen, self.y = ImageDraw.Draw(self.canvas), self.margin
        self.markdown: list[str] = []
        self._words = (word for each in prose.words(seed) if (word := re.sub(r"[\W\d]", "", each)))

    def face(self, scale: float = 1.0, *, bold: bool = False, signs: bool = False) -> FreeTypeFont:
        """The page's font at this scale. Noto lacks some `signs`, so they come from another."""
        name = "DejaVu Sans" if signs and self.font.startswith("Noto") else self.font
        size = self.em * scale * SMALL_FACES.get(name, 0.9 if name != self.font else 1)
        return load_font(f"{name} Bold" if bold and f"{name} Bold" in FONTS else name, round(size))

    def words(self, fewest: int, most: int, scale: float = 1.0, bold: bool = False) -> list[Token]:
        count = int(self.rng.integers(fewest, most + 1))
        return [Token(each, self.face(scale, bold=bold)) for each in islice(self._words, count)]

    def sign(self, text: object, scale: float = 1.0, bold: bool = False) -> Token:
        digits = str(text).translate(EASTERN_DIGITS if self.eastern else {})
        return Token(digits, self.face(scale, bold=bold, signs=True))

    def sentence(self, fewest: int, most: int, end: str = ".", scale: float = 1.0) -> list[Token]:
        return [*self.words(fewest, most, scale), self.sign(end, scale)._replace(glued=True)]

    def put(self, tokens: Sequence[Token], x: float, y: float, width: float | None = None) -> None:
        """Draw one row, which fills the `width` if that is given."""
        spaces = sum(not each.glued for each in tokens[1:])
        slack = (width - length_of(tokens)) / max(spaces, 1) if width else 0
        for n, token in enumerate(tokens):
            x += token.width + (gap_before(token) + slack * (not token.glued)) * bool(n)
            at = round(self.margin + self.measure - x), round(y - token.rise)
            self.pen.text(at, token.text, "black", token.face, "ls", direction="rtl")

    def passage(
        self, tokens: Sequence[Token], first: float = 0, others: float = 0, scale: float = 1.0
    ) -> None:
        """Draw rows that are indented by `first` and `others`."""
        rows = broken(tokens, self.measure - first, self.measure - others)
        for n, row in enumerate(rows):
            x, self.y = others if n else first, self.y + self.pitch * scale
            fills = self.justified and n < len(rows) - 1
            self.put(row, x, self.y, self.measure - x if fills else None)

    def paragraph(self, tokens: Sequence[Token], indent: float = 0, references: str = "") -> None:
        self.passage(tokens, indent)
        self.y += self.space
        self.markdown.append(text_of(tokens) + references)

    def rule(self, start: float, end: float, y: float, thick: float = 1, grey: int = 0) -> None:
        right = self.margin + self.measure
        self.pen.rectangle((right - end, y, right - start, y + thick), grey)

    def finished(self) -> tuple[Pixels, str]:
        height = round(self.y + self.margin * self.rng.uniform(1, 4))
        return np.array(self.canvas)[:height], "\n".join(self.markdown) + "\n"


def gap_before(token: Token) -> float:
    return 0 if token.glued else token.face.getlength(" ")


def length_of(tokens: Sequence[Token]) -> float:
    return sum(each.width for each in tokens) + sum(map(gap_before, tokens[1:]))


def text_of(tokens: Sequence[Token]) -> str:
    return "".join(" " * (not each.glued) + each.text for each in tokens).strip()


def broken(tokens: Sequence[Token], first: float, others: float) -> list[list[Token]]:
    """Break tokens into rows of at most these widths, but for what is glued to their ends."""
    rows: list[list[Token]] = [[]]
    for token in tokens:
        overflows = length_of([*rows[-1], token]) > (others if rows[1:] else first)
        if overflows and rows[-1] and not token.glued:
            rows.append([])
        rows[-1].append(token)
    return rows


def headings(page: Compositor) -> None:
    """A title, sections and subsections. On some pages only their numbers tell the last two."""
    rng, section = page.rng, page.rng.uniform(1.1, 1.35)
    scales = rng.uniform(1.5, 1.9), section, section if rng.random() < 0.3 else rng.uniform(1, 1.1)
    centred, above, stop = rng.random() < 0.4, rng.uniform(0.1, 0.6), "." * (rng.random() < 0.25)

    def heading(level: int, number: str) -> None:
        scale = scales[level - 1]
        tokens = [page.sign(number, scale, True)] * bool(number) + page.words(2, 4, scale, True)
        page.y += page.pitch * above * (level > 1)
        page.passage(tokens, (page.measure - length_of(tokens)) / 2 * (centred and level == 1))
        page.y += page.space * rng.uniform(0.9, 1) * scale
        page.markdown.append(f"{'#' * level} {text_of(tokens)}")

    heading(1, "")
    page.paragraph(page.sentence(14, 35))
    for first in 1, 2:
        heading(2, f"{first}{stop}")
        if rng.random() < 0.6:
            page.paragraph(page.sentence(14, 35))
        for second in range(1, rng.integers(2, 4)):
            heading(3, f"{first}.{second}")
            page.paragraph(page.sentence(14, 35))


def nested_list(page: Compositor) -> None:
    """Numbered items, some of which hold bulleted ones. The indent may be less than an em."""
    rng = page.rng
    form, bullet = str(rng.choice(["{}.", "{}.", "{}-", "{})"])), str(rng.choice(list("•••-◦▪")))
    inset, hang, step = page.em * rng.uniform((0, 1.4, 0.8), (1.5, 2, 2.6))
    between = page.space * rng.uniform(0, 0.6) * (rng.random() < 0.5)

    def item(marker: Token, x: float, hang: float, tokens: list[Token], opening: str) -> None:
        page.put([marker], x, page.y + page.pitch)
        page.passage(tokens, x + hang, x + hang)
        page.y += between
        page.markdown.append(f"{opening} {text_of(tokens)}")

    page.paragraph(page.sentence(7, 14, ":"))
    count = int(rng.integers(3, 6))
    holders = rng.choice(count, rng.integers(1, 3), replace=False)
    for n in range(count):
        long = rng.random() < 0.25
        tokens = page.words(16, 24) if long else page.words(3, 7)
        item(page.sign(form.format(n + 1)), inset, hang, tokens, f"{n + 1}.")
        for _ in range(rng.integers(2, 4) * (n in holders)):
            marker = Token(bullet, load_font("DejaVu Sans", round(0.85 * page.em)))
            item(marker, inset + step, 0.7 * hang, page.words(3, 7), "   -")
    page.y += page.space
    page.paragraph(page.sentence(8, 25))


def raised_notes(page: Compositor) -> None:
    """Paragraphs with raised numbers, and their notes under a short rule."""
    rng, count = page.rng, 0
    form, indent = "({})" if rng.random() < 0.3 else "{}", page.em * rng.choice([0, 1.5])

    def mark(number: int, scale: float) -> Token:
        sign = page.sign(form.format(number), RAISED_SIZE * scale)
        return sign._replace(rise=RAISED * page.em * scale, glued=True)

    for _ in range(rng.integers(2, 4)):
        tokens, references = list[Token](), ""
        for _ in range(rng.integers(1, 3)):
            count += 1
            tokens += [*page.words(7, 18), mark(count, 1)]
            references += f"[^{count}]"
        page.paragraph(tokens + page.sentence(6, 18), indent, references)
    scale, raised = rng.uniform(0.72, 0.88), rng.random() < 0.65
    page.y += page.pitch * rng.uniform(0.6, 3)
    page.rule(0, page.measure * rng.uniform(0.22, 0.4), page.y)
    for number in range(1, count + 1):
        own = mark(number, scale) if raised else page.sign(form.format(number), scale)
        tokens = page.sentence(5, 12 if rng.random() < 0.8 else 26, scale=scale)
        page.passage([own, *tokens], scale=scale)
        page.markdown.append(f"[^{number}]: {text_of(tokens)}")


def unruled(page: Compositor) -> None:
    """A table with no grid between two paragraphs. One column wraps, and rows may be shaded."""
    rng, gap = page.rng, page.em * page.rng.uniform(1.6, 3)
    columns, rows = int(rng.integers(3, 6)), int(rng.integers(4, 8))
    wide, numeric = int(rng.integers(1, columns - 1)), columns - 1
    leading, padding = page.pitch * rng.uniform(0.8, 0.95), page.pitch * rng.uniform(0.25, 0.6)
    shading = str(rng.choice(["none", "none", "none", "heading", "stripes", "rule"]))

    def cell(row: int, column: int) -> list[Token]:
        if not row:
            return page.words(1, 1, bold=True)
        if column == numeric:
            return [page.sign(rng.integers(10, 1000))]
        return page.words(3, 9) if column == wide else page.words(1, 2 if columns < 5 else 1)

    cells = [[cell(row, column) for column in range(columns)] for row in range(rows)]
    widths = np.array([[length_of(each) for each in row] for row in cells]).max(axis=0) + 1
    room = page.measure - gap * (columns - 1) - widths.sum() + widths[wide]
    widths[wide] = min(widths[wide], room, page.em * rng.uniform(10, 16))
    starts = np.r_[0, np.cumsum(widths + gap)]
    page.paragraph(page.sentence(8, 22))
    page.y += page.space
    for n, row in enumerate(cells):
        lines = [broken(each, width, width) for each, width in zip(row, widths, strict=True)]
        height, top = leading * max(map(len, lines)) + padding, page.y + 0.3 * leading
        if (shading == "heading" and not n) or (shading == "stripes" and n % 2 == 0):
            page.rule(-gap / 3, starts[-1] - 2 * gap / 3, top - padding / 2, height, 225)
        if shading == "rule" and n == 1:
            page.rule(0, starts[-1] - gap, top - padding / 2)
        for start, own in zip(starts, lines, strict=False):
            for k, line in enumerate(own, 1):
                page.put(line, start, page.y + k * leading)
        page.y += height
        page.markdown.append(f"| {' | '.join(map(text_of, row))} |")
        page.markdown += ["| --- " * columns + "|"] * (not n)
    page.y += page.space
    page.paragraph(page.sentence(8, 22))


KINDS: dict[str, Callable[[Compositor], None]] = {
    each.__name__: each for each in (headings, nested_list, raised_notes, unruled)
}


def page_of_kind(kind: str, seed: int) -> tuple[Pixels, str]:
    """A grey page of one of the `KINDS`, and Markdown that has its shape."""
    KINDS[kind](page := Compositor(seed))
    return page.finished()


def shape_of(markdown: str) -> list[tuple[str, int, int]]:
    """How each row opens, and how many cell borders and note references it has."""
    rows = [row for row in markdown.splitlines() if row.strip()]
    openings = (re.match(r"#+(?= )| *(-|\d+\.)(?= )|>|\[\^(?=\w+\]:)|", row) for row in rows)
    return [
        (re.sub("^ +", " ", opening[0] if opening else ""), row.count("|"), row.count("[^"))
        for opening, row in zip(openings, rows, strict=True)
    ]
