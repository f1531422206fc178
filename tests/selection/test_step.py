import numpy as np
import pytest

import bivlife as bl
from bivlife._data.step import recording_step

UNITS = [1, 1e-9, 3600, 1 / 365.25, 1e9]


def shocks(n, rng=1, shape=1.7):
    return bl.MarshallOlkin(1, 0.7, 0.5, shape).sample(n, rng=rng)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("n", [12, 200, 20_000])
@pytest.mark.parametrize("step", [0.25, 0.01, 1e-4])
def test_grid_is_found_in_any_unit(step, n, unit):
    data = shocks(n)
    x, y = (np.ceil(t / step) * step * unit for t in (data.x, data.y))
    assert recording_step(bl.Pairs(x, y)) == pytest.approx(step * unit, rel=1e-9, abs=0)


def test_decimal_step_reads_as_written():
    assert recording_step(bl.Pairs([1.657, 10.126, 4.462], [6.948, 2.119, 4.462])) == 0.001


def test_grid_need_not_start_at_zero_nor_hold_censoring_times():
    data = bl.Pairs([0.5, 3.5, 8.5, 9.13], [0.5, 1.5, 9.13, 4.5], [1, 1, 1, 0], [1, 1, 0, 1])
    assert recording_step(data) == 1


def test_days_printed_as_months_give_about_a_day():
    data = shocks(200)
    x, y = (np.round(np.ceil(t * 500) / 30, 2) for t in (data.x, data.y))
    assert recording_step(bl.Pairs(x, y)) == 0.03


@pytest.mark.parametrize("unit", UNITS)
def test_unrounded_times_give_their_smallest_gap(unit):
    data = shocks(200)
    gap = np.diff(np.unique([data.x, data.y])).min()
    found = recording_step(bl.Pairs(data.x * unit, data.y * unit))
    assert found == pytest.approx(gap * unit, rel=1e-8, abs=0)


def test_step_still_widens_the_largest_of_widely_spread_times():
    data = shocks(500, shape=0.15)
    rounded = data.rounded(recording_step(data))
    assert np.all(rounded.x < rounded.x_upper)
    assert np.all(rounded.y < rounded.y_upper)


def test_components_in_very_different_units():
    assert recording_step(bl.Pairs([0.25, 0.5, 1.5], [3e12, 5e12, 9e12])) == 0.25


def test_one_or_two_distinct_times():
    assert recording_step(bl.Pairs([6, 6], [6, 6])) == 6
    assert recording_step(bl.Pairs([6, 10], [6, 6])) == 2
