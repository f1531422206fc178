"""The results of fitting many samples, as columns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._data.frames import make_frame
from bivlife._fitting.solution import STATUSES
from bivlife._model.naming import in_words
from bivlife._results.fit import Fit
from bivlife._results.results import Results
from bivlife._text import table


class Fits(Results):
    """One model fitted to m samples. It has the names of `Fit`, with arrays of m for values.

    A sample without a maximum has NaN, and `fits[i].message` says why. Arguments broadcast against
    the m samples, so times of shape (k, 1) give estimates of shape (k, m).
    """

    @property
    def groups(self) -> NDArray[Any] | None:
        """Each sample's label, in sorted order, if `groups` was given."""
        labels = self._fitted.samples.labels
        return None if labels is None else labels.copy()

    @property
    def counts(self) -> dict[str, int]:
        """The number of samples with each status."""
        codes = self._fitted.solution.status_codes
        return dict(
            zip(STATUSES, np.bincount(codes, minlength=len(STATUSES)).tolist(), strict=True)
        )

    def __len__(self) -> int:
        return len(self._fitted.samples)

    def __getitem__(self, index: int) -> Fit:
        """The fit of the sample at this position."""
        if not isinstance(index, int | np.integer):
            raise TypeError(f"Index fits by one position, not {index!r}; its arrays take slices.")
        return Fit(self._fitted.one(range(len(self))[index]))

    def __iter__(self) -> Iterator[Fit]:
        return map(self.__getitem__, range(len(self)))

    def to_frame(self, backend: str | None = None) -> Any:
        """One row a sample, in `"pandas"`, `"polars"` or `"pyarrow"` (the first installed)."""
        columns: dict[str, Any] = {} if self.groups is None else {"group": self.groups}
        columns |= {"n": self._fitted.units, "status": self.status, **self.params}
        columns |= {f"{name}_se": se for name, se in self.se.items()}
        return make_frame(
            columns | {"loglik": self.loglik, "aic": self.aic, "bic": self.bic}, backend
        )

    def summary(self) -> str:
        """The statuses, and the quartiles of each estimate over the samples, as text."""
        found, rows = ~np.isnan(self.loglik), [["", "lower quartile", "median", "upper quartile"]]
        for name in self._fitted.model.free_names if found.any() else ():
            quartiles = np.quantile(self.params[name][found], [0.25, 0.5, 0.75])
            rows.append([name, *(f"{value:.6g}" for value in quartiles)])
        return f"{self._describe()}\n\n{table(rows)}"

    def _describe(self) -> str:
        counts = ", ".join(f"{count:,} {status}" for status, count in self.counts.items() if count)
        model = self._fitted.model
        return f"{model.name}{in_words(model)} on {len(self):,} samples; {counts}"

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Fits: {self._describe()}>"
