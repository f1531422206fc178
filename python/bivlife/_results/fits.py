"""The results of fitting many samples, as columns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._data.frames import make_frame
from bivlife._docs import documented
from bivlife._fitting.solution import STATUSES
from bivlife._model.naming import in_words
from bivlife._results.answers import Answers
from bivlife._results.fit import Fit
from bivlife._text import table


class Fits(Answers):
    """One model fitted to m samples by `fit_many`: the answers of a `Fit`, as arrays of m.

    A sample without a maximum has NaN. `fits[i]` is one sample's `Fit`, whose `message` says why.
    Arguments broadcast against the m samples, so times of shape (k, 1) give estimates of shape (k,
    m).

    Examples
    --------
    >>> import bivlife as bl
    >>> batch = bl.Clayton(2, 100, 2, 100, theta=2).sample((5, 100), rng=1)
    >>> fits = bl.ClaytonEstimator().fit_many(batch)
    >>> fits.series_reliability([[20], [50]]).lower.shape
    (2, 5)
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

    @documented
    def to_frame(self, backend: str | None = None) -> Any:
        """The fits as a data frame.

        Parameters
        ----------
        {backend}

        Returns
        -------
        data frame
            One row a sample: any group, its size and status, the parameters, their standard errors,
            the log-likelihood, AIC and BIC.

        Examples
        --------
        >>> import bivlife as bl
        >>> batch = bl.LoadSharing(2, 100, 3).sample((5, 100), rng=1)
        >>> frame = bl.LoadSharingEstimator().fit_many(batch).to_frame("pyarrow")
        >>> frame.num_rows, frame.column_names[:6]
        (5, ['n', 'status', 'shape', 'scale', 'load', 'shape_se'])
        """
        columns: dict[str, Any] = {} if self.groups is None else {"group": self.groups}
        columns |= {"n": self._fitted.units, "status": self.status, **self.params}
        columns |= {f"{name}_se": se for name, se in self.se.items()}
        return make_frame(
            columns | {"loglik": self.loglik, "aic": self.aic, "bic": self.bic}, backend
        )

    def summary(self) -> str:
        """The statuses, and the quartiles of each estimate over the samples.

        Returns
        -------
        str
            The text that `print` shows.

        Examples
        --------
        >>> import bivlife as bl
        >>> batch = bl.LoadSharing(2, 100, 3).sample((5, 100), rng=1)
        >>> bl.LoadSharingEstimator().fit_many(batch).summary().splitlines()[0]
        'LoadSharing on 5 samples; 5 converged'
        """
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
