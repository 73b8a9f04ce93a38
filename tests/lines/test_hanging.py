import numpy as np
import pytest

from arabprep.ink.components import Ink
from arabprep.lines.hanging import with_numbers_seated
from arabprep.pagemap.traces import Trace


def cell(feet=(60,) * 5):
    """Five signs from x = 50 to 120, in a frame."""
    mask = np.pad(np.zeros((98, 198), np.uint8), 1, constant_values=1)
    for n, foot in enumerate(feet):
        mask[40:foot, 50 + 15 * n : 60 + 15 * n] = 1
    return Ink(mask, 36, 3)


def traced(*lines):
    return [Trace(np.array([(start, y), (stop, y)], float), 24) for start, stop, y in lines]


@pytest.mark.parametrize(
    "lines",
    [[(50, 120, 41)], [(120, 50, 41)], [(50, 92, 42), (80, 120, 59)]],
    ids=["hanging", "turned", "twice"],
)
def test_a_number_that_is_traced_along_its_top_gets_one_trace_along_its_feet(lines):
    (found,) = with_numbers_seated(traced(*lines), cell())
    assert found.points.tolist() == [[50, 59], [120, 59]]


@pytest.mark.parametrize(("level", "feet"), [(58, (60,) * 5), (46, (53, 66, 53, 66, 60))])
def test_a_seated_number_and_letters_with_tails_keep_their_trace(level, feet):
    traces = traced((50, 120, level))
    assert with_numbers_seated(traces, cell(feet)) == traces
