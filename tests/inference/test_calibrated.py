"""Calibrated bounds, against exact ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl

HOW = {"method": "calibrated", "rng": 1}
FIT = bl.ClaytonEstimator().fit(bl.Clayton(1.5, 1, 0.8, 2, 2).sample(30, bl.TypeI(1.5, 3), rng=1))


def test_an_exponential_life_gets_its_exact_bounds():
    x = np.random.default_rng(1).exponential(size=4)
    fit = bl.IndependentEstimator(shape1=1, shape2=1, scale2=1).fit(bl.Pairs(x, 2 * x))
    ends = fit.confint(0.9, replicates=20_000, **HOW)["scale1"][2:]
    assert_allclose(stats.gamma(4).cdf(x.sum() / np.array(ends)), [0.95, 0.05], atol=0.005)


def test_a_weibull_shape_gets_the_bounds_of_its_pivot():
    """The root for the shape has one law, whatever the truth; the plain profile is far from it."""
    x = np.random.default_rng(2).weibull(1, (20_000, 6))
    fits = bl.IndependentEstimator(shape2=1, scale2=1).fit_many(bl.Pairs(x, 2 * x))
    sign = np.sign(fits.params["shape1"] - 1)
    roots = sign * np.sqrt(2 * np.maximum(fits.loglik - fits.profile("shape1", 1), 0))
    fit = fits[0]
    ends = fit.confint(0.9, replicates=10_000, **HOW)["shape1"][2:]
    ours = np.sqrt(2 * (fit.loglik - fit.profile("shape1", ends))) * [1, -1]
    assert_allclose([np.mean(roots > ours[0]), np.mean(roots < ours[1])], 0.05, atol=0.008)
    assert ours[0] > 2


def test_a_count_gets_clopper_and_pearsons_bounds():
    """In Freund's model, P(X < Y) is told by the order alone. Many samples tie with the data."""
    data = bl.Freund(1, 2, 1, 2).sample(24, rng=1)
    first, fit = np.sum(data.x < data.y), bl.FreundEstimator().fit(data)
    _, _, lower, upper = fit.stress_strength(0.9, replicates=5000, **HOW)
    tails = stats.binom.sf(first - 1, 24, lower), stats.binom.cdf(first, 24, upper)
    assert_allclose(tails, 0.05, atol=0.01)


def test_no_joint_failure_allows_more_than_the_profile_does():
    """A count of 0 ranks midway among its like, so 2.3 may be expected, and not 1.35."""
    fits = bl.MarshallOlkinEstimator().fit_many(
        bl.MarshallOlkin(1, 1, 0, 1.5).sample((21, 60), rng=1)
    )
    ours, plain = (
        np.median(fits.confint(side="upper", **how)["rate3"].upper)
        for how in (HOW | {"replicates": 199}, {"method": "profile"})
    )
    assert ours / plain == pytest.approx(2.3 / 1.35, rel=0.2)


def test_the_seed_fixes_it_for_any_workers():
    def bound(**how):
        return FIT.parallel_reliability(0.05, side="lower", replicates=599, **HOW | how)

    assert bound() == bound(workers=3) == bound(rng=np.random.default_rng(1))
    assert bound() != bound(rng=2)


def competing(data):
    first = np.minimum(data.x, data.y)
    return bl.Pairs(
        first, first, data.x_event & (data.x == first), data.y_event & (data.y == first)
    )


@pytest.mark.filterwarnings("ignore:Only first failures")
@pytest.mark.parametrize(
    "record",
    [
        lambda data: data,
        lambda data: data.rounded(0.1),
        lambda data: data.rounded(digits=2),
        lambda data: bl.Pairs(**data._columns(), weights=np.arange(len(data)) % 3),
        competing,
    ],
    ids=["censored", "rounded", "two figures", "weights", "competing risks"],
)
def test_it_agrees_with_the_default_in_many_data(record):
    data = record(bl.Independent(1.5, 1, 0.8, 2).sample(80, bl.RandomCensoring.common(0.4), rng=1))
    fit = bl.IndependentEstimator().fit(data)
    ours, default = (
        fit.b_life("series", 10, 0.8, replicates=999, **HOW),
        fit.b_life("series", 10, 0.8),
    )
    assert_allclose(ours[2:], default[2:], atol=0.2 * default.se)


def test_each_sample_and_time_of_a_batch_is_calibrated():
    fits = bl.LoadSharingEstimator().fit_many(bl.LoadSharing(1.5, 1, 2).sample((2, 40), rng=1))
    times = np.array([[0.05], [0.3]])
    ours = fits.series_reliability(times, 0.8, replicates=999, **HOW)
    own = fits.estimate(lambda d: d.series.sf(times), 0.8, replicates=999, **HOW)
    default = fits.series_reliability(times, 0.8)
    assert np.all(np.abs(np.subtract(ours[2:], default[2:])) < 0.25 * default.se)
    assert np.all(np.abs(np.subtract(ours[2:], own[2:])) < 0.02 * default.se)


def test_what_cannot_be_simulated_is_refused():
    data = FIT.data
    late = bl.Pairs(**data._columns(), x_entry=data.x / 3)
    with pytest.raises(bl.DataError, match=r"calibrated.*late entry.*default method"):
        bl.ClaytonEstimator().fit(late).series_reliability(0.3, **HOW)
    with pytest.raises(ValueError, match="at least 39"):
        FIT.series_reliability(0.3, replicates=20, **HOW)
    with pytest.raises(ValueError, match="workers must be"):
        FIT.series_reliability(0.3, workers=0, **HOW)
