"""What the tests of the three hosts share."""

import sysconfig
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from arabprep.evaluate.profiles import normalise
from synth.render import render_page
from synth.warps import warp


def command(name):
    """A program of the environment that runs the tests, whether or not that is on the PATH."""
    return str(Path(sysconfig.get_path("scripts"), name))


def cer(found, truth):
    found, truth = (" ".join(normalise(text, "lenient").split()) for text in (found, truth))
    return 100 * Levenshtein.distance(found, truth) / len(truth)


@dataclass(frozen=True, eq=False)
class BentPage:
    image: np.ndarray
    text: str
    centres: dict  # of the words that occur once


@cache
def bent_page(seed=1, lines=7, width=800):
    """A small page, curled and skewed."""
    page = render_page(lines, seed=seed, font="Noto Naskh Arabic", size=34, width=width, margin=60)
    warped = warp(page.image, "curl", "skew", seed=seed)
    words = [word for line in page.lines for word in line.words]
    centres = {
        word.text: warped.to_source([np.reshape(word.box, (2, 2)).mean(axis=0)])[0]
        for word in words
        if page.text.split().count(word.text) == 1
    }
    return BentPage(warped.image, page.text, centres)


def assert_on_their_words(boxes, centres, within=10):
    """Most words are read, and each box of left, top, right, bottom is centred on its word."""
    found = [(np.reshape(box, (2, 2)), centres[text]) for text, box in boxes if text in centres]
    misses = [np.hypot(*(corners.mean(axis=0) - centre)) for corners, centre in found]
    assert len(found) > 0.6 * len(centres)
    assert np.quantile(misses, 0.9) < within
