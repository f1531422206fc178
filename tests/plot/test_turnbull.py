import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import isotonic_regression

import bivlife as bl
from bivlife.plot._observed import turnbull


def test_common_inspections_give_the_shares_still_working():
    times, sf = turnbull(np.arange(4.0), np.array([1, 2, 3, np.inf]), np.array([1.0, 3, 2, 4]))
    assert_allclose([times, sf], [[1, 2, 3], [0.9, 0.6, 0.4]])


def test_the_last_survivors_do_not_count_as_failures():
    times, sf = turnbull(np.array([0, 1.5, 2]), np.array([1, 2.5, np.inf]), np.array([1.0, 1, 8]))
    assert_allclose([times, sf], [[1], [0.9]])


def test_one_inspection_each_gives_isotonic_regression():
    rng = np.random.default_rng(1)
    seen = np.sort(rng.uniform(0, 2, 60))
    failed = rng.exponential(size=60) < seen
    times, sf = turnbull(np.where(failed, 0, seen), np.where(failed, seen, np.inf), np.ones(60))
    cdf = isotonic_regression(failed).x
    jumps = np.diff(cdf, prepend=0) > 1e-9
    assert_allclose([times, 1 - sf], [seen[jumps], cdf[jumps]], atol=1e-3)


def test_many_exact_times_are_grouped_without_bias():
    t = np.random.default_rng(1).exponential(size=30_000)
    times, sf = turnbull(t, t, np.ones_like(t))
    assert 150 < len(times) <= 200
    assert_allclose(sf, (t > times[:, None]).mean(axis=1), atol=1e-9)


def test_series_life_is_unbiased_when_one_component_leaves_early():
    truth = bl.Downton(1, 1, 1, 1, 0.3)
    data = truth.sample(20_000, rng=1)
    x, y = np.floor(data.x), np.floor(2 * data.y) / 2
    gone = (y >= 1) & (np.arange(20_000) % 2 == 0)
    seen = bl.Pairs.from_intervals(x, x + 1, np.where(gone, 1, y), np.where(gone, np.inf, y + 0.5))
    times, sf = bl.plot.reliability(bl.DowntonEstimator().fit(seen)).lines[1].get_data()
    whole = times % 1 == 0
    assert whole.sum() >= 3
    assert_allclose(sf[whole], truth.series.sf(times[whole]), atol=0.006)
