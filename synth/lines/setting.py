"""Lay the pieces of a line side by side, in type or by the pen."""

import re
from dataclasses import dataclass, field, replace

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Points
from arabprep.reader.alphabet import BOXES, MARK, VERSE_END, as_shapes
from arabprep.reader.traits import ARABIC, LATIN, PAPER, SIGN
from synth.lines.content import BULLETS, Author, Piece
from synth.lines.corpus import Corpus
from synth.lines.faces import Face, Faces, Glyph
from synth.lines.fields import TickBoxes, comb
from synth.lines.foundry import Foundry
from synth.lines.pen import Scribe, name_stroke, ornament
from synth.lines.shapes import Shape
from synth.lines.spelling import Speller
from synth.lines.styles import Style

_ENDS = "اأإآٱدذرزژوؤةءڈڑےۓڕۆډړږۍۇۈۋڌڏڊڍڙۏەۀ\u200c"
SUBWORD = re.compile(f"ء{MARK}*|[^{_ENDS}]*[{_ENDS.replace('ء', '')}]{MARK}*|[^{_ENDS}]+")
LANGUAGE_TAGS = {"fas": "fa", "urd": "ur", "ckb": "ku", "pus": "ps", "uig": "ug", "snd": "sd"}
MIRRORED = str.maketrans("()", ")(")
SAME = np.eye(2)
KIND_OF_ROLE = {"word": ARABIC, "letter": ARABIC, "latin": LATIN, "ornament": PAPER}
LAM_MEEM = re.compile(f"(?:^|(?<=[{_ENDS}]))لم(?=[ا-ي])")
STACKED = re.compile("[لتنم][جحخ][ا-ي]")


@dataclass
class SetLine:
    """A set line: its `text` in visual order from the right, and each piece's kind and shape."""

    text: str = ""
    pieces: list[tuple[int, Shape]] = field(default_factory=list)


