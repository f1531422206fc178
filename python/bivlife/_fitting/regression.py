"""Fit a regression: to one sample with SciPy, or to many in the compiled loop."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._fitting.likelihood import Likelihood
from bivlife._fitting.scipy_search import scipy_search
from bivlife._fitting.solution import Solution
from bivlife._kernels import fitting, regression
from bivlife._kernels.codes import Verdict
from bivlife._model.regression import RegressionModel, Structure
from bivlife._parallel import checkpoint
from bivlife._types import Flags, Floats, Indices, Records

if TYPE_CHECKING:
    from concurrent.futures import Executor

_BLOCKS_A_CHUNK = 2048


class _Chunk(NamedTuple):
    prepared: regression.Prepared
    first: int

    def evaluate(self, working: Floats, centre: float) -> Floats:
        return self.prepared.evaluate(working, centre, self.first, self.first + _BLOCKS_A_CHUNK)


class _RegressionLikelihood(Likelihood):
    def __init__(self, prepared: regression.Prepared, threads: Executor | None) -> None:
        chunks = [_Chunk(prepared, first) for first in range(0, prepared.blocks, _BLOCKS_A_CHUNK)]
        self._sum_over(chunks, len(chunks) > 1, threads)
        self.failures = prepared.failures


class _Box(NamedTuple):
    coordinates: Records
    free: Flags
    closed: Flags


def solve_regression(
    model: RegressionModel, data: Pairs, optimizer: str, threads: Executor | None
) -> Solution:
    """As for a plain fit, `optimizer` climbs from the first start and Newton's loop concludes."""
    solution = Solution.blank(model)
    prepared = regression.Prepared(model.structure, data, model.arrays(data), solution.records)
    if not prepared.begin():
        return solution
    likelihood = _RegressionLikelihood(prepared, threads)
    start, centre = prepared.start()
    if optimizer != "newton":
        start = scipy_search(
            _Box(*prepared.box, model.closed), likelihood, start, centre, optimizer
        )
    prepared.finish(start, likelihood, likelihood.tolerance)
    if not solution.found and optimizer != "newton":
        # A long step of SciPy's can pass a low peak and end on the plateau behind it.
        return solve_regression(model, data, "newton", threads)
    if solution.found and prepared.blocks <= _BLOCKS_A_CHUNK:
        _polish(solution, likelihood, *prepared.box)
    return solution


def _polish(solution: Solution, likelihood: Likelihood, coordinates: Records, free: Flags) -> None:
    """One more pass, at the maximum itself, so that no printed digit depends on the way there."""
    model, counts = solution.model, (float(solution.ties), float(solution.both_failed))
    identified = model.closed | (solution.covariance.diagonal() > 0)
    maximum = solution.working.copy(), float(solution.centre)
    precision = likelihood.failures, likelihood.tolerance
    fitting.search(
        coordinates, free & identified, likelihood, [maximum], *precision, solution.records
    )
    solution.working[...] = solution.working[model.leaders]
    solution.ties[...], solution.both_failed[...] = counts


def fit_regressions(model: RegressionModel, rows: Pairs, offsets: Indices) -> Solution:
    return _fit_batch(model, model.structure, rows, offsets, blank=True)


def highest_regressions(
    model: RegressionModel, rows: Pairs, offsets: Indices, held: Floats, leaders: Indices
) -> Floats:
    """Each sample's supremum under these constraints; NaN where none is found."""
    found = _fit_batch(model, model.constrained(held, leaders), rows, offsets, blank=False)
    reached = Verdict.RUNS_UP, Verdict.RUNS_DOWN, Verdict.FLAT, Verdict.IMPOSSIBLE
    return np.where(found.found | np.isin(found.verdict, reached), found.loglik, np.nan)


def _fit_batch(
    model: RegressionModel, structure: Structure, rows: Pairs, offsets: Indices, blank: bool
) -> Solution:
    solution, arrays = Solution.blank(model, len(offsets) - 1), model.arrays(rows)
    regression.fit_batch(structure, rows, arrays, offsets, solution.records, checkpoint, blank)
    return solution


def level_without_failures(model: RegressionModel, data: Pairs) -> str | None:
    """A sentence on the first group whose life its coefficient can lengthen without end."""
    counted = True if data.weights is None else data.weights > 0
    x, y = data.x_event & counted, data.y_event & counted
    failed, kinds = {"x": x, "y": y, "both": x | y}, {}
    seen: dict[str, bool] = {}
    for label, channel, rows in model.design.groups(data.covariates):
        if channel != "dependence" and (rows & counted).any():
            kinds[label] = "" if label.startswith("both") else f" of {channel}"
            seen[label] = seen.get(label, False) or bool((rows & failed[channel]).any())
    for label, any_failed in seen.items():
        if not any_failed and (x | y).any():
            return (
                f"The level {label} has no failure{kinds[label]}, so the likelihood keeps rising "
                "as its life grows, and its coefficient has no finite estimate. Merge the level "
                "with another, use a numeric term across the levels, or observe for longer."
            )
    return None
