"""Dabrowska's estimate of joint survival."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.joint_survival import joint_survival
from bivlife._data.pairs import Pairs
from bivlife._data.round_off import merged
from bivlife._errors import DataError
from bivlife._types import Floats, Immutable, Values, as_floats, unwrap
from bivlife.nonparametric._kaplan_meier import require_one_sample


class Dabrowska(Immutable):
    """A step surface, which changes at the failure times `x_times` and `y_times`."""

    x_times: Floats
    y_times: Floats
    _data: Pairs

    def __init__(self, data: Pairs) -> None:
        if data.weights is not None:
            data = data[data.weights > 0]
        (x,), (y,) = merged(data.x), merged(data.y)
        data = data._with(x=x, y=y)
        self._set(_data=data)
        self._set(x_times=np.unique(data.x[data.x_event]), y_times=np.unique(data.y[data.y_event]))

    def sf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The estimate of P(X > x, Y > y); the arguments broadcast.

        A call takes time in proportion to the product of the numbers of failure times up to its
        largest x and y, however many points it has: ask for them all at once.
        """
        x, y = np.broadcast_arrays(as_floats(x), as_floats(y))
        found = joint_survival(self._data, self.x_times, self.y_times, x.ravel(), y.ravel())
        return unwrap(np.where(np.isnan(x) | np.isnan(y), np.nan, found.reshape(x.shape)))

    def __repr__(self) -> str:
        return f"<Dabrowska estimate: {self._data._describe()}>"


def dabrowska(data: Pairs) -> Dabrowska:
    """The Kaplan-Meier estimate on the plane, for right-censored pairs with or without weights.

    Its margins are Kaplan-Meier's, and without censoring it is the share of pairs beyond (x, y).
    Under censoring it need not fall everywhere, and where no pair is at risk any more it only
    carries on from where some were.

    >>> dabrowska(Pairs([1, 2, 3, 4], [2, 1, 4, 3])).sf(1.5, [0, 2.5, 3.5])
    array([0.75, 0.5 , 0.25])
    """
    require_one_sample(data, "dabrowska")
    if data._truncated:
        raise DataError(
            "dabrowska has no meaning with late entry: it builds the surface up from age 0, where "
            "these pairs were not watched. Use kaplan_meier for each component."
        )
    return Dabrowska(data)
