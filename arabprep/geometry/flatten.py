"""Build, check and choose the warp of one page: the simplest that makes it as flat as any."""

from dataclasses import dataclass, replace

import numpy as np

from arabprep.arrays import Array, Points, Size
from arabprep.geometry.curl import Curl, fit_curl
from arabprep.geometry.flow import rotation
from arabprep.geometry.guides import Guides
from arabprep.geometry.mesh import Mesh, invert
from arabprep.geometry.perspective import perspective_view, project, skew_view
from arabprep.geometry.squeeze import NO_SQUEEZE, Squeeze, fit_squeeze
from arabprep.raster import look_up, weighted_quantile

WORTH_BENDING = 0.038  # pitches of baseline error that a more complex warp must remove
MOST_LINES = 0.7  # so that a few false lines in a picture do not bend a flat page
WORTH_LEANING = 0.03  # or the lean, as run over rise, that it must remove
MOST_STRETCH = 2.6  # either way, where there is writing
MOST_BOW = 0.08  # pitches, by which rules that are straight in the source may be bent
MOST_GROWTH = 4.0  # of the source's area
CAMERA_DISTANCE = 1.2  # diagonals of the page, until the letters say otherwise
NOT_NEEDED = "not needed"
FEWEST_LINES = 2
INK_MARGIN = 0.6  # pitches of paper kept around the ink
CELL = 0.45  # pitches between the nodes of the mesh


@dataclass(frozen=True, eq=False)
class Model:
    """A map from flat coordinates, whose origin is anywhere, to the source."""

    name: str
    view: Array
    curl: Curl | None = None
    squeeze: Squeeze = NO_SQUEEZE

    def to_source(self, flat: Points) -> Points:
        """Squeeze, bend and tilt the flat page as the camera saw it."""
        if self.curl:
            flat = self.curl(np.stack([self.squeeze(flat[:, 0]), flat[:, 1]], axis=1))
        return project(np.linalg.inv(self.view), flat, limit=0.0)

    def to_flat(self, source: Points) -> Points:
        """Invert `to_source`."""
        guess = project(self.view, source)
        return invert(self.to_source, source, guess, tolerance=0.1) if self.curl else guess


@dataclass(frozen=True, eq=False)
class Flattening:
    """The chosen model's name and mesh, and why each more complex one was passed over."""

    name: str
    mesh: Mesh
    refusals: dict[str, str]


def flatten(
    guides: Guides, size: Size, *, quarter_turns: int, perspective: bool, mesh: bool
) -> Flattening:
    """Try "mesh", "perspective" and "skew", and fall back to "none", which only turns and crops."""
    square = np.eye(3)
    square[:2, :2] = np.rint(rotation(quarter_turns * np.pi / 2))
    models = [Model("none", square)]
    refusals = {}
    if len(guides.baselines) < FEWEST_LINES:
        refusals = dict.fromkeys(("skew", "perspective", "mesh"), "fewer than two lines")
    else:
        if perspective:
            models.append(Model("skew", skew_view(guides.baselines)))
            view = perspective_view(guides.baselines, guides.uprights, guides.pitch)
            models.append(Model("perspective", view))
    fits = [_Fit.of(model, guides) for model in models]
    if mesh and not refusals:
        if min(fit.bend for fit in fits) > WORTH_BENDING**2 or not perspective:
            fits.append(_Fit.of(_mesh_model(guides, models[-1].view), guides))
        else:
            refusals["mesh"] = NOT_NEEDED
    while len(fits) > 1:
        fit = fits.pop()
        if not all(fit.beats(simpler) for simpler in fits):
            refusals[fit.model.name] = NOT_NEEDED
        elif reason := _danger(tabulated := _tabulate(fit.model, guides), guides, size):
            refusals[fit.model.name] = reason
        else:
            return Flattening(fit.model.name, tabulated, refusals)
    return Flattening("none", _tabulate(models[0], guides), refusals)


def _mesh_model(guides: Guides, view: Array) -> Model:
    lines = [project(view, line) for line in guides.baselines]
    model = Model("mesh", view, fit_curl(lines, project(view, guides.uprights), guides.pitch))
    return replace(model, squeeze=_squeeze(model, guides))


def _squeeze(model: Model, guides: Guides) -> Squeeze:
    """Letters were measured in the source, so allow for what the model stretches already."""
    if not len(guides.letters):
        return NO_SQUEEZE
    flat = model.to_flat(guides.letters)
    here = model.to_source(flat)
    scales = [np.linalg.norm(model.to_source(flat + step) - here, axis=1) for step in np.eye(2)]
    distance = CAMERA_DISTANCE * float(np.hypot(*np.ptp(guides.rim, axis=0)))
    rows = np.percentile(flat[:, 1], [10, 90])

    def steepness(x: Array) -> Array:
        # Where the paper slopes away from the camera, its lines draw together.
        def spacing(at: Array) -> Array:
            top, bottom = (model.to_source(np.c_[at, np.full(len(at), y)]) for y in rows)
            return np.log(
                np.linalg.norm(project(model.view, bottom) - project(model.view, top), axis=1) + 1
            )

        return (
            distance
            * (spacing(x + guides.pitch / 2) - spacing(x - guides.pitch / 2))
            / guides.pitch
        )

    outlines = guides.outlines / np.stack(scales, axis=1)
    return fit_squeeze(flat[:, 0], outlines, guides.pitch, steepness)


