"""Inputs that break other fitters, through `fit` and `fit_many` alike."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from bivlife._model.model import model_of
from cases import FURTHER, few_failures, values

OPTIMIZERS = ["trust-exact", "newton"]


def fit_all_ways(estimator, data, **fixed):
    """The fit, once both optimizers and the batch path have agreed on it."""
    fit, *others = (estimator(optimizer, **fixed).fit(data) for optimizer in OPTIMIZERS)
    others.append(estimator(**fixed).fit_many(data, groups=np.zeros(len(data)))[0])
    for other in others:
        assert other.status == fit.status
        assert other.loglik == pytest.approx(fit.loglik, rel=1e-9)
    return fit


def assert_no_maximum(estimator, data, words, **fixed):
    for optimizer in OPTIMIZERS:
        with pytest.raises(bl.FitError, match=words):
            estimator(optimizer, **fixed).fit(data)
    fits = estimator(**fixed).fit_many(data, groups=np.zeros(len(data)))
    assert fits.status[0] == "no_maximum"
    assert np.isnan(values(fits.params)).all()


def reshaped(data, power, scale):
    return bl.Pairs(scale * data.x**power, scale * data.y**power, data.x_event, data.y_event)


POWERS_AND_SCALES = [(1 / 40, 1000), (1e-4, 1e9), (1 / 40, 1e-9), (8, 1)]


@pytest.mark.usual_models
@pytest.mark.filterwarnings("ignore::bivlife.RangeWarning")
@pytest.mark.parametrize(("power", "scale"), POWERS_AND_SCALES)
def test_extreme_shapes(case, power, scale):
    truth = case.independent if case.name == "LoadSharing" else case.truth
    data = truth.sample(200, rng=1)
    fit = fit_all_ways(case.estimator, reshaped(data, power, scale))
    reliability = fit.series_reliability(scale * 0.5**power)
    assert reliability.lower < truth.series.sf(0.5) < reliability.upper
    assert 0.01 < reliability.se < 0.05


@pytest.mark.parametrize("further", FURTHER, ids=lambda case: case.label)
def test_extreme_shapes_of_other_margins(further):
    data, estimator = further.sample(200), further.estimator("newton")
    plain = estimator.fit(data).series_reliability(0.7)
    for power, scale in POWERS_AND_SCALES:
        fit = estimator.fit(reshaped(data, power, scale))
        assert_allclose(fit.series_reliability(scale * 0.7**power), plain, rtol=1e-5)


def test_rates_beyond_a_float_are_announced():
    data = reshaped(bl.MarshallOlkin(1, 1, 1).sample(100, rng=1), 1 / 60, 1e9)
    with pytest.warns(bl.RangeWarning, match="unit"):
        fit = bl.MarshallOlkinEstimator().fit(data)
    assert fit.distribution.series.ppf(0.5) == pytest.approx(
        np.median(np.minimum(data.x, data.y)), rel=0.01
    )


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("truth", [bl.MarshallOlkin(1, 0.7, 0.5, 1.7), bl.Freund(1, 1, 2, 3, 1.7)])
def test_fixed_rate_in_an_awkward_unit(truth, unit):
    data = reshaped(truth.sample(100, rng=1), 1, unit)
    estimator = getattr(bl, f"{type(truth).__name__}Estimator")
    free = estimator().fit(data)
    for factor in (1, 1e-2, 1e2):
        held = fit_all_ways(estimator, data, rate1=free.params["rate1"] * factor)
        assert 0 <= free.loglik - held.loglik + 1e-9 < (1e-6 if factor == 1 else 10)


def test_nothing_failed(case):
    assert_no_maximum(case.estimator, bl.Pairs([1, 2], [3, 4], [0, 0], [0, 0]), "Nothing failed")


def test_margin_without_a_failure(case):
    if "scale2" not in case.truth.params:
        pytest.skip("the margins share their parameters")
    data = bl.Pairs([1, 2, 3], [4, 4, 4], y_event=[0, 0, 0])
    assert_no_maximum(case.estimator, data, "y has no failure")


@pytest.mark.filterwarnings("ignore::bivlife.TiesWarning")
@pytest.mark.parametrize(
    "data",
    [bl.Pairs([3] * 5, [3] * 5), bl.Pairs([1, 2, 7, 7], [7, 2, 3, 7], [0, 0, 1, 1], [1, 0, 0, 1])],
)
def test_every_failure_at_the_largest_time(case, data):
    assert_no_maximum(case.estimator, data, "largest recorded time.*no finite maximum.*Fix shape")


@pytest.mark.parametrize(
    ("model", "fixed"),
    [("Downton", {"rho": 0.9}), *((name, {"theta": 9}) for name in ("Clayton", "Gumbel", "Frank"))],
)
def test_exact_power(model, fixed):
    x, estimator = np.array([0.3, 0.8, 1.1, 1.9, 2.4, 3.3]), getattr(bl, f"{model}Estimator")
    assert_no_maximum(estimator, bl.Pairs(x, 2 * x**1.5), "no finite maximum.*exact power")
    assert fit_all_ways(estimator, bl.Pairs(x, 2 * x**1.5), **fixed).status == "converged"


def test_two_failures_are_enough():
    data = bl.Pairs([5, 8, 9, 12], [7, 3, 11, 10], [1, 0, 0, 0], [0, 1, 0, 0])
    fit = fit_all_ways(bl.MarshallOlkinEstimator, data)
    assert fit.params["rate3"] == 0
    assert (fit.params["shape"], fit.loglik) == pytest.approx((1.20465, -8.923284), abs=5e-6)


@pytest.mark.parametrize("units", [5000, 200_000])
def test_few_failures_among_many_units(case, units):
    shock = case.changed(**case.extremes[-1])
    limit = shock.series.ppf(60 / units)
    data = shock.sample(units, bl.TypeI(limit, limit), rng=2)
    complete = limit / np.array([2, 1.1, 3]), limit / np.array([1.5, 4, 1.2]), [1] * 3, [1] * 3
    data = bl.Pairs(*map(np.append, data._columns().values(), complete))
    failed = data.x_event | data.y_event
    rows = np.append(np.flatnonzero(failed), np.argmin(failed))
    weights = np.append(np.ones(failed.sum()), (~failed).sum())
    compact = fit_all_ways(case.estimator, bl.Pairs(**data[rows]._columns(), weights=weights))
    assert_allclose(
        values(fit_all_ways(case.estimator, data).params), values(compact.params), rtol=1e-6
    )


@pytest.mark.parametrize("model", ["Downton", "MarshallOlkin", "Clayton", "Gumbel"])
def test_maximum_on_the_boundary(model):
    [(name, end)] = model_of(getattr(bl, model)).independence.items()
    u = np.random.default_rng(1).random(60)
    data, estimator = bl.Pairs(-np.log(u), -np.log1p(-u)), getattr(bl, f"{model}Estimator")
    fit, held = fit_all_ways(estimator, data), estimator(**{name: end}).fit(data)
    assert (fit.status, fit.params[name]) == ("boundary", end)
    assert fit.confint()[name].lower == end < fit.confint()[name].upper
    how = {"method": "transformed"}
    with pytest.warns(bl.IntervalWarning, match=f"rests on {name}"):
        intervals = fit.confint(**how)
    with pytest.warns(bl.IntervalWarning, match=f"rests on {name}"):
        tau = fit.estimate(lambda d: d.kendall_tau(), **how)
    with pytest.warns(bl.IntervalWarning, match=f"rests on {name}"):
        series = fit.series_reliability(0.3, **how)
    assert np.isnan([*intervals[name][1:], tau.upper]).all()
    for other, interval in held.confint(**how).items():
        assert_allclose(intervals[other], interval, rtol=1e-4)
    assert_allclose(series, held.series_reliability(0.3, **how), rtol=1e-4)
    assert "boundary" in str(fit)


@pytest.mark.filterwarnings("ignore::bivlife.ExtrapolationWarning")
def test_competing_risks():
    full = bl.MarshallOlkin(1, 2, 0, 1.5).sample(300, rng=1)
    first = np.minimum(full.x, full.y)
    data = bl.Pairs(first, first, full.x < full.y, full.y < full.x)
    fit = fit_all_ways(bl.MarshallOlkinEstimator, data, shape=1.5)
    assert fit.params["rate1"] == pytest.approx(data.x_event.sum() / np.sum(first**1.5))
    assert_no_maximum(bl.LoadSharingEstimator, data, "load is not identified")
    assert fit_all_ways(bl.LoadSharingEstimator, data, load=2).status == "converged"


def first_failures(pairs):
    first = np.minimum(pairs.x, pairs.y)
    return bl.Pairs(first, first, pairs.x < pairs.y, pairs.y < pairs.x)


def test_competing_risks_with_a_peak_at_strong_dependence():
    data = first_failures(bl.Frank(1.5, 1, 2, 1.3, -4).sample(60, rng=30))
    with pytest.warns(bl.ExtrapolationWarning, match="competing risks"):
        fit = bl.FrankEstimator().fit(data)
    assert fit.loglik >= fit.profile("theta", [-40, 0.1, 40, 80]).max()


def test_component_that_never_fails_under_marshall_olkin():
    with pytest.warns(bl.ExtrapolationWarning, match="y never failed"):
        fit = bl.MarshallOlkinEstimator().fit(bl.Pairs([1, 2, 3], [4, 4, 4], y_event=[0, 0, 0]))
    assert 0 < fit.parallel_reliability(5, method="profile").lower < 1


def test_mostly_joint_failures_under_load_sharing():
    data = bl.MarshallOlkin(1, 1, 6, 1.5).sample(50, rng=1)
    with pytest.raises(bl.FitError, match=r"Marshall-Olkin.*rounded"):
        bl.LoadSharingEstimator().fit(data)


def test_shocks_that_cannot_be_told_apart():
    assert_no_maximum(
        bl.MarshallOlkinEstimator, bl.Pairs([4, 6, 9], [1, 2, 3]), "rate3 is not identified"
    )


def test_no_second_failure_under_load_sharing():
    data = bl.Pairs([1, 2, 5], [5, 5, 3], [1, 1, 0], [0, 0, 1])
    assert_no_maximum(bl.LoadSharingEstimator, data, "load falls towards 0.*no second failure")


def test_each_of_freunds_rates_needs_its_own_failures():
    x_always_first = bl.Pairs([1, 2, 3, 1.5], [2, 5, 4, 1.7])
    assert_no_maximum(bl.FreundEstimator, x_always_first, "rate1_after is not identified")
    assert_no_maximum(bl.FreundEstimator, x_always_first, "y is never .* first", rate1_after=1)
    x_outlasts = bl.Pairs([1, 2, 9, 1.5], [2, 5, 4, 1.7], x_event=[1, 1, 0, 1])
    assert_no_maximum(bl.FreundEstimator, x_outlasts, "x is never seen to fail after y")


def test_low_peak_before_a_plateau():
    """A simulated sample on which trust-exact steps far past the maximum in rate1_after."""
    *columns, weights = np.loadtxt(
        Path(__file__).with_name("freund_plateau.csv"), delimiter=",", skiprows=1, unpack=True
    )
    data = bl.Pairs(*columns, weights=weights)
    fit = fit_all_ways(bl.FreundEstimator, data)
    plateau = bl.Freund(**{**fit.params, "rate1_after": 1e20})
    assert fit.status == "converged"
    assert fit.loglik > weights @ plateau.loglik_terms(data)


def test_frank_takes_either_sign():
    for theta in (-20, -1, 0, 1):
        fit = fit_all_ways(bl.FrankEstimator, bl.Frank(1, 1, 2, 3, theta).sample(2000, rng=1))
        assert fit.status == "converged"
        assert abs(fit.params["theta"] - theta) < 3 * fit.se["theta"]


def test_data_that_fixed_parameters_exclude():
    assert_no_maximum(
        bl.MarshallOlkinEstimator, bl.Pairs([1, 2, 4], [1, 3, 2]), "impossible", rate3=0
    )


@pytest.mark.parametrize("t", [1e-12, 0.01, 5, 50, 1e6, 1e200])
@few_failures
def test_default_interval_stays_a_probability(case, t):
    data = bl.Pairs(
        [0.5, 0.9, 1.2, 0.3, 1.2], [0.8, 0.4, 0.6, 0.7, 1.2], [1, 1, 0, 1, 0], [1, 1, 1, 0, 0]
    )
    fit = case.estimator().fit(data)
    for estimate in (
        fit.series_reliability(t),
        fit.parallel_reliability(t),
        fit.warranty_probability(t, t),
    ):
        assert 0 <= estimate.lower <= estimate.value <= estimate.upper <= 1


def test_censoring_at_zero_adds_nothing(case):
    data = case.sample(50)
    padded = bl.Pairs(*(np.append(column, 0) for column in data._columns().values()))
    assert fit_all_ways(case.estimator, padded).loglik == pytest.approx(
        case.estimator().fit(data).loglik
    )
    half_watched = bl.Pairs([1, 0], [0, 2], [1, 0], [0, 1])
    margins = [case.truth.marginal_x.logpdf(1), case.truth.marginal_y.logpdf(2)]
    assert_allclose(case.truth.loglik_terms(half_watched), margins, rtol=1e-12)


def test_ties_under_a_model_without_them(case):
    data = bl.MarshallOlkin(1, 1, 1).sample(60, rng=1)
    if case.name == "MarshallOlkin":
        assert case.estimator().fit(data).status == "converged"
        return
    with pytest.warns(bl.TiesWarning, match="Marshall-Olkin.*rounded") as caught:
        case.estimator().fit(data)
    assert caught[0].filename == __file__
    with pytest.warns(bl.TiesWarning, match="2 of 2 samples"):
        case.estimator().fit_many(data, groups=np.arange(60) % 2)


def test_survivor_far_in_the_tail(case):
    data, margins = case.sample(3000), case.truth.margins or ("weibull", "weibull")
    further = {"weibull": 1, "lognormal": 1e10, "loglogistic": 1e70}
    x, y = 2000 * further[margins[0]], 3000 * further[margins[1]]
    outlier = bl.Pairs(*map(np.append, data._columns().values(), (x, y, False, False)))
    shapes = {name: value for name, value in case.truth.params.items() if "shape" in name}
    fit = fit_all_ways(case.estimator, outlier, **shapes)
    assert fit.loglik == pytest.approx(fit.distribution.loglik_terms(outlier).sum())
    assert fit.distribution.logsf(x, y) < -746


def test_hopeless_sample_leaves_the_others_alone(case):
    batch = case.sample((5, 60))
    spoiled = bl.Pairs(
        batch.x,
        batch.y,
        *(e & (np.arange(5) != 2)[:, None] for e in (batch.x_event, batch.y_event)),
    )
    clean, fits = (case.estimator().fit_many(data) for data in (batch, spoiled))
    assert fits.status[2] == "no_maximum"
    assert "Nothing failed" in fits[2].message
    expected = np.array(clean.parallel_reliability(1))
    expected[:, 2] = np.nan
    assert_allclose(fits.parallel_reliability(1), expected, rtol=1e-12)
