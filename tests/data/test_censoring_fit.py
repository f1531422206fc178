import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl


def numbers(scheme):
    return [scheme.x_rate, scheme.y_rate, scheme.shape]


def test_the_papers_rates():
    scheme = bl.RandomCensoring.fit(bl.datasets.load("series_random_censoring"), shape=2)
    assert_allclose(numbers(scheme), [0.922415, 1.131148, 2], atol=1e-6)


def test_recovers_the_scheme(case):
    scheme = bl.RandomCensoring(0.8, 0.5, 1.6)
    found = bl.RandomCensoring.fit(case.truth.sample(50_000, scheme, 1))
    assert_allclose(numbers(found), numbers(scheme), rtol=0.05)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_agrees_with_scipy_with_weights_in_any_unit(unit):
    data = bl.Downton(1.5, 1, 1, 1, 0.5).sample(60, bl.RandomCensoring(1, 0, 2), 1)
    weights = np.arange(60) % 3
    times, failed = np.repeat(data.x, weights), np.repeat(data.x_event, weights)
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(times, failed), floc=0
    )
    found = bl.RandomCensoring.fit(bl.Pairs(data.x * unit, data.y, data.x_event, weights=weights))
    assert found.y_rate == 0
    assert_allclose([found.shape, found.x_rate ** (-1 / found.shape)], [shape, scale * unit], 1e-4)


def test_time_before_entry_is_not_at_risk():
    data = bl.Pairs([3, 5], [1, 1], [0, 1], x_entry=[1, 2])
    assert_allclose(bl.RandomCensoring.fit(data, 2).x_rate, 1 / (9 - 1 + 25 - 4))


def test_complete_data_and_refusals(case):
    assert numbers(bl.RandomCensoring.fit(case.truth.sample(5, rng=1))) == [0, 0, 1]
    with pytest.raises(bl.FitError, match="TypeI"):
        bl.RandomCensoring.fit(case.truth.sample(50, case.type1, 1))
    with pytest.raises(bl.DataError, match="batch"):
        bl.RandomCensoring.fit(case.sample((2, 5)))
    with pytest.raises(ValueError, match="shape"):
        bl.RandomCensoring.fit(case.sample(5), shape=0)
