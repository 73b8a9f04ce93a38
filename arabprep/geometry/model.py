"""A page's shape as a formula: a view, a curl and a squeeze, composed."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.curl import Curl, fit_curl
from arabprep.geometry.guides import Guides
from arabprep.geometry.mesh import invert
from arabprep.geometry.perspective import project
from arabprep.geometry.squeeze import NO_SQUEEZE, Squeeze, fit_squeeze

CAMERA_DISTANCE = 1.2  # diagonals of the page, as assumed before the letters are measured


class Flattener(Protocol):
    """A named map between the source and flat coordinates, whose origin is anywhere."""

    @property
    def name(self) -> str: ...

    def to_source(self, flat: Points) -> Points: ...

    def to_flat(self, source: Points) -> Points: ...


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


def curled_model(guides: Guides, view: Array) -> Model:
    """Fit the dewarping model that undoes the bends which are left in `view`."""
    lines = [project(view, line) for line in guides.rows]
    model = Model("mesh", view, fit_curl(lines, project(view, guides.posts), guides.pitch))
    if not len(guides.letters):
        return model
    flat = model.to_flat(guides.letters)
    # Letters were measured in the source, so allow for what the model stretches already.
    here = model.to_source(flat)
    scales = [np.linalg.norm(model.to_source(flat + step) - here, axis=1) for step in np.eye(2)]
    outlines = guides.outlines / np.stack(scales, axis=1)
    steepness = partial(_steepness, model, guides, np.percentile(flat[:, 1], [10, 90]))
    return replace(model, squeeze=fit_squeeze(flat[:, 0], outlines, guides.pitch, steepness))


def _steepness(model: Model, guides: Guides, rows: Array, x: Array) -> Array:
    """The paper's slope away from the camera at each x, from how fast two `rows` draw together."""

    def log_spacing(at: Array) -> Array:
        top, bottom = (model.to_source(np.c_[at, np.full(len(at), y)]) for y in rows)
        apart = project(model.view, bottom) - project(model.view, top)
        return np.log1p(np.linalg.norm(apart, axis=1))

    change = log_spacing(x + guides.pitch / 2) - log_spacing(x - guides.pitch / 2)
    return CAMERA_DISTANCE * np.hypot(*np.ptp(guides.rim, axis=0)) * change / guides.pitch
