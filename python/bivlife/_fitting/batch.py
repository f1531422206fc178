"""Fit many samples."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._data.columns import as_array, reject
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._fitting.regression import fit_regressions
from bivlife._fitting.single import solve
from bivlife._fitting.solution import Solution
from bivlife._kernels import fitting
from bivlife._kernels.codes import Verdict
from bivlife._model.model import Model
from bivlife._model.regression import RegressionModel
from bivlife._parallel import checkpoint, in_order
from bivlife._types import Indices, Records, Values, is_null

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Long enough to hide the cost of a task, short enough to share among workers.
_ROWS_A_TASK = 1 << 16


@dataclass(frozen=True)
class Samples:
    """Rows in one run, where sample i is offsets[i] to offsets[i + 1]."""

    rows: Pairs
    offsets: Indices
    labels: NDArray[Any] | None = None

    @classmethod
    def of(cls, data: Pairs, groups: ArrayLike | None = None) -> Samples:
        if groups is not None:
            return cls._grouped(data, groups)
        if len(data.shape) == 1:
            raise DataError(
                "fit_many needs (m, n) arrays, or groups= to label the sample of each row. "
                "For one sample, use fit."
            )
        return cls(data._map(np.ravel), np.arange(len(data) + 1) * data.shape[1])

    @classmethod
    def _grouped(cls, data: Pairs, groups: ArrayLike) -> Samples:
        labels = as_array(
            groups.data if isinstance(groups, np.ma.MaskedArray) else groups, "groups"
        )
        if labels.dtype.kind == "U" and not isinstance(groups, np.ndarray):
            labels = np.array(groups, object)  # NumPy would turn a NaN or a 1 among text into text.
        if labels.shape != data.shape or labels.ndim != 1:
            raise DataError(
                f"groups has shape {labels.shape} and the data {data.shape}. Give one-dimensional "
                "data, with one label a row."
            )
        if labels.dtype == object:  # pandas' NA has no truth value, so it is looked for first.
            missing = np.array([is_null(label) or label != label for label in labels], bool)
        else:
            missing = labels != labels
        if isinstance(groups, np.ma.MaskedArray):
            missing = missing | np.ma.getmaskarray(groups)
        reject(missing, "groups", "is missing", "Label or remove such rows.", labels)
        try:
            if not np.all(labels[1:] >= labels[:-1]):
                order = np.argsort(labels, kind="stable")
                data, labels = data[order], labels[order]
        except TypeError:
            raise DataError("groups mixes kinds of label. Use all numbers or all text.") from None
        firsts = np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1]]))
        return cls(data, np.append(firsts, len(labels)), labels[firsts])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> Pairs:
        return self.rows[self.offsets[index] : self.offsets[index + 1]]

    def between(self, first: int, last: int) -> Samples:
        offsets = self.offsets[first : last + 1]
        return Samples(self.rows[offsets[0] : offsets[-1]], offsets - offsets[0])

    def units(self) -> Values:
        """The total weight of each sample."""
        if self.rows.weights is None:
            return np.diff(self.offsets)
        return np.add.reduceat(self.rows.weights, self.offsets[:-1])


def _fit_task(model: Model, samples: Samples) -> Records:
    if isinstance(model, RegressionModel):
        solution = fit_regressions(model, samples.rows, samples.offsets)
    else:
        solution, unknowns = Solution.blank(model, len(samples)), (model.held, model.leaders)
        fitting.fit_batch(
            model.kernel, samples.rows, samples.offsets, *unknowns, solution.records, checkpoint
        )
    for index in np.flatnonzero(solution.verdict == Verdict.FAILED).tolist():
        solution.records[index] = solve(model, samples[index], "trust-exact").records
    return solution.records


def solve_many(model: Model, samples: Samples, executor: Executor | None = None) -> Solution:
    """The compiled loop on every sample, and SciPy on the rare one that it cannot finish."""
    if executor is None:
        return Solution(model, _fit_task(model, samples))
    marks = np.arange(0, samples.offsets[-1], _ROWS_A_TASK)
    cuts = np.unique(np.append(np.searchsorted(samples.offsets, marks), len(samples)))
    tasks = (samples.between(first, last) for first, last in pairwise(cuts))
    solution = Solution.blank(model, len(samples))
    results = in_order(partial(_fit_task, model), tasks, executor)
    for first, records in zip(cuts, results, strict=False):
        # As bytes, because NumPy copies records field by field.
        solution.records[first : first + len(records)].view(np.uint8)[:] = records.view(np.uint8)
    return solution
