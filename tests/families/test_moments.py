"""The kernels' product moments and Kendall's tau, against separate integrals."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import bivlife as bl

ORDERS = [(0, 0), (1, 0), (0, 2.5), (0.01, 0.3), (1, 1), (6, 2)]
SHARES = [0, *np.geomspace(1e-12, 0.25, 9).tolist(), 0.5]


@pytest.mark.parametrize(("shape", "load"), [(0.3, 500), (1.8, 2.5), (25, 0.002)])
@pytest.mark.parametrize(("i", "j"), ORDERS)
def test_load_sharing_moments(shape, load, i, j):
    """The ages at failure have independent hazards: a gamma sum, and a uniform share of it."""

    def either_order(share):
        first, age = share ** (1 / shape), (1 - share) ** (1 / shape)
        second = first + (age - first) / load
        return first**i * second**j + second**i * first**j

    edges = SHARES + [0.5 - gap for gap in SHARES[1:-2]]
    wanted = 3 ** (i + j) * mp.gamma(2 + (i + j) / shape) * mp.quad(either_order, sorted(edges))
    assert bl.LoadSharing(shape, 3, load).moment(i, j) == pytest.approx(float(wanted), rel=1e-9)


@pytest.mark.parametrize(("i", "j"), ORDERS)
@pytest.mark.parametrize("rates", [(1, 0.6, 2.2, 3), (1e-3, 50, 1e3, 1e-2)])
def test_freund_moments_on_a_weibull_clock(rates, i, j):
    """Given the ratio r of the two times on the clock, the density integrates in closed form."""
    rate1, rate2, after1, after2 = rates
    a, b, total = i / 1.5, j / 1.5, rate1 + rate2

    def one_order(first, after, power):
        def given_ratio(r):
            return r**power / (total * r + after * (1 - r)) ** (2 + a + b)

        return first * after * mp.quad(given_ratio, SHARES + [1 - s for s in SHARES[-2::-1]])

    wanted = mp.gamma(2 + a + b) * (one_order(rate1, after2, a) + one_order(rate2, after1, b))
    assert bl.Freund(*rates, 1.5).moment(i, j) == pytest.approx(float(wanted), rel=1e-9)


@pytest.mark.parametrize("theta", [-12, -0.5, 5])
@pytest.mark.parametrize(("i", "j"), ORDERS[3:])
def test_frank_moments(theta, i, j):
    """Over the copula's density, on the square of the two reliabilities."""

    def weighted(q, p):
        ends = np.expm1(-theta) + np.expm1(-theta * p) * np.expm1(-theta * q)
        density = -theta * np.expm1(-theta) * np.exp(-theta * (p + q)) / ends**2
        return density * (-np.log(p)) ** (i / 1.5) * (2 * (-np.log(q)) ** 1.25) ** j

    def given(p):
        return integrate.tanhsinh(weighted, 0, 1, args=(p,), minlevel=5).integral

    wanted = integrate.tanhsinh(given, 0, 1, minlevel=5).integral
    assert bl.Frank(1.5, 1, 0.8, 2, theta).moment(i, j) == pytest.approx(wanted, rel=1e-9)


def test_load_sharing_tau_in_closed_form():
    loads = np.geomspace(1e-6, 1e6, 13)
    assert_allclose(bl.LoadSharing(1, 7, loads).kendall_tau(), (loads - 1) / (loads + 2), atol=1e-8)
    assert_allclose(bl.LoadSharing([0.05, 0.5, 4, 1e6], 7, 1).kendall_tau(), 0, atol=1e-8)


@pytest.mark.parametrize(("shape", "load"), [(0.3, 40), (1.8, 2.5), (22.55, 0.002237)])
def test_load_sharing_tau_from_the_joint_survival(shape, load):
    """It is 4 E[S(X, Y)] - 1, over the sum of the ages' hazards and the lesser's share."""
    law = bl.LoadSharing(shape, 1, load)

    def weighted(hazard, share):
        first, age = (hazard * share) ** (1 / shape), (hazard * (1 - share)) ** (1 / shape)
        return hazard * np.exp(-hazard) * law.sf(first, first + (age - first) / load)

    def given(share):
        return integrate.tanhsinh(weighted, 0, 40, args=(share,), minlevel=4, maxlevel=4).integral

    wanted = 8 * integrate.tanhsinh(given, 0, 0.5, minlevel=5, maxlevel=5).integral - 1
    assert law.kendall_tau() == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize("name", ["Clayton", "Frank", "Freund", "LoadSharing"])
def test_correlation_is_smooth_enough_for_differences(name):
    """Adaptive panels may change between neighbouring points, but not visibly."""
    values = 2 + 1e-4 * np.arange(200)
    known = {"LoadSharing": (1.8, 1), "Freund": (1, 0.6, 2.2)}.get(name, (1.5, 1, 0.8, 2))
    assert np.abs(np.diff(getattr(bl, name)(*known, values).correlation(), 3)).max() < 1e-10
