"""A family at given parameters, and its likelihood terms at any times, from the kernels."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from bivlife import _kernels
from bivlife._data.pairs import Pairs, require_pairs
from bivlife._distribution.parameters import Parameter
from bivlife._kernels import functions
from bivlife._types import Flags, Floats, Immutable, Indices, Values, read_only, unwrap

# As in cython/model.pxd: one bit for each component that failed.
NONE_FAILED, X_FAILED, Y_FAILED, BOTH_FAILED = range(4)


class Terms(Immutable):
    """The state of a distribution: working coordinates, in the unit of time exp(centre).

    A fit chooses a unit near its data, so that its rates stay within the range of a float.
    """

    _kernel_name: ClassVar[str]
    _parameters: ClassVar[tuple[Parameter, ...]]
    _joint_failures: ClassVar[bool] = False

    _working: Floats  # The parameters are on the last axis.
    _centre: Floats
    _exact: Mapping[str, Values]  # Values that need no round trip through the coordinates.

    def _initialise(self, *given: ArrayLike) -> None:
        values = [p.checked(value) for p, value in zip(self._parameters, given, strict=True)]
        working = [p.domain.to_working(v) for p, v in zip(self._parameters, values, strict=True)]
        try:
            stacked = np.stack(np.broadcast_arrays(*working), axis=-1)
        except ValueError:
            shapes = {p.name: v.shape for p, v in zip(self._parameters, values, strict=True)}
            raise ValueError(f"The parameters' shapes do not broadcast: {shapes}.") from None
        exact = {
            p.name: unwrap(read_only(v)) for p, v in zip(self._parameters, values, strict=True)
        }
        self._set(_working=stacked, _centre=np.zeros(stacked.shape[:-1]), _exact=exact)

    @classmethod
    def _at(
        cls, working: Floats, centre: ArrayLike, exact: Mapping[str, Values] | None = None
    ) -> Self:
        """The distribution at working coordinates, unchecked."""
        made = cls.__new__(cls)
        centres = np.empty(working.shape[:-1])
        centres[...] = centre
        made._set(_working=working.view(), _centre=centres, _exact=dict(exact or {}))
        return made

    def __getstate__(self) -> dict[str, Any]:
        return {"_working": self._working, "_centre": self._centre, "_exact": self._exact}

    @classmethod
    def _kernel(cls) -> object:
        return _kernels.family(cls._kernel_name)

    @classmethod
    def _index(cls, name: str) -> int:
        return [parameter.name for parameter in cls._parameters].index(name)

    @property
    def _shape(self) -> tuple[int, ...]:
        return self._centre.shape

    def _coordinate(self, name: str) -> Floats:
        return self._working[..., self._index(name)]

    def _unit_factor(self, parameter: Parameter) -> Values:
        """What takes a parameter from the working unit of time to the user's."""
        if parameter.domain.unit is None:
            return 1.0
        power = 1 if parameter.domain.unit == "time" else -np.exp(self._coordinate("shape"))
        with np.errstate(over="ignore"):
            return np.exp(power * self._centre)

    @cached_property
    def _values(self) -> dict[str, Values]:
        values = {}
        for index, parameter in enumerate(self._parameters):
            if parameter.name in self._exact:
                value = np.broadcast_to(self._exact[parameter.name], self._shape)
            else:
                with np.errstate(over="ignore", invalid="ignore"):
                    value = parameter.domain.from_working(self._working[..., index])
                    value = np.where(value == 0, 0.0, value * self._unit_factor(parameter))
            values[parameter.name] = unwrap(read_only(value))
        return values

    @cached_property
    def _points(self) -> Floats:
        flat = self._working.reshape(-1, len(self._parameters))
        return functions.make_points(flat, self._centre.reshape(-1))

    def _which(self, shape: tuple[int, ...]) -> Indices | None:
        """The point of each element of an array of `shape`."""
        if self._centre.size == 1:
            return None
        return np.broadcast_to(np.arange(self._centre.size).reshape(self._shape), shape).ravel()

    def _where(self, chosen: Flags) -> Self:
        """The distribution at each chosen element, on one axis."""
        if not self._shape:
            return self
        working = np.broadcast_to(self._working, (*chosen.shape, len(self._parameters)))
        return self._at(working[chosen], np.broadcast_to(self._centre, chosen.shape)[chosen])

    def _redo(self, result: Floats, chosen: Flags, method: str, x: Floats, y: Floats) -> Floats:
        """`result`, with the chosen elements computed again by `method`."""
        if not np.any(chosen):
            return result
        chosen, result = np.asarray(chosen), np.array(result)
        times = (np.broadcast_to(t, chosen.shape)[chosen] for t in (x, y))
        result[chosen] = getattr(self._where(chosen), method)(*times)
        return result

    def _kernel_terms(
        self, pattern: int, x: Floats, y: Floats, lower: bool = False, in_logs: bool = False
    ) -> Floats:
        """Densities in log time, at times that the kernels accept."""
        shape = np.broadcast_shapes(x.shape, y.shape, self._shape)
        if 0 in shape:
            return np.empty(shape)
        x, y = (np.broadcast_to(t, shape).ravel() for t in (x, y))
        kernel, which = self._kernel(), self._which(shape)
        terms = functions.log_terms(kernel, pattern, lower, self._points, which, x, y, in_logs)
        return terms.reshape(shape)

    def _terms(self, pattern: int, x: Floats, y: Floats, lower: bool = False) -> Floats:
        """The log density of the failures in `pattern`, with the rest outliving their times.

        If `lower`, the rest have failed by their times instead. Any float is a valid time.
        """
        times, impossible, at_zero = [x, y], np.False_, np.False_
        for axis, t in enumerate((x, y)):
            if not (t.min(initial=1) > 0 and t.max(initial=1) < np.inf):
                if pattern >> axis & 1:
                    outside, at_zero = (t < 0) | (t == np.inf), at_zero | (t == 0)
                else:
                    outside = t <= 0 if lower else t == np.inf
                impossible = impossible | outside
                times[axis] = np.where(outside, 1, np.maximum(t, 0))
        x, y = times
        with np.errstate(divide="ignore", invalid="ignore"):
            terms = self._kernel_terms(pattern, x, y, lower)
            if pattern:
                terms -= self._log_jacobian(pattern, np.log(x), np.log(y), x == y)
            if np.any(at_zero):
                terms = np.where(at_zero, self._limit_at_zero(pattern, x, y, lower), terms)
        if np.any(missing := np.isnan(x) | np.isnan(y)):
            terms = np.where(missing, np.nan, terms)
        return np.where(impossible, -np.inf, terms) if np.any(impossible) else terms

    def _log_jacobian(self, pattern: int, log_x: Floats, log_y: Floats, tied: Flags) -> Floats:
        if pattern != BOTH_FAILED:
            return log_x if pattern == X_FAILED else log_y
        return log_x + (np.where(tied, 0, log_y) if self._joint_failures else log_y)

    def _limit_at_zero(self, pattern: int, x: Floats, y: Floats, lower: bool) -> Floats:
        """Near 0 a density is a power of the time; two tiny times show which."""
        values = []
        for depth in (-2000.0, -4000.0):
            log_x, log_y = (np.maximum(np.log(t), depth) for t in (x, y))
            terms = self._kernel_terms(pattern, np.asarray(log_x), np.asarray(log_y), lower, True)
            values.append(terms - self._log_jacobian(pattern, log_x, log_y, x == y))
        growth = values[1] - values[0]
        return np.where(np.abs(growth) > 1e-6, growth * np.inf, values[0])

    def loglik_terms(self, data: Pairs) -> Floats:
        """Each row's log-likelihood, before its weight."""
        require_pairs(data)
        shape = np.broadcast_shapes(data.shape, self._shape)
        data = data._map(lambda column: np.broadcast_to(column, shape))
        if data.kind == "right-censored":
            terms, patterns = np.empty(shape), data.x_event + 2 * data.y_event
            for pattern in range(4):
                if (rows := patterns == pattern).any():
                    terms[rows] = self._where(rows)._terms(pattern, data.x[rows], data.y[rows])
        else:
            terms = functions.region_terms(self._kernel(), self._points, self._which(shape), data)
            x_exact = data.x_event & (data.x == data.x_upper)
            y_exact = data.y_event & (data.y == data.y_upper)
            if self._joint_failures:
                y_exact &= ~(x_exact & (data.x == data.y))
            exact = np.log(np.where(x_exact, data.x, 1)) + np.log(np.where(y_exact, data.y, 1))
            terms = terms.reshape(shape) - exact
        if data._truncated:
            entries = (np.zeros(()) if t is None else t for t in (data.x_entry, data.y_entry))
            x_entry, y_entry = entries
            terms -= self._terms(NONE_FAILED, x_entry, y_entry)
        return terms
