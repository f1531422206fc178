"""The compiled passes over columns, against NumPy's comparisons."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bivlife._kernels import screen

LIMITS = np.finfo(float)


@pytest.mark.parametrize("value", [0.0, -0.0, -5e-324, -1, np.nan, -np.nan, np.inf, -np.inf])
def test_one_odd_value_is_found_in_any_row(value):
    times = np.resize([5e-324, 1, LIMITS.max], 37)
    assert screen.positive_and_finite(times)
    for row in range(len(times)):
        assert not screen.positive_and_finite(np.where(np.arange(37) == row, value, times))


@pytest.mark.parametrize("count", [1, 31, 32, 33, 1000])
def test_near_rows(count):
    random = np.random.default_rng(count)
    x = random.uniform(1.1, 1.9, count)
    floats = random.choice([0, 1, 9, 10, 11, 10**9], count, p=[0.5, *[0.01] * 4, 0.46])
    floats[-1] = 10
    y = x + random.choice([-1, 1], count) * floats * LIMITS.eps
    assert_array_equal(screen.near_rows(x, y, 10), np.flatnonzero((floats > 0) & (floats <= 10)))
