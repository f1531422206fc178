"""Marshall-Olkin, Downton and load sharing against their textbook formulas in mpmath.

Values, gradients and Hessians, for every censoring pattern and order, on the boundaries too.
"""

from itertools import product

import mpmath as mp
import numpy as np
import pytest

import bivlife as bl
import exact
from cases import PATTERNS, assert_exact, kernel_jet

# Both orders, a tie, a near tie, and each corner.
TIMES = [(0.3, 1.2), (1.2, 0.3), (0.7, 0.7), (0.7, 0.7001), (1e-7, 3e-6), (40, 1e-5), (800, 790)]


@pytest.fixture(autouse=True)
def _digits():
    """Second differences over 1e-32 use up 64 of them."""
    with mp.workdps(90):
        yield


def shock_rates(rate1, rate2, rate3, x, y, x_failed, y_failed):
    """The product over the failures of the rates of the shocks that can have caused each."""
    if x == y and x_failed and y_failed:
        return rate3
    return (rate1 + rate3 * (x > y)) ** x_failed * (rate2 + rate3 * (y > x)) ** y_failed


def marshall_olkin_term(w, x, y, x_failed, y_failed):
    shape = mp.exp(w[3])
    failures = {t for t, failed in ((x, x_failed), (y, y_failed)) if failed}
    ticks = mp.fprod(shape * t ** (shape - 1) for t in failures)
    rates = shock_rates(*w[:3], x, y, x_failed, y_failed)
    return mp.log(rates * ticks * exact.marshall_olkin(x, y, *w[:3], shape))


@pytest.mark.parametrize("shape", [0.3, 1.7])
@pytest.mark.parametrize(
    "rates",
    [
        (1, 0.7, 0.5),
        (1, 0.7, 0),
        (0, 0.7, 0.5),
        (1, 0, 0.5),
        (0, 0, 2),
        (1, 2, 1e-9),
        (1e-6, 1, 1e4),
    ],
    ids=str,
)
def test_marshall_olkin(rates, shape):
    law = bl.MarshallOlkin(*rates, shape)
    for times, flags in product(TIMES, PATTERNS):
        if shock_rates(*rates, *times, *flags) > 0:
            assert_exact(law, marshall_olkin_term, [times], 1e-12, [flags])
        else:
            data = bl.Pairs(*([each] for each in (*times, *flags)))
            assert kernel_jet(law, data)[0] == law.loglik_terms(data)[0] == -np.inf


def marcum(c, d):
    """P(Poisson(d) <= Poisson(c)), summed over the second until its terms no longer count."""
    mass_c, mass_d = mp.exp(-c), mp.exp(-d)
    total, below, j = 0, mass_d, 0
    while j < max(c, mp.sqrt(c * d)) or mass_c * below > mp.eps * total:
        total, j = total + mass_c * below, j + 1
        mass_c, mass_d = mass_c * c / j, mass_d * d / j
        below += mass_d
    return total


def downton_term(w, x, y, x_failed, y_failed):
    shape1, scale1, shape2, scale2, k = map(mp.exp, w)
    u, v, rho = (x / scale1) ** shape1, (y / scale2) ** shape2, -mp.expm1(-w[4])
    if x_failed and y_failed:
        term = k * mp.exp(-k * (u + v)) * mp.besseli(0, 2 * k * mp.sqrt(rho * u * v))
    elif x_failed or y_failed:
        failed, censored = (u, v) if x_failed else (v, u)
        term = mp.exp(-failed) * marcum(k * rho * failed, k * censored)
    else:
        term = exact.downton(u, v, rho)
    return mp.log(term * (shape1 * u / x) ** x_failed * (shape2 * v / y) ** y_failed)


def downton_at(rho, hazards):
    times = [(u ** (1 / 1.5), 2 * v ** (1 / 0.8)) for u, v in hazards]
    return bl.Downton(1.5, 1, 0.8, 2, rho), downton_term, times


@pytest.mark.parametrize("rho", [0, 1e-12, 1e-4, 0.6])
def test_downton(rho):
    hazards = [(0.3, 1.2), (2, 2), (1e-9, 3e-8), (1e-6, 40), (80, 0.5), (30, 35)]
    assert_exact(*downton_at(rho, hazards), 1e-12)


@pytest.mark.parametrize("rho", [0.99, 0.9999, 1 - 1e-7])
def test_downton_near_complete_dependence(rho):
    """The series take as many terms as the hazards over 1 - rho, so those shrink with it."""
    hazards = (1 - rho) * np.array([(0.3, 1.2), (30, 4), (25, 26), (150, 160)])
    # The Hessian in log shape multiplies rounding by the squared log hazards, up to 300 here.
    assert_exact(*downton_at(rho, hazards), 1e-10)
    # A time's last digit moves the density by this much, over 1 - rho.
    bulk = [(0.3, 1.2), (0.7, 0.7), (0.69, 0.7), (900, 950)]
    assert_exact(*downton_at(rho, bulk), 1e-12 / (1 - rho), [(True, True)])


def tanh_sinh(function, lower, upper):
    """Its nodes do not move with the parameters, so differences keep the rule's accuracy."""
    steps = np.arange(-51, 52) / 16
    odds = np.exp(np.pi * np.sinh(steps))
    weights = np.pi * np.cosh(steps) * odds / (1 + odds) ** 2 / 16
    nodes = (upper - (upper - lower) / (1 + mp.mpf(each)) for each in odds)
    return (upper - lower) * mp.fdot(weights, map(function, nodes))


def load_sharing_term(w, x, y, x_failed, y_failed):
    if x > y or (x == y and y_failed and not x_failed):
        return load_sharing_term(w, y, x, y_failed, x_failed)
    shape, scale, load = map(mp.exp, w)

    def alone(age, failed):
        """One component's survival, or its density."""
        hazard = (age / scale) ** shape
        return mp.exp(-hazard) * (shape * hazard / age) ** failed

    def first_at(u):
        return alone(u, True) * alone(u + load * (y - u), y_failed) * load**y_failed

    if x_failed:
        return mp.log(first_at(x))
    # Under a great load, only a failure just before y leaves the survivor young enough to count.
    oldest = scale * ((y / scale) ** shape + 60) ** (1 / shape)
    earliest = max(x, (load * y - oldest) / (load - 1)) if load > 2 else x
    unwatched = tanh_sinh(first_at, earliest, y) if x < y else 0
    return mp.log(alone(y, False) * alone(y, y_failed) + unwatched)


LOADS = [(1.8, 2.5), (1.8, 1), (1, 2), (0.6, 1e-6), (4, 0.05), (0.6, 30), (1.8, 1e4)]


@pytest.mark.parametrize(("shape", "load"), LOADS)
def test_load_sharing(shape, load):
    law = bl.LoadSharing(shape, 1.1, load)
    for x, y in TIMES:
        watched = [flags for flags in PATTERNS if x == y or flags[x > y]]
        # The survivor's age holds the gap between the times, with its rounding, times the load.
        assert_exact(law, load_sharing_term, [(x, y)], 1e-12 * max(1, load), watched)


@pytest.mark.parametrize(("shape", "load"), LOADS)
def test_load_sharing_with_an_unwatched_failure(shape, load):
    law = bl.LoadSharing(shape, 1.1, load)
    for x, y in (0.3, 1.2), (0.7001, 0.7), (2, 1e-3):
        unwatched = [flags for flags in PATTERNS if not flags[x > y]]
        # The kernel's quadrature controls the value's error, and derivatives use the same nodes.
        assert_exact(law, load_sharing_term, [(x, y)], 1e-7, unwatched)
