"""Survey a page before dewarping: its orientation, its gutter, and the guides of each leaf."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from arabprep.geometry.camera import Camera
from arabprep.geometry.guides import Guides
from arabprep.geometry.spread import Gutters, find_gutters
from arabprep.options import Options
from arabprep.page import Step
from arabprep.pagemap.baselines import moved
from arabprep.pagemap.sheet_planes import GUTTER
from arabprep.raster import scale_points
from arabprep.stages.evidence import gather_guides, guides_without_lines
from arabprep.stages.frame import LevelFrame
from arabprep.stages.orient import SIDEWAYS
from arabprep.stages.prepare import WorkingCopy

MAIN_DIRECTION, ONE_DIRECTION = 0.5, 0.65  # shares of the writing, to turn and to bend a page
LEAST_TURNED = 8.0  # pitches of writing: a word or two never turn a page
MANY_DIRECTIONS = "the lines run in many directions"


@dataclass(frozen=True, eq=False)
class Survey:
    """What the lines of a page show.

    Attributes:
        leaves: Guides for each physical page, from left to right; none if it is to stay as it is.
        quarter_turns: How far the page is turned, clockwise.
        rigid: Why the page may be turned and cropped, but no more.
    """

    steps: list[Step]
    leaves: list[Guides] = field(default_factory=list)
    quarter_turns: int = 0
    rigid: str = ""


def survey(copy: WorkingCopy, camera: Camera, options: Options) -> Survey:
    """Find the page's orientation, split a spread, and gather the guides of each leaf."""
    angle, main = (
        copy.writing.angle,
        moved(copy.writing.main, partial(scale_points, factor=copy.scale)),
    )
    length, whole = (
        sum(abs(each.chord) for each in baselines) for baselines in (main, copy.baselines)
    )
    if not options.dewarp:
        return Survey([Step("dewarp", False, "switched off")])
    if reason := _why_no_guide(angle, length / copy.ink.pitch, length / (whole or 1), options):
        leaves = guides_without_lines(copy, camera)
        return Survey([Step("orient" if leaves else "dewarp", False, reason)], leaves)
    frame, steps = LevelFrame.of(copy, main, angle), []
    turns = round(angle / (np.pi / 2)) % 4 if abs(angle) > SIDEWAYS else 0
    if options.orient:
        detail = f"was turned by {90 * turns} degrees" if turns else "upright"
        steps.append(Step("orient", turns > 0, detail))
    gutters = Gutters()
    if options.split:
        seen = copy.writing.sheet.maps.moved(scale=copy.scale)
        spine = partial(seen.mask_at, GUTTER)
        gutters = find_gutters(frame.baselines, frame.mesh, copy.shade, copy.ink.pitch, spine)
        steps.append(Step("split", gutters != Gutters(), gutters.detail))
    rigid = MANY_DIRECTIONS if length < ONE_DIRECTION * whole else ""
    return Survey(steps, gather_guides(frame, gutters.leaves, copy, camera), turns, rigid)


def _why_no_guide(angle: float, pitches: float, share: float, options: Options) -> str:
    """Why the lines cannot guide the warp; empty if they can.

    `pitches` is the length of the writing that runs at `angle`, and `share` its part of all.
    """
    if not pitches:
        return "no writing"
    if share < MAIN_DIRECTION:
        return MANY_DIRECTIONS
    if abs(angle) > SIDEWAYS and not options.orient:
        return "the page lies sideways, and orienting is switched off"
    if abs(angle) > SIDEWAYS and pitches < LEAST_TURNED:
        return "no lines that tell which way is up"
    return ""
