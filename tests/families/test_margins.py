"""Lognormal and log-logistic margins: their own laws, moments that may not exist, and refusals."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special, stats

import bivlife as bl
from cases import values

HEAVY = {"margins": "loglogistic"}
PEERS = {
    "weibull": stats.weibull_min(1.7, scale=3),
    "lognormal": stats.lognorm(1 / 1.7, scale=3),
    "loglogistic": stats.fisk(1.7, scale=3),
}


@pytest.mark.parametrize("margin", PEERS)
def test_a_margin_is_scipys(margin):
    law, peer = bl.Frank(1.7, 3, 1, 1, 4, margins=(margin, "lognormal")), PEERS[margin]
    life, t, q = law.marginal_x, np.array([1e-3, 0.4, 3, 20, 90]), [1e-200, 0.3, 0.999]
    for name in ("logsf", "logcdf", "logpdf"):
        assert_allclose(getattr(life, name)(t), getattr(peer, name)(t), rtol=1e-11, atol=1e-16)
    assert_allclose(law.logsf(t, 0), peer.logsf(t), rtol=1e-11, atol=1e-16)
    assert_allclose(life.hazard(t), np.exp(peer.logpdf(t) - peer.logsf(t)), rtol=1e-11)
    assert_allclose(life.ppf(q), peer.ppf(q), rtol=1e-12)
    assert_allclose([life.mean(), law.moment(1, 0)], peer.mean(), rtol=1e-13)


def test_the_bivariate_lognormal_fit_is_the_moments_of_the_logarithms():
    data = bl.Gaussian(2, 5, 0.7, 90, -0.6, margins="lognormal").sample(50, rng=1)
    fit, logs = bl.GaussianEstimator(margins="lognormal").fit(data), np.log([data.x, data.y])
    law, rho = fit.distribution, np.corrcoef(logs)[0, 1]
    found = [(life.mu, life.sigma) for life in (law.marginal_x, law.marginal_y)]
    assert_allclose(found, np.transpose([logs.mean(axis=1), logs.std(axis=1)]), rtol=1e-9)
    assert (law.rho, fit.se["rho"]) == pytest.approx((rho, (1 - rho**2) / np.sqrt(50)))
    gap = logs[1] - logs[0]
    assert law.stress_strength() == pytest.approx(stats.norm.cdf(gap.mean() / gap.std()))


@pytest.mark.parametrize("rho", [-0.9999, 0.3, 0.99])
def test_the_bivariate_lognormal_stress_strength_far_out(rho):
    scores = np.array([-30, -6, 0.5])
    scales = np.exp(scores * np.sqrt(1 / 4 + 1 / 25 - rho / 5))
    found = bl.Gaussian(2, 1, 5, scales, rho, margins="lognormal").stress_strength()
    assert_allclose(found, special.ndtr(scores), rtol=1e-9)


def test_information_has_its_closed_forms():
    found = bl.Independent(0.2, 3, 40, 1e9, margins=("loglogistic", "lognormal"))
    wanted = [(3 + np.pi**2) / 9 / 0.2**2, (0.2 / 3) ** 2 / 3, 2 / 40**2, (40 / 1e9) ** 2]
    assert_allclose(found.expected_information().diagonal(), wanted, rtol=1e-8)
    for margins in ("lognormal", ("weibull", "loglogistic")):
        found = bl.Gaussian(2, 1, 3, 1, -0.95, margins=margins).expected_information()
        assert found[4, 4] == pytest.approx((1 + 0.95**2) / (1 - 0.95**2) ** 2, rel=1e-8)


def logistic_moment(order):
    return 1 / np.sinc(order)


@pytest.mark.parametrize(("i", "j"), [(0.01, 0.3), (1, 1), (1.98, 2.9)])
def test_product_moments_at_independence(i, j):
    wanted = logistic_moment(i / 2) * logistic_moment(j / 3) * 5**j
    for law in (bl.Gaussian(2, 1, 3, 5, 0, **HEAVY), bl.Joe(2, 1, 3, 5, 1, joins="cdf", **HEAVY)):
        assert law.moment(i, j) == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("rho", [-0.99, 0.6])
@pytest.mark.parametrize(("i", "j"), [(0.01, 0.3), (1, 1), (6, 2)])
def test_product_moments_by_quadrature(rho, i, j):
    law = bl.Gaussian(1.5, 2, 0.8, 1, rho, margins="lognormal")
    wanted = i * np.log(2) + (i / 1.5) ** 2 / 2 + (j / 0.8) ** 2 / 2 + rho * i * j / 1.2
    assert np.log(law.moment(i, j)) == pytest.approx(wanted, rel=1e-13)
    assert bl.Distribution._log_moment(law, *np.array([i, j], float)) == pytest.approx(
        wanted, abs=1e-8
    )


def test_dependence_decides_whether_a_product_moment_exists():
    """Late failures are all but equal under Clayton, and all but independent under Frank."""
    orders = np.array([0.45, 0.55, 0.95, 1.05])
    clayton, frank = (kind(1, 1, 1, 1, 3, **HEAVY) for kind in (bl.Clayton, bl.Frank))
    assert_array_equal(np.isinf(clayton.moment(orders, orders)), [False, True, True, True])
    assert_array_equal(np.isinf(frank.moment(orders, orders)), [False, False, False, True])
    # At theta = 1 the two lives have S = 1 / (1 + x + y).
    wanted = special.gamma(1.45) * special.gamma(1.5) * special.gamma(0.05)
    assert bl.Clayton(1, 1, 1, 1, 1, **HEAVY).moment(0.45, 0.5) == pytest.approx(wanted, rel=1e-8)


def test_a_mean_that_does_not_exist_is_infinite():
    shapes = np.array([0.4, 0.5, 0.51, 1, 1.001, 3])
    law = bl.Independent(shapes, 1, shapes, 1, **HEAVY)
    alone = np.where(shapes > 1, logistic_moment(1 / shapes), np.inf)
    first = special.gamma(1 + 1 / shapes[2:]) * special.gamma(2 - 1 / shapes[2:])
    assert_allclose(law.series.mean(), [np.inf, np.inf, *first], rtol=1e-9)
    assert_allclose(law.parallel.mean(), 2 * alone - [0, 0, *first], rtol=1e-9)
    for found in (law.marginal_x.mean(), law.given_x(2).mean(), law.moment(0, 1)):
        assert_allclose(found, alone, rtol=1e-9)
    assert np.isnan(bl.Frank(2, 1, 3, 1, 1, **HEAVY).correlation())


def heavy_fit(shape, scale2, seed):
    data = bl.Independent(3, 1, shape, scale2, **HEAVY).sample(30, rng=seed)
    return bl.IndependentEstimator("newton", **HEAVY).fit(data)


def test_an_infinite_mean_can_have_a_finite_lower_bound():
    fit = heavy_fit(0.9, 1, 4)
    value, _, lower, upper = fit.mean_life("parallel", method="profile")
    assert value == upper == np.inf

    def law(logs):
        return bl.Independent(*np.exp(logs), **HEAVY)

    def slack(logs):
        return law(logs).loglik_terms(fit.data).sum() - fit.loglik + stats.chi2.ppf(0.95, 1) / 2

    least = optimize.minimize(
        lambda logs: np.log(law(logs).parallel.mean()),
        np.log([3, 1, 1.5, 1]),
        bounds=[(0.01, 3), (-3, 3)] * 2,
        constraints={"type": "ineq", "fun": slack},
        tol=1e-10,
    )
    assert lower == pytest.approx(np.exp(least.fun), rel=1e-5)
    assert fit.mean_life("parallel").lower == pytest.approx(lower, rel=0.3)
    assert np.isnan(fit.mean_life("parallel", method="transformed")[1:]).all()


def test_a_mean_is_infinite_throughout_its_interval_only_if_the_data_says_so():
    fit = heavy_fit(0.5, 1, 1)
    assert fit.confint()["shape2"].upper < 1
    assert fit.mean_life("parallel").lower == np.inf


def test_a_slight_component_can_take_away_the_upper_bound():
    fit = heavy_fit(1.2, 1e-6, 2)
    assert fit.confint()["shape2"].lower < 1 < fit.params["shape2"]
    assert fit.mean_life("parallel").upper == np.inf


def test_joining_distribution_functions_is_joining_the_reciprocals():
    data = bl.Gumbel(2, 1, 3, 2, 2, margins="lognormal", joins="cdf").sample(40, rng=1)
    fit = bl.GumbelEstimator(margins="lognormal", joins="cdf").fit(data)
    other = bl.GumbelEstimator(margins="lognormal").fit(bl.Pairs(1 / data.x, 1 / data.y))
    assert_allclose(values(fit.params), values(other.params) ** [1, -1, 1, -1, 1], rtol=1e-7)


def test_the_form_stays_with_what_is_derived():
    form = {"margins": ("lognormal", "weibull"), "joins": "cdf"}
    truth, estimator = bl.Joe(2, 1, 3, 2, 2, **form), bl.JoeEstimator(shape1=2, **form)
    fit = pickle.loads(pickle.dumps(estimator.fit(truth.sample(40, rng=1))))
    for each in (fit.distribution, pickle.loads(pickle.dumps(estimator))):
        assert (each.margins, each.joins) == tuple(form.values())
    assert repr(estimator) == (
        "JoeEstimator(margins=('lognormal', 'weibull'), joins='cdf', shape1=2)"
    )


def test_only_like_margins_are_nested():
    data = bl.Joe(2, 1, 3, 2, 2, joins="cdf", **HEAVY).sample(40, rng=1)
    full = bl.JoeEstimator(joins="cdf", **HEAVY).fit(data)
    found = bl.likelihood_ratio_test(bl.IndependentEstimator(**HEAVY).fit(data), full)
    assert found == pytest.approx(full.test_independence())
    for other in (bl.IndependentEstimator(), bl.JoeEstimator(theta=2, **HEAVY)):
        with pytest.raises(ValueError, match="not a special case"):
            bl.likelihood_ratio_test(other.fit(data), full)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: bl.Frank(1, 1, 1, 1, 1, margins="normal"), "one of 'weibull', 'lognormal'"),
        (lambda: bl.FrankEstimator(margins=["lognormal"]), "or a pair of them"),
        (lambda: bl.FreundEstimator(**HEAVY), "no margins to choose.*use a copula"),
        (lambda: bl.GaussianEstimator(joins="cdf"), "is for Clayton, Gumbel, Joe"),
        (lambda: bl.Joe(1, 1, 1, 1, 2, joins="sf"), "'survival' or 'cdf'"),
        (lambda: bl.Gaussian(1, 1, 1, 1, -1), "rho"),
        (lambda: bl.DowntonEstimator(**HEAVY).moments(bl.Pairs([1, 2], [2, 1])), "Use fit"),
        (
            lambda: bl.sample_size(
                bl.Joe(1, 1, 1, 1, 2), "theta", 1, estimator=bl.JoeEstimator(**HEAVY)
            ),
            "other margins or joins",
        ),
    ],
)
def test_refusals(make, words):
    with pytest.raises(ValueError, match=words):
        make()
