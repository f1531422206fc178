"""The estimator and its result, as a user meets them."""

import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bivlife as bl
from bivlife._fitting.scipy_search import METHODS
from cases import values


@pytest.fixture(scope="module")
def fit():
    return bl.MarshallOlkinEstimator(shape=2).fit(bl.datasets.load("series_random_censoring"))


@pytest.mark.parametrize("optimizer", METHODS)
def test_optimizers_agree(case, optimizer):
    data = case.sample(50)
    expected = case.estimator("newton").fit(data)
    assert_allclose(
        values(case.estimator(optimizer).fit(data).params), values(expected.params), rtol=1e-6
    )


def test_standard_errors_do_not_depend_on_the_optimizer(case):
    one, other = (case.estimator(name).fit(case.sample(50)) for name in ("trust-exact", "BFGS"))
    assert_allclose(values(one.se), values(other.se), rtol=1e-7)


def test_large_sample_is_the_same_on_any_number_of_workers(case):
    data = case.truth.sample(210_000, case.type1 if case.name != "LoadSharing" else None, rng=1)
    one, two = (case.estimator().fit(data, workers=workers) for workers in (1, 2))
    assert_array_equal(one.cov, two.cov)
    whole = case.estimator().fit_many(data[None])[0]
    assert np.all(np.abs(values(one.params) - values(whole.params)) < 1e-3 * values(one.se))
    assert_allclose(values(one.se), values(whole.se), rtol=5e-4)
    assert np.all(np.abs(values(one.params) - values(case.truth.params)) < 4 * values(one.se))


def test_large_weighted_sample():
    data = bl.Downton(1, 1, 2, 2, 0.5).sample(70_000, rng=1)
    weighted = bl.Pairs(data.x, data.y, weights=np.where(data.x > 1, 2.0, 0.5))
    found, whole = (
        bl.DowntonEstimator().fit(weighted),
        bl.DowntonEstimator().fit_many(weighted[None]),
    )
    assert found.loglik == pytest.approx(whole.loglik[0], abs=1e-5)


def test_summary(fit):
    lines = [" ".join(line.split()) for line in str(fit).splitlines()]
    assert "30 pairs; x 23 failed, 7 censored; y 21 failed, 9 censored" in lines
    assert "shape 2 fixed" in lines
    assert any(line.startswith("rate1 1.57921 0.5189") for line in lines)
    assert any(line.startswith("log-likelihood -25.6970, AIC 57.394") for line in lines)


def test_transformed_interval_is_wald_on_the_logit_scale(fit):
    p, se, lower, upper = fit.series_reliability(0.3, level=0.9, method="transformed")
    margin = 1.6448536269514722 * se / (p * (1 - p))
    assert_allclose(
        np.log([lower / (1 - lower), upper / (1 - upper)]),
        np.log(p / (1 - p)) + np.array([-margin, margin]),
    )


def test_one_sided_bounds(fit):
    both = fit.series_reliability(0.3, level=0.9)
    assert fit.series_reliability(0.3, side="lower")[2:] == pytest.approx((both.lower, 1))
    assert fit.series_reliability(0.3, side="upper")[2:] == pytest.approx((0, both.upper))


def test_estimate_finds_the_range_of_a_function(fit):
    how = {"method": "transformed"}
    named = fit.series_reliability(0.3, **how)
    assert_allclose(fit.estimate(lambda d: d.series.sf(0.3), **how), named, rtol=1e-7)
    for function in (lambda d: d.parallel.mean(), lambda d: d.rate2):
        value, _, lower, upper = fit.estimate(function, **how)
        assert lower * upper == pytest.approx(value**2)
    value, se, lower, upper = fit.estimate(lambda d: d.rate1 - d.rate2, **how)
    assert (lower + upper) / 2 == pytest.approx(value)
    assert se**2 == pytest.approx(np.array([1, -1, 0]) @ fit.cov @ [1, -1, 0])
    assert fit.estimate(lambda d: d.rate1, bounds=(1.5, 1.6), **how).upper <= 1.6


