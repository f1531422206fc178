"""The failures of a sample, counted by their order."""

from typing import NamedTuple, Self

import numpy as np

from bivlife import _kernels
from bivlife._data.pairs import Pairs, require_pairs
from bivlife._kernels import fitting
from bivlife._types import Floats, Values, as_floats, unwrap


class _Failures(NamedTuple):
    D1: Values
    D2: Values
    D3: Values
    D4: Values
    D5: Values


class FailureCounts(_Failures):
    """The counts in Marshall-Olkin's likelihood, by the recorded times, as in Cho (2004).

    It is a named tuple of the five counts of failures. The two counts of censored lives are
    further attributes, which unpacking, iteration and printing leave out.

    Attributes
    ----------
    D1 : float or ndarray
        X failed, no later than y, and not together with Y.
    D2 : float or ndarray
        Y failed, no later than x, and not together with X.
    D3 : float or ndarray
        Both failed at once.
    D4 : float or ndarray
        X failed after y.
    D5 : float or ndarray
        Y failed after x.
    D6, D7 : float or ndarray
        X was censored; Y was censored.

    Examples
    --------
    >>> import bivlife as bl
    >>> counts = bl.failure_counts(bl.Pairs([1, 2, 3], [2, 2, 1], x_event=[1, 1, 0]))
    >>> d1, d2, d3, d4, d5 = counts
    >>> d3, counts.D6, counts.D7
    (1.0, 1.0, 0.0)
    """

    # Unknown in a tuple that was made from five numbers.
    _censored: tuple[Values, Values] = (np.nan, np.nan)

    @classmethod
    def _of(cls, failures: Floats, x_censored: Values, y_censored: Values) -> Self:
        """With the five kinds of failure on the last axis."""
        counts = cls(*map(unwrap, np.moveaxis(failures, -1, 0)))
        counts._censored = unwrap(as_floats(x_censored)), unwrap(as_floats(y_censored))
        return counts

    @property
    def D6(self) -> Values:
        """The count of censored X."""
        return self._censored[0]

    @property
    def D7(self) -> Values:
        """The count of censored Y."""
        return self._censored[1]


def failure_counts(data: Pairs) -> FailureCounts:
    """Count a sample's failures by their order, and its censored lives.

    Parameters
    ----------
    data : Pairs
        Complete or right-censored: one sample or a batch.

    Returns
    -------
    FailureCounts
        The weighted counts `D1` to `D5` as a tuple, with `D6` and `D7` as further attributes;
        arrays for a batch.

    Raises
    ------
    DataError
        For intervals or claims.

    See Also
    --------
    MarshallOlkin.expected_counts : Their means.

    Examples
    --------
    >>> import bivlife as bl
    >>> counts = bl.failure_counts(bl.Pairs([1, 2, 3], [2, 2, 1], x_event=[1, 1, 0]))
    >>> counts
    FailureCounts(D1=1.0, D2=1.0, D3=1.0, D4=0.0, D5=1.0)
    >>> counts.D6, counts.D7
    (1.0, 0.0)
    """
    require_pairs(data)
    data._require("failure_counts", "right-censored")
    family, size = _kernels.family("marshall_olkin"), data.shape[-1]
    space = np.empty(fitting.space_for(data, size))
    firsts = range(0, data.x.size, size)
    counts = np.array([fitting.Prepared(family, data, i, size, space).counts for i in firsts])
    censored = data._count(~data.x_event), data._count(~data.y_event)
    return FailureCounts._of(counts.reshape(*data.shape[:-1], 5), *censored)
