"""Textbook formulas in mpmath, at and near independence, at extreme dependence and in far tails."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import bivlife as bl
from cases import assert_exact
from exact_copulas import COPULAS as FORMULAS
from exact_copulas import term_of

THETAS = {
    "Clayton": [0, 1e-12, 1e-4, 0.7, 40, 1e4],
    "Gumbel": [1, 1 + 1e-12, 1.0001, 2, 40, 1e4],
    "Frank": [-900, -30, -1.5, -1e-9, 0, 1e-4, 0.9, 8, 200],
}
COPULAS = [(model, theta) for model, thetas in THETAS.items() for theta in thetas]
# Pairs of cumulative hazards: the bulk, both ridges, and each corner.
HAZARDS = [(0.3, 1.2), (0.69, 0.7), (2, 2), (1e-9, 3e-8), (1e-6, 40), (800, 0.5), (900, 950)]


def freund_term(w, x, y, x_failed, y_failed):
    if x > y:
        return freund_term([w[1], w[0], w[3], w[2], w[4]], y, x, y_failed, x_failed)
    rate1, rate2, _, after, shape = map(mp.exp, w)
    first, gap, total = x**shape, y**shape - x**shape, rate1 + rate2
    if x_failed:
        term = rate1 * after**y_failed * mp.exp(-after * gap)
    else:
        unseen = rate1 * (mp.exp(-after * gap) - mp.exp(-total * gap)) / (total - after)
        term = rate2**y_failed * mp.exp(-total * gap) + after**y_failed * unseen
    ticks = (shape * x ** (shape - 1)) ** x_failed * (shape * y ** (shape - 1)) ** y_failed
    return mp.log(term * ticks) - total * first


@pytest.mark.parametrize(("model", "theta"), COPULAS)
def test_copula_terms_and_derivatives(model, theta):
    law = getattr(bl, model)(1.5, 1, 0.8, 2, theta)
    times = [(u ** (1 / 1.5), 2 * v ** (1 / 0.8)) for u, v in HAZARDS]
    # A time's last digit moves a term by this much, times theta.
    with mp.workdps(130 + (int(theta / 2) if model == "Frank" and theta > 0 else 0)):
        assert_exact(law, term_of(law), times, 1e-12 * max(1, abs(theta)))


@pytest.mark.parametrize("after", [1e-8, 0.6, 1.6 - 1e-5, 1.6, 1.6 + 1e-11, 2.5, 1e6])
def test_freund_terms_and_derivatives(after):
    times = [(0.3, 1.2), (1.2, 0.3), (0.7, 0.71), (1e-7, 3e-6), (1e-5, 40), (900, 2), (800, 790)]
    with mp.workdps(130):
        assert_exact(bl.Freund(1, 0.6, after, after, 1.5), freund_term, times, 1e-12)


@pytest.mark.parametrize(("model", "theta"), COPULAS)
def test_copula_lower_tails(model, theta):
    law = getattr(bl, model)(2, 1, 2, 1, theta)
    times = [*np.sqrt(HAZARDS[:5]), (1e-170, 1e-165), (0.8, 1e-170), (1e-170, 0.8)]
    with mp.workdps(1200):
        for x, y in times:
            a, b = mp.exp(-(mp.mpf(x) ** 2)), mp.exp(-(mp.mpf(y) ** 2))
            sf, slope, _ = FORMULAS[model](a, b, mp.mpf(theta or "1e-40"))
            exact = mp.log(1 - a - b + sf)
            tolerance = 1e-13 * max(10, abs(theta))
            assert law.logcdf(x, y) == pytest.approx(float(exact), rel=tolerance), (x, y)
            if (below := 1 - slope) > mp.mpf("1e-800"):
                exact = float(mp.log(below))
                assert law.given_x(x).logcdf(y) == pytest.approx(exact, rel=tolerance, abs=1e-12)


@pytest.mark.parametrize(("model", "theta"), COPULAS)
def test_samples_fill_the_conditional_law(model, theta):
    law = getattr(bl, model)(1.5, 1, 0.8, 2, theta)
    data = law.sample(20_000, rng=1)
    shares = np.append(law.marginal_x.cdf(data.x), law.given_x(data.x).cdf(data.y))
    assert stats.kstest(shares, "uniform").pvalue > 0.001


@pytest.mark.parametrize("theta", [1e-9, 0.3, 0.999, 1.001, -7, 1e3])
def test_frank_kendall_tau(theta):
    with mp.workdps(50):
        debye = mp.quad(lambda t: t / mp.expm1(t), [0, min(theta, 30), theta]) / theta
        exact = float(1 - 4 * (1 - debye) / theta)
    assert bl.Frank(1, 1, 1, 1, theta).kendall_tau() == pytest.approx(exact, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "law",
    [
        bl.Downton(11, 44.6, 8.1, 42, 0.9998),
        bl.Clayton(0.26, 0.34, 0.31, 0.96, 1100),
        bl.Clayton(10.8, 3.22, 2.345, 1.114, 440),
    ],
    ids=repr,
)
def test_integrals_along_the_diagonal_where_it_crosses_a_narrow_ridge(law):
    logs = law.shape1 * np.log(law.scale1) - law.shape2 * np.log(law.scale2)
    crossing, widths = logs / (law.shape1 - law.shape2), np.geomspace(1e-4, 40, 50) / law.shape1
    edges = np.r_[0, np.exp(crossing + np.r_[-widths[::-1], widths])]

    def total(function):
        return integrate.tanhsinh(function, edges[:-1], edges[1:], rtol=1e-12).integral.sum()

    x_first = total(lambda t: law.marginal_x.pdf(t) * law.given_x(t).sf(t))
    assert law.stress_strength() == pytest.approx(x_first, rel=1e-9, abs=0)
    assert law.series.mean() == pytest.approx(total(law.series.sf), rel=1e-9)


ORDERS = np.array([(1e-3, 2e-3), (0.1, 6), (0.7, 0.4), (1, 1), (2, 0.5), (5, 8)]).T


@pytest.mark.parametrize("theta", [1, 1.05, 3, 50, 1e4])
def test_moment_quadrature_against_gumbels_closed_form(theta):
    law = bl.Gumbel(1, 1, 1, 1, theta)
    apart = special.gammaln(1 + ORDERS).sum(axis=0)
    excess = np.expm1(bl.Distribution._log_moment(law, *ORDERS) - apart)
    assert_allclose(excess, np.expm1(law._log_moment(*ORDERS) - apart), rtol=1e-8, atol=1e-12)


def test_clayton_product_moment():
    """The integral of S is 3F2(1, 1, 1 / theta; 1 + 1 / theta, 1 + 1 / theta; 1)."""
    series = sum(mp.rf(20, k) * mp.factorial(k) / mp.rf(21, k) ** 2 for k in range(100))
    found = bl.Clayton(1, 1, 1, 1, [1 / 20, 1, 1e12]).moment(1, 1)
    assert_allclose(found, [float(series), np.pi**2 / 6, 2], rtol=1e-11)


def test_frank_moments_reach_both_limits():
    a, b = ORDERS
    assert_allclose(bl.Frank(1, 1, 1, 1, 1e15).moment(a, b)[:5], special.gamma(1 + a + b)[:5], 1e-7)
    opposed = integrate.tanhsinh(
        lambda p, i, j: (-np.log(p)) ** i * (-np.log1p(-p)) ** j, 0, 1, args=(a, b), minlevel=5
    )
    assert_allclose(bl.Frank(1, 1, 1, 1, -1e15).moment(a, b), opposed.integral, rtol=1e-7)


@pytest.mark.parametrize("after", [1e-6, 0.6, 1.6, 1e6])
def test_freund_moments(after):
    """X is the first wait, plus a second one if Y fails first."""
    law, first = bl.Freund(1, 0.6, after, 3), 1 / 1.6
    waits = 0.6 * first / after, first / 3
    assert law.moment(1, 0) == pytest.approx(first + waits[0], rel=1e-12)
    assert law.moment(1, 1) == pytest.approx(first * (2 * first + sum(waits)), rel=1e-12)
