"""Seeded whole pages, like those of books and reports, with the truth of their typed regions.

The layout thresholds are tuned on `TUNING`. `HELD_OUT` shares no font and no plan with it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from arabprep.arrays import Pixels
from arabprep.page import Script
from synth.typesetter import Frame, TrueRegion, Typesetter

Element = Callable[[Frame], None]
Plan = Callable[[Typesetter, Frame], None]

LATIN_SHARE = 0.15
# Fonts differ in how much of the em their letters fill.
EM_SCALE = {"Scheherazade": 1.35, "Noto Kufi Arabic": 0.8, "DejaVu Sans": 0.85}
LAST_READ = ("footnote", "marginalia")


@dataclass(frozen=True, eq=False)
class TruePage:
    """A grey image and its regions in reading order."""

    image: Pixels
    regions: tuple[TrueRegion, ...]
    script: Script
    plan: str
    font: str

    @property
    def text(self) -> str:
        return "".join(f"{line.text}\n" for region in self.regions for line in region.lines)


def _fill(setter: Typesetter, frame: Frame, extras: Sequence[Element], share: float = 0.6) -> None:
    """Set paragraphs to the foot of the frame, a `share` of them after one of the `extras`."""
    while setter.room(frame) >= 2:
        if setter.rng.random() < share:
            extras[int(setter.rng.integers(len(extras)))](frame)
        setter.paragraph(frame)


def _columns(setter: Typesetter, frame: Frame, count: int) -> list[Frame]:
    gutter = setter.pitch * setter.rng.uniform(0.9, 1.8)
    step = (frame.width + gutter) / count
    starts = frame.start + step * np.arange(count)
    if setter.rng.random() < 0.25:
        for x in starts[1:] - gutter / 2:
            setter.rule(x, frame.y, x, frame.bottom)
    return [Frame(start, start + step - gutter, frame.y, frame.bottom) for start in starts]


def _annotate(setter: Typesetter, frame: Frame) -> None:
    """Narrow the frame, and put notes in the margin that this frees."""
    width, gap = 0.15 * frame.width, setter.pitch * setter.rng.uniform(0.8, 1.6)
    if setter.rng.random() < 0.5:
        start, frame.start = frame.start, frame.start + width + gap
    else:
        start, frame.end = frame.end - width, frame.end - width - gap
    margin = Frame(start, start + width, frame.y, frame.bottom)
    margin.y += setter.pitch * setter.rng.uniform(0, 6)
    while setter.room(margin) > 8:
        setter.marginal_note(margin)
        margin.y += setter.pitch * setter.rng.uniform(3, 12)


def _poetry(setter: Typesetter) -> Element:
    return setter.items if setter.latin else setter.verse


def book(setter: Typesetter, frame: Frame) -> None:
    if setter.rng.random() < 0.4:
        _annotate(setter, frame)
    if setter.rng.random() < 0.6:
        setter.footnotes(frame)
    if setter.rng.random() < 0.3:
        setter.title(frame, main=True)
    _fill(setter, frame, [setter.title, setter.title, setter.figure], 0.3)


def report(setter: Typesetter, frame: Frame) -> None:
    _fill(setter, frame, [setter.title, setter.items, setter.table, setter.figure], 0.9)


def journal(setter: Typesetter, frame: Frame) -> None:
    if setter.rng.random() < 0.4:
        setter.footnotes(frame)
    if setter.rng.random() < 0.6:
        setter.title(frame, main=True)
    for column in _columns(setter, frame, 2):
        _fill(setter, column, [setter.title, setter.items, setter.figure, setter.table], 0.5)


def anthology(setter: Typesetter, frame: Frame) -> None:
    if setter.rng.random() < 0.5:
        setter.footnotes(frame)
    _fill(setter, frame, [_poetry(setter), _poetry(setter), setter.title], 0.9)


def magazine(setter: Typesetter, frame: Frame) -> None:
    """A headline and a picture or an opening paragraph, across three columns."""
    setter.title(frame, main=True)
    (setter.figure if setter.rng.random() < 0.5 else setter.paragraph)(frame)
    frame.y += 0.5 * setter.pitch
    for column in _columns(setter, frame, 3):
        _fill(setter, column, [setter.title, setter.figure], 0.35)


def edition(setter: Typesetter, frame: Frame) -> None:
    """A critical edition: verse and lists between footnotes and marginal notes."""
    _annotate(setter, frame)
    setter.footnotes(frame)
    _fill(setter, frame, [_poetry(setter), setter.title, setter.items])


def textbook(setter: Typesetter, frame: Frame) -> None:
    """Pictures with text beside them, among lists and tables."""

    def illustrated(frame: Frame) -> None:
        if setter.room(frame) < 7:
            return
        top, middle = frame.y, frame.start + frame.width * setter.rng.uniform(0.5, 0.62)
        words = Frame(frame.start, middle, top, top + 6.5 * setter.pitch)
        picture = Frame(middle + setter.pitch, frame.end, top, words.bottom)
        _fill(setter, words, [setter.items], 0.3)
        setter.figure(picture)
        frame.y = max(words.y, picture.y) + 0.5 * setter.pitch

    setter.title(frame, main=True)
    _fill(setter, frame, [illustrated, illustrated, setter.items, setter.table, setter.title], 0.9)


def proceedings(setter: Typesetter, frame: Frame) -> None:
    """A table or a figure across two columns, each of which may have its own footnotes."""
    (setter.table if setter.rng.random() < 0.6 else setter.figure)(frame)
    for column in _columns(setter, frame, 2):
        if setter.rng.random() < 0.5:
            setter.footnotes(column)
        _fill(setter, column, [setter.title, setter.items], 0.5)


@dataclass(frozen=True)
class Collection:
    plans: tuple[Plan, ...]
    fonts: tuple[str, ...]
    latin_font: str


TUNING = Collection(
    (book, report, journal, anthology),
    ("Amiri", "Noto Naskh Arabic", "Noto Kufi Arabic"),
    "Noto Serif",
)
HELD_OUT = Collection(
    (magazine, edition, textbook, proceedings),
    ("Scheherazade", "Noto Sans Arabic", "DejaVu Sans"),
    "DejaVu Serif",
)


def render_layout(seed: int, collection: Collection = TUNING) -> TruePage:
    """A flat page. Seeds take the collection's plans in turn, and draw everything else."""
    rng = np.random.default_rng(seed)
    plan, latin = collection.plans[seed % len(collection.plans)], rng.random() < LATIN_SHARE
    font = collection.latin_font if latin else str(rng.choice(collection.fonts))
    em = rng.uniform(26, 34)
    wide = plan in (journal, magazine, proceedings)
    width, height = (
        int(em * rng.uniform(*span)) for span in ((52, 62) if wide else (40, 52), (62, 76))
    )
    size = round(em * EM_SCALE.get(font, 0.85 if latin else 1))
    setter = Typesetter(rng, Image.new("L", (width, height), "white"), font, size, latin)
    margin = em * rng.uniform(2.5, 4.5)
    frame = Frame(margin, width - margin, 3.5 * setter.pitch, height - 3.2 * setter.pitch)

    number_at = rng.choice(["head", "foot", "foot", "nowhere"])
    if rng.random() < 0.65:
        setter.running_head(frame, numbered=number_at == "head")
    elif number_at == "head":
        setter.page_number(frame, frame.y - setter.pitch, rng.choice([0, 0.5, 1]))
    plan(setter, Frame(**vars(frame)))
    setter.regions.sort(key=lambda r: LAST_READ.index(r.kind) if r.kind in LAST_READ else -1)
    if number_at == "foot":
        y = frame.bottom + setter.pitch * rng.uniform(1.3, 2.2)
        setter.page_number(frame, y, rng.choice([0, 0.5, 0.5, 1]))
    script: Script = "latin" if latin else "arabic"
    return TruePage(np.array(setter.canvas), tuple(setter.regions), script, plan.__name__, font)
