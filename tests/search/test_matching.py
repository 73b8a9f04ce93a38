"""Folding, PHOSC, and the search for windows, on slots that are spelt out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arabprep.search import matching
from arabprep.search.alphabet import BLANK, CLASSES, LETTERS, encode, fold
from arabprep.search.lexicon import nearest_words
from arabprep.search.matching import find_matches
from arabprep.search.phosc import SHAPE_COUNTS, phoc, phos, phosc, spelling
from arabprep.search.queries import query_by_string
from arabprep.search.slots import line_end, to_slots

words = st.text(LETTERS, min_size=3, max_size=8)


def slots(*lines):
    """Letter n of the first line is slot 2n + 1."""
    parts = []
    for line in lines:
        classes = [BLANK, *(each for letter in encode(line) for each in (letter, BLANK))]
        parts += [to_slots(np.eye(CLASSES)[classes])[0], line_end()]
    return np.hstack(parts)


@pytest.mark.parametrize(
    "forms",
    [
        "كتاب كِتَابٌ کتاب كتـــاب ﻛﺘﺎﺏ \u200fكتاب",
        "على علي علی",
        "أمر إمر امر آمر ٱمر",
        "مؤمن مومن",
        "قائل قايل",
    ],
)
def test_forms_of_a_word_fold_to_one(forms):
    assert len({fold(each) for each in forms.split()}) == 1


def test_the_vectors_have_the_papers_parts():
    letters = spelling("الكتاب")
    assert SHAPE_COUNTS.shape == (len(LETTERS), 18)
    assert (len(phoc(letters)), len(phos(letters))) == (9 * len(LETTERS) + 2 * 50, 10 * 18)
    first_half, second_half = phoc(letters)[: 2 * len(LETTERS)].reshape(2, -1)
    assert {LETTERS[n] for n in np.flatnonzero(first_half)} == set("الك")
    assert {LETTERS[n] for n in np.flatnonzero(second_half)} == set("تاب")


def test_letters_of_one_shape_are_near():
    word, dotted, other = (phosc(spelling(each)) for each in ("حبر", "خبر", "كبر"))
    assert word @ dotted > word @ other


@given(words, words, words)
def test_a_word_is_found_inside_a_longer_one(before, word, after):
    ((best, *_),) = find_matches([(7, slots(before + word + after))], [query_by_string(word)], 5)
    start = (best.start - 1) // 2
    assert (before + word + after)[start : best.stop // 2] == word
    assert (best.page, best.score) == (7, pytest.approx(1, abs=0.01))


def test_the_whole_word_outranks_a_split_a_misread_and_a_broken_one():
    pages = [slots("قال الكا", "تب لنا"), slots("الكانب"), slots("الكا تب"), slots("والكاتب")]
    (found,) = find_matches(enumerate(pages), [query_by_string("الكاتب")], 4)
    assert [match.page for match in found] == [3, 2, 1, 0]


def test_a_phrase_is_found_with_or_without_its_space():
    (found,) = find_matches(
        enumerate([slots("عبد الله"), slots("عبدالله")]), [query_by_string("عبد الله")], 2
    )
    assert [match.score for match in found] == pytest.approx([1, 1], abs=0.01)


def test_chunks_change_nothing(monkeypatch):
    pages = list(enumerate([slots("من كتاب"), slots("كباب"), slots("كتاب في كتاب")] * 30))
    whole = find_matches(pages, [query_by_string("كتاب")], 100)
    monkeypatch.setattr(matching, "CHUNK", 10)
    assert find_matches(pages, [query_by_string("كتاب")], 100) == whole
    assert sum(match.score > 0.9 for match in whole[0]) == 90


def test_the_nearest_word_is_neither_a_part_nor_an_extension():
    lexicon = ["كتا", "والكتاب", "كتاب", "تاب", "كباب"]
    assert nearest_words([slots("كتاب")[:, :-1]], lexicon, 1)[0][0] == "كتاب"
