"""Which script a line is in, which way up, and whether it is writing at all: a small network.

training/script.py trains it on rendered lines.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.geometry.strip import Strip
from arabprep.networks import run_network
from arabprep.page import Script

CLASSES = ("arabic-upright", "arabic-upside-down", "latin-upright", "latin-upside-down")
NETWORK = "arabprep", "detect/script-v2.onnx"
ROWS = 32
SPREAD = 4.6  # rows: the mean distance of the ink from its middle, once scaled
MOST_COLUMNS = 256
FULL_EVIDENCE = 96  # columns of ink, about three words; a shorter line counts for less
LEAST_CONTRAST = 32  # grey levels
LEAST_SPREAD = 1.0  # pixels: anything thinner is a rule
TURN_MARGIN = 3.0  # log-evidence in all, so that a word or two never turns a page
LEAST_TURN_ODDS = 0.5  # for each line, so that many doubtful lines do not add up
TURN_MAJORITY = 2.5  # notes in a margin are often upside down on an upright page
NOT_MIRRORED = -2.0  # log-odds
SCRIPT_MARGIN = 1.0
LEGIBLE = 4.0  # the `legibility` of a line of letters


@dataclass(frozen=True, eq=False)
class Verdicts:
    """What the network makes of N lines.

    Attributes:
        scores: (N, 4) log-evidence for each of `CLASSES`, which adds up over lines. Digits,
            rules and blank strips favour no class.
        unwritten: The chance that each is an ornament, a blot or a part of a drawing.
        mirrored: The log-odds that each is mirror writing, as the leaf's other side is.
    """

    scores: Array
    unwritten: Array
    mirrored: Array


def judge_strips(strips: Sequence[Strip]) -> Verdicts:
    """Only the ink is read, not `baseline` or `height`."""
    outputs, weights = np.zeros((len(strips), len(CLASSES) + 3)), np.zeros((len(strips), 1))
    for index, strip in enumerate(strips):
        if (line := normalise(strip.image)).size:
            outputs[index] = run_network(*NETWORK, line[None, None])[0]
            if outputs[index, -1] > NOT_MIRRORED:  # in doubt, the mirror image is asked too
                outputs[index, -1] -= run_network(*NETWORK, line[None, None, :, ::-1])[0, -1]
            weights[index] = min(1, line.shape[1] / FULL_EVIDENCE)
    chances = np.exp(_normalised(outputs[:, :-1]))  # of the classes, of digits and of other marks
    letters = chances[:, :-2].sum(axis=1, keepdims=True)
    scores = _normalised(outputs[:, :-3] * letters * weights)
    return Verdicts(scores, chances[:, -1], outputs[:, -1] * weights[:, 0])


def score_strips(strips: Sequence[Strip]) -> Array:
    """`Verdicts.scores` alone."""
    return judge_strips(strips).scores


def _normalised(logits: Array) -> Array:
    return logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)


def legibility(scores: Array) -> Array:
    """How much each scored line looks like writing: its best class's evidence over its worst's."""
    return np.ptp(scores, axis=1)


def is_upside_down(strips: Sequence[Strip]) -> bool:
    """Whether a page's lines are clearly upside down. In doubt they are not."""
    odds = _turn_odds(strips)
    turned, upright = odds[odds > 0].sum(), -odds[odds < 0].sum()
    return bool(turned > TURN_MAJORITY * upright + max(TURN_MARGIN, LEAST_TURN_ODDS * len(odds)))


def turn_evidence(strips: Sequence[Strip]) -> float:
    """The log-odds that the lines, each of either script, are upside down."""
    return float(_turn_odds(strips).sum())


def _turn_odds(strips: Sequence[Strip]) -> Array:
    scores = score_strips(strips)
    upright, turned = np.logaddexp(scores[:, :2], scores[:, 2:]).T
    return turned - upright


def script_of(scores: Array, default: Script = "arabic") -> Script:
    """The script of the lines that `score_strips` scored, or `default` in doubt."""
    arabic, latin = np.logaddexp(scores[:, ::2], scores[:, 1::2]).sum(axis=0)
    if abs(latin - arabic) < SCRIPT_MARGIN:
        return default
    return "latin" if latin > arabic else "arabic"


def normalise(image: Pixels) -> Array:
    """The network's input: (ROWS, W) ink from 0 to 1, centred and scaled by its own profile.

    Wide gaps are closed and a long line is cut to its middle. With no writing, W is 0.
    """
    nothing = np.zeros((ROWS, 0), np.float32)
    level, mask = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    profile = cv2.reduce(mask, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S).ravel()
    if not profile.any() or int(image.max()) - level < LEAST_CONTRAST / 2:
        return nothing
    rows = np.arange(len(profile))
    middle = profile @ rows / profile.sum()
    spread = profile @ np.abs(rows - middle) / profile.sum()
    if spread < LEAST_SPREAD:
        return nothing
    scale = SPREAD / spread
    near_ink = cv2.dilate(mask.max(axis=0)[None], np.ones((1, int(3 * spread) | 1), np.uint8))
    columns = np.flatnonzero(near_ink)
    excess = max(0, len(columns) - int(MOST_COLUMNS / scale)) // 2
    ink = mask.take(columns[excess : len(columns) - excess], axis=1).astype(np.float32)
    if scale < 1:
        ink = cv2.GaussianBlur(ink, (0, 0), 0.4 / scale)
    placement = np.array([[scale, 0, 0], [0, scale, (ROWS - 1) / 2 - scale * middle]])
    return cv2.warpAffine(ink, placement, (max(1, round(ink.shape[1] * scale)), ROWS))
