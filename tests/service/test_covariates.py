"""Units in service and warranty cohorts under a regression, each with its own covariates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logit

import bivlife as bl
import regressions
from bivlife._intervals import intervals
from bivlife._intervals.estimate import PROBABILITY, Request
from bivlife._intervals.function import UserFunction
from bivlife._results.forecast import fleet_of
from bivlife._results.in_service import MOST_SEARCHED, InService
from bivlife._results.results import fitted_of

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.ExtrapolationWarning")
METHODS = ["auto", "profile", "adjusted", "wald", "transformed", "bootstrap", "calibrated"]


def staggered(case, size, rng=1):
    ages = np.random.default_rng([rng, 1]).uniform(0.5, 3, size) * case.truth.series.ppf(0.5)
    return regressions.sample(case, regressions.effects_for(case), size, rng, bl.TypeI(ages, ages))


def regressed(case):
    terms = regressions.terms_of(regressions.effects_for(case))
    return bl.Regression(case.estimator(), **terms).fit(staggered(case, 300))


def bare(data):
    return bl.Pairs(data.x, data.y, data.x_event, data.y_event)


def loaded(size, rng=1, samples=(), load=None):
    """The lives, and what has been seen of them."""
    generator = np.random.default_rng(rng)
    load = generator.uniform(0, 2, size) if load is None else load
    ages, scale = generator.uniform(0.2, 1.2, size), np.exp(-0.6 * load)
    lives = bl.Clayton(1.5, scale, 2, 1.2 * scale, 2).sample((*samples, size), rng=rng)
    x, y = np.minimum(lives.x, ages), np.minimum(lives.y, ages)
    return lives, bl.Pairs(x, y, lives.x <= ages, lives.y <= ages, covariates={"load": load})


@pytest.fixture(scope="module")
def fit():
    return bl.Regression(bl.ClaytonEstimator(), both="load").fit(loaded(150)[1])


def test_each_row_has_the_law_of_its_own_covariates(case):
    fit, seen = regressed(case), staggered(case, 70, rng=2)
    weights = np.arange(70.0) % 4
    data = bl.Pairs(
        seen.x, seen.y, seen.x_event, seen.y_event, weights=weights, covariates=seen.covariates
    )
    law = regressions.law_under(case, fit.params, data.covariates)
    for system in ("x", "series", "parallel"):
        life = law.remaining(data, system)
        found = fit.remaining_reliability(0.3, system, data, method="wald")
        assert_allclose(found.value, life.sf(0.3), rtol=1e-8)
        working = weights * life.sf(0)
        for t in (1e-9, 0.3, 5):
            chance = fit.forecast_failures(t, system, data, method="wald").probability.value
            assert chance == pytest.approx(np.average(life.cdf(t), weights=working), rel=1e-7)


def assert_derivatives(fit, quantity):
    points, size = fitted_of(fit).points, len(fit.params)

    def jet(working, order):
        fleet = quantity.of_each, quantity.question, *quantity.arguments
        return points.moved(working).ask_of_fleet(*fleet, order=order)

    steps, found = np.full(size, 1e-5), jet(points.working, 2)
    slopes = regressions.differences(lambda at: jet(at, 0), points.working, steps)
    bends = regressions.differences(lambda at: jet(at, 1)[1:], points.working, steps)
    assert np.isfinite(found).all()
    assert_allclose(found[1 : 1 + size], slopes, rtol=1e-5, atol=1e-5)
    assert_allclose(found[1 + size :], bends[np.tril_indices(size)], rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("t", [1e-8, 0.3, 30])
def test_the_mean_chance_has_the_derivatives_of_its_values(case, t):
    fit = regressed(case)
    units = InService.of(fitted_of(fit), "parallel", staggered(case, 40, rng=2))
    assert_derivatives(fit, units.mean_chance(np.array(t)))
    there = fitted_of(fit.at(regressions.covariates(18)))
    assert_derivatives(fit, fleet_of(there, t, 2 * t, np.arange(1, 19), None, None).chance(0, 18))


@pytest.mark.parametrize("method", METHODS[:5])
def test_a_coefficient_held_at_0_gives_the_plain_fit(fit, method):
    held = bl.Regression(bl.ClaytonEstimator(), both="load", fixed={"both:load": 0}).fit(fit.data)
    plain, rows = bl.ClaytonEstimator().fit(fit.data), fit.data[:20]
    for ask in (
        lambda f: f.remaining_reliability(0.1, "parallel", rows, method=method),
        lambda f: f.forecast_failures([0, 1e-8, 0.1, np.inf], "y", method=method).probability,
        lambda f: f.forecast_failures(0.1, "parallel", method=method).claims,
    ):
        assert_allclose(ask(held), ask(plain), rtol=2e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_fleet_of_one_kind_is_its_unit(fit, method):
    options = {"method": method}
    if method in METHODS[5:]:
        options |= {"replicates": 199, "rng": 1}
    new, there = bl.Pairs([0], [0], [0], [0]), fit.at(load=1.5)
    wanted = there.parallel_reliability(0.3, **options)
    unit = there.remaining_reliability(0.3, "parallel", new, **options)
    assert_allclose(np.ravel(unit), wanted, rtol=1e-4)
    for forecast in (
        there.forecast_failures(0.3, "parallel", new, **options),
        there.forecast(0.3, 0.3, units=50, **options),
    ):
        value, se, lower, upper = forecast.probability
        assert_allclose([1 - value, se, 1 - upper, 1 - lower], wanted, rtol=1e-3)


def test_the_profile_of_a_mixed_fleet_is_that_of_the_same_function(fit):
    loads, ages = np.array([0.2, 1.8]), bl.Pairs([0.3, 0.1], [0.3, 0.2], [0, 1], [0, 0])

    def mean_chance(law):
        points = law._points
        each = (points.under(np.array([load])).distribution for load in loads)
        return sum(d.remaining(ages[[k]], "y").cdf(0.2) for k, d in enumerate(each)) / 2

    found = fit.at(load=loads).forecast_failures(0.2, "y", ages).probability
    (wanted,) = intervals(fitted_of(fit), [UserFunction(mean_chance, PROBABILITY)], Request(0.95))
    assert_allclose(found, np.ravel(wanted), rtol=1e-3)


def test_interpolated_ends_follow_many_covariates():
    generator, size = np.random.default_rng(1), 2500
    table = {f"c{k}": generator.normal(size=size) for k in range(14)}
    table["site"] = generator.choice(list("ABC"), size, p=[0.8, 0.15, 0.05])
    seen = loaded(size, load=table["c0"] / 2)[1]
    data = bl.Pairs(seen.x, seen.y, seen.x_event, seen.y_event, covariates=table)
    fit = bl.Regression(bl.ClaytonEstimator(), both=list(table)).fit(data[:300])
    whole = fit.remaining_reliability(0.1, "parallel", data, side="lower")
    working = np.flatnonzero(whole.value > 0)
    assert len(working) > MOST_SEARCHED
    rows = working[::8]
    exact = fit.remaining_reliability(0.1, "parallel", data[rows], side="lower")
    distances = [logit(exact.value) - logit(end) for end in (whole.lower[rows], exact.lower)]
    assert_allclose(*distances, rtol=0.008)


def test_predictions_cover_simulated_fleets():
    lives, data = loaded(120, samples=(150,))
    left = np.maximum(lives.x - data.x, lives.y - data.y)
    counts = ((left > 0) & (left <= 0.3)).sum(axis=1)
    fits = bl.Regression(bl.ClaytonEstimator(), both="load").fit_many(data)
    value, _, lower, upper = np.transpose(
        [each.forecast_failures(0.3, "parallel").claims for each in fits]
    )
    assert value.mean() == pytest.approx(counts.mean(), rel=0.05)
    assert 1 <= np.count_nonzero((counts < lower) | (counts > upper)) <= 12


@pytest.fixture(scope="module")
def claims():
    plants, limits = np.tile(["A", "B"], 3), np.repeat([0.3, 0.5, 0.7], 2)
    cohort = np.arange(6000) % 6
    scale = np.where(plants == "A", 2.0, 1.2)[cohort]
    lives = bl.Clayton(1.5, scale, 2, scale, 2).sample(6000, rng=1)
    claimed = (lives.x <= limits[cohort]) & (lives.y <= 0.8)
    return bl.Pairs.from_claims(
        lives.x[claimed],
        lives.y[claimed],
        covariates={"plant": plants[cohort[claimed]]},
        unclaimed=np.bincount(cohort[~claimed]),
        x_limit=limits,
        y_limit=0.8,
        cohort_covariates={"plant": plants},
    )


def test_cohorts_claim_under_their_own_covariates(claims):
    fit = bl.Regression(bl.ClaytonEstimator(theta=2), both="plant").fit(claims)
    cohorts = claims[-6:]
    law = fit.at(cohorts.covariates).distribution
    so_far = law.cdf(cohorts.x, 0.8)
    chances = (law.cdf(0.9, 0.8) - so_far) / (1 - so_far)
    found = fit.forecast(0.9, 0.8)
    assert found.claims.value == pytest.approx(cohorts.weights @ chances)
    luck = cohorts.weights @ (chances * (1 - chances))
    assert found.claims.se**2 == pytest.approx(luck + (found.units * found.probability.se) ** 2)
    fleet = {"units": cohorts.weights, "reached": (cohorts.x, 0.8)}
    assert fit.at(cohorts.covariates).forecast(0.9, 0.8, **fleet) == found
    with pytest.warns(bl.DataWarning, match="covariates of their own"):
        assert fit.at(plant="A").forecast(0.9, 0.8) == found
    new = fit.at(plant=["B", "B", "A"]).forecast(0.9, 0.8, units=[10, 0, 30])
    assert new.claims.value == pytest.approx(law.cdf(0.9, 0.8)[:2] @ [30, 10])


def test_cohorts_with_a_coefficient_held_at_0_give_the_plain_forecast(claims):
    estimator = bl.ClaytonEstimator(theta=2)
    held = bl.Regression(estimator, both="plant", fixed={"both:plant[B]": 0}).fit(claims)
    found, wanted = (each.forecast(0.9, 0.8) for each in (held, estimator.fit(claims)))
    assert_allclose(found[1:], wanted[1:], rtol=1e-4)


def test_units_need_covariates_or_conditions(fit):
    units = bare(fit.data[:5])
    with pytest.raises(bl.DataError, match=r"each unit's load.*fit.at\(load="):
        fit.remaining_reliability(0.1, "x", units)
    with pytest.raises(bl.DataError, match="each unit's load"):
        fit.forecast(1, 1, units=10)
    with pytest.raises(bl.DataError, match=r"shape \(2,\), but the fleet has the shape \(5,\)"):
        fit.at(load=[0.5, 1]).forecast_failures(0.1, "x", units)
    hot = bl.Pairs([0.1], [0.1], [0], [0], covariates={"load": [3]})
    with pytest.warns(bl.ExtrapolationWarning, match="load = 3 is above"):
        fit.forecast_failures(0.1, "x", hot)
