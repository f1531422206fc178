"""Downton's functions to 1e-11 * max(1, |value|), for rho up to 0.9999 and times 1e-10 to 1000."""

from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

import bivlife as bl

NAMES = ("logpdf", "logsf", "logcdf", "given_x_logsf", "given_x_logcdf")


def assert_accurate(x, y, rho, expected):
    law = bl.Downton(1, 1, 1, 1, rho)
    given = law.given_x(x)
    found = law.logpdf(x, y), law.logsf(x, y), law.logcdf(x, y), given.logsf(y), given.logcdf(y)
    for name, ours, exact in zip(NAMES, found, expected, strict=True):
        assert np.max(np.abs(ours - exact) / np.maximum(1, np.abs(exact))) < 1e-11, (
            name,
            x,
            y,
            rho,
        )


def test_reference_table():
    path = Path(__file__).parents[1] / "reference" / "downton_tails.csv"
    table = np.genfromtxt(path, delimiter=",", names=True)
    assert_accurate(table["x"], table["y"], table["rho"], [table[name] for name in NAMES])


def marcum_tails(c, d):
    """M(c, d) and 1 - M(c, d), from the Neumann series of the smaller, with Miller's recurrence."""
    upper, xi = d > c + 1, 2 * mp.sqrt(c * d)
    base, w, tail, later, bessel = c if upper else d, c * d, 0, 0, mp.mpf(1)
    for order in range(int(80 + 16 * mp.sqrt(xi)), 0, -1):
        tail = (tail + bessel) * base
        bessel, later = order * bessel + w * later, bessel
    small = mp.exp(-c - d) * mp.besseli(0, xi) * (tail / bessel + upper)
    return (small, 1 - small) if upper else (1 - small, small)


def exact_values(u, v, rho):
    with mp.workdps(70):
        u, v, rho = mp.mpf(u), mp.mpf(v), mp.mpf(rho)
        k = 1 / (1 - rho)
        density = k * mp.exp(-k * (u + v)) * mp.besseli(0, 2 * k * mp.sqrt(rho * u * v))
        survival = mp.exp(-u) * marcum_tails(k * v, k * rho * u)[1]
        survival += mp.exp(-v) * marcum_tails(k * rho * v, k * u)[0]
        below = 1 - mp.exp(-u) - mp.exp(-v) + survival
        return [
            float(mp.log(p)) for p in (density, survival, below, *marcum_tails(k * rho * u, k * v))
        ]


@pytest.mark.parametrize("seed", range(4))
def test_drawn_points(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        rho = rng.choice([rng.random(), 1 - 10 ** rng.uniform(-4, 0), 10 ** rng.uniform(-12, 0)])
        x = 10 ** rng.choice([rng.uniform(-10, 3), rng.uniform(-3, 2)])
        # Half lie on the ridge, where neither tail is small and cancellation is worst.
        ridge = (np.sqrt(rho * x) + rng.normal() * np.sqrt(1 - rho)) ** 2
        y = np.clip(rng.choice([ridge, 10 ** rng.uniform(-10, 3)]), 1e-10, 1000)
        assert_accurate(x, y, rho, exact_values(x, y, rho))


def test_corner_of_the_range():
    assert_accurate(1000.0, 999.8, 0.9999, exact_values(1000.0, 999.8, 0.9999))


def test_a_value_does_not_depend_on_its_neighbours():
    law, (x, y) = bl.Downton(1, 1, 1, 1, 0.8), np.random.default_rng(1).exponential(2, (2, 200))
    for function in (law.logpdf, law.logsf):
        assert function(x, y).tolist() == list(map(function, x, y))


def test_theta_form():
    law = bl.Downton.from_theta(2, 9, 0.5, 3, 0.4)
    assert (law.scale1, law.scale2, law.theta1, law.theta2) == pytest.approx((3, 9, 9, 3))
