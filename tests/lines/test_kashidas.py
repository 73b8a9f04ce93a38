import numpy as np
import pytest

from arabprep.ink.components import Ink
from arabprep.lines.kashidas import joined_along_kashidas
from arabprep.pagemap.baselines import Baseline


@pytest.mark.parametrize(("level", "lines"), [(100, 1), (75, 2)])
def test_a_long_stroke_joins_the_pieces_of_its_line_but_not_the_line_above(level, lines):
    mask = np.zeros((200, 600), np.uint8)
    mask[98:102, 100:400] = mask[72:102, 390:400] = 1
    ends = [(20.0, 100), (100, 100), (150, 100)], [(350.0, level), (395, level), (580, level)]
    baselines = [Baseline(np.array(each), 24, False, 0.9) for each in ends]
    assert len(joined_along_kashidas(baselines, Ink(mask, 36, 3))) == lines
