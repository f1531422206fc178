"""Profile intervals, against refits with a parameter held and against SciPy's own search."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import bivlife as bl
from cases import Case, load, values

LIMIT = stats.chi2.ppf(0.95, 1)


def deviance(fit, estimator, **held):
    return 2 * (fit.loglik - estimator("newton", **fit.fixed, **held).fit(fit.data).loglik)


def check_parameters(fit, estimator):
    """An end has the limiting deviance, unless it is the end of the range and within the limit."""
    for name, (value, _, lower, upper) in fit.confint(method="profile").items():
        assert lower <= value < upper
        assert deviance(fit, estimator, **{name: upper}) == pytest.approx(LIMIT, abs=1e-4)
        at_lower = deviance(fit, estimator, **{name: lower})
        if lower == getattr(type(fit.distribution), name).domain.lower:
            assert at_lower < LIMIT
        else:
            assert at_lower == pytest.approx(LIMIT, abs=1e-4)


def slsqp_end(fit, function, sign):
    """The extreme of `function` over the likelihood region, by the public densities alone."""
    family, estimate, errors = Case(fit.distribution).family, values(fit.params), values(fit.se)
    errors = np.where(np.isnan(errors), 0.2, errors)
    floors = (
        np.array([each.domain.lower for each in Case(fit.distribution).model.parameters]) + 1e-9
    )

    def room(z):
        return family(*estimate + errors * z).loglik_terms(fit.data).sum() - fit.loglik + LIMIT / 2

    found = optimize.minimize(
        lambda z: -sign * math.log(function(family(*estimate + errors * z))),
        np.zeros(len(estimate)),
        method="SLSQP",
        bounds=[(max(low, -2.5), 2.5) for low in (floors - estimate) / errors],
        constraints={"type": "ineq", "fun": room},
        options={"ftol": 1e-10},
    )
    return math.exp(-sign * found.fun)


def test_parameter_ends_have_the_limiting_deviance(case):
    check_parameters(case.estimator("newton").fit(case.sample(40)), case.estimator)


@pytest.mark.parametrize("kind", ["rounded", "late entry", "weights", "claims"])
def test_every_kind_of_data(kind):
    x, y = (data := bl.Downton(1.5, 1, 0.8, 2, 0.6).sample(80, rng=3)).x, data.y
    inside, late = (x < 1.5) & (y < 4), x > 0.2
    data = {
        "rounded": data[:30].rounded(0.1),
        "late entry": bl.Pairs(x[late], y[late], x_entry=np.full(late.sum(), 0.2)),
        "weights": bl.Pairs(x, y, weights=np.arange(80) % 3),
        "claims": bl.Pairs.from_claims(
            x[inside], y[inside], unclaimed=np.sum(~inside), x_limit=1.5, y_limit=4
        ),
    }[kind]
    check_parameters(bl.DowntonEstimator("newton").fit(data), bl.DowntonEstimator)


def test_reliability_agrees_with_a_general_constrained_search(case):
    fit, t = case.estimator("newton").fit(case.truth.sample(60, rng=2)), 0.8
    ends = [slsqp_end(fit, lambda d: d.parallel.sf(t), sign) for sign in (-1, 1)]
    assert fit.parallel_reliability(t, method="profile")[2:] == pytest.approx(ends, rel=1e-5)


def test_exponential_series_has_the_closed_form():
    data = bl.LoadSharing(1, 2, 3).sample(15, rng=1)
    fit = bl.LoadSharingEstimator(shape=1).fit(data)
    # The first failures are exponential, and the rest of the likelihood is free to follow.
    mean, n = np.minimum(data.x, data.y).mean(), len(data)
    ends = [
        optimize.brentq(lambda m: 2 * n * (math.log(m / mean) + mean / m - 1) - LIMIT, mean, far)
        for far in (mean / 9, mean * 9)
    ]
    assert fit.mean_life("series", method="profile")[2:] == pytest.approx(ends, rel=1e-6)
    b_life = fit.b_life("series", 10, method="profile")
    assert b_life[2:] == pytest.approx(-math.log(0.9) * np.array(ends), rel=1e-6)
    far_tail = fit.series_reliability(100, method="profile")
    assert np.log(far_tail[2:]) == pytest.approx(-100 / np.array(ends), rel=1e-6)


@pytest.fixture(params=[(bl.DowntonEstimator, "rho"), (bl.MarshallOlkinEstimator, "rate3")])
def on_boundary(request):
    estimator, name = request.param
    fit = estimator("newton").fit(bl.LoadSharing(1.5, 1, 0.6).sample(40, rng=4))
    assert fit.params[name] == 0
    return fit, estimator, name


def test_estimate_on_a_boundary(on_boundary):
    fit, estimator, name = on_boundary
    assert fit.confint(method="profile")[name].lower == 0
    check_parameters(fit, estimator)
    ends = [slsqp_end(fit, lambda d: d.parallel.sf(0.5), sign) for sign in (-1, 1)]
    assert fit.parallel_reliability(0.5, method="profile")[2:] == pytest.approx(ends, rel=1e-5)


@pytest.mark.parametrize("measure", ["kendall_tau", "correlation"])
@pytest.mark.parametrize("bounds", [None, (-1, 1)])
def test_quantity_that_vanishes_on_the_boundary(on_boundary, measure, bounds):
    fit, function = on_boundary[0], lambda d: getattr(d, measure)()
    assert math.isnan(fit.estimate(function, bounds=bounds).se)
    *_, lower, upper = fit.estimate(function, bounds=bounds, method="profile")
    assert lower == pytest.approx(0, abs=1e-12)
    assert upper == pytest.approx(slsqp_end(fit, lambda d: 1 + function(d), 1) - 1, rel=1e-4)


def test_end_that_the_data_does_not_bound():
    # X is never watched, and the mean of Y falls only to 1/2 as the load grows.
    data = bl.Pairs(np.zeros(6), [0.1, 0.3, 0.5, 0.8, 1.2, 1.9], np.zeros(6))
    fit = bl.LoadSharingEstimator(shape=1, scale=1).fit(data)
    assert 2 * (fit.loglik - stats.expon(scale=0.5).logpdf(data.y).sum()) < LIMIT
    assert fit.confint(method="profile")["load"].upper == np.inf
    assert fit.mean_life("parallel", method="profile").lower == pytest.approx(0.5, rel=1e-4)


def test_batch_and_array_of_times_match_single_calls(case):
    data = case.sample((3, 30))
    hopeless = np.arange(3)[:, None] == 1
    data = bl.Pairs(data.x, data.y, data.x_event & ~hopeless, data.y_event & ~hopeless)
    fits, times = case.estimator().fit_many(data), np.array([0, 0.3, 1.1])
    together = np.array(fits.series_reliability(times[:, None], method="adjusted"))
    assert np.isnan(together[2:, :, 1]).all()
    assert (together[2:, 0, ::2] == 1).all()
    apart = [fits[2].series_reliability(t, method="adjusted") for t in times]
    np.testing.assert_allclose(together[..., 2].T, apart, rtol=1e-6)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_unit_of_time_does_not_matter(case, unit):
    data, estimator = case.sample(30), case.estimator("newton")
    scaled = bl.Pairs(data.x * unit, data.y * unit, data.x_event, data.y_event)
    np.testing.assert_allclose(
        estimator.fit(scaled).b_life("parallel", method="profile"),
        np.multiply(estimator.fit(data).b_life("parallel", method="profile"), unit),
        rtol=1e-4,
    )


@pytest.fixture
def fit():
    return bl.MarshallOlkinEstimator("newton").fit(load("series_random_censoring"))


@pytest.mark.parametrize("method", ["profile", "bootstrap"])
def test_functions_of_any_style(fit, method):
    times, options = np.array([0.2, 0.4]), {"method": method, "rng": 1, "replicates": 99}
    options |= {"resample": "pairs"} if method == "bootstrap" else {}
    expected = np.array(fit.series_reliability(times, **options))
    for function in (lambda d: d.series.sf(times), lambda d: [d.series.sf(t) for t in times]):
        np.testing.assert_allclose(fit.estimate(function, **options), expected, rtol=1e-5)
    scalar = fit.estimate(lambda d: math.exp(d.series.logsf(0.2)), **options)
    np.testing.assert_allclose(scalar, expected[:, 0], rtol=1e-5)


def test_one_sided_bound_is_an_end_of_the_wider_interval(fit):
    bound = fit.series_reliability(0.3, side="lower", method="profile")
    assert bound[2:] == pytest.approx((fit.series_reliability(0.3, 0.9, method="profile").lower, 1))
    bound = fit.mean_life("parallel", side="upper", method="profile")
    assert bound[2:] == pytest.approx((0, fit.mean_life("parallel", 0.9, method="profile").upper))
    timid = fit.series_reliability(0.3, 0.05, side="lower", method="profile").lower
    assert timid == pytest.approx(fit.series_reliability(0.3, 0.9, method="profile").upper)


def test_adjusted_interval_has_the_inflated_deviance(fit):
    for end in fit.confint(method="adjusted")["shape"][2:]:
        found = deviance(fit, bl.MarshallOlkinEstimator, shape=end)
        assert found == pytest.approx(LIMIT * (1 + 3.5 / 60), abs=1e-4)


def test_profile_is_the_loglik_of_held_fits(case):
    fits = case.estimator().fit_many(case.sample((2, 40)))
    for name, value in case.truth.params.items():
        grid = np.array([[1.1], [1.3]]) * value
        held = [case.estimator(**{name: each}).fit_many(fits.data).loglik for each in grid[:, 0]]
        np.testing.assert_allclose(fits.profile(name, grid), held, atol=1e-6)
        assert fits[1].profile(name, grid[0, 0]) == pytest.approx(held[0][1], abs=1e-6)


def test_profile_of_an_impossible_value(fit):
    assert fit.profile("rate3", 0) == -np.inf


def test_quantity_that_is_not_smooth_gives_nan_and_says_so(fit):
    edge = fit.params["shape"] * 1.0001
    with pytest.warns(bl.IntervalWarning, match="did not settle"):
        found = fit.estimate(lambda d: np.where(d.shape < edge, d.shape, np.nan), method="profile")
    assert math.isnan(found.upper)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda fit: fit.profile("rho", 0.5), "free parameter"),
        (lambda fit: fit.profile("shape", [1, -1]), "shape must lie"),
        (lambda fit: fit.mean_life("both"), "series"),
        (lambda fit: fit.b_life("series", 100), "percent"),
        (lambda fit: fit.confint(resample="pairs"), "bootstrap"),
    ],
)
def test_mistakes_are_named(fit, call, words):
    with pytest.raises(ValueError, match=words):
        call(fit)
