"""Dabrowska's estimate of joint survival."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.joint_survival import joint_survival
from bivlife._data.pairs import Pairs
from bivlife._data.round_off import merged
from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._types import Floats, Immutable, Values, as_floats, unwrap
from bivlife.nonparametric._kaplan_meier import require_one_sample


class Dabrowska(Immutable):
    """The step surface that `dabrowska` gives.

    Attributes
    ----------
    x_times, y_times : ndarray
        The distinct failure times of each component, at which it changes.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.nonparametric.dabrowska(bl.Pairs([1, 2, 2], [2, 1, 4])).x_times
    array([1., 2.])
    """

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

    @documented
    def sf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The estimate of P(X > x, Y > y); the arguments broadcast.

        A call takes time in proportion to the product of the numbers of failure times up to its
        largest x and y, however many points it has: ask for them all at once.

        Parameters
        ----------
        {two_times}

        Returns
        -------
        float or ndarray
            The estimate at each point.

        Examples
        --------
        >>> import bivlife as bl
        >>> surface = bl.nonparametric.dabrowska(bl.Pairs([1, 2, 3, 4], [2, 1, 4, 3]))
        >>> round(surface.sf(2.5, 2.5), 6)
        0.5
        """
        x, y = np.broadcast_arrays(as_floats(x), as_floats(y))
        found = joint_survival(self._data, self.x_times, self.y_times, x.ravel(), y.ravel())
        return unwrap(np.where(np.isnan(x) | np.isnan(y), np.nan, found.reshape(x.shape)))

    def __repr__(self) -> str:
        return f"<Dabrowska estimate: {self._data._describe()}>"


def dabrowska(data: Pairs) -> Dabrowska:
    """Dabrowska's estimate of joint survival: the Kaplan-Meier estimate on the plane.

    Its margins are Kaplan-Meier's, and without censoring it is the share of pairs beyond (x, y).
    Under censoring it need not fall everywhere, and where no pair is at risk any more it only
    carries on from where some were.

    Parameters
    ----------
    data : Pairs
        One complete or right-censored sample, with or without weights.

    Returns
    -------
    Dabrowska
        A surface with `sf(x, y)`.

    Raises
    ------
    DataError
        For a batch, intervals, claims or late entry.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Pairs([1, 2, 3, 4], [2, 1, 4, 3])
    >>> bl.nonparametric.dabrowska(data).sf(1.5, [0, 2.5, 3.5])
    array([0.75, 0.5 , 0.25])
    """
    require_one_sample(data, "dabrowska")
    if data._truncated:
        raise DataError(
            "dabrowska has no meaning with late entry: it builds the surface up from age 0, where "
            "these pairs were not watched. Use kaplan_meier for each component."
        )
    return Dabrowska(data)