@dataclass(frozen=True, eq=False)
class _Fit:
    """How flat a model makes the page.

    `bend` is the mean square distance from level, in pitches, within which `MOST_LINES` keep.
    `leans` are the angles of the uprights.
    """

    model: Model
    bend: float
    leans: Array

    @classmethod
    def of(cls, model: Model, guides: Guides) -> "_Fit":
        rows = [line[::3] for line in guides.baselines]
        row = np.repeat(np.arange(len(rows)), [len(each) for each in rows])
        y = model.to_flat(np.vstack([np.empty((0, 2)), *rows]))[:, 1] / guides.pitch
        errors = y - (np.bincount(row, y) / np.bincount(row))[row]
        some = guides.uprights[:: len(guides.uprights) // 300 + 1]
        run, rise = np.diff(model.to_flat(some.reshape(-1, 2)).reshape(-1, 2, 2), axis=1)[:, 0].T
        counts = np.bincount(row)
        bend = (
            weighted_quantile(np.bincount(row, errors**2) / counts, counts, MOST_LINES)
            if rows
            else 0.0
        )
        return cls(model, bend, np.arctan2(run, rise))

    def beats(self, other: "_Fit") -> bool:
        gain = other.bend - self.bend
        if gain > WORTH_BENDING**2:
            return True
        if gain < -(WORTH_BENDING**2) or not len(self.leans):
            return False
        return bool(np.mean(other.leans**2 - self.leans**2) > WORTH_LEANING**2)


def _tabulate(model: Model, guides: Guides) -> Mesh:
    """The mesh of a flat page that reaches to the paper's sides and holds all the ink."""
    ink = model.to_flat(np.vstack([guides.ink, *(line[[0, -1]] for line in guides.baselines)]))
    # An unbent page that is only cropped needs no new paper around it.
    margin = INK_MARGIN * guides.pitch * (model.name != "none")
    rim, gutter = model.to_flat(guides.rim), model.to_flat(guides.gutter)
    low, high = _bounds(ink, rim, margin, farthest=np.ptp(guides.rim, axis=0).max())
    facing = None
    if len(gutter):
        beside = np.interp(np.linspace(low[1], high[1], 30), gutter[:, 1], gutter[:, 0])
        on_right = beside.mean() > ink[:, 0].mean()
        low[0], high[0] = (low[0], beside.max()) if on_right else (beside.min(), high[0])
        outside = high[0] + 9 if on_right else low[0] - 9
        edge = np.c_[beside, np.linspace(low[1] - 2, high[1] + 2, 30)]
        facing = np.vstack([edge, (outside, high[1] + 2), (outside, low[1] - 2)]) - np.floor(low)
    width, height = (np.ceil(high) - np.floor(low) + 1).astype(int).tolist()
    step = max(CELL * guides.pitch, max(width, height) / 300)
    mesh = Mesh.sample(lambda flat: model.to_source(flat + np.floor(low)), (width, height), step)
    return replace(mesh, hidden=facing)


def _bounds(ink: Points, rim: Points, margin: float, *, farthest: float) -> Array:
    """The low and the high corner: at the paper's sides, but no nearer to the ink than `margin`."""
    inked = np.stack([ink.min(axis=0), ink.max(axis=0)])
    bounds = inked + np.array([[-margin], [margin]])
    for axis, other in ((0, 1), (1, 0)):
        beside = rim[(rim[:, other] > inked[0, other]) & (rim[:, other] < inked[1, other]), axis]
        for side, sign in enumerate((-1, 1)):
            if len(edge := beside[sign * (beside - inked[:, axis].mean()) > 0]):
                beyond = sign * (np.median(edge) - bounds[side, axis])
                bounds[side, axis] += sign * np.clip(beyond, 0, farthest)
    return bounds


def _danger(mesh: Mesh, guides: Guides, size: Size) -> str:
    """Which limit the mesh breaks, if any."""
    if (growth := np.prod(mesh.size) / np.prod(size)) > MOST_GROWTH:
        return f"the page would grow {growth:.1f} times, and the limit is {MOST_GROWTH}"
    along, down, area = mesh.stretches()
    if not (area > 0).all():
        return "the page would fold over itself"
    written = mesh.to_flat(np.vstack([line[::4] for line in guides.baselines])) / mesh.step - 0.5
    stretch = np.exp(np.abs(np.log([look_up(along, written), look_up(down, written)])).max())
    if stretch > MOST_STRETCH:
        return f"writing would be stretched {stretch:.1f} times, and the limit is {MOST_STRETCH}"
    if (bow := _bow(mesh, guides.rules) / guides.pitch) > MOST_BOW:
        return f"a straight rule would be bent by {bow:.2f} lines, and the limit is {MOST_BOW}"
    ink = mesh.to_flat(guides.ink)
    if ((ink < -1) | (ink > mesh.size)).any():
        return "some ink would be cut off"
    return ""


def _bow(mesh: Mesh, rules: Array) -> float:
    """How far the mesh bends the typical one of (N, 2, 2) straight segments."""
    if not len(rules):
        return 0.0
    share = np.linspace(0, 1, 9)[:, None]
    points = rules[:, :1] * (1 - share) + rules[:, 1:] * share
    flat = mesh.to_flat(points.reshape(-1, 2)).reshape(points.shape)
    (run, rise), offsets = (flat[:, -1:] - flat[:, :1]).transpose(2, 0, 1), flat - flat[:, :1]
    beside = (offsets[..., 1] * run - offsets[..., 0] * rise) / np.hypot(run, rise)
    return float(np.median(np.ptp(beside, axis=1)))
