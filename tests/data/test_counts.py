"""Cho's counts of censored lives, D6 and D7, beside the tuple of failures."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl

LAW = bl.MarshallOlkin(1, 0.7, 0.5, 1.3)


def test_censored_lives_are_counted_with_their_weights():
    rng = np.random.default_rng(1)
    x, y, weights = rng.integers(1, 5, (3, 6, 40))
    x_event, y_event = rng.random((2, 6, 40)) < 0.6
    data = bl.Pairs(x, y, x_event, y_event, weights=weights)
    counts = bl.failure_counts(data)
    assert_allclose(counts.D6, (weights * ~x_event).sum(axis=1))
    assert_allclose(counts.D7, (weights * ~y_event).sum(axis=1))
    assert_allclose(counts.D1 + counts.D3 + counts.D4 + counts.D6, weights.sum(axis=1))
    assert_allclose(counts.D2 + counts.D3 + counts.D5 + counts.D7, weights.sum(axis=1))
    one = bl.failure_counts(data[2]).D6
    assert isinstance(one, float)
    assert one == counts.D6[2]


def test_the_tuple_keeps_five_counts_and_copies_keep_seven():
    counts = bl.failure_counts(bl.Pairs([1, 2, 3], [2, 2, 1], x_event=[1, 1, 0]))
    assert counts == (1, 1, 1, 0, 1)
    assert list(counts._asdict()) == ["D1", "D2", "D3", "D4", "D5"]
    for same in pickle.loads(pickle.dumps(counts)), copy.deepcopy(counts):
        assert (*same, same.D6, same.D7) == (1, 1, 1, 0, 1, 1, 0)


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        (None, [0, 0]),
        (bl.TypeI(0.5, 1), np.exp([-1.5 * 0.5**1.3, -1.2])),
        (bl.RandomCensoring(0.4, 0.9, 1.3), [0.4 / 1.9, 0.9 / 2.1]),
        (bl.RandomCensoring.common(0.4, 1.3), [0.4 / 1.9, 0.4 / 1.6]),
    ],
)
def test_expected_censored_lives_have_their_closed_forms(scheme, expected):
    counts = LAW.expected_counts(scheme)
    assert_allclose([counts.D6, counts.D7], expected, atol=1e-9)


@pytest.mark.parametrize(
    "scheme", [bl.RandomCensoring(0.4, 0.9, 0.5), bl.TypeI(np.linspace(0.1, 2, 500), 0.6)]
)
def test_expected_censored_lives_agree_with_simulation(scheme):
    seen = bl.failure_counts(LAW.sample((200, 500), scheme, rng=1))
    expected = LAW.expected_counts(scheme)
    for each, mean in (seen.D6 / 500, expected.D6), (seen.D7 / 500, expected.D7):
        assert abs(each.mean() - mean) < 4 * each.std() / np.sqrt(200)


def test_expected_censored_lives_broadcast():
    counts = bl.MarshallOlkin([[1], [2]], [1, 2, 3], 1).expected_counts(bl.TypeI(1, 1))
    assert_allclose(counts.D6, np.exp(-np.array([[2] * 3, [3] * 3])), atol=1e-9)
