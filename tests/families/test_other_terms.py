"""Other margins, joined distribution functions, Joe and the Gaussian copula against mpmath."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import bivlife as bl
from cases import PATTERNS, assert_exact, working_of
from exact import exact_value
from exact_copulas import COPULAS, MARGINS, orthant, term_of

W, N, L = "weibull", "lognormal", "loglogistic"


def law_of(family, dependence, *margins, **joins):
    return family(1.5, 1, 0.8, 2, *dependence, margins=margins, **joins)


# Each copula at independence, next to it and at extreme dependence; each margin on either side.
LAWS = [
    law_of(bl.Independent, [], N, L),
    law_of(bl.Independent, [], W, N),
    law_of(bl.Frank, [-60], L, N),
    law_of(bl.Clayton, [0], N, W),
    law_of(bl.Clayton, [0], L, W, joins="cdf"),
    law_of(bl.Clayton, [40], W, N, joins="cdf"),
    law_of(bl.Gumbel, [40], N, L),
    law_of(bl.Gumbel, [1], N, N, joins="cdf"),
    law_of(bl.Gumbel, [40], W, L, joins="cdf"),
    law_of(bl.Joe, [1], W, W),
    law_of(bl.Joe, [40], W, W),
    law_of(bl.Joe, [1 + 1e-9], L, W, joins="cdf"),
    law_of(bl.Joe, [7], N, L, joins="cdf"),
    law_of(bl.Gaussian, [0], W, L),
    law_of(bl.Gaussian, [0.6], L, W),
    law_of(bl.Gaussian, [0.9999], N, N),
    law_of(bl.Gaussian, [-0.9999], N, N),
]
# Log odds of failure: the bulk on both ridges, and each corner.
ODDS = [(0.02, 0.01), (-20, -23), (-12, 35), (30, 28)]


def time_at(life, log_odds):
    log_cdf, log_sf = special.log_expit([log_odds, -log_odds])
    z = {
        "Weibull": np.log(-log_sf),
        "Lognormal": -np.sign(log_odds) * special.ndtri_exp(min(log_cdf, log_sf)),
        "Loglogistic": log_odds,
    }[type(life).__name__]
    return life.scale * np.exp(z / life.shape)


def times_at(law, odds):
    return [(time_at(law.marginal_x, a), time_at(law.marginal_y, b)) for a, b in odds]


def digits_for(law, odds):
    """A difference of distribution functions can lose the tails' depth, times 1 + theta."""
    power = 1 + law.theta if law.joins == "cdf" else 1
    return int(130 + power * np.abs(odds).sum() / 2.3)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_terms_and_derivatives(law):
    # Under strong dependence, a shallower corner already takes hundreds of digits.
    for odds in np.divide(ODDS, 5 if digits_for(law, ODDS[-1]) > 500 else 1):
        with mp.workdps(digits_for(law, odds)):
            assert_exact(law, term_of(law), times_at(law, [odds]), 1e-11, entrywise=True)


@pytest.mark.parametrize(
    "law",
    [
        law_of(bl.Gaussian, [-0.7], W, L),
        law_of(bl.Joe, [1.5], N, W),
        law_of(bl.Joe, [1.5], W, L, joins="cdf"),
        law_of(bl.Clayton, [0.5], L, N, joins="cdf"),
        law_of(bl.Gumbel, [1.5], N, W, joins="cdf"),
    ],
    ids=repr,
)
def test_terms_where_probabilities_underflow(law):
    odds, term = [(-700, -300), (900, -2), (800, 550)], term_of(law)
    with mp.workdps(40 if isinstance(law, bl.Gaussian) else 1300):
        for (x, y), (x_failed, y_failed) in product(times_at(law, odds), PATTERNS):
            row = mp.mpf(x), mp.mpf(y), x_failed, y_failed
            exact = exact_value(lambda working, row=row: term(working, *row), working_of(law))
            found = law.loglik_terms(bl.Pairs([x], [y], [x_failed], [y_failed]))[0]
            assert found == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize(
    "law", [law for law in LAWS if type(law).__name__ in ("Clayton", "Gumbel", "Joe")], ids=repr
)
def test_lower_tails(law):
    copula = COPULAS[type(law).__name__]
    for x, y in times_at(law, [*ODDS[:3], (1, -8)]):
        with mp.workdps(100 + 30 * int(law.theta)):
            f, a, _ = MARGINS[law.margins[0]](1.5 * mp.log(x))
            g, b, _ = MARGINS[law.margins[1]](0.8 * mp.log(y / 2))
            theta = mp.mpf(law.theta or "1e-30")
            both, below, _ = copula(f, g, theta) if law.joins == "cdf" else copula(a, b, theta)
            if law.joins != "cdf":
                both, below = f - b + both, 1 - below
            exact = float(mp.log(both)), float(mp.log(below))
        found = law.logcdf(x, y), law.given_x(x).logcdf(y)
        assert found == pytest.approx(exact, rel=1e-11, abs=1e-12)


def log_orthant(arguments):
    x, y, rho = arguments
    return mp.log(orthant(mp.log(x), mp.log(y), mp.atanh(rho)))


@pytest.mark.parametrize("rho", [-0.9999, -0.8, 0.3, 0.9999])
def test_normal_probabilities_keep_their_relative_accuracy(rho):
    law = bl.Gaussian(1, 1, 1, 1, rho, margins=N)
    scores = [(0, 0), (-2, 1), (3, -3.01), (3.1, 3), (-9, 8.9), (25, 6), (-30, 35), (37, 37)]
    for x, y in np.exp(scores):
        with mp.workdps(40):
            exact = exact_value(log_orthant, [x, y, rho])
        # An error in the logarithm is a relative one in the probability.
        for found in (law.logsf(x, y), law.logcdf(1 / x, 1 / y)):
            assert found == pytest.approx(exact, rel=1e-13, abs=1e-11)


@pytest.mark.parametrize("law", [*LAWS, law_of(bl.Joe, [1e4], W, W)], ids=repr)
def test_samples_fill_the_conditional_law(law):
    data = law.sample(20_000, rng=1)
    shares = np.append(law.marginal_x.cdf(data.x), law.given_x(data.x).cdf(data.y))
    assert stats.kstest(shares, "uniform").pvalue > 0.001


@pytest.mark.parametrize("theta", [1 + 1e-6, 1.3, 1.7, 2, 2 + 1e-9, 2.8, 300])
def test_joe_kendall_tau(theta):
    with mp.workdps(25):
        t = mp.mpf(theta)
        exact = 1 - 4 * mp.nsum(lambda k: 1 / (k * (t * k + 2) * (t * (k - 1) + 2)), [1, mp.inf])
    assert bl.Joe(1, 1, 1, 1, theta).kendall_tau() == pytest.approx(float(exact), abs=1e-14)
