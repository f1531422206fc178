"""The errors and warnings that bivlife raises."""

import os
import warnings
from sys import _getframe


class DataError(ValueError):
    """The data cannot be used as given.

    Where single values are at fault, the attributes say which. Otherwise they are None.

    Attributes
    ----------
    column : str
        Their column.
    row : int
        The position of the first, from 0.
    count : int
        Their number.
    problem : str
        What is wrong with them.
    """

    column: str | None = None
    row: int | None = None
    count: int | None = None
    problem: str | None = None
    # The first such value and the advice, for a caller that knows the row by another name.
    _detail: tuple[object, str] | None = None
    # For the same, all but the row of a fault in one of a covariate's many values.
    _of_covariate: str | None = None


class FitError(RuntimeError):
    """The likelihood has no maximum, or none was found."""


class BivlifeWarning(UserWarning):
    """Base of every warning that bivlife gives."""


class DataWarning(BivlifeWarning):
    """The data was read, but may not mean what it was taken to mean."""


class TiesWarning(BivlifeWarning):
    """The data has many joint failures, which the fitted model cannot produce."""


class RangeWarning(BivlifeWarning):
    """A parameter is beyond the range of a float in the data's unit of time."""


class CensoringWarning(BivlifeWarning):
    """Censoring biases this estimate."""


class ExtrapolationWarning(BivlifeWarning):
    """The data leaves the answer poorly determined."""


class IntervalWarning(BivlifeWarning):
    """An interval or a test may not hold its level."""


def warn(warning: BivlifeWarning) -> None:
    """Give `warning`, blaming the nearest caller outside this package."""
    package = os.path.dirname(__file__)
    level, frame = 1, _getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)
