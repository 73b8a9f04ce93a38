"""The kinds of writing, and the habits of one printer or scribe."""

from dataclasses import dataclass

from numpy.random import Generator

# name: its share of the lines, its kind of face, how loose it is, and its shares of ara, fas, urd
MANNERS = {
    "book": (0.16, "book", (0, 0), (0.84, 0.11, 0.05)),
    "metal": (0.1, "book", (0.05, 0.25), (0.88, 0.12, 0)),
    "modern": (0.08, "modern", (0, 0), (0.8, 0.16, 0.04)),
    "naskh": (0.15, "naskh", (0.3, 1), (0.62, 0.38, 0)),
    "calligraphy": (0.07, "naskh", (0.15, 0.6), (1, 0, 0)),
    "nastaliq": (0.15, "nastaliq", (0.25, 1), (0.12, 0.25, 0.63)),
    "ruqaa": (0.13, "ruqaa", (0.4, 1), (0.95, 0.05, 0)),
    "pen": (0.16, "book", (0.3, 1), (0.86, 0.14, 0)),
}
LANGUAGES = "ara", "fas", "urd"


@dataclass(frozen=True, kw_only=True)
class Style:
    """Lengths are in the units of shapes.py.

    Attributes:
        freedom: From 0 for type to 1 for a hasty hand.
        vowels: The share of the vowel marks that are written.
        gap: What is added between sub-words, and `space` between words.
        tilt: The slope down which each sub-word runs.
        by_pen: Whether the model of the pen writes it, and no font.
        genre: What it says, as content.py names that; empty for anything.
    """

    manner: str
    faces: str
    lang: str
    freedom: float
    vowels: float
    gap: float
    space: float
    tilt: float
    by_pen: bool
    genre: str = ""

    @property
    def by_hand(self) -> bool:
        return self.freedom > 0 and self.manner != "metal"


def draw_style(rng: Generator, manner: str | None = None) -> Style:
    """A style in this manner, or in any."""
    manner = manner or str(rng.choice(list(MANNERS), p=[each[0] for each in MANNERS.values()]))
    _, faces, looseness, languages = MANNERS[manner]
    lang, freedom = LANGUAGES[rng.choice(3, p=languages)], rng.uniform(*looseness)
    vowels = rng.choice((0, rng.uniform(0.02, 0.3), rng.uniform(0.6, 1.3)), p=(0.68, 0.22, 0.1))
    gap, space, tilt = rng.normal(0, 0.15), rng.uniform(2.2, 7.5), 0.0
    by_pen = manner == "pen"
    if manner == "metal":
        gap, space = rng.uniform(-0.3, 0.9), rng.uniform(1.5, 8)
    elif manner == "nastaliq":
        gap, space, vowels = rng.uniform(-2.2, 0.5), 4.5 * rng.random() ** 1.6, vowels * 0.1
        tilt = rng.normal(-0.07, 0.08)  # lithographers wrote flatter than our fonts
        freedom *= rng.random() < 0.85  # the rest is typeset
    elif freedom:
        gap = freedom * rng.uniform(-1.3, 1.1) + 1.4 * by_pen
        space = rng.uniform(1.5, 7) if rng.random() > 0.55 * freedom else rng.uniform(0, 1)
        tilt = freedom * (rng.uniform(0.05, 0.3) if rng.random() < 0.4 else 0.02)
    if manner == "ruqaa":
        gap, space, vowels = rng.uniform(-0.6, 2), rng.uniform(1.5, 8), vowels * 0.15
        tilt *= 0.4
    elif manner == "calligraphy":
        by_pen = rng.random() < 0.25
        gap, space, vowels = rng.uniform(-1.4, 0.3) + 1.6 * by_pen, rng.uniform(0, 3), 1.0
        tilt *= 0.3
    return Style(
        manner=manner,
        faces=faces,
        lang=lang,
        freedom=freedom,
        vowels=float(min(vowels, 1)),
        gap=gap,
        space=space,
        tilt=tilt,
        by_pen=by_pen,
    )
