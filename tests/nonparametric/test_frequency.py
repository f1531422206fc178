import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl
from bivlife.nonparametric import series_reliability, stress_strength


def test_the_papers_examples_and_their_bias():
    with pytest.warns(bl.CensoringWarning, match="kaplan_meier"):
        series = series_reliability(bl.datasets.load("series_random_censoring"), 0.3, method="wald")
    # The paper cuts its figures off after four decimals.
    assert_allclose(np.floor(np.delete(series, 1) * 1e4), [5666, 3893, 7439])
    order = stress_strength(bl.datasets.load("stress_strength_type1"), method="wald")
    assert_allclose(np.floor(np.delete(order, 1) * 1e4), [4333, 2560, 6106])


def test_wilson_interval_agrees_with_scipy_from_none_to_all():
    data = bl.Pairs([1, 2, 3], [9, 9, 9], weights=[2, 5, 4])
    estimate = series_reliability(data, [0, 1, 2, 3], 0.9)
    peer = [stats.binomtest(k, 11).proportion_ci(0.9, "wilson") for k in (11, 9, 4, 0)]
    assert_allclose(np.transpose(estimate[2:]), peer, atol=1e-15)


def test_batches_are_unbiased_while_nothing_is_hidden(case):
    t = case.truth.series.ppf(0.4)
    series = series_reliability(case.truth.sample((400, 50), bl.TypeI(t, 2 * t), 1), t)
    order = stress_strength(case.truth.sample((400, 50), rng=1))
    assert series.value.shape == order.upper.shape == (400,)
    assert_allclose(series.value.mean(), 0.6, atol=0.014)
    assert_allclose(order.value.mean(), case.truth.stress_strength(), atol=0.014)


def test_only_a_hidden_order_warns():
    assert stress_strength(bl.Pairs([1, 2, 3], [1, 2, 4], [1, 0, 1], [0, 1, 0])).value == 2 / 3
    with pytest.warns(bl.CensoringWarning, match="as many as 1 "):
        stress_strength(bl.Pairs([1, 2], [2, 3], [0, 1]))


def test_refusals():
    data = bl.Pairs([1, 2], [2, 3])
    with pytest.raises(bl.DataError, match="late entry"):
        stress_strength(bl.Pairs([1, 2], [2, 3], x_entry=[0.5, 0]))
    with pytest.raises(bl.DataError, match="intervals"):
        series_reliability(data.rounded(1), 1)
    with pytest.raises(ValueError, match="t must"):
        series_reliability(data, np.nan)
    with pytest.raises(ValueError, match="method"):
        stress_strength(data, method="profile")
