"""A fit's intervals for units in service, and its forecast of their failures."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.special import logit

import bivlife as bl
from bivlife._results.in_service import MOST_SEARCHED
from cases import few_failures

# Both work; X has failed; Y has, and X was lost from sight before; both have.
UNITS = bl.Pairs([0.4, 0.3, 0.2, 0.3], [0.4, 0.5, 0.6, 0.4], [0, 1, 0, 1], [0, 0, 1, 1])


def staggered(truth, size, rng):
    ages = np.random.default_rng(rng).uniform(0.2, 1.5, size) * truth.series.ppf(0.5)
    return truth.sample(size, bl.TypeI(ages, ages), rng)


@pytest.fixture(scope="module")
def fit():
    return bl.ClaytonEstimator().fit(staggered(bl.Clayton(1.5, 1, 2, 1.2, 2), 150, 1))


@pytest.mark.parametrize("method", ["auto", "transformed"])
def test_intervals_are_those_of_the_same_function_by_differences(case, method):
    fit, working = case.estimator().fit(staggered(case.truth, 150, 1)), UNITS[:3]

    def reliability(law):
        return law.remaining(working, "parallel").sf(0.2)

    def mean_chance(law):
        return 1 - reliability(law).mean(axis=-1)

    for function, found in (
        (reliability, fit.remaining_reliability(0.2, "parallel", working, method=method)),
        (mean_chance, fit.forecast_failures(0.2, "parallel", UNITS, method=method).probability),
    ):
        assert_allclose(found, fit.estimate(function, bounds=(0, 1), method=method), rtol=2e-3)


@pytest.mark.parametrize("method", ["auto", "wald", "profile", "bootstrap", "calibrated"])
def test_a_new_unit_has_the_systems_interval(fit, method):
    options = {"method": method, "side": "lower"}
    options |= {"replicates": 99, "rng": 1} if method in ("bootstrap", "calibrated") else {}
    new, whole = bl.Pairs([0], [0], [0], [0]), fit.series_reliability(0.3, 0.9, **options)
    found = fit.remaining_reliability(0.3, "series", new, 0.9, **options)
    assert_allclose(np.ravel(found), whole, rtol=1e-6)
    chance = fit.forecast_failures(0.3, "series", new, level=0.9, **options | {"side": "upper"})
    assert chance.probability.upper == pytest.approx(1 - whole.lower, rel=1e-3)


def test_what_is_certain_and_the_shapes(fit):
    found = fit.remaining_reliability([[0], [0.2], [np.inf]], "y", UNITS)
    assert found.value.shape == (3, 4)
    for part in (found.value, found.lower, found.upper):
        assert_array_equal(part[[0, 2]], [[1, 1, 0, 0], [0, 0, 0, 0]])
        assert not part[:, 2:].any()
    assert np.all(found.lower[1, :2] < found.value[1, :2])
    own = fit.remaining_reliability(0.2, "series", method="transformed")
    assert_allclose(own.value, fit.distribution.remaining(fit.data, "series").sf(0.2))


@few_failures
@pytest.mark.parametrize(("theta", "side"), [(2, "two-sided"), (0, "lower")])
def test_interpolated_ends_are_near_the_searched_ones(theta, side):
    truth = bl.Clayton(1.5, 1, 2, 1.2, theta)
    fit, fleet = bl.ClaytonEstimator().fit(staggered(truth, 50, 2)), staggered(truth, 4000, 3)
    whole = fit.remaining_reliability(0.1, "parallel", fleet, side=side)
    assert np.count_nonzero(whole.value) > MOST_SEARCHED
    rows = np.flatnonzero(whole.value)[::20]
    exact = fit.remaining_reliability(0.1, "parallel", fleet[rows], side=side)
    assert_allclose(np.array(whole)[:2, rows], exact[:2], rtol=1e-9)
    found, wanted = logit(np.array(whole)[2:, rows]), logit(exact[2:])
    assert_allclose(found - logit(exact.value), wanted - logit(exact.value), rtol=0.01)


def test_with_known_parameters_the_count_is_binomial():
    fit = bl.IndependentEstimator(shape1=1, scale1=2, shape2=1, scale2=4).fit(UNITS)
    fleet = bl.Pairs([1, 3, 2], [1, 3, 2], [0, 0, 1], [0, 0, 0], weights=[120, 80, 50])
    found, chance = fit.forecast_failures([0.1, 1], "series", fleet, 7), -np.expm1([-0.075, -0.75])
    count = stats.binom(200, chance)
    assert found.units == 200
    assert_allclose(found.claims, [count.mean(), count.std(), count.ppf(0.025), count.ppf(0.975)])
    assert_allclose(found.cost, np.multiply(7, found.claims))


@pytest.mark.parametrize("t", [1e-7, 0.2])
def test_the_count_is_the_sum_of_the_rows_chances(fit, t):
    fleet = staggered(fit.distribution, 3000, 2)
    chances = fit.distribution.remaining(fleet, "parallel").cdf(t)[~(fleet.x_event & fleet.y_event)]
    found = fit.forecast_failures(t, "parallel", fleet)
    assert found.units == len(chances)
    assert found.claims.value == pytest.approx(chances.sum(), rel=1e-9)
    luck = np.sum(chances * (1 - chances))
    assert found.claims.se**2 == pytest.approx(luck + (found.units * found.probability.se) ** 2)
    assert np.isnan(found.cost).all()


def test_the_ends_of_time(fit):
    found = fit.forecast_failures([0, np.inf], "parallel", UNITS).claims
    assert_array_equal(found, [[0, 3], [0, 0], [0, 3], [0, 3]])


def test_the_prediction_holds_the_error_of_the_fit():
    """A large fleet is forecast from a small test, so that its luck alone would miss most often."""
    truth, fleet = bl.Independent(2, 1, 2, 1), bl.Pairs([0.5], [0.5], [0], [0], weights=[5000])
    counts = stats.binom(5000, -np.expm1(-2 * (0.7**2 - 0.25))).rvs(120, random_state=1)
    fits = bl.IndependentEstimator().fit_many(truth.sample((120, 30), rng=1))
    _, _, lower, upper = np.transpose(
        [f.forecast_failures(0.2, "series", fleet).claims for f in fits]
    )
    assert 1 <= np.count_nonzero((counts < lower) | (counts > upper)) <= 12


def test_a_saved_fit_without_its_data(fit):
    saved = bl.Fit.from_json(fit.to_json(data=False))
    assert saved.forecast_failures(0.2, "y", UNITS, 1) == fit.forecast_failures(
        0.2, "y", UNITS, 1, method="transformed"
    )
    with pytest.raises(bl.DataError, match="pass the units in service"):
        saved.remaining_reliability(1, "y")
    life = saved.distribution.remaining(UNITS, "y")
    assert_array_equal(pickle.loads(pickle.dumps(life)).sf(1), life.sf(1))


def test_mistakes(fit):
    with pytest.raises(bl.DataError, match="nothing to forecast"):
        fit.forecast_failures(1, "series", UNITS[1:])
    with pytest.raises(ValueError, match="cost of a failure"):
        fit.forecast_failures(1, "x", cost=-1)
    with pytest.raises(ValueError, match="t must be a time"):
        fit.forecast_failures([1, -1], "x")
    with pytest.raises(ValueError, match=r"use the shape \(k, 1\)"):
        fit.remaining_reliability([1, 2], "x")
    with pytest.raises(bl.DataError, match=r"all but impossible.*row 1"):
        fit.forecast_failures(1, "x", bl.Pairs([1, 1], [1, 1e9], [0, 0], [0, 0]))
