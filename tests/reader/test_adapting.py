"""A page by hand learns from its own lines."""

import numpy as np
from hosts import cer
from hypothesis import given
from hypothesis import strategies as st

from arabprep import EngineSettings, load_engine, process, recognise
from arabprep.reader import line
from arabprep.reader.adapting import adapted
from arabprep.reader.decoding import Symbol, best_path

SHAPES = np.eye(4, dtype=np.float32)[:, None]  # of paper, and of three letters
MISTAKEN, CONFIDENT = [0, 0.6, 0.4, 0], [0, 0.999, 0.001, 0]


def page(first):
    """The network leans to class 1 for a shape that all the other lines have read as 2."""
    rows = [first, *[MISTAKEN] * 6]
    probabilities = [np.array([each, [1, 0, 0, 0], [0, 0, 0, 1]], np.float32) for each in rows]
    readings = [[Symbol(1 if n == 0 else 2, 0), Symbol(3, 2)] for n in range(len(rows))]
    return probabilities, [SHAPES[[2, 0, 3]]] * len(rows), readings


def test_a_shape_in_doubt_is_read_as_its_like_were_in_the_other_lines():
    assert best_path(adapted(*page(MISTAKEN))[0]) == [Symbol(2, 0), Symbol(3, 2)]


def test_a_plain_shape_stands():
    probabilities, features, readings = page(CONFIDENT)
    np.testing.assert_array_equal(adapted(probabilities, features, readings)[0], probabilities[0])


@given(st.integers(0, 1000), st.lists(st.integers(1, 12), min_size=1, max_size=4))
def test_probabilities_stay_probabilities(seed, lengths):
    rng = np.random.default_rng(seed)
    probabilities = [rng.dirichlet([1, 0.1, 0.1, 0.1], n).astype(np.float32) for n in lengths]
    features = [rng.random((n, 2, 5), np.float32) for n in lengths]
    for each in adapted(probabilities, features, list(map(best_path, probabilities))):
        assert each.min() >= 0
        np.testing.assert_allclose(each.sum(axis=1), 1, atol=0.02)


def test_a_real_lithograph_reads_better_for_it(shared, monkeypatch):
    truth = sorted((shared / "corpus/lithographs").glob("*.gt.txt"))[0]
    found = process(next(truth.parent.glob(truth.name.replace(".gt.txt", ".*g"))))
    engine = load_engine("builtin", EngineSettings(lang="fas"))
    errors = cer(recognise(found, engine).text, truth.read_text("utf-8"))
    monkeypatch.setattr(line, "_are_worth_adapting", lambda _: False)
    assert errors < cer(recognise(found, engine).text, truth.read_text("utf-8"))
