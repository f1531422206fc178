"""Round-off, significant figures and the limit of a test."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bivlife as bl
from bivlife._data.recording import as_recorded
from bivlife._data.step import recording_precision

MODELS = ["marshall-olkin", "independent", "downton"]
STARTS = np.random.default_rng(0).integers(0, 4800, (2, 150))
# Each takes whole hours to computed ones, and gives the length of an hour in the result.
COMPUTED = {
    "spreadsheet": (lambda t: ((45300 + (STARTS + t) / 24) - (45300 + STARTS / 24)) * 24, 1),
    "years": (lambda t: (3e5 + STARTS + t) / 8766 - (3e5 + STARTS) / 8766, 1 / 8766),
    "float32": (lambda t: (t / 10).astype(np.float32), 0.1),
    "float32 beside float64": (lambda t: [(t[0] / 10).astype(np.float32), t[1] / 10], 0.1),
    "float32 differences": (lambda t: np.float32((STARTS + t) / 10) - np.float32(STARTS / 10), 0.1),
}


def hours(law):
    drawn = law.sample(150, rng=3)
    return np.ceil([drawn.x, drawn.y])


def two_figures(times):
    return np.array([[float(f"{t:.2g}") for t in row] for row in times])


@pytest.mark.parametrize("how", COMPUTED)
@pytest.mark.parametrize("law", [bl.Gumbel(2, 90, 2, 90, 2), bl.MarshallOlkin(1e-4, 1e-4, 1e-4, 2)])
def test_round_off_changes_neither_ties_nor_step_nor_ranking(how, law):
    compute, hour = COMPUTED[how]
    whole = hours(law)
    typed, computed = bl.Pairs(*whole), bl.Pairs(*compute(whole))
    assert_array_equal(computed.x == computed.y, whole[0] == whole[1])
    clean, noisy = bl.compare(typed, MODELS), bl.compare(computed, MODELS)
    assert noisy.step == pytest.approx(hour, rel=1e-6)
    assert list(noisy) == list(clean)
    curve = bl.nonparametric.kaplan_meier(computed, "x")
    assert len(curve.times) == len(set(whole[0]))


@pytest.mark.parametrize("shape", [0.2, 1, 50])
@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_real_differences_are_left_alone(shape, kind):
    x, y = np.random.default_rng(1).weibull(shape, (2, 20_000)).astype(kind)
    data = bl.Pairs(x, y)
    assert_array_equal([data.x, data.y], [x, y])
    seconds = np.array([2e9, 3e9, 4e9])
    assert_array_equal(bl.Pairs(seconds, seconds + np.array([1, -1, 5e8])).x, seconds)


def test_intervals_of_significant_figures():
    data = bl.Pairs([0.047, 230, 1000, 7], [1, 2, 3, 4], [1, 1, 1, 0]).rounded(digits=2)
    assert_allclose(data.x_lower, [0.0465, 225, 995, 7])
    assert_allclose(data.x_upper, [0.0475, 235, 1050, np.inf])
    assert_allclose(bl.Pairs([3, 230], [1, 2]).rounded(1, digits=2).x_upper, [3.5, 235])
    for wrong in (0, 2.5, (1, 2, 3)):
        with pytest.raises(ValueError, match="digits must be"):
            data.rounded(digits=wrong)


def test_significant_figures_are_told_from_a_step():
    true = 1000 * np.random.default_rng(2).weibull(1.5, (2, 100))
    for unit in (1, 1e-3, 1e6):
        assert recording_precision(bl.Pairs(*two_figures(true) * unit)).digits == 2
    assert recording_precision(bl.Pairs(*np.float32(two_figures(true) / 1e3))).digits == 2
    for step in (1, 10, 50):
        assert recording_precision(bl.Pairs(*np.ceil(true / step) * step)) == (step, None)


def test_two_figures_do_not_make_a_common_shock():
    rng, shocks, pvalues = np.random.default_rng(5), 0, []
    for _ in range(20):
        data = bl.Pairs(*two_figures(1000 * rng.weibull(1.5, (2, 150))))
        ranking = bl.compare(data, MODELS)
        shocks += next(iter(ranking)) == "marshall-olkin"
        fit = ranking["independent"].fit
        pvalues.append(fit.goodness_of_fit(39, rng=rng).pvalue)
    assert shocks <= 6
    assert np.count_nonzero(np.less_equal(pvalues, 0.05)) <= 3


@pytest.mark.parametrize("limit", [np.inf, 1000, 1520])
def test_goodness_of_fit_sees_declared_figures_as_inferred_ones(limit):
    true = 1000 * np.random.default_rng(2).weibull(1.5, (2, 300))
    data = bl.Pairs(*np.where(true <= limit, two_figures(true), limit), *(true <= limit))
    for each in (data, data.rounded(digits=2)):
        recorded, rounding = as_recorded(each)
        assert_allclose([recorded.x, recorded.y], [data.x, data.y])
        assert rounding.x.precision.digits == rounding.y.precision.digits == 2


@pytest.mark.parametrize("limit", [5, 5.2, 4.7])
def test_an_interval_ends_at_the_limit_of_the_test(limit):
    true = 8 * np.random.default_rng(1).weibull(4, (2, 3000))
    failed = true <= limit
    times = np.where(failed, np.maximum(true.round(), 1), limit)
    data = bl.Pairs(*times, *failed).rounded(1)
    assert_array_equal([data.x_lower, data.y_lower], np.where(failed, times - 0.5, limit))
    upper = np.where(failed, np.minimum(times + 0.5, limit), np.inf)
    assert_array_equal([data.x_upper, data.y_upper], upper)


def test_limits_that_differ_by_unit():
    data, limits = bl.Pairs([3, 5, 2], [3, 4, 7], [1, 1, 1], [0, 1, 0]), [3, 5.2, 7]
    rounded = data.rounded(1, censoring=bl.TypeI(limits, limits))
    assert (rounded.x_lower.tolist(), rounded.x_upper.tolist()) == ([2.5, 4.5, 1.5], [3, 5.2, 2.5])


def test_a_failure_that_ends_the_watch_keeps_its_order_at_the_limit():
    data = bl.Pairs([2, 5, 5, 5], [2, 5, 5, 5], [1, 1, 0, 0], [0, 0, 0, 0]).rounded(1)
    assert data.x_lower.tolist() == [2, 5, 5, 5]
