"""The further life of units in service, each given its row as recorded."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs, require_pairs
from bivlife._errors import DataError
from bivlife._kernels import in_service
from bivlife._kernels.codes import Life, Topic
from bivlife._model.lifetime import Lifetime
from bivlife._model.points import Points, Question, flat
from bivlife._types import Flags, Floats, Values, as_floats, unwrap

Part = Literal["x", "y", "series", "parallel"]
LIVES = {"x": Life.X_LIFE, "y": Life.Y_LIFE, "series": Life.SERIES, "parallel": Life.PARALLEL}


def require_units(data: Pairs, system: Part) -> None:
    if not isinstance(system, str) or system not in LIVES:
        raise ValueError(f'system must be "x", "y", "series" or "parallel", not {system!r}.')
    require_pairs(data)
    if data.kind == "claims":
        raise DataError(
            "Claims data does not say how old each component is. Use forecast for a warranty, or "
            "give the units in service as Pairs of their ages."
        )


def still_works(data: Pairs, system: Part) -> Flags:
    if system in ("x", "y"):
        return ~(data.x_event if system == "x" else data.y_event)
    return ~(data.x_event | data.y_event if system == "series" else data.x_event & data.y_event)


def row_numbers(data: Pairs) -> Floats:
    """As the kernels take them, in the place of a given time."""
    return np.arange(data.x.size, dtype=float).reshape(data.shape)


def require_broadcast(shape: tuple[int, ...], data: Pairs) -> None:
    try:
        np.broadcast_shapes(shape, data.shape)
    except ValueError:
        raise ValueError(
            f"The shape {shape} does not broadcast against rows of shape {data.shape}. For k "
            f"values in every row, use the shape (k{', 1' * len(data.shape)})."
        ) from None


class Remaining(Lifetime):
    """`points` may be one for all rows, or have one for each."""

    _points: Points
    _data: Pairs
    _system: Part

    def __init__(self, points: Points, data: Pairs, system: Part) -> None:
        require_units(data, system)
        require_broadcast(points.shape, data)
        self._set(_points=points, _data=data, _system=system)

    def _ask(self, topic: Topic, argument: Floats, tail: int = 0) -> Floats:
        data = self._data
        require_broadcast(argument.shape, data)
        question = Question(topic, LIVES[self._system], rows=data)
        found = self._points.ask(question, argument, row_numbers(data), tail=tail)
        if topic == Topic.SURVIVAL and (early := argument < 0).any():
            # What has failed has a life of 0, which outlasts these.
            return np.where(early & ~np.isnan(found), -np.inf if tail < 0 else 0.0, found)
        return found

    def sf(self, t: ArrayLike) -> Values:
        # It needs no digits beyond those of 1, and so is quickest.
        points, t = self._points, as_floats(t)
        require_broadcast(t.shape, self._data)
        shape = np.broadcast_shapes(t.shape, points.shape, self._data.shape)
        data = self._data._map(lambda column: np.broadcast_to(column, shape))
        if not math.prod(shape):
            return np.empty(shape)
        with np.errstate(divide="ignore"):
            log_t = np.log(np.fmax(t, 0))
        found = in_service.log_reliabilities(
            *(points.model.kernel, LIVES[self._system], points.table, points.which(shape), data),
            log_t.ravel() if t.size == 1 else flat(log_t, shape),
        ).reshape(shape)
        np.exp(found, out=found)
        if not ((t >= 0).all() and points.known.all()):
            found = np.where(np.isnan(t) | ~points.known, np.nan, np.where(t < 0, 1.0, found))
        return unwrap(found)

    def ppf(self, q: ArrayLike) -> Values:
        t = super().ppf(q)
        if not self._points.model.joint_failures:
            return t
        atom = np.abs(self._data.x - self._data.y)
        return unwrap(np.where(np.abs(t - atom) < 1e-12 * atom, atom, t))

    def __repr__(self) -> str:
        return f"{self._points.distribution!r}.remaining({self._data!r}, {self._system!r})"
