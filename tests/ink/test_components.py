import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from arabprep.ink.components import Ink


def shapes(ink):
    """Each component's statistics and pixels, whatever its number."""
    x, y, component = ink.pixels
    assert np.array_equal(ink.labels[y, x], component)
    assert np.array_equal(ink.labels > 0, ink.mask > 0)
    return sorted(
        (row, np.flatnonzero(ink.labels == n).tolist()) for n, row in enumerate(ink.stats.tolist())
    )


@given(st.integers(0, 10**6), st.floats(0, 1), st.sampled_from([0, 0.02]))
def test_a_part_of_the_ink_has_the_components_that_labelling_it_would_find(seed, share, cuts):
    rng = np.random.default_rng(seed)
    ink = Ink((rng.random((30, 41)) < 0.25).view(np.uint8), 10, 1)
    part = ink.only(rng.random(len(ink.stats)) < share)
    rest = ink.without(taken := part.mask | (rng.random(ink.mask.shape) < cuts))
    assert np.array_equal(rest.mask, ink.mask > taken)
    for each in part, rest:
        assert shapes(each) == shapes(Ink(each.mask, 10, 1))
