"""The outcome of a Monte Carlo study, from sums that chunks of replicates add to."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from bivlife._data.frames import frame_of_rows
from bivlife._docs import documented
from bivlife._intervals.estimate import Estimate
from bivlife._text import table
from bivlife._types import Floats, FrozenMapping


def replicate_sums(estimate: Estimate, truth: float) -> Floats:
    """The count, sum and sum of squares of the error, its square, coverage and width."""
    error, width = estimate.value - truth, estimate.upper - estimate.lower
    covered = ((estimate.lower <= truth) & (truth <= estimate.upper)).astype(float)
    error, has_interval = error[~np.isnan(error)], ~np.isnan(width)
    with np.errstate(over="ignore", invalid="ignore"):
        series = error, error * error, covered[has_interval], width[has_interval]
        return np.array([[len(each), each.sum(), (each * each).sum()] for each in series])


@dataclass(frozen=True)
class Performance:
    """How an estimate fared in a `Study`.

    Attributes
    ----------
    truth : float
        The true value.
    bias, mse : float
        The mean error and the mean squared error, over the `estimates`.
    coverage, width : float
        The share of the `intervals` that held the truth, and their mean width.
    bias_se, mse_se, coverage_se, width_se : float
        The Monte Carlo error of each.
    estimates : int
        The number of replicates that had a maximum.
    intervals : int
        The number that had an interval too: Wald's gives none for a parameter on its boundary.

    Examples
    --------
    >>> import bivlife as bl
    >>> load = bl.simulate(bl.LoadSharing(2, 1, 3), n=50, replicates=200, rng=1)["load"]
    >>> load.truth, load.estimates, round(load.bias, 1)
    (3.0, 200, -0.1)
    """

    truth: float
    bias: float
    bias_se: float
    mse: float
    mse_se: float
    coverage: float
    coverage_se: float
    width: float
    width_se: float
    estimates: int
    intervals: int

    @classmethod
    def _from_sums(cls, truth: float, sums: Floats) -> Performance:
        count, total, squares = sums.T
        with np.errstate(all="ignore"):
            mean = total / count
            error = np.sqrt(np.maximum(squares / count - mean * mean, 0) / (count - 1))
        figures: list[Any] = np.column_stack([mean, error]).ravel().tolist()
        figures += int(count[0]), int(count[2])
        return cls(truth, *figures)


class Study(FrozenMapping[Performance]):
    """What `simulate` found: a mapping of each parameter and target to its `Performance`.

    It prints as a table.

    Examples
    --------
    >>> import bivlife as bl
    >>> study = bl.simulate(bl.LoadSharing(2, 1, 3), n=50, replicates=200, rng=1)
    >>> list(study), study.replicates
    (['shape', 'scale', 'load'], 200)
    """

    def __init__(
        self, results: Mapping[str, Performance], counts: Mapping[str, int], title: str
    ) -> None:
        super().__init__(results)
        self._counts, self._title = FrozenMapping(counts), title

    @property
    def counts(self) -> Mapping[str, int]:
        """The number of replicates with each status."""
        return self._counts

    @property
    def replicates(self) -> int:
        """The number of samples that were drawn."""
        return sum(self._counts.values())

    @documented
    def to_frame(self, backend: str | None = None) -> Any:
        """The study as a data frame.

        Parameters
        ----------
        {backend}

        Returns
        -------
        data frame
            One row a parameter or target, with its name and the figures of its `Performance`.

        Examples
        --------
        >>> import bivlife as bl
        >>> study = bl.simulate(bl.LoadSharing(2, 1, 3), n=50, replicates=200, rng=1)
        >>> study.to_frame("pyarrow").column_names[:4]
        ['name', 'truth', 'bias', 'bias_se']
        """
        rows = [{"name": name, **asdict(result)} for name, result in self.items()]
        return frame_of_rows(rows, backend)

    def __repr__(self) -> str:
        figures = ("bias", "mse", "coverage", "width")
        rows = [["", "truth", *figures, "intervals"]]
        for name, result in self.items():
            cells = (
                f"{getattr(result, k):.4g} ({getattr(result, f'{k}_se'):.2g})" for k in figures
            )
            rows.append([name, f"{result.truth:.6g}", *cells, f"{result.intervals:,}"])
        counts = ", ".join(f"{count:,} {status}" for status, count in self._counts.items())
        note = "Monte Carlo errors are in brackets."
        return f"{self._title}\n{self.replicates:,} replicates: {counts}\n\n{table(rows)}\n\n{note}"