class Compositor:
    """Sets one line in one style."""

    def __init__(self, rng: Generator, style: Style, faces: Faces, corpus: Corpus) -> None:
        self.rng, self.style, self.faces = rng, style, faces
        self.speller = Speller(rng, style)
        self.author = Author(rng, corpus, style, self.speller)
        self.scribe = Scribe(rng) if style.by_pen else None
        self.face, self.latin = faces.draw(rng, style.faces), faces.draw(rng, "latin")
        self.spare, self.own_signs = faces.draw(rng, "book"), rng.random() < 0.6
        self.latin_size, self.digit_size = rng.uniform(0.8, 1.2), rng.uniform(0.85, 1.2)
        self.tracking = rng.choice((rng.normal(0, 0.2), rng.uniform(0.3, 1.5)), p=(0.75, 0.25))
        self.cell = rng.uniform(5, 8.5) * (rng.random() < 0.4)
        old = style.manner in ("metal", "book")
        self.stops_like_zeros = old and rng.random() < {"references": 0.7, "clauses": 0}.get(
            style.genre, 0.4
        )
        self.own_zero = self.stops_like_zeros or (style.manner == "modern" and rng.random() < 0.3)
        self.own_zero &= style.genre != "clauses"  # a face that sets them tells zeros from stops
        self.plain_one = style.manner == "modern" and rng.random() < 0.5
        # Metal type made a decimal separator of a reh, and a percent sign of two zeros.
        self.makeshifts = {",": "ر", "٪": "٠/٠"} if old and rng.random() < 0.4 else {}
        self.boxes, self.apart = TickBoxes(rng), rng.uniform(4, 15)
        loose = style.freedom * style.by_hand
        self.dashes = rng.random() < 0.45 * loose
        self.huddles = rng.random() < 0.45 * loose + 0.15 * (style.manner == "metal")
        self.forgets = loose * rng.choice((0.0, 0.04, 0.3), p=(0.68, 0.25, 0.07))
        self.thin_space = rng.uniform(0, 1.6) * (rng.random() < 0.3)  # which is not typed
        self.mark_size = rng.uniform(0.9, 1.6 if style.manner == "calligraphy" else 1.15)
        self.dot_size = np.exp(rng.normal(0, 0.04 + 0.15 * loose))
        self.foundry = Foundry(rng, in_type=not style.by_hand and style.faces != "nastaliq")
        self.cracks = rng.uniform(0, 0.5) * (style.manner == "metal")
        self.ornaments = loose * rng.uniform(0, 0.06) * (rng.random() < 0.25)

    def set(self, letters: int) -> SetLine:
        """A line of about so many letters; empty if the face cannot write the language."""
        rng, line, x, refused = self.rng, SetLine(), 0.0, 0
        for piece in self.author:
            if (parts := self._parts(piece)) is None:
                if (refused := refused + 1) > 3:
                    return SetLine()
                continue
            if piece.spaced and line.pieces:
                wide = 0 if piece.role == "word" and line.pieces[-1][0] == ARABIC else 2.8
                wide += 2.5 * (piece.role == "number" and line.text[-1:].isdigit())
                wide = self.apart * rng.uniform(0.9, 1.1) if piece.role == "letter" else wide
                if piece.role in ("box", "comb") or self.style.genre == "clauses":
                    wide = max(
                        wide,
                        self.apart
                        * rng.random()
                        * (1.2 if piece.role != "word" or line.pieces[-1][0] == SIGN else 0),
                    )
                x += max(self.style.space * rng.uniform(0.7, 1.3), wide)
                x += rng.uniform(5, 45) * (rng.random() < 0.025)
                line.text += " "
            elif piece.role == "sign" and piece.text in ".:" and line.pieces:
                x += self.thin_space
            shape, x = self._placed(parts, x, piece.role == "word")
            kind = KIND_OF_ROLE.get(piece.role, SIGN)
            line.pieces.append((kind, shape))
            line.text = (line.text + _as_seen(piece, self.style.lang)).strip()
            if len(re.sub(f" |{MARK}", "", line.text)) >= letters:
                break
        return line

    def _placed(self, parts: list[Shape], x: float, word: bool) -> tuple[Shape, float]:
        """Place sub-words one after the other, each with its own size, tilt and gap."""
        rng, style, whole = self.rng, self.style, Shape()
        for part in parts:
            wide, tall, slope, lean, lift, gap = style.freedom * rng.normal(
                0, (0.09, 0.09, 0.05, 0.07, 0.6, 0.6)
            )
            if word and style.by_hand and part.width < 6:  # a lone letter is the first to shrink
                shrunk = style.freedom * rng.normal(-0.08, 0.14)
                wide, tall = wide + shrunk, tall + shrunk
            slope = (slope + style.tilt * word) * min(1, 14 / max(part.width, 1))
            matrix = np.array([[1 + wide, -slope], [lean, 1 + tall]])
            if word and style.by_hand and style.gap < -0.6 and rng.random() < 0.06:
                lift, x = lift + rng.uniform(1.5, 4), x - rng.uniform(0, 2.5)  # crowded, so stacked
            whole.add(part, matrix, np.array([x, 0.6 * slope * part.width + lift]))
            for _ in range(rng.poisson(self.ornaments * part.width) * word):
                over = np.array([x + rng.uniform(0, part.width), rng.uniform(6, 12)])
                whole.strokes += [each + over for each in ornament(rng)]
            x += max(part.width * (1 + wide) + (style.gap + gap if word else 0.3), 1.2)
        if word and style.lang == "urd" and style.by_hand and rng.random() < 0.04:
            whole.strokes += name_stroke(rng, np.vstack(whole.paths))
        return whole, x

    def _parts(self, piece: Piece) -> list[Shape] | None:
        if piece.role in ("word", "letter"):
            return self._word(piece.text)
        if piece.role == "box":
            return [self.boxes.draw(ticked=piece.text == BOXES[1])]
        if piece.role == "comb":
            digits = [self._parts(Piece(each, "number")) for each in piece.text[::-1]]
            return [comb(self.rng, [each[0] for each in digits if each])] if all(digits) else None
        if piece.role == "verse":
            return self._verse(piece.text)
        if self.style.by_hand and piece.role == "number" and self.rng.random() < 0.5:
            written = [Scribe(self.rng).digit(each) for each in piece.text[::-1]]
            if all(written):
                return list(filter(None, written))
        shape = self._signs(piece)
        return [shape] if shape else None

    def _word(self, word: str) -> list[Shape] | None:
        drawn = self.speller.draw(word)
        if self.scribe:
            penned = [self.scribe.write(part) for part in SUBWORD.findall(drawn.replace("ـ", ""))]
            return list(filter(None, penned)) if all(penned) else None
        lang, plain = LANGUAGE_TAGS.get(self.style.lang, "ar"), drawn
        if self.foundry.knobs:
            drawn = LAM_MEEM.sub("لـ", drawn)
        shaped = self.face.shape(drawn, lang) or self.face.shape(word, lang)
        if shaped is None:
            return None
        drawn = drawn if self.face.shape(drawn, lang) else word
        starts = [each.start() for each in SUBWORD.finditer(drawn)]
        groups: dict[int, list[Glyph]] = {}
        for glyph in self.foundry.recut(shaped[0], drawn):
            groups.setdefault(int(np.searchsorted(starts, glyph.letter, "right")), []).append(glyph)
        parts, right = [], 0.0
        for glyphs in groups.values():
            left = max((float(g.at[0]) for g in glyphs if not g.is_diacritic), default=right)
            parts.append(self._subword(glyphs, right, left - right))
            right, start = left, min(each.letter for each in glyphs)
            if drawn is not word and drawn[start : start + 2] != plain[start : start + 2]:
                parts[-1] = self.foundry.with_knob(parts[-1])
            elif self.foundry.stacks and STACKED.match(drawn, start):
                parts[-1] = self._stacked(SUBWORD.findall(drawn[start:])[0]) or parts[-1]
        return parts

    def _stacked(self, subword: str) -> Shape | None:
        """The sub-word with its first letter on top of the second, as in metal ligatures."""
        upper, lower = self.face.shape(subword[0] + "\u200d"), self.face.shape(subword[1:])
        if upper is None or lower is None or not lower[0][0].bodies:
            return None
        first, shape = (self._subword(glyphs, 0, width) for glyphs, width in (upper, lower))
        head = lower[0][0].bodies[0][0] + lower[0][0].at
        x, y = head[head[:, 1].argmax()]
        size = self.rng.uniform(0.7, 0.95)
        shape.add(first, size * SAME, np.array([max(x - size * first.width, -1), y - 1]))
        return shape

    def _subword(self, glyphs: list[Glyph], right: float, width: float) -> Shape:
        """A sub-word's shape. A hand moves, joins or forgets dots; metal type cracks at joins."""
        rng, freedom, shape, crack = self.rng, self.style.freedom, Shape(), 0.0
        for glyph in glyphs:
            at = glyph.at + np.array([crack - right, rng.normal(0, 0.35 * self.cracks)], "f4")
            if glyph.is_diacritic and glyph.bodies:
                solid = cv2.contourArea(glyph.bodies[0][0]) > 0.3 * _span(glyph.bodies[0]) ** 2
                bodies, dots = [], glyph.bodies + glyph.dots
                is_dot = solid and self.style.vowels < 0.5
            else:
                bodies, dots, is_dot = glyph.bodies, glyph.dots, True
                crack += rng.uniform(0, self.cracks)
            shape.fills += [[each + at for each in body] for body in bodies]
            if not dots or (is_dot and rng.random() < self.forgets):
                continue
            if is_dot and self.dashes and len(dots) == 2:
                dots = [[cv2.convexHull(np.vstack([dot[0] for dot in dots]))[:, 0]]]
            elif is_dot and self.huddles and len(dots) > 1:
                dots = _huddled(dots, rng.uniform(0.55, 1), min(rng.uniform(0, 2.2), 1.6))
            size, middle = self.dot_size if is_dot else self.mark_size, dots[0][0].mean(axis=0)
            at = at + middle * (1 - size) + rng.normal(0, (0.7 * freedom, 0.4 * freedom))
            shape.fills += [[each * size + at for each in dot] for dot in dots]
        shape.width = width + crack
        return shape

    def _signs(self, piece: Piece) -> Shape | None:
        rng, text = self.rng, piece.text
        size, lift, direction = 1.0, 0.0, "rtl" if piece.role == "sign" else "ltr"
        faces: list[Face] = [self.face, self.spare, self.latin]
        if piece.role == "ligature":
            faces, size = [self.faces.draw(rng, "ligatures")], rng.uniform(0.75, 1.05)
        elif piece.role == "bullet":
            text = BULLETS[text][rng.integers(len(BULLETS[text]))]
            faces, size = [self.faces.draw(rng, "ornaments")], rng.uniform(0.55, 1.2)
        elif piece.role == "ornament":
            faces, size = [self.faces.draw(rng, "ornaments")], rng.uniform(0.9, 1.7)
        elif (
            piece.role == "latin"
            or self.author.genre == "latin"
            or (text.isascii() and not self.own_signs)
        ):
            faces, size = [self.latin], self.latin_size
        elif piece.role == "number":
            size = self.digit_size
            faces = [self.face, self.latin, self.spare] if self.own_signs else faces[1:]
        if piece.role == "raised":
            size, lift = rng.uniform(0.45, 0.8), rng.uniform(3, 7)
        lang = LANGUAGE_TAGS.get(self.style.lang, "ar")
        if self.stops_like_zeros and set(text) == {"."}:
            faces, text, lift = [self.spare], "٠" * len(text), rng.uniform(-3, 0)
        if piece.role == "number" or (text == "٪" and self.makeshifts):
            shaped = self._number(text, faces, lang)
        else:
            shaped = _first_shaped(faces, text, lang, direction)
        if shaped is None:
            return None
        if piece.role == "ligature":
            size *= min(1, 17 / np.ptp(np.vstack([b[0] for b in shaped[0][0].bodies])[:, 1]))
        if text == "•":
            size *= rng.uniform(1, 1.6)
        if text == "." and rng.random() < 0.15:
            lift = rng.uniform(0, 1.5)
        if piece.role == "number" and self.own_zero:
            shaped = self.foundry.with_own_zeros(shaped[0], text), shaped[1]
        if piece.role == "number" and self.plain_one:
            shaped = self.foundry.with_plain_ones(shaped[0], text), shaped[1]
        if self.cell and piece.role == "number" and text.isdigit():
            return self._tabular(shaped[0], size)
        if piece.role == "raised":
            return self._row(shaped, size, lift, rng.uniform(-0.5, 0.3))
        return self._row(shaped, size, lift, self.tracking * (piece.role != "ligature"))

    def _number(self, text: str, faces: list[Face], lang: str) -> tuple[list[Glyph], float] | None:
        """Shape a number, each run in the first face that has it, as some lack the separators."""
        glyphs, width = list[Glyph](), 0.0
        for run in reversed(list(re.finditer(r"\d+|\D", text))):
            drawn = run[0] if text.isascii() else self.makeshifts.get(run[0], run[0])
            if not (shaped := _first_shaped(faces, drawn, lang, "ltr")):
                return None
            at = np.array([width, 0], np.float32)
            glyphs += [
                replace(g, at=g.at + at, letter=min(g.letter + run.start(), run.end() - 1))
                for g in shaped[0]
            ]
            width += shaped[1]
        return self.foundry.recut_number(glyphs, width)

    def _row(
        self, shaped: tuple[list[Glyph], float], size: float, lift: float, tracking: float
    ) -> Shape:
        shape, (glyphs, width) = Shape(), shaped
        for count, glyph in enumerate(glyphs):
            at = size * glyph.at + (count * tracking, lift + self.rng.normal(0, 0.4 * self.cracks))
            shape.add(Shape(glyph.bodies + glyph.dots), size * SAME, at)
        shape.width = size * width + len(glyphs) * tracking
        return shape

    def _tabular(self, glyphs: list[Glyph], size: float) -> Shape:
        """Set each digit in a cell of one width, so that ones and zeros stand far apart."""
        shape = Shape()
        for glyph in glyphs:
            outlines = [each[0] for each in glyph.bodies + glyph.dots] or [np.zeros((1, 2))]
            xs = size * np.vstack(outlines)[:, 0]
            cell = max(self.cell, np.ptp(xs) + 0.6)
            at = np.array([shape.width + (cell - xs.min() - xs.max()) / 2, 0])
            shape.add(Shape(glyph.bodies + glyph.dots), size * SAME, at)
            shape.width += cell
        return shape

    def _verse(self, text: str) -> list[Shape] | None:
        """A number in a ring: a face's own ornament, or a plain one."""
        rng = self.rng
        if rng.random() < 0.45:
            shaped = self.faces.draw(rng, "ligatures").shape(text, "ar", "ltr")
            if shaped is None or shaped[1] > 1.3 * _span(
                [b[0] for g in shaped[0] for b in g.bodies]
            ):
                return None
            return [self._row(shaped, rng.uniform(0.7, 1.05), 0, 0)]
        if (shaped := self.spare.shape(text[1:], "ar", "ltr")) is None:
            return None
        radius, level = rng.uniform(4.2, 7.5), rng.uniform(2, 5)
        number = self._row(shaped, min(1.5 * radius / shaped[1], radius / 8), 0, 0)
        points = np.vstack(number.paths)
        turn = np.linspace(0, 2 * np.pi, 33)
        ring = np.c_[np.cos(turn), np.sin(turn)] * radius
        ring *= 1 + rng.choice((0, 0.07)) * np.cos(8 * turn)[:, None]
        shape = Shape([], [ring + np.array([radius, level])], 2 * radius + 1)
        shape.add(number, SAME, (radius, level) - (points.min(axis=0) + points.max(axis=0)) / 2)
        return [shape]


def _first_shaped(
    faces: list[Face], text: str, lang: str, direction: str
) -> tuple[list[Glyph], float] | None:
    return next(filter(None, (face.shape(text, lang, direction) for face in faces)), None)


def _as_seen(piece: Piece, lang: str) -> str:
    """A piece's text in visual order from the right, so numbers and Latin words are reversed."""
    text = as_shapes(piece.text, lang) if piece.role != "ornament" else ""
    if piece.role == "verse":
        return VERSE_END + text[:0:-1]
    if piece.role in ("word", "letter", "sign", "ligature", "bullet"):
        return text
    return text[::-1].translate(MIRRORED)


def _huddled(dots: list[list[Points]], closeness: float, turn: float) -> list[list[Points]]:
    """A group of dots drawn together and turned, as where there is no room for it."""
    middles = np.array([dot[0].mean(axis=0) for dot in dots])
    around = middles - middles.mean(axis=0)
    matrix = closeness * np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    moves = (around @ matrix - around).astype(np.float32)
    return [[each + move for each in dot] for dot, move in zip(dots, moves, strict=True)]


def _span(contours: list[np.ndarray]) -> float:
    return float(np.ptp(np.vstack(contours), axis=0).max())
