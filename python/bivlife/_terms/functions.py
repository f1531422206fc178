"""The functions that a term may apply to a column."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bivlife._types import Flags, Floats

KELVIN_PER_EV = 11604.518
ZERO_CELSIUS = 273.15


class Function(NamedTuple):
    apply: Callable[[Floats], Floats]
    is_defined: Callable[[Floats], Flags]
    needs: str


FUNCTIONS = {
    "log": Function(np.log, lambda values: values > 0, "a number above 0"),
    "sqrt": Function(np.sqrt, lambda values: values >= 0, "a number from 0 up"),
    "inverse": Function(np.reciprocal, lambda values: values != 0, "a number other than 0"),
    "arrhenius": Function(
        lambda celsius: KELVIN_PER_EV / (celsius + ZERO_CELSIUS),
        lambda celsius: celsius > -ZERO_CELSIUS,
        f"degrees Celsius above absolute zero, -{ZERO_CELSIUS}",
    ),
}
# Written like a function, it makes a factor of numbers.
AS_FACTOR = "C"
