"""The failures of a sample, counted by their order."""

from typing import NamedTuple

import numpy as np

from bivlife import _kernels
from bivlife._data.pairs import Pairs, require_pairs
from bivlife._kernels import fitting
from bivlife._types import Values, unwrap


class FailureCounts(NamedTuple):
    """Marshall-Olkin's counts D1 to D5, by the recorded times."""

    D1: Values  # X failed, no later than y, and not together with Y.
    D2: Values  # Y failed, no later than x, and not together with X.
    D3: Values  # Both failed at once.
    D4: Values  # X failed after y.
    D5: Values  # Y failed after x.


def failure_counts(data: Pairs) -> FailureCounts:
    """The weighted counts D1 to D5 of a sample, or arrays of them for a batch.

    >>> failure_counts(Pairs([1, 2, 3], [2, 2, 1], x_event=[1, 1, 0]))
    FailureCounts(D1=1.0, D2=1.0, D3=1.0, D4=0.0, D5=1.0)
    """
    require_pairs(data)
    data._require("failure_counts", "right-censored")
    family, size = _kernels.family("marshall_olkin"), data.shape[-1]
    space = np.empty(fitting.space_for(data, size))
    firsts = range(0, data.x.size, size)
    counts = np.array([fitting.Prepared(family, data, i, size, space).counts for i in firsts])
    return FailureCounts(*(unwrap(column.reshape(data.shape[:-1])) for column in counts.T))
