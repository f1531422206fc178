"""Fits to intervals, rounded times and claims: a maximum is found, or its absence reported."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bivlife as bl
from cases import values

INF = np.inf


def binned(data, step):
    x, y = ((t // step + 0.5) * step for t in (data.x, data.y))
    return bl.Pairs(x, y, data.x_event, data.y_event).rounded(step)


def current_status(lives, visit):
    ends = [(np.where(t > visit, visit, 0), np.where(t > visit, INF, visit)) for t in lives]
    return bl.Pairs.from_intervals(*ends[0], *ends[1])


def assert_near(fit, truth):
    for name, se in fit.se.items():
        assert abs(fit.params[name] - truth.params[name]) < 4 * se, name


def test_shrinking_step_gives_the_exact_fit(case):
    data = case.truth.sample(120, bl.RandomCensoring.common(0.3), rng=1)
    # Some units are taken out of service at their first failure.
    first, stop = np.minimum(data.x, data.y), np.arange(120) < 30
    data = data.censor(bl.TypeI(*[np.where(stop, first, INF)] * 2))
    exact = case.estimator().fit(data)
    for step, tolerance in ((1e-4, 1e-3), (1e-7, 1e-6), (1e-11, 1e-6)):
        fit = case.estimator().fit(data.rounded(step))
        assert_allclose(values(fit.params), values(exact.params), rtol=tolerance)
        assert_allclose(values(fit.se), values(exact.se), rtol=1e-3)


@pytest.mark.parametrize("rates", [(0.8, 0), (0, 0.8), (0.5, 0.5)])
@pytest.mark.parametrize("size", [30, 700])
def test_unwatched_failures_of_either_component_count_alike(size, rates):
    data = bl.LoadSharing(1.8, 1, 2.5).sample(size, bl.RandomCensoring(*rates), rng=1)
    weights = np.arange(size) % 4 + 1
    columns = data.x, data.y, data.x_event, data.y_event
    fit = bl.LoadSharingEstimator().fit(bl.Pairs(*columns, weights=weights))
    assert fit.loglik == pytest.approx(weights @ fit.distribution.loglik_terms(data), rel=1e-9)
    mirrored = bl.Pairs(data.y, data.x, data.y_event, data.x_event, weights=weights)
    other = bl.LoadSharingEstimator().fit(mirrored)
    assert_allclose(values(other.params), values(fit.params), rtol=1e-6)


def test_rounding_keeps_a_lone_failure_apart_from_a_joint_one():
    truth = bl.MarshallOlkin(1, 0.7, 0.5, 1.7)
    lives = truth.sample(20_000, rng=2)
    first_failures = lives.censor(bl.TypeI(*[np.minimum(lives.x, lives.y)] * 2))
    assert_near(bl.MarshallOlkinEstimator().fit(binned(first_failures, 0.02)), truth)


def test_rounded_claims_stay_within_the_limits():
    data = bl.Pairs.from_claims([3, 1], [20, 60], unclaimed=[5, 6], x_limit=[2, 3], y_limit=60)
    assert_array_equal(data.rounded(1).x_upper, [3, 1.5, INF, INF])
    assert_array_equal(data.rounded(1).y_upper, [20.5, 60, INF, INF])


def test_rounded_ties_alone_are_no_common_shock():
    data = binned(bl.MarshallOlkin(1, 0.7, 0, 1.7).sample(300, rng=3), 0.3)
    free, held = (bl.MarshallOlkinEstimator(rate3=rate).fit(data) for rate in (None, 0))
    assert np.count_nonzero(data.x == data.y) > 30
    assert 0 <= free.loglik - held.loglik + 1e-8 < 2


def test_current_status(case):
    lives = case.truth.sample(4000, rng=4)
    visit = np.resize(case.truth.parallel.ppf(np.linspace(0.03, 0.8, 8)), 4000)
    assert_near(case.estimator().fit(current_status((lives.x, lives.y), visit)), case.truth)


def test_equal_rectangles_are_pooled_without_changing_the_sum(case):
    data = binned(case.sample(3000), 0.2)
    weights = np.random.default_rng(1).integers(0, 3, 3000)
    data = bl.Pairs.from_intervals(data.x, data.x_upper, data.y, data.y_upper, weights=weights)
    fit = case.estimator(**case.truth.params).fit(data)
    assert fit.loglik == pytest.approx(weights @ case.truth.loglik_terms(data), rel=1e-12)


def test_large_sample_equals_its_weighted_rows(case):
    small = binned(case.sample(700), 0.25)
    large = case.estimator().fit(small[np.tile(np.arange(700), 100)])
    assert_allclose(values(large.params), values(case.estimator().fit(small).params), rtol=1e-5)


def test_batches_and_groups_equal_single_fits(case):
    batch = binned(case.sample((3, 150)), 0.2)
    fits = case.estimator().fit_many(batch)
    grouped = case.estimator().fit_many(batch._map(np.ravel), np.repeat([0, 1, 2], 150))
    assert_array_equal(grouped.loglik, fits.loglik)
    assert_allclose(fits.loglik, [case.estimator().fit(batch[i]).loglik for i in range(3)])


@pytest.mark.parametrize(
    "ends",
    [
        pytest.param(([0] * 4, [1, 2, 3, 4]), id="all left-censored"),
        pytest.param(([1] * 4, [2] * 4), id="one interval"),
        pytest.param(([1, 1, 2, 2], [2, 2, 3, 3]), id="two that touch"),
        pytest.param(([0, 0, 2, 2], [2, 2, INF, INF]), id="one inspection"),
        pytest.param(([1, 2, 0, 0], [INF, INF, 3, 4]), id="separated"),
    ],
)
def test_one_time_explains_every_failure(case, ends):
    lower, upper = np.array(ends)
    data = bl.Pairs.from_intervals(lower, upper, lower[::-1], upper[::-1])
    with pytest.raises(bl.FitError, match="does not show how lives spread"):
        case.estimator().fit(data)
    assert case.estimator().fit_many(data, [0] * 4).status[0] == "no_maximum"


@pytest.mark.parametrize("optimizer", ["trust-exact", "newton"])
@pytest.mark.parametrize("y_ends", [([0] * 4, [1, 2, 3, 4]), ([1, 2, 3, 5], [2, 3, 4, INF])])
def test_left_censoring_alone_has_no_maximum_at_known_shapes(case, y_ends, optimizer):
    data = bl.Pairs.from_intervals([0] * 4, [1, 1, 1, 1], *y_ends)
    shapes = {name: value for name, value in case.truth.params.items() if "shape" in name}
    if case.name == "LoadSharing" and y_ends[0][0]:  # Y's failures fix the scale of both.
        assert case.estimator(optimizer, **shapes).fit(data).status == "converged"
    else:
        with pytest.raises(bl.FitError, match="maximum"):
            case.estimator(optimizer, **shapes).fit(data)


def test_claims_with_two_peaks():
    """Either component's limit may be what spared most units; hold each belief in turn."""
    lives = bl.Independent(1.5, 1, 1.2, 2).sample((40, 600), rng=5)
    for x, y in zip(lives.x, lives.y, strict=True):
        claimed = (x <= 0.5) & (y <= 0.85)
        data = bl.Pairs.from_claims(
            x[claimed], y[claimed], unclaimed=(~claimed).sum(), x_limit=0.5, y_limit=0.85
        )
        best = bl.IndependentEstimator("newton").fit(data).loglik
        for held in ({"scale1": 0.4}, {"scale2": 0.7}):
            assert best >= bl.IndependentEstimator("newton", **held).fit(data).loglik - 1e-8


