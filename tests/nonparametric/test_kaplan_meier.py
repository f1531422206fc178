import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl
from bivlife.nonparametric import kaplan_meier


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
@pytest.mark.parametrize("of", ["x", "y"])
def test_agrees_with_scipy_on_tied_times(case, of):
    drawn = case.sample(200)
    data = bl.Pairs(np.ceil(drawn.x * 20), np.ceil(drawn.y * 20), drawn.x_event, drawn.y_event)
    times, failed = getattr(data, of), getattr(data, f"{of}_event")
    peer = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    curve = kaplan_meier(data, of)
    assert_allclose(curve.sf(peer.quantiles), peer.probabilities, atol=1e-14)
    band, t = peer.confidence_interval(0.9, method="log-log"), curve.times[:-1]
    estimate = curve.reliability(t, 0.9)
    assert_allclose(estimate.lower, band.low.evaluate(t))
    assert_allclose(estimate.upper, band.high.evaluate(t))


def test_series_curve_is_unbiased_under_censoring_and_unequal_late_entry(case):
    data, rng = case.sample(60_000), np.random.default_rng(2)
    t = case.truth.series.ppf([0.2, 0.5, 0.8])
    x_entry, y_entry = rng.exponential(t[0], (2, len(data))) * (rng.random(len(data)) < 0.7)
    seen = (data.x > x_entry) & (data.y > y_entry)
    columns = (column[seen] for column in (data.x, data.y, data.x_event, data.y_event))
    late = bl.Pairs(*columns, x_entry=x_entry[seen], y_entry=y_entry[seen])
    for sample in (data, late):
        estimate = kaplan_meier(sample, "series").reliability(t)
        assert np.all(np.abs(estimate.value - [0.8, 0.5, 0.2]) < 4 * estimate.se)
        assert np.all(estimate.se < 0.004)
    with pytest.warns(bl.CensoringWarning, match="other component"):
        kaplan_meier(late, "x")


def test_weights_count_as_repeated_rows(case):
    data, weights = case.sample(40), np.arange(40) % 4
    weighted = bl.Pairs(data.x, data.y, data.x_event, data.y_event, weights=weights)
    curve, repeated = (
        kaplan_meier(each, "series") for each in (weighted, data[np.repeat(np.arange(40), weights)])
    )
    assert_allclose(curve.times, repeated.times)
    assert_allclose(curve.reliability(data.x), repeated.reliability(data.x))


def test_the_ends_of_the_curve():
    curve = pickle.loads(pickle.dumps(kaplan_meier(bl.Pairs([1, 2, 3], [1, 1, 1], [1, 1, 0]), "x")))
    assert_allclose(curve.sf([0, 3, 3.1, np.nan]), [1, 1 / 3, np.nan, np.nan])
    assert_allclose(curve.reliability(0.5), [1, 0, 0.025 ** (1 / 3), 1])
    curve = kaplan_meier(bl.Pairs([1, 2, 2], [1, 1, 1], weights=[0.7, 0.1, 0.2]), "x")
    assert curve.reliability(9) == (0, 0, 0, curve.reliability(1).upper)
    unfailed = kaplan_meier(bl.Pairs([1, 2], [1, 1], [0, 0]), "x")
    assert (unfailed.times.size, unfailed.sf(2)) == (0, 1)


def test_refusals(case):
    data = case.sample(10)
    with pytest.raises(ValueError, match="'series'"):
        kaplan_meier(data, "parallel")
    with pytest.raises(bl.DataError, match="batch"):
        kaplan_meier(case.sample((2, 10)), "x")
    with pytest.raises(bl.DataError, match="intervals"):
        kaplan_meier(data.rounded(0.1), "x")
    with pytest.raises(bl.DataError, match="watched"):
        kaplan_meier(bl.Pairs([0], [1], [0]), "x")


def test_nothing_bounds_survival_through_unwatched_ages():
    t, entry = [1] * 50 + [11] * 49 + [10.5], [0] * 50 + [10] * 50
    failed = np.arange(100) == 99
    data = bl.Pairs(t, t, failed, failed, x_entry=entry, y_entry=entry)
    lower = bl.nonparametric.kaplan_meier(data, "series").reliability([1, 5, 10.2, 10.8]).lower
    assert lower.tolist() == [pytest.approx(0.025 ** (1 / 50)), 0, 0, 0]


def test_late_entries_do_not_raise_the_bound_on_earlier_ages():
    t, entry = [9] * 52, [0] * 2 + [3] * 50
    data = bl.Pairs(t, t, [0] * 52, [0] * 52, x_entry=entry, y_entry=entry)
    lower = bl.nonparametric.kaplan_meier(data, "series").reliability([2, 8]).lower
    assert lower == pytest.approx([0.025**0.5] * 2)