def test_times_may_be_arrays(fit):
    curve = fit.parallel_reliability([0, 0.4, np.inf])
    assert_allclose(np.array(curve).T, [[1, 0, 1, 1], fit.parallel_reliability(0.4), [0, 0, 0, 0]])


def test_is_immutable_and_picklable(fit):
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.series_reliability(0.3) == fit.series_reliability(0.3)
    with pytest.raises(AttributeError, match="immutable"):
        copy.loglik = 0
    with pytest.raises(ValueError, match="read-only"):
        copy.data.x[0] = 1
    estimator = pickle.loads(pickle.dumps(bl.DowntonEstimator("newton", rho=0.5)))
    assert repr(estimator) == "DowntonEstimator(optimizer='newton', rho=0.5)"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda fit: bl.DowntonEstimator(rh=0.5), "no parameter 'rh'"),
        (lambda fit: bl.DowntonEstimator(rho=1), r"rho must lie in \[0, 1\)"),
        (lambda fit: bl.LoadSharingEstimator(shape=[1, 2]), "shape must be fixed at one number"),
        (lambda fit: bl.DowntonEstimator("adam"), "optimizer must be one of"),
        (lambda fit: bl.MarshallOlkin(0, 1, 0), "rate1 and rate3"),
        (lambda fit: bl.DowntonEstimator().fit(fit.data[None]), "use fit_many"),
        (lambda fit: bl.DowntonEstimator().fit(fit.data, workers=0), "workers"),
        (lambda fit: fit.confint(level=95), "level"),
        (lambda fit: fit.confint("shape"), "level must lie between 0 and 1"),
        (lambda fit: fit.confint([0.9, 0.95]), "level must lie between 0 and 1"),
        (lambda fit: fit.confint(np.array([0.9, 0.95])), "level must lie between 0 and 1"),
        (lambda fit: fit.confint(method="exact"), "method"),
        (lambda fit: fit.series_reliability(-1), "t must be a time"),
        (lambda fit: fit.estimate(lambda d: d.rate1, bounds=(0, 1)), "bounds"),
    ],
)
def test_mistakes_are_named(fit, call, words):
    with pytest.raises(ValueError, match=words):
        call(fit)


def test_a_misspelled_keyword_gets_the_right_one(fit):
    simulate = partial(bl.simulate, fit.distribution, 30, 10)
    for call in (fit.confint, fit.summary, fit.stress_strength, simulate):
        with pytest.raises(TypeError, match=r"Unknown keyword 'methd'.*Did you mean 'method'"):
            call(methd="wald")


def test_plain_arrays_point_to_pairs():
    with pytest.raises(TypeError, match="Pairs"):
        bl.DowntonEstimator().fit(np.ones((5, 2)))


def test_a_lognormal_summary_has_mu_and_sigma():
    data = bl.Independent(2, 900, 1, 5, margins="lognormal").sample(50, rng=1)
    fit = bl.IndependentEstimator(margins=("lognormal", "weibull")).fit(data)
    rows = {line.split()[0]: line.split()[1:] for line in str(fit).splitlines() if line}
    mu, sigma, ends = np.log(data.x).mean(), np.log(data.x).std(), fit.confint()
    wanted = {
        "mu1": [mu, sigma / np.sqrt(50), *np.log(ends["scale1"][2:])],
        "sigma1": [sigma, sigma / np.sqrt(100), 1 / ends["shape1"].upper, 1 / ends["shape1"].lower],
    }
    for name, numbers in wanted.items():
        assert list(map(float, rows[name])) == pytest.approx(numbers, rel=1e-3)
    assert "mu2" not in rows
    held = bl.IndependentEstimator(margins="lognormal", shared="scale", shape2=4).fit(data)
    assert "sigma2 0.25 fixed" in " ".join(str(held).split())


def test_the_base_estimator_names_one_to_use():
    with pytest.raises(TypeError, match="ClaytonEstimator"):
        bl.Estimator()