def test_one_inspection_is_enough_at_known_shapes():
    data = current_status(np.array([[1, 1, 1, 3], [1, 3, 3, 3]]), 2)
    fit = bl.IndependentEstimator(shape1=1, shape2=1).fit(data)
    assert_allclose([fit.params["scale1"], fit.params["scale2"]], -2 / np.log([0.25, 0.75]))


def test_fewer_failures_at_a_later_inspection_have_no_maximum():
    lives = np.where([1, 1, 1, 0, 1, 0, 0, 0], 0.5, 9)
    with pytest.raises(bl.FitError, match="maximum"):
        bl.IndependentEstimator().fit(current_status((lives, lives), np.repeat([1, 2], 4)))


def test_one_claim_cannot_give_two_shapes():
    data = bl.Pairs.from_claims([1], [20], unclaimed=500, x_limit=3, y_limit=60)
    with pytest.raises(bl.FitError, match="does not show how lives spread"):
        bl.DowntonEstimator().fit(data)


@pytest.mark.parametrize(("x", "y", "column"), [(3.5, 10, "x"), (1, 70, "y"), (2.5, 50, "y")])
def test_claim_outside_every_cohort(x, y, column):
    cohorts = {"unclaimed": [5, 5], "x_limit": [3, 2], "y_limit": [40, 60]}
    with pytest.raises(bl.DataError, match=f"{column} is beyond {column}_limit") as caught:
        bl.Pairs.from_claims([2, 3, x], [60, 40, y], **cohorts)
    assert (caught.value.row, caught.value.count) == (2, 1)
