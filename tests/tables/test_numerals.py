"""The compiled pass over text may leave any cell to Python, but must never read one otherwise."""

from itertools import product

import numpy as np
import pytest

from bivlife._kernels.numerals import plain_numbers
from bivlife._tables.numbers import Notation, _parse_one

SHORT = ["".join(each) for size in range(5) for each in product("10.,e+-* ", repeat=size)]
ODD = ["inf", "Inf+", "info", "nan", "1_0", "0x1", "1\0", "\uff11", "1\udc80", "9" * 41, 1.5, True]


@pytest.mark.parametrize("decimal", ["", ".", ","])
@pytest.mark.parametrize("marks", [False, True])
def test_agrees_with_the_general_reader(decimal, marks):
    cells, notation = [*SHORT, *ODD], Notation(decimal, grouped=False) if decimal else None
    values, marked = plain_numbers(cells, decimal, marks)
    read = np.flatnonzero(~np.isnan(values))
    assert len(read) > 100
    for row in read:
        assert (values[row], marked[row]) == _parse_one(cells[row], notation, marks), cells[row]


def test_keeps_every_digit():
    numbers = np.exp(np.random.default_rng(1).uniform(-700, 700, 1000))
    cells = [repr(number).replace(".", ",") + "+" for number in numbers.tolist()]
    values, marked = plain_numbers(cells, ",", True)
    assert values.tolist() == numbers.tolist()
    assert marked.all()
