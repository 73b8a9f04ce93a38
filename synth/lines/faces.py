"""The fonts that lines are set in, by kind, as outlines that can be bent letter by letter."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

import cv2
import numpy as np
import uharfbuzz as hb
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from numpy.random import Generator

from arabprep.arrays import Array, Points
from arabprep.errors import MissingDependencyError
from arabprep.reader.alphabet import RARE_LETTERS
from synth.lines import graphite
from synth.lines.shapes import ALIF

SYSTEM = Path("/usr/share/fonts")
# For each kind, the names of its files and the weight that those which match share.
KINDS: dict[str, dict[str, float]] = {
    "book": {
        "^Amiri-(Regular|Bold)$": 5,
        "^Scheherazade|scheherazade-new-arabic": 5,
        "^Lateef-(Reg|Med|Semi|Bold)": 2,
        "^NotoNaskhArabic-": 3,
        "^Kacst(Book|Naskh|Office|Letter|Qurn|One)": 3,
        "^nazli|^FreeFarsi(-Bold)?$|^FreeSerif(Bold)?$|(markazi-text|parastoo)-arabic": 3.5,
        "alyamama-arabic-[3-7]00": 1,
        "^PakType (Naskh Basic|Naqsh)$|^Nafees": 1,
        "^UKIJ(Basma|Nsq|Nsqb|Tuz|TuzBold)$|^ae_(Furat|AlArabiya|Arab|Nice|Rasheeq)": 2,
        "^AmiriTypewriter|^Thabit(-Bold)?$|^FreeMono$|^DejaVuSansMono$": 1.5,
    },
    "modern": {
        "^NotoSansArabic-(Regular|Bold|Medium|Light|Condensed|CondensedBold)$": 3,
        "^DejaVuSans(Condensed)?(-Bold)?$|^Harmattan": 2.5,
        "^UKIJ(Ekran|Tor|Kufi)$": 0.4,
        "^NotoKufiArabic-(Regular|Bold|Black)$|^Lemonada|^titr|^homa": 1.5,
        "(almarai|cairo|tajawal|vazirmatn|messiri|plex-sans-arabic|readex-pro|changa|kufi|mada)"
        "-arabic-[3-8]00": 6,
        "(alan-sans|beiruti|cascadia-code|fustat|kufam|lalezar|marhey|rakkas)-arabic-[3-7]00": 3,
        "(estedad|playpen-sans-arabic)-arabic-[3-7]00": 1.5,
        "^(Samim|Shabnam|Sahel|Gandom|Tanha|Nahid)(-Bold|-Light)?$": 2,
        "^ae_(?!Haramain|Shado)|^Kacst(Art|Decorative|Digital|Poster|Screen|Title$)": 3,
    },
    "naskh": {
        "^Amiri-(Regular|Bold)$|^AmiriQuran$": 6,
        "^Scheherazade|scheherazade-new-arabic|^Lateef-(Regular|Bold)": 2.5,
        "^PakType (Naskh Basic|Tehreer)$|^Nafees": 2,
        "KacstQurn|^KacstNaskh|^NotoNaskhArabic-(Regular|Bold)": 2,
        "Tholoth|^UKIJ(Sls|Nsq|Qol|Kesme)|katibeh-arabic|mirza-arabic": 3,
        "^Alkalami|ruwudu-arabic": 0.7,
        "playpen-sans-arabic-arabic-[2-5]00": 1,
    },
    "nastaliq": {"^NotoNastaliq": 3, "^Gulzar": 4, "^IranNastaliq": 2.5, "^Awami": 3},
    "ruqaa": {
        "^ArefRuqaa": 7,
        "^UKIJ(Ru|Di|DiT|Je)$|^KacstFarsi|^KacstPen": 2,
        "^IranNastaliq|^Gulzar|^Awami": 1.5,
    },
    "latin": {
        "^(LiberationSerif|NimbusRoman|C059|P052|URWBookman|OldStandard|FreeSerif)": 6,
        "^LinLibertine_R(B|I)?$|^NotoSerif-(Regular|Bold|Italic)$|^DejaVuSerif(-Bold)?$": 2,
        "^(LiberationSans|NimbusSans|URWGothic)|^NotoSans-(Regular|Bold)$|^DejaVuSans$": 4,
        "^(LiberationMono|NimbusMono)|^DejaVuSansMono$": 1,
        "^(Breip|dkg|Z003)": 0.4,
        "-latin-[3-7]00-normal": 8,
    },
    "ligatures": {"^Amiri-(Regular|Bold)$|scheherazade-new-arabic|^NotoNaskhArabic-Regular": 1},
    "ornaments": {"^DejaVuSans$|^FreeSerif$|^NotoSansSymbols2": 1},
}
# Faces that draw something else at these code points.
MISDRAWN = {
    "^(nazli|titr|homa|UKIJ|Nafees|IranNastaliq|Samim|Shabnam|Gandom|Tanha|Nahid|playp)": "[٠-٩]",
    "^(Kacst|mry|ae_|IranNastaliq|Nafees|FreeFarsi)": "[!-~«»]",
    "^(FreeFarsi|Thabit|UKIJ|Kacst|mry|ae_|Lemonada|IranNastaliq)": "[ٹڈڑںھہےۂۓۃ]",
    "^(Kacst|mry|ae_|nazli|titr|homa|FreeFarsi|Thabit|IranNas|Nafees)": rf"[{RARE_LETTERS}ە]|ى\w",
    "^UKIJ": f"(?![ۇۈۋڭۆې])[{RARE_LETTERS}]",
}
DOT = 3.2  # none is larger


@dataclass(frozen=True, eq=False)
class Glyph:
    """A shaped glyph. `letter` is the index in the text of the first character that it draws."""

    bodies: list[list[Points]]
    dots: list[list[Points]]
    at: Points
    letter: int
    is_diacritic: bool


class Face:
    """One font file."""

    def __init__(self, path: Path) -> None:
        self.name, self._path = path.stem, path
        wrong = [signs for names, signs in MISDRAWN.items() if re.search(names, self.name)]
        self._misdrawn = re.compile("|".join(wrong) or "(?!)")
        self._outlines = cache(self._outline)
        self.shape = lru_cache(maxsize=3000)(self._shape)

    @cached_property
    def _font(self) -> hb.Font:
        font = TTFont(self._path, lazy=True)
        if font.flavor is None and "morx" not in font:
            return hb.Font(hb.Face(self._path.read_bytes()))
        font.flavor = None  # HarfBuzz opens no WOFF, and would prefer Apple's broken table
        font.reader.tables.pop("morx", None)
        font.save(file := io.BytesIO())
        return hb.Font(hb.Face(file.getvalue()))

    @cached_property
    def _unit(self) -> float:
        """The number of our units in one of the font's."""
        tall = self._font.get_nominal_glyph(ord("ا")) or self._font.get_nominal_glyph(ord("H"))
        extents = self._font.get_glyph_extents(tall or 0)
        return ALIF / max(extents.y_bearing if extents else 0, 0.3 * self._font.face.upem)

    def _shape(
        self, text: str, lang: str = "ar", direction: str = "rtl"
    ) -> tuple[list[Glyph], float] | None:
        """The glyphs from the right, and their width. None if the face lacks a character."""
        if self._misdrawn.search(text):
            return None
        if self.name.startswith("Awami") and direction == "rtl":
            return self._by_graphite(text)
        buffer = hb.Buffer()
        buffer.add_codepoints([ord(each) for each in text])
        buffer.direction, buffer.language = direction, lang
        buffer.guess_segment_properties()
        hb.shape(self._font, buffer)
        glyphs, x, marks = [], 0, hb.OTLayoutGlyphClass.MARK
        for info, place in zip(buffer.glyph_infos[::-1], buffer.glyph_positions[::-1], strict=True):
            if not info.codepoint:
                return None
            x += place.x_advance
            at = np.array([x - place.x_offset, place.y_offset], np.float32) * np.float32(self._unit)
            floats = self._font.face.get_layout_glyph_class(info.codepoint) == marks
            bodies, dots = self._outlines(info.codepoint)
            glyphs.append(Glyph(bodies, dots, at, info.cluster, floats or not place.x_advance))
        return (glyphs, x * self._unit) if any(each.bodies for each in glyphs) else None

    def _by_graphite(self, text: str) -> tuple[list[Glyph], float] | None:
        slots, width = graphite.shape(self._path, text)
        glyphs = [
            Glyph(
                *self._outlines(each.glyph),
                np.array([each.x, each.y], np.float32) * np.float32(self._unit),
                each.letter,
                not self._font.get_glyph_h_advance(each.glyph),
            )
            for each in slots
        ]
        drawn = all(each.glyph for each in slots) and any(each.bodies for each in glyphs)
        return (glyphs, width * self._unit) if drawn else None

    def _outline(self, glyph: int) -> tuple[list[list[Points]], list[list[Points]]]:
        """The glyph's bodies with their holes, and its dots."""
        pen = _Flattener()
        self._font.draw_glyph_with_pen(glyph, pen)
        flip = np.array([-self._unit, self._unit], np.float32)
        contours = [np.array(each, np.float32) * flip for each in pen.contours if len(each) > 2]
        areas = [cv2.contourArea(each, True) for each in contours]
        largest = max(areas, key=abs, default=0)
        holes = [each for each, area in zip(contours, areas, strict=True) if area * largest < 0]
        bodies: list[list[Points]] = []
        dots: list[list[Points]] = []
        for contour, area in zip(contours, areas, strict=True):
            if area * largest > 0:
                own = [h for h in holes if _holds(contour, h)]
                small = np.ptp(contour, axis=0).max() < DOT and area != largest
                (dots if small else bodies).append([contour, *own])
        return bodies, dots


