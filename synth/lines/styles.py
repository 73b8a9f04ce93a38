"""The kinds of writing, and the style of one printer or scribe."""

from dataclasses import dataclass

from numpy.random import Generator

_PRINTED = {"ckb": 0.08, "pus": 0.06, "uig": 0.07, "snd": 0.08, "jawi": 0.02, "ary": 0.025}
# name: its share of the lines, its kind of face, how loose it is, and its shares beside Arabic
MANNERS: dict[str, tuple[float, str, tuple[float, float], dict[str, float]]] = {
    "book": (0.155, "book", (0, 0), {"fas": 0.1, "urd": 0.04, **_PRINTED}),
    "metal": (0.095, "book", (0.05, 0.25), {"fas": 0.1, "ota": 0.03, "pus": 0.02}),
    "modern": (0.13, "modern", (0, 0), {"fas": 0.14, "urd": 0.04, **_PRINTED}),
    "naskh": (0.13, "naskh", (0.3, 1), {"fas": 0.28, "pus": 0.14, "ota": 0.02, "jawi": 0.01}),
    "calligraphy": (0.06, "naskh", (0.15, 0.6), {}),
    "nastaliq": (0.16, "nastaliq", (0.25, 1), {"fas": 0.25, "urd": 0.65}),
    "ruqaa": (0.08, "ruqaa", (0.4, 1), {"fas": 0.05}),
    "pen": (0.19, "book", (0.3, 1), {"fas": 0.12, "pus": 0.07}),
}


@dataclass(frozen=True, kw_only=True)
class Style:
    """How one line is written. Lengths are in the units of shapes.py.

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
    shares = [1 - sum(languages.values()), *languages.values()]
    lang, freedom = str(rng.choice(["ara", *languages], p=shares)), rng.uniform(*looseness)
    vowels = rng.choice((0, rng.uniform(0.02, 0.3), rng.uniform(0.6, 1.3)), p=(0.68, 0.22, 0.1))
    gap, space, tilt = rng.normal(0, 0.15), rng.uniform(2.2, 7.5), 0.0
    by_pen, vowels = manner == "pen", vowels * (lang not in _PRINTED)
    if manner == "metal":
        gap, space = rng.uniform(-0.3, 0.9), rng.uniform(1.5, 8)
    elif manner == "nastaliq":
        gap, space, vowels = rng.uniform(-2.2, 0.5), 4.5 * rng.random() ** 1.6, vowels * 0.1
        tilt = rng.normal(-0.07, 0.08)  # lithographers wrote flatter than our fonts
        freedom *= rng.random() < 0.78  # the rest is typeset
    elif freedom:
        gap = freedom * rng.uniform(-1.3, 1.1) + 1.9 * by_pen
        space = rng.uniform(1.5, 7) if rng.random() > 0.55 * freedom else rng.uniform(0, 1)
        tilt = freedom * (rng.uniform(0.05, 0.3) if rng.random() < 0.4 else 0.02)
    if manner == "ruqaa":
        gap, space, vowels = rng.uniform(-0.6, 2), rng.uniform(1.5, 8), vowels * 0.15
        tilt *= 0.4
    elif manner == "calligraphy":
        by_pen = rng.random() < 0.35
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
