"""Choose between deskewing, perspective correction and mesh dewarping for one page.

The simplest safe warp is taken that makes the page as flat as any.
"""

from dataclasses import dataclass, replace

import numpy as np

from arabprep.arrays import Array, Points, Size
from arabprep.geometry.camera import in_proportion
from arabprep.geometry.extent import tabulate
from arabprep.geometry.flow import rotation
from arabprep.geometry.guides import Guides
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.model import Flattener, Model, curled_model
from arabprep.geometry.perspective import perspective_view, skew_view
from arabprep.geometry.safety import BOWED, broken_limit
from arabprep.geometry.surface import SheetShape, fit_sheet
from arabprep.raster import weighted_quantile

MODELS = ("none", "skew", "perspective", "mesh")  # each includes those before it
WORTH_BENDING = 0.038  # pitches of baseline error that a more complex warp must remove
WORTH_LEANING = 0.03  # or the lean, in radians, that it must remove
WORTH_RESHAPING = 0.003  # or the diagonals by which it moves a sheet's points, on average
CLEAR_GAIN = 0.4  # and the share of the error, as handwriting is never level
MOST_LINES = 0.7  # so that a few false lines in a picture do not bend a flat page
LONG_UPRIGHT = 1.3  # pitches: a margin or a rule, and no stroke of a letter
TELLING_LINE = 6.0  # pitches: the slope of a shorter line counts less
FEWEST_LINES, FULL_PAGE, FEWEST_UPRIGHTS = 2, 14, 3
EDGE_DOUBT = 0.04  # the uncertainty of the lean of a sheet's own edges; a full page has 1
NOT_NEEDED, FEW_LINES = "not needed", "fewer than two lines"


@dataclass(frozen=True, eq=False)
class Flattening:
    """The chosen model's name and mesh, and why each more complex one was passed over."""

    name: str
    mesh: Mesh
    refusals: dict[str, str]

    @property
    def failure(self) -> str:
        """Why a mesh was needed but refused; empty if none was, or if straight rules forbid it."""
        reason = self.refusals.get("mesh", NOT_NEEDED)
        return "" if reason in (NOT_NEEDED, FEW_LINES) or reason.startswith(BOWED) else reason


def flatten(
    guides: Guides, size: Size, *, quarter_turns: int, perspective: bool, mesh: bool
) -> Flattening:
    """Try "mesh", "perspective" and "skew", and fall back to "none", which only turns and crops."""
    view = np.eye(3)
    view[:2, :2] = np.rint(rotation(quarter_turns * np.pi / 2))
    plain = Model("none", view)
    if not (guides.baselines or guides.sheet) or len(guides.rows) < FEWEST_LINES:
        refusals = dict.fromkeys(MODELS[1:], FEW_LINES)
        return Flattening(plain.name, tabulate(plain, guides), refusals)

    models = [plain]
    if perspective:
        view = perspective_view(guides.rows, guides.posts, guides.pitch)
        view = in_proportion(view, guides.sheet.camera) if guides.sheet else view
        models += [Model("skew", skew_view(guides.rows)), Model("perspective", view)]
    fits = [_Fit.of(model, guides) for model in models]
    refusals, astray = {"mesh": NOT_NEEDED}, []
    if mesh and perspective and guides.sheet:
        fits.append(_Fit.of(shape := fit_sheet(guides, guides.sheet, view), guides))
        astray = [each for each in fits if _departs(shape, each.model, guides.sheet.points)]
    elif mesh and (guides.squared or min(fit.bend for fit in fits) > WORTH_BENDING**2):
        fits.append(_Fit.of(curled_model(guides, view), guides))

    while (fit := fits.pop()).model is not plain:
        name = fit.model.name
        if not all(fit.beats(each) or (each in astray and fit not in astray) for each in fits):
            refusals[name] = NOT_NEEDED
            continue
        gain = np.sqrt(min(each.bend for each in fits)) - np.sqrt(fit.bend)
        if not (
            reason := broken_limit(tabulated := tabulate(fit.model, guides), guides, size, gain)
        ):
            return Flattening(name, tabulated, {k: v for k, v in refusals.items() if k != name})
        refusals[name] = reason
        if isinstance(fit.model, SheetShape):  # the outline may be wrong, and the lines right
            lines = replace(guides, sheet=None)
            found = flatten(lines, size, quarter_turns=quarter_turns, perspective=True, mesh=True)
            if found.name == "mesh":
                return found
    return Flattening(plain.name, tabulate(plain, guides), refusals)


def _departs(shape: SheetShape, simpler: Flattener, points: Points) -> bool:
    """Whether the whole sheet's shape differs from the simpler one by more than a scale."""
    own, other = shape.to_flat(points), simpler.to_flat(points)
    own, other = own - own.mean(axis=0), other - other.mean(axis=0)
    misses = np.linalg.norm(own - other * (own * other).sum() / (other**2).sum(), axis=1)
    return bool(misses.mean() > WORTH_RESHAPING * np.hypot(*np.ptp(own, axis=0)))


@dataclass(frozen=True, eq=False)
class _Fit:
    """How flat a model makes the page.

    `bend` is a baseline's mean square distance from level, in pitches, at quantile `MOST_LINES`.
    `fewness` raises the gain that is asked for, as a model overfits a page of few lines.
    `leans` are the angles of margins and rules, and `doubt` is their uncertainty.
    """

    model: Flattener
    bend: float
    fewness: float
    leans: Array
    doubt: float

    @classmethod
    def of(cls, model: Flattener, guides: Guides) -> "_Fit":
        rows = [line[::3] for line in guides.rows]
        counts = np.array([len(each) for each in rows])
        row = np.repeat(np.arange(len(rows)), counts)
        y = model.to_flat(np.vstack(rows))[:, 1] / guides.pitch
        errors = y - (np.bincount(row, y) / counts)[row]
        # The slope of one short word is mostly the shape of its letters.
        spans = np.array([np.linalg.norm(line[-1] - line[0]) for line in guides.rows])
        errors *= np.minimum(spans / (TELLING_LINE * guides.pitch), 1)[row]
        bend = weighted_quantile(np.bincount(row, errors**2) / counts, counts, MOST_LINES)
        lengths = np.linalg.norm(guides.posts[:, 1] - guides.posts[:, 0], axis=1)
        some = guides.posts[lengths > LONG_UPRIGHT * guides.pitch]
        tops, bottoms = model.to_flat(some.reshape(-1, 2)).reshape(-1, 2, 2).transpose(1, 0, 2)
        fewness = max(1, FULL_PAGE / len(rows))
        doubt = EDGE_DOUBT if guides.squared else fewness**2
        return cls(model, bend, min(fewness, 2), np.arctan2(*(bottoms - tops).T), doubt)

    def beats(self, other: "_Fit") -> bool:
        gain = other.bend - self.bend
        if gain > max(WORTH_BENDING**2 * self.fewness, CLEAR_GAIN * other.bend):
            return True
        if gain < -(WORTH_BENDING**2) or len(self.leans) < FEWEST_UPRIGHTS:
            return False
        before, after = np.mean(other.leans**2), np.mean(self.leans**2)
        return bool(before - after > WORTH_LEANING**2 * self.doubt and after < before / 3)