class Faces:
    """The fonts of the system, and those below some more `folders`."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        found = (path for folder in (SYSTEM, *folders) for path in sorted(folder.rglob("*.*")))
        paths = {p.stem: p for p in found if p.suffix in (".ttf", ".otf", ".woff")}
        self._faces = cache(lambda name: Face(paths[name]))
        self._kinds = {kind: _weighted(list(paths), shares) for kind, shares in KINDS.items()}

    def draw(self, rng: Generator, kind: str) -> Face:
        """Choose a face of this kind at random."""
        names, running = self._kinds[kind]
        if not names:
            remedy = "Install the fonts that CONTRIBUTING.md lists."
            raise MissingDependencyError(f"no {kind} font is installed", remedy)
        return self._faces(names[int(np.searchsorted(running, rng.random() * running[-1]))])


def _weighted(names: list[str], shares: dict[str, float]) -> tuple[list[str], Array]:
    groups = [([n for n in names if re.search(pattern, n)], w) for pattern, w in shares.items()]
    weights = [weight / len(group) for group, weight in groups for _ in group]
    return [name for group, _ in groups for name in group], np.cumsum(weights)


def _holds(outline: Points, hole: Points) -> bool:
    return all(cv2.pointPolygonTest(outline, each.tolist(), False) >= 0 for each in hole[::3])


class _Flattener(BasePen):
    def __init__(self) -> None:
        super().__init__()
        self.contours: list[list[tuple[float, float]]] = []

    def _moveTo(self, point: tuple[float, float]) -> None:
        self.contours.append([point])

    def _lineTo(self, point: tuple[float, float]) -> None:
        self.contours[-1].append(point)

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        weights = np.array([[8, 12, 6, 1], [1, 6, 12, 8]]) / 27
        between = weights @ np.array([self.contours[-1][-1], *points])
        self.contours[-1] += [*map(tuple, between), points[-1]]
