"""Find the cheapest paths across cost images by dynamic programming, for baselines and seams."""

import numpy as np

from arabprep.arrays import Array


def cheapest_paths(costs: list[Array], bend: float) -> list[Array]:
    """For each (X, K) array, the row in 0..K at each x that costs least in all.

    A path moves by at most one row for each x, and pays `bend` when it does. All arrays share K,
    and are solved together.
    """
    if not costs:
        return []
    length, rows = max(map(len, costs)), costs[0].shape[1]
    total = np.zeros((length, len(costs), rows + 2), np.float32)
    total[..., [0, -1]] = np.inf
    for index, cost in enumerate(costs):
        total[: len(cost), index, 1:-1] = cost
    for x in range(1, length):
        last = total[x - 1]
        total[x, :, 1:-1] += np.minimum(last[:, 1:-1], np.minimum(last[:, :-2], last[:, 2:]) + bend)
    level, above, below = total[..., 1:-1], total[..., :-2] + bend, total[..., 2:] + bend
    moves = np.where(level <= np.minimum(above, below), 0, np.where(above <= below, -1, 1))
    firsts, moves = np.arange(len(costs)) * rows, moves.reshape(length, -1)
    paths = np.empty((length, len(costs)), int)  # as indices among the rows of all the arrays
    paths[-1] = firsts + level[-1].argmin(axis=1)
    for x in range(length - 1, 0, -1):
        paths[x - 1] = paths[x] + moves[x - 1].take(paths[x])
    return [paths[: len(cost), index] - firsts[index] for index, cost in enumerate(costs)]
