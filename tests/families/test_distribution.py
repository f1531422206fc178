"""Every route to a value agrees, for every family."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import bivlife as bl

X, Y = np.array([0.2, 0.9, 1.4, 0.05]), np.array([0.7, 0.3, 2.1, 1.1])


def lifetimes(law):
    margins = [law.marginal_x, law.marginal_y]
    return [*margins, law.series, law.parallel, law.given_x(0.6), law.given_y(0.9)]


def slope(function, t, step=1e-6):
    return (function(t * (1 + step)) - function(t * (1 - step))) / (2 * step * t)


def test_densities_are_slopes_of_the_survival_function(case):
    for law in case.members:
        x_failed = law.marginal_x.pdf(X) * law.given_x(X).sf(Y)
        y_failed = law.marginal_y.pdf(Y) * law.given_y(Y).sf(X)
        assert_allclose(x_failed, -slope(lambda x, d=law: d.sf(x, Y), X), rtol=1e-6, atol=1e-8)
        assert_allclose(y_failed, -slope(lambda y, d=law: d.sf(X, y), Y), rtol=1e-6, atol=1e-8)
        density = law.marginal_x.pdf(X) * slope(law.given_x(X).cdf, Y)
        assert_allclose(law.pdf(X, Y), density, rtol=1e-6, atol=1e-8)


def test_joint_and_marginal_functions_add_up(case):
    for law in case.members:
        x_sf, y_sf = law.marginal_x.sf(X), law.marginal_y.sf(Y)
        assert_allclose(law.cdf(X, Y), 1 - x_sf - y_sf + law.sf(X, Y), rtol=1e-10, atol=1e-13)
        assert_allclose(law.sf(X, 0), x_sf, rtol=1e-12)
        assert_allclose(law.cdf(np.inf, Y), 1 - y_sf, rtol=1e-10)
        assert_allclose(law.series.sf(X), law.sf(X, X), rtol=1e-12)
        assert_allclose(law.parallel.cdf(X), law.cdf(X, X), rtol=1e-12)


def test_lifetimes_are_consistent(case):
    q = np.array([1e-6, 0.1, 0.5, 0.99])
    for life in lifetimes(case.truth):
        t = life.ppf(q)
        assert np.all(life.cdf(t * (1 + 1e-9)) >= q), life
        assert np.all(life.cdf(t * (1 - 1e-9)) <= q), life
        assert_allclose(life.sf(X) + life.cdf(X), 1, rtol=1e-12)
        assert_allclose(life.hazard(Y), -slope(life.logsf, Y), rtol=1e-6, atol=1e-9)
        assert_array_equal(life.ppf([0, 1]), [0, np.inf])


def test_means_are_areas_under_the_reliability(case):
    for life in lifetimes(case.truth):
        pieces = integrate.tanhsinh(life.sf, [0, 0.6, 0.9, 5], [0.6, 0.9, 5, 500], minlevel=5)
        assert life.mean() == pytest.approx(pieces.integral.sum(), rel=1e-9), life


def test_lower_tail_keeps_its_digits(case):
    law, x, y = case.truth, 2e-7, 5e-7

    def strip(t):
        return law.marginal_x.pdf(t) * law.given_x(np.maximum(t, 1e-30)).cdf(y)

    assert law.cdf(x, y) == pytest.approx(
        integrate.tanhsinh(strip, 0, x, rtol=1e-9).integral, rel=1e-8, abs=0
    )
    either = law.marginal_x.cdf(x) + law.marginal_y.cdf(y) - law.cdf(x, y)
    assert -law.logsf(x, y) == pytest.approx(-np.log1p(-either), rel=1e-9, abs=0)


def test_far_tails_are_finite_in_logarithms(case):
    for law in case.members:
        far = bl.Pairs([300, 300, 1, 300], [1, 400, 9000, 200], [1, 0, 0, 1], [0, 0, 1, 1])
        assert np.isfinite(law.loglik_terms(far)).all()
        assert -np.inf < law.logcdf(1e-200, 1e-190) < -200


def test_any_float_is_a_valid_time(case):
    law = case.truth
    assert_array_equal(law.sf([-1, 0, np.inf, 1e300, np.nan], 0), [1, 1, 0, 0, np.nan])
    assert_array_equal(law.cdf([-1, 0, np.inf, 1e300, np.nan], np.inf), [0, 0, 1, 1, np.nan])
    assert_array_equal(law.pdf([-1, 0, np.inf, 1e300, np.nan], 1), [0, 0, 0, 0, np.nan])
    assert law.sf([], []).shape == (0,)
    for life in lifetimes(law):
        assert_allclose(life.sf([-1, 0, 1e300, np.inf, np.nan]), [1, 1, 0, 0, np.nan], atol=0)
        assert_allclose(life.cdf([-1, 0, 1e300, np.inf, np.nan]), [0, 0, 1, 1, np.nan], atol=0)
        assert_array_equal(life.pdf([-1, 1e300, np.inf, np.nan]), [0, 0, 0, np.nan])


def test_density_at_zero_is_its_limit():
    assert bl.Downton(1, 2, 1, 4, 0.5).pdf(0, 0) == pytest.approx(1 / 4, rel=1e-11)
    assert bl.Downton(0.5, 1, 1, 1, 0.5).pdf(0, 1) == np.inf
    assert bl.LoadSharing(1, 2, 3).marginal_x.pdf(0) == pytest.approx(0.5, rel=1e-11)


def test_exchanging_the_components(case):
    law, mirror = case.truth, case.mirror.truth
    for name in ("logpdf", "logsf", "logcdf"):
        assert_allclose(getattr(law, name)(X, Y), getattr(mirror, name)(Y, X), rtol=1e-11)
    assert_allclose(law.given_x(X).logcdf(Y), mirror.given_y(X).logcdf(Y), rtol=1e-11)


def test_parameters_broadcast(case):
    members = case.members
    batch = case.family(**{name: [m.params[name] for m in members] for name in case.truth.params})
    questions = [
        lambda d: d.logcdf(X[:, None] / 50, 0.4),
        lambda d: d.parallel.hazard(X[:, None]),
        lambda d: d.given_y(Y[:, None]).ppf(0.3),
        lambda d: np.atleast_1d(d.parallel.mean()),
        lambda d: np.atleast_1d(d.stress_strength()),
        lambda d: np.atleast_1d(d.kendall_tau()),
        lambda d: d.moment([[1], [2]], 0.5),
    ]
    for question in questions:
        each = np.concatenate([question(member) for member in members], axis=-1)
        assert_allclose(question(batch), each, rtol=1e-9, atol=1e-12)


def test_sampler_follows_the_distribution_function(case):
    n, q = 100_000, np.array([0.02, 0.2, 0.5, 0.9])
    for law in case.members:
        data = law.sample(n, rng=3)
        x, y = law.marginal_x.ppf(q)[:, None], law.marginal_y.ppf(q)
        seen = np.mean((data.x[:, None, None] <= x) & (data.y[:, None, None] <= y), axis=0)
        p = np.append(law.cdf(x, y), law.stress_strength())
        seen = np.append(seen, np.mean(data.x < data.y))
        assert np.all(np.abs(seen - p) < 4.2 * np.sqrt((p * (1 - p) + 1 / n) / n)), law


def test_moments_and_rank_correlation_match_a_sample(case):
    for law in case.members:
        data = law.sample(100_000, rng=4)
        for i, j in [(1, 0), (0, 1), (1, 1), (0.5, 0.25), (0, 0)]:
            product = data.x**i * data.y**j
            assert law.moment(i, j) == pytest.approx(
                product.mean(), abs=4 * stats.sem(product) + 1e-12
            )
        assert law.correlation() == pytest.approx(np.corrcoef(data.x, data.y)[0, 1], abs=0.02)
        assert law.kendall_tau() == pytest.approx(stats.kendalltau(data.x, data.y)[0], abs=0.008)


def test_independence(case):
    law = case.independent
    assert_allclose(law.logsf(X, Y), law.marginal_x.logsf(X) + law.marginal_y.logsf(Y), rtol=1e-11)
    assert (law.kendall_tau(), law.correlation()) == pytest.approx((0, 0), abs=1e-8)


def test_is_immutable_picklable_and_readable(case):
    law = case.truth
    assert pickle.loads(pickle.dumps(law)).sf(1, 2) == law.sf(1, 2)
    assert pickle.loads(pickle.dumps(law.parallel)).sf(1) == law.parallel.sf(1)
    assert eval(repr(law), vars(bl)).params == law.params
    with pytest.raises(AttributeError, match="immutable"):
        setattr(law, next(iter(law.params)), 1)


@pytest.mark.parametrize("bad", [np.nan, np.inf, "1", None])
def test_invalid_parameter_is_named(case, bad):
    for name in case.truth.params:
        with pytest.raises(ValueError, match=name):
            case.changed(**{name: bad})
