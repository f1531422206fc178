"""Hazards and conditional laws at huge cumulative hazards, and moments at a rate of 0."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl

# At shape 20, cumulative hazards from 1e6 to 3e29.
FAR = np.array([2, 5, 10, 30.0])
NEAR = np.array([0.5, 0.95, 1, 1.1])


def weibull_hazard(t, rate=1.0):
    return rate * 20 * t**19


INDEPENDENT = [
    bl.Independent(20, 1, 20, 1),
    bl.Downton(20, 1, 20, 1, 0),
    bl.Clayton(20, 1, 20, 1, 0),
    bl.Gumbel(20, 1, 20, 1, 1),
    bl.Frank(20, 1, 20, 1, 0),
    bl.MarshallOlkin(1, 1, 0, 20),
    bl.Freund(1, 1, 1, 1, 20),
    bl.LoadSharing(20, 1, 1),
]


@pytest.mark.parametrize("law", INDEPENDENT, ids=repr)
def test_independent_components(law):
    assert_allclose(law.series.hazard(FAR), weibull_hazard(FAR, 2), rtol=1e-10)
    for life in (law.parallel, law.marginal_x, law.marginal_y):
        assert_allclose(life.hazard(FAR), weibull_hazard(FAR), rtol=1e-10)
    for given in (law.given_x(FAR[:, None]), law.given_y(FAR[:, None])):
        rows = np.ones((4, 1))
        assert_allclose(given.logsf(NEAR), -rows * NEAR**20, rtol=1e-9)
        assert_allclose(given.hazard(NEAR), rows * weibull_hazard(NEAR), rtol=1e-9)
        assert_allclose(given.ppf(0.5), rows * math.log(2) ** 0.05, rtol=1e-9)
        assert_allclose(given.mean(), rows * math.gamma(1.05), rtol=1e-9)
    assert_allclose(law.given_x(0.9).hazard(FAR), weibull_hazard(FAR), rtol=1e-7)


@pytest.mark.parametrize(
    ("law", "series", "parallel"),
    [
        (bl.Clayton(20, 1, 20, 1, 3), 1, 1),
        (bl.Gumbel(20, 1, 20, 1, 2), math.sqrt(2), 1),
        (bl.Frank(20, 1, 20, 1, -4), 2, 1),
        (bl.MarshallOlkin(1, 2, 0.5, 20), 3.5, 1.5),
        (bl.Freund(1, 0.6, 2.2, 3, 20), 1.6, 1.6),
        (bl.Freund(1, 0.6, 0.2, 3, 20), 1.6, 0.2),
        (bl.LoadSharing(20, 1, 0.9), 2, 0.9**20),
        (bl.Downton(20, 1, 20, 1, 0.49), 2 / 1.7, 1),
    ],
    ids=repr,
)
def test_systems_reach_their_limiting_rates(law, series, parallel):
    assert_allclose(law.series.hazard(FAR[1:]), weibull_hazard(FAR[1:], series), rtol=1e-9)
    assert_allclose(law.parallel.hazard(FAR[1:]), weibull_hazard(FAR[1:], parallel), rtol=1e-9)


def test_conditional_laws_after_a_very_late_failure():
    """Each tends to a limit in which only Y's own early failure counts."""
    late, v = FAR[1:, None], NEAR**20
    shock = bl.MarshallOlkin(1, 2, 0.5, 20).given_x(late).logsf(NEAR)
    relieved = bl.Freund(1, 0.6, 0.2, 3, 20).given_x(late).logsf(NEAR)
    frank = bl.Frank(20, 1, 20, 1, 4).given_x(late).sf(NEAR)
    assert_allclose(shock, np.broadcast_to(-2 * v, (3, 4)), rtol=1e-9)
    assert_allclose(relieved, np.broadcast_to(-1.4 * v, (3, 4)), rtol=1e-9)
    assert_allclose(frank, np.broadcast_to(np.expm1(-4 * np.exp(-v)) / np.expm1(-4), (3, 4)), 1e-9)
    # At shape 1 the first failure is exponential of rate 2 - load, whenever the second comes.
    assert_allclose(bl.LoadSharing(1, 1, 0.3).given_x(1e15).logsf(NEAR), -1.7 * NEAR, rtol=1e-9)


def test_gumbel_after_a_very_late_failure():
    with mp.workdps(60):
        u, v = mp.mpf(10) ** 20, mp.mpf(10) ** 10 * np.array([0.1, 1, 3])
        radii = [mp.sqrt(u**2 + each**2) for each in v]
        wanted = [float(u - r + mp.log(u / r)) for r in radii]
    found = bl.Gumbel(1, 1, 1, 1, 2).given_x(1e20).logsf([1e9, 1e10, 3e10])
    assert_allclose(found, wanted, rtol=1e-11)


@pytest.mark.parametrize("rate", [0, 1e-300, 1e-30, 1e-13])
def test_moments_as_a_rate_vanishes(rate):
    """X and Y are then one exponential life."""
    for i, j in [(20, 1), (1, 60), (35, 35), (0.01, 0.02)]:
        found = bl.MarshallOlkin(rate, rate, 1).moment(i, j)
        assert found == pytest.approx(math.gamma(1 + i + j), rel=1e-10)
    assert bl.MarshallOlkin(rate, rate, 1, shape=0.05).correlation() == pytest.approx(1, rel=1e-10)


def test_moments_with_one_rate_of_zero():
    """X is the common shock C, and Y = min(C, W)."""
    for i, j in [(30, 1), (2, 25)]:
        wanted = mp.quad(
            lambda c, i=i, j=j: c**i * mp.exp(-c) * j * mp.gammainc(j, 0, 2 * c) / 2**j,
            [0, 30, 300],
        )
        assert bl.MarshallOlkin(0, 2, 1).moment(i, j) == pytest.approx(float(wanted), rel=1e-10)
