"""Deskewing and dewarping: fit a surveyed page's one warp, and record each step's outcome."""

from arabprep.arrays import Size
from arabprep.geometry.flatten import MODELS, NOT_NEEDED, Flattening, flatten
from arabprep.geometry.warp import Warp
from arabprep.options import Options
from arabprep.page import Step
from arabprep.stages.prepare import WorkingCopy
from arabprep.stages.survey import Survey

STILL_BENT = "the page is bent and could not be flattened, as {}; try a photo from straight above"


def fit_warp(
    found: Survey, copy: WorkingCopy, size: Size, options: Options
) -> tuple[Warp, list[Step], tuple[str, ...]]:
    """The warp of a source of this size, its steps and its warnings.

    The warp is the identity if the page is best left as it is.
    """
    if not found.leaves:
        return Warp.identity(size), found.steps, ()
    perspective, mesh = (
        wanted and not found.rigid for wanted in (options.perspective, options.mesh)
    )
    results = [
        flatten(leaf, size, quarter_turns=found.quarter_turns, perspective=perspective, mesh=mesh)
        for leaf in found.leaves
    ]
    steps = [*found.steps, *(_step(name, results, found, options) for name in MODELS[1:])]
    cropped = copy.sheet is not None
    steps.insert(0, Step("outline", cropped, "" if cropped else "no edge of a sheet was seen"))
    warnings = tuple(STILL_BENT.format(each.failure) for each in results if each.failure)[:1]
    if not any(step.applied for step in steps):
        return Warp.identity(size), steps, warnings
    return Warp(tuple(result.mesh for result in results), size), steps, warnings


def _step(name: str, results: list[Flattening], found: Survey, options: Options) -> Step:
    if not (options.mesh if name == "mesh" else options.perspective):
        return Step(name, False, "switched off")
    if found.rigid:
        return Step(name, False, found.rigid)
    applied = any(MODELS.index(result.name) >= MODELS.index(name) for result in results)
    reasons = dict.fromkeys(result.refusals[name] for result in results if name in result.refusals)
    return Step(name, applied, "; ".join(reasons) or ("" if applied else NOT_NEEDED))
