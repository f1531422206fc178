"""The base of every family's estimator."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring, require_scheme
from bivlife._data.pairs import Pairs, require_pairs
from bivlife._distribution.base import Distribution
from bivlife._errors import DataError, FitError
from bivlife._fitting.batch import Samples, solve_many
from bivlife._fitting.problem import Problem
from bivlife._fitting.scipy_search import METHODS
from bivlife._fitting.single import solve
from bivlife._fitting.verdicts import Verdict, explain
from bivlife._inference.diagnostics import warn_of_trouble
from bivlife._inference.fit import Fit
from bivlife._inference.fits import Fits
from bivlife._parallel import pool
from bivlife._types import FrozenMapping, Immutable

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Estimator(Immutable):
    """Maximum likelihood for one family.

    Parameters
    ----------
    optimizer
        A method of `scipy.optimize.minimize`, or `"newton"` for the compiled loop, which answers
        soonest.
    **fixed
        Parameters to hold at a known value, such as `shape=2`.
    """

    family: ClassVar[type[Distribution]]
    optimizer: str
    _problem: Problem

    def __init__(self, optimizer: str = "trust-exact", **fixed: float | None) -> None:
        if not isinstance(optimizer, str) or optimizer.lower() not in ("newton", *METHODS):
            raise ValueError(
                f"optimizer must be one of newton, {', '.join(METHODS)}; not {optimizer!r}."
            )
        parameters = {parameter.name: parameter for parameter in self.family._parameters}
        for name, value in fixed.items():
            if name not in parameters:
                raise ValueError(
                    f"{self.family.__name__} has no parameter {name!r}. It has "
                    f"{', '.join(parameters)}."
                )
            if value is not None and np.ndim(value):
                raise ValueError(f"{name} must be fixed at one number, not {value!r}.")
        held = {
            name: float(parameter.checked(value))
            for name, parameter in parameters.items()
            if (value := fixed.get(name)) is not None
        }
        self._set(optimizer=optimizer, _problem=Problem(self.family, FrozenMapping(held)))

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that are held, by name."""
        return self._problem.fixed

    def fit(self, data: Pairs, censoring: Censoring | None = None, *, workers: int = 1) -> Fit:
        """Fit one sample, or raise FitError if its likelihood has no maximum.

        `censoring` names the scheme, for expected information and the parametric bootstrap.
        `workers` threads share a very large sample, and do not change the result.
        """
        require_pairs(data)
        require_scheme(censoring)
        if len(data.shape) == 2:
            raise DataError(f"The data is a batch of {len(data):,} samples: use fit_many.")
        with pool(workers) as threads:
            solution = solve(self._problem, data, self.optimizer.lower(), threads)
        if solution.verdict > Verdict.BOUNDARY:
            raise FitError(explain(self._problem, solution))
        fit = Fit(self._problem, solution, data, censoring)
        warn_of_trouble(fit)
        return fit

    def fit_many(
        self,
        data: Pairs,
        groups: ArrayLike | None = None,
        workers: int = 1,
        executor: Executor | None = None,
        *,
        censoring: Censoring | None = None,
    ) -> Fits:
        """Fit each row of (m, n) data, or each group of rows that share a label in `groups`.

        The work is shared among `workers` threads (-1 for one a processor) or sent to `executor`;
        neither changes the result. A sample without a maximum gets NaN and a status that says so.
        """
        require_pairs(data)
        require_scheme(censoring)
        samples = Samples.of(data, groups)
        with pool(workers, executor) as runner:
            solution = solve_many(self._problem, samples, runner)
        fits = Fits(self._problem, solution, data, samples, censoring)
        warn_of_trouble(fits)
        return fits

    def __repr__(self) -> str:
        settings = [f"optimizer={self.optimizer!r}"] * (self.optimizer != "trust-exact")
        settings += [f"{name}={value:g}" for name, value in self.fixed.items()]
        return f"{type(self).__name__}({', '.join(settings)})"
