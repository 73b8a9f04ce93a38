"""What a document says: paragraphs, headings, lists, poems, notes and tables, as HTML."""

import re
from collections.abc import Iterator
from html import escape

from numpy.random import Generator

from arabprep.reader.alphabet import EASTERN, WESTERN
from synth.lines.corpus import Corpus

RANKS = "الأول", "الثاني", "الثالث", "الرابع", "الخامس", "السادس", "السابع"
ORDINALS = "أولاً", "ثانياً", "ثالثا", "رابعاً", "خامسا"
DIVISIONS = "الفصل", "الباب", "المبحث", "المطلب", "الفرع", "القسم", "الدرس"
NUMBERINGS = "{}-", "{}-", "{} -", "{}.", "{}.", "{}/", "({})", "{})", "{} ـ"
BULLETS = "••••●▪■◦○❖➢✓◆--–*←"


class Writer:
    """Writes one document in one style. Each block names its role in `data-role`."""

    def __init__(self, rng: Generator, corpus: Corpus, text: str) -> None:
        self.rng, self._corpus, self._text, self._notes = rng, corpus, text, 0
        self.arabic = text != "eng"
        eastern = self.arabic and rng.random() < 0.55
        self._digits = str.maketrans(WESTERN, EASTERN if eastern else WESTERN)
        self._first_note = int(rng.choice((1, 1, int(rng.integers(2, 150)))))
        self._note_form = self.pick("({})", "({})", "({})", "{}", "{}", "[{}]", "{}-")
        self.punctuated, self.annotated = True, False
        self._section, self._sized_levels = int(rng.integers(6)), rng.random() < 0.65
        self._nesting = rng.choice((0.03, 0.1, 0.4))  # how likely an item is to hold a list

    def pick(self, *choices: str) -> str:
        return choices[self.rng.integers(len(choices))]

    def number(self, value: object) -> str:
        return str(value).translate(self._digits)

    def words(self, fewest: int, most: int, *, bare: bool = False) -> list[str]:
        count, found = self.rng.integers(fewest, most + 1), list[str]()
        while len(found) < count:
            text = " ".join(self._corpus.passage(self.rng, self._text))
            found += (re.sub(r"[^\w\s]", "", text) if bare or not self.punctuated else text).split()
        return list(map(escape, found[:count]))

    def phrase(self, fewest: int, most: int) -> str:
        """A few words which, as in a title, seldom start with "and"."""
        words = self.words(most + 4, most + 4, bare=True)
        start = next((n for n in range(4) if words[n][0] not in "وف"), 0)
        return " ".join(words[start : start + self.rng.integers(fewest, most + 1)])

    def sentence(self, fewest: int, most: int, *ends: str) -> str:
        words = self.words(fewest, most)
        if self.annotated and self.rng.random() < 0.7:
            mark = self._note_form.strip("-").format(self.number(self._first_note + self._notes))
            words[self.rng.integers(len(words))] += f"<sup>{mark}</sup>"
            self._notes += 1
        if self.arabic and len(words) > 6 and self.rng.random() < 0.12:
            words[self.rng.integers(len(words))] = escape(self._corpus.latin_word(self.rng))
        end = self.pick(*ends or (".", ".", ".", ".", " .", "")) * self.punctuated
        return " ".join(words).rstrip(".،:؛!؟") + end

    def paragraph(self, *, goes_on: bool = False) -> str:
        text = self.sentence(6, 30) if self.rng.random() < 0.35 else self.sentence(25, 110)
        return block("text", text, "continued" * goes_on)

    def lead(self) -> str:
        """A short paragraph that brings in what follows."""
        return block("text", self.sentence(2, 14, ":", " :"))

    def run_in(self) -> str:
        return block("text", f"<b>{self.phrase(1, 5)}:</b> {self.sentence(8, 50)}")

    def dialogue(self) -> Iterator[str]:
        dash = self.pick("- ", "ـ ", "— ", "-", "")
        for _ in range(self.rng.integers(1, 6)):
            yield block("text", dash + self.sentence(1, 22, "؟", "!", ".", "..", "؟", "...", "!"))
            if self.rng.random() < 0.45:
                yield self.lead()

    def heading(self, level: int) -> str:
        rng, text = self.rng, self.phrase(1, 5) if self.rng.random() < 0.7 else self.phrase(5, 11)
        count = self.number(rng.integers(1, 9))
        if (kind := rng.random()) < 0.12 and self.arabic:
            text = f"{self.pick(*DIVISIONS)} {self.pick(*RANKS)}" + self.pick("", f": {text}")
        elif kind < 0.2 and self.arabic:
            text = self.pick(*ORDINALS) + self.pick(": ", " : ", " - ") + text
        elif kind < 0.28:
            text = f"{self.pick(*NUMBERINGS).format(self.pick(count, count, *'أبجد'))} {text}"
        elif kind < 0.36:
            text = f"{'.'.join(self.number(rng.integers(1, 6)) for _ in range(level))} {text}"
        elif kind < 0.4 and self.arabic:
            text = self.pick("مقدمة", "تمهيد", "الخاتمة", "المراجع", "فصل", f"باب {text}")
        elif kind < 0.43:
            text = f"{self.pick(*BULLETS)} {text}"
        end = self.pick("", "", "", ":", ":", ":", " :", "؟") if level > 1 else ""
        return block("heading", f"<span>{text}{end}</span>", f"h{level}")

    def sections(self) -> Iterator[str]:
        """A numbered section with its subsections, whose numbers tell their levels."""
        self._section += 1
        stop, rng = self.pick("", "", ".", "-"), self.rng
        for n in range(rng.integers(1, 5)):
            number = f"{self._section}.{n}" if n else f"{self._section}{stop}"
            text = f"<span>{self.number(number)} {self.phrase(1, 6)}</span>"
            yield block("heading", text, "h3" if n and self._sized_levels else "h2")
            if n or rng.random() < 0.6:
                yield block("text", self.sentence(8, 45))

    def items(self, depth: int = 0) -> Iterator[str]:
        rng, form, bullet = self.rng, self.pick(*NUMBERINGS), self.pick(*BULLETS)
        kind, first = rng.random(), int(rng.choice((1, 1, 1, int(rng.integers(2, 12)))))
        longest, end = rng.choice((3, 6, 12, 30, 45)), self.pick(".", ".", "", "", "؟", "،")
        labelled, blank = rng.random(2) < (0.3, 0.07)
        for n in range(rng.integers(1, 5 if depth else 7)):
            count = ("أبجدهو" if self.arabic else "abcdef")[n] if kind < 0.1 else first + n
            marker = form.format(self.number(count)) if kind < 0.55 else bullet
            text = self.phrase(1, 3) + " " + "." * 50 if blank else self.sentence(1, longest, end)
            text = f"<b>{self.phrase(1, 4)}:</b> {text}" if labelled else text
            yield block("item", f"<i>{marker}</i> {text}", f"item depth{depth}")
            if depth < 2 and rng.random() < self._nesting / (1 + 2 * depth):
                yield from self.items(depth + 1)

    def poem(self) -> Iterator[str]:
        rng, letter, length = self.rng, self.pick(*"بدرلمنةقع"), int(self.rng.integers(3, 6))
        for n in range(rng.choice((1, 2, 2, 3, 5, 9, 20))):
            first, second = (" ".join(self.words(length, length + 1, bare=True)) for _ in range(2))
            halves = f"<span>{first}</span><span>{second[:-1]}{letter}</span>"
            yield block("verse", halves, "verse" + " continued" * bool(n))

    def table(self) -> Iterator[str]:
        """A table. Its cells are text, as the model meets them wherever a table is missed."""
        rng = self.rng
        longest = rng.choice((0, 0, 1, 2, 3, 9), rng.integers(2, 7))  # words; 0 for numbers

        def cell(row: int, most: int) -> str:
            number = self.number(rng.integers(1, 10 ** rng.integers(1, 5)))
            text = self.phrase(1, most if row else 2) if most or not row else number
            return f'<td data-role="text">{text}</td>'

        if rng.random() < 0.4:
            yield self._caption("الجدول")
        rows = ("".join(cell(n, each) for each in longest) for n in range(rng.integers(2, 8)))
        yield f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>"

    def figure(self) -> Iterator[str]:
        yield f'<figure style="height: {self.rng.uniform(5, 14)}em"></figure>'
        if self.rng.random() < 0.6:
            yield self._caption(self.pick("الشكل", "شكل", "المصدر"))

    def chart(self) -> Iterator[str]:
        """Bars or a line, over two axes with their numbers."""
        rng, ink = self.rng, self.pick("#222", "#4472c4", "#888")
        tops = list(enumerate(rng.integers(15, 150, rng.integers(4, 9)).tolist(), 1))
        step, shapes = 340 // len(tops), ['<path d="M40 5V170H395" fill="none" stroke="#444"/>']
        if rng.random() < 0.5:
            points = " ".join(f"{30 + n * step},{y}" for n, y in tops)
            shapes.append(f'<polyline points="{points}" fill="none" stroke="{ink}"/>')
        else:
            shapes += (f'<path d="M{20 + n * step} {y}h22V170h-22" fill="{ink}"/>' for n, y in tops)
        labels = [(15 + n * step, 188, 2010 + n) for n, _ in tops]
        labels += [(10, 172 - 40 * n, 20 * n) for n in range(5)]
        shapes += (f'<text x="{x}" y="{y}">{self.number(text)}</text>' for x, y, text in labels)
        drawing = f'<svg viewBox="0 0 400 195" font-size="12">{"".join(shapes)}</svg>'
        yield f'<div data-role="text" class="continued">{drawing}</div>'
        yield self._caption(self.pick("الشكل", "شكل", "المصدر"))

    def labels(self) -> Iterator[str]:
        """The labels of a chart or a family tree, which are short and stand anywhere."""
        for _ in range(self.rng.integers(2, 8)):
            some, side = self.rng.integers, self.pick("start", "end")
            dates = f"{some(100, 999)} - {some(100, 999)}{self.pick('', 'م')}"
            text = self.pick(str(some(99)), f"{some(99)}.{some(9)}", dates, self.phrase(1, 3))
            place = f"text-align: {side}; margin-inline-{side}: {some(5, 45)}%"
            yield block(
                "text",
                f'<span style="display: block; {place}">{self.number(text)}</span>',
                "caption",
            )

    def _caption(self, name: str) -> str:
        text = f"{name} {self.pick('رقم ', '')}({self.number(self.rng.integers(1, 20))}): "
        return block("text", text + self.phrase(2, 9), "caption")

    def notes(self) -> Iterator[str]:
        rng, raised = self.rng, self._note_form == "{}" and self.rng.random() < 0.7
        annotated, self.annotated = self.annotated, False
        if rng.random() < 0.12:
            yield block("footnote", self.sentence(4, 30), "continued")
        for n in range(rng.choice((1, 1, 2, 3, 4, 6, 8))):
            mark = self._note_form.format(self.number(self._first_note + n))
            pages = self.number(f"{self.pick('ص ', 'ج 2، ص ', '3/')}{rng.integers(1, 600)}.")
            text = f"{self.phrase(1, 7)}، {pages}" if rng.random() < 0.55 else self.sentence(2, 35)
            if self.arabic and rng.random() < 0.1:
                latin = " ".join(escape(self._corpus.latin_word(rng)) for _ in range(5))
                yield block("footnote", f"{mark} {latin}, p. {rng.integers(1, 400)}.", "latin")
            else:
                yield block("footnote", f"<sup>{mark}</sup> {text}" if raised else f"{mark} {text}")
        self.annotated = annotated

    def page_number(self) -> str:
        forms = (
            "{}",
            "{}",
            "{}",
            "- {} -",
            "-{}-",
            "({})",
            "﴿ {} ﴾",
            "صفحة {}",
            "Page {}",
            "صفحة {} من 40",
        )
        return self.number(
            self.pick(*forms).format(self.rng.integers(1, self.rng.choice((10, 500))))
        )

    def running_head(self) -> str:
        if self.rng.random() < 0.12:
            return f"www.{escape(self._corpus.latin_word(self.rng))}.com"
        return self.pick(
            "", "", "", f"{self.pick(*DIVISIONS)} {self.pick(*RANKS)}: "
        ) + self.phrase(1, 9)


def block(role: str, html: str, classes: str = "") -> str:
    return f'<p data-role="{role}" class="{classes}">{html}</p>'
