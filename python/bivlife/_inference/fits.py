"""The results of fitting many samples, as columns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._data.censoring import Censoring, TypeI
from bivlife._data.frames import make_frame
from bivlife._data.pairs import Pairs
from bivlife._fitting.batch import Samples
from bivlife._fitting.problem import Problem, Solution
from bivlife._fitting.verdicts import STATUSES, status_codes
from bivlife._inference.fit import Fit
from bivlife._inference.results import Results
from bivlife._inference.summary import table


class Fits(Results):
    """One model fitted to m samples. It has the names of `Fit`, with arrays of m for values.

    A sample without a maximum has NaN, and `fits[i].message` says why. Arguments broadcast against
    the m samples, so times of shape (k, 1) give estimates of shape (k, m).
    """

    _data: Pairs

    def __init__(
        self,
        problem: Problem,
        solution: Solution,
        data: Pairs,
        samples: Samples,
        censoring: Censoring | None = None,
    ) -> None:
        self._set(_problem=problem, _solution=solution, _data=data, censoring=censoring)
        self._set(_samples=samples, _units=samples.units())

    @property
    def data(self) -> Pairs:
        """All the samples, as they were given."""
        return self._data

    @property
    def groups(self) -> NDArray[Any] | None:
        """Each sample's label, in sorted order, if `groups` was given."""
        return None if self._samples.labels is None else self._samples.labels.copy()

    @property
    def counts(self) -> dict[str, int]:
        """The number of samples with each status."""
        codes = status_codes(self._solution)
        return dict(
            zip(STATUSES, np.bincount(codes, minlength=len(STATUSES)).tolist(), strict=True)
        )

    def __len__(self) -> int:
        return len(self._samples)

    def __getitem__(self, index: int) -> Fit:
        """The fit of the sample at this position."""
        if not isinstance(index, int | np.integer):
            raise TypeError(f"Index fits by one position, not {index!r}; its arrays take slices.")
        position = range(len(self))[index]
        data, censoring = self._samples[position], self._censoring_of(position)
        return Fit(self._problem, self._solution[position], data, censoring)

    def _one(self, sample: int) -> Fit:
        return self[sample]

    def _censoring_of(self, position: int) -> Censoring | None:
        """The scheme, with only this sample's share of limits that differ by unit."""
        scheme, samples = self.censoring, self._samples
        sorted_into_groups = samples.labels is not None and samples.rows is not self.data
        if not isinstance(scheme, TypeI) or sorted_into_groups:
            return scheme
        first, last = samples.offsets[position : position + 2].tolist()
        return TypeI(*scheme._limits(0, first, last - first, self.data.shape))

    def __iter__(self) -> Iterator[Fit]:
        return map(self.__getitem__, range(len(self)))

    def to_frame(self, backend: str | None = None) -> Any:
        """One row a sample, in `"pandas"`, `"polars"` or `"pyarrow"` (the first installed)."""
        columns: dict[str, Any] = {} if self.groups is None else {"group": self.groups}
        columns |= {"n": self._units, "status": self.status, **self.params}
        columns |= {f"{name}_se": se for name, se in self.se.items()}
        return make_frame(
            columns | {"loglik": self.loglik, "aic": self.aic, "bic": self.bic}, backend
        )

    def summary(self) -> str:
        """The statuses, and the quartiles of each estimate over the samples, as text."""
        found, rows = ~np.isnan(self.loglik), [["", "lower quartile", "median", "upper quartile"]]
        for name in self._problem.free_names if found.any() else ():
            quartiles = np.quantile(self.params[name][found], [0.25, 0.5, 0.75])
            rows.append([name, *(f"{value:.6g}" for value in quartiles)])
        return f"{self._describe()}\n\n{table(rows)}"

    def _describe(self) -> str:
        counts = ", ".join(f"{count:,} {status}" for status, count in self.counts.items() if count)
        return f"{self._problem.family.__name__} on {len(self):,} samples; {counts}"

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Fits: {self._describe()}>"
