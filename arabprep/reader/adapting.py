"""Adapt the reader to a page's handwriting while reading it (test-time adaptation).

An uncertain shape is read as similar shapes were read in the other lines, where the language model
has corrected many of them. The nearest neighbours among the network's features (Khandelwal et al.
2020) thus show what the network confuses on this page.
"""

from collections.abc import Sequence

import numpy as np

from arabprep.arrays import Array
from arabprep.reader.alphabet import BLANK
from arabprep.reader.decoding import Symbol

PAPER = 0.96  # a column whose blank is likelier holds no shape
PLAIN = 0.995  # nothing overturns a class that is likelier
SHARPNESS = 7.0  # how fast a neighbour's weight falls with its cosine
CORRECTION, PRIOR = 3.5, 0.3  # the exponent of decoded over predicted counts; their smoothing
VOTE, OWN_VOTE = 0.35, 0.01  # the share of the nearest neighbours; a column's own weight among them
NAMED = 0.9  # the least share of a symbol in the column where it is likeliest


def adapted(
    probabilities: Sequence[Array], features: Sequence[Array], readings: Sequence[Sequence[Symbol]]
) -> list[Array]:
    """Return each line's (T, symbols) probabilities, corrected by the other lines.

    Each line comes with its (T, layers, channels) `features` and a draft among the `readings`.
    """
    inked = [each[:, BLANK] < PAPER for each in probabilities]
    line = np.repeat(np.arange(len(inked)), [each.sum() for each in inked])
    seen, read, shapes = (
        np.concatenate([each[own] for each, own in zip(values, inked, strict=True)])
        for values in (probabilities, list(map(_as_read, probabilities, readings)), features)
    )
    if not len(line):
        return list(probabilities)
    shapes = _directions(shapes)
    rivals = np.flatnonzero(seen.max(axis=0) > 1 - PLAIN)
    doubted = seen.max(axis=1) < PLAIN
    both, found = np.hstack([read[:, rivals], seen[:, rivals]]), []
    for number, (own, columns) in enumerate(zip(probabilities, inked, strict=True)):
        uncertain = (line == number) & doubted
        weights = np.exp(SHARPNESS * (shapes[uncertain] @ shapes.T - 1)) * (line != number)
        found.append(own.copy())
        at = np.ix_(np.flatnonzero(columns)[uncertain[line == number]], rivals)
        found[-1][at] = _corrected(own[at], weights, both)
    return found


def _corrected(probabilities: Array, weights: Array, neighbours: Array) -> Array:
    """Correct some columns by their `neighbours`, whose rows are decoded, then predicted."""
    read, seen = np.hsplit(weights @ neighbours + PRIOR, 2)
    corrected = probabilities * (read / seen) ** CORRECTION
    corrected /= corrected.sum(axis=1, keepdims=True)
    votes = weights**2 @ neighbours[:, : probabilities.shape[1]] + OWN_VOTE * corrected
    return (1 - VOTE) * corrected + VOTE * votes / votes.sum(axis=1, keepdims=True)


def _as_read(probabilities: Array, reading: Sequence[Symbol]) -> Array:
    """The probabilities if the reading is right. A symbol is in its column, the next, or both."""
    read = np.zeros_like(probabilities)
    if reading:
        numbers, starts = np.array([(each.number, each.column) for each in reading]).T
        columns = np.minimum([starts, starts + 1], len(probabilities) - 1)
        own = probabilities[columns, numbers]
        shares = own / (own + probabilities[columns, BLANK] + np.finfo(own.dtype).tiny)
        read[columns, numbers] = np.maximum(shares, NAMED * (own == own.max(axis=0)))
    read[:, BLANK] = (1 - read.sum(axis=1)).clip(0)
    return read / read.sum(axis=1, keepdims=True)


def _directions(features: Array) -> Array:
    """Centre and normalise features, so that a dot product is the mean of the layers' cosines."""
    centred = features - features.mean(axis=0)
    lengths = np.sqrt(features.shape[1] * np.einsum("nlc,nlc->nl", centred, centred)) + 1e-6
    return (centred / lengths[..., None]).reshape(len(features), -1)
