"""Intervals, straightness and the steps of the ablation."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import bootstrap

from arabprep import Line, Options, Page, Region, Warp
from arabprep.evaluate.measure import ablation_options
from arabprep.evaluate.straightness import measure_straightening
from arabprep.evaluate.summary import paired_change
from arabprep.geometry.mesh import Mesh

SIZE = (1000, 400)


def test_the_interval_agrees_with_scipy_and_is_paired():
    rng = np.random.default_rng(1)
    before = rng.uniform(20, 90, 40)  # pages differ far more than their gains do
    gains = rng.normal(3, 2, 40)
    change = paired_change(list(zip(before, before + gains, strict=True)))
    expected = bootstrap((gains,), np.mean, method="percentile", random_state=rng)
    assert change.gain == pytest.approx(gains.mean())
    assert change.interval == pytest.approx(tuple(expected.confidence_interval), abs=0.06)


def test_weights_pool_the_text_and_one_page_has_no_interval():
    assert paired_change([(50, 100), (90, 90)], [100, 900]).gain == pytest.approx(5)
    assert paired_change([(50, 100)]).interval is None
    assert paired_change([]) is None


def page_with(to_source, slope=0.0):
    baseline = np.array([[100.0, 200], [900, 200 + 800 * slope]])
    line = Line(baseline=baseline, polygon=baseline, height=40)
    return Page(
        image=np.zeros(SIZE[::-1], np.uint8),
        warp=Warp((Mesh.sample(to_source, SIZE, 20),), SIZE),
        regions=(Region(kind="text", polygon=baseline, lines=(line,)),),
    )


def shear(slope):
    return lambda points: points + slope * points[:, :1] * (0, 1)


def test_straightness_of_a_known_tilt():
    found = measure_straightening(page_with(shear(0.05)))
    # The line rises 40 px: it is 20 from level at its ends and 10 on average, in a box of 80.
    assert (found.before.max_error, found.before.mean_error) == pytest.approx((20, 10), abs=0.2)
    assert found.before.straightness == pytest.approx(1 - 10 / 80, abs=0.005)
    assert (found.after.straightness, found.after.max_error) == pytest.approx((1, 0))
    assert (found.lines_better, found.lines_same, found.lines_worse) == (1, 0, 0)


def test_a_warp_that_tilts_a_level_line_counts_as_worse():
    assert measure_straightening(page_with(shear(-0.05), slope=0.05)).lines_worse == 1
    assert measure_straightening(page_with(shear(0), slope=0.05)).lines_same == 1


def test_each_rung_adds_a_step_and_none_overrules_the_user():
    rungs = list(ablation_options(Options(slant="stroke")).values())
    assert all(lower != upper for lower, upper in pairwise(rungs))
    assert rungs[-1] == Options(slant="stroke")
    assert not any(rung.dewarp for rung in ablation_options(Options(dewarp=False)).values())
