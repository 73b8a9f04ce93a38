import numpy as np
import pytest

from arabprep.ink.components import Ink
from arabprep.lines.amounts import with_zeros
from arabprep.pagemap.traces import Trace


@pytest.mark.parametrize(
    ("gap", "tall", "lines"), [(8, 4, 1), (8, 20, 2), (40, 4, 2)], ids=["zeros", "digits", "apart"]
)
def test_a_row_of_dots_goes_on_from_the_digits_beside_it(gap, tall, lines):
    mask = np.zeros((100, 300), np.uint8)
    mask[30:50, 22:30] = mask[30:50, 40:48] = 1
    for x in range(52 + gap, 100 + gap, 8):
        mask[44 - tall : 44, x : x + 4] = 1
    ends = [(20.0, 50), (50, 50)], [(50.0 + gap, 49), (100 + gap, 49)]
    found = with_zeros([Trace(np.array(each), 24) for each in ends], Ink(mask, 36, 3))
    assert len(found) == lines
    assert (found[0].points[0, 0], found[-1].points[-1, 0]) == (20, 100 + gap)
