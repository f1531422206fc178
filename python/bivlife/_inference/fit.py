"""The result of fitting one sample."""

from __future__ import annotations

from functools import cached_property
from typing import Self

from bivlife._data.censoring import Censoring
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._fitting.problem import Problem, Solution
from bivlife._fitting.verdicts import explain
from bivlife._inference import goodness, saving, warranty
from bivlife._inference.results import Results
from bivlife._inference.summary import summarise, summarise_in_html


class Fit(Results):
    """A model fitted to one sample; `print` it for a summary. See `Results` for its intervals."""

    _data: Pairs | None

    def __init__(
        self, problem: Problem, solution: Solution, data: Pairs, censoring: Censoring | None = None
    ) -> None:
        self._set(_problem=problem, _solution=solution, _data=data, censoring=censoring)
        self._set(_units=data._count())

    @property
    def data(self) -> Pairs:
        """The sample that was fitted."""
        if self._data is None:
            raise DataError("This fit was saved without its data: save it with data=True.")
        return self._data

    @cached_property
    def _description(self) -> str:
        return self.data._describe()

    @property
    def message(self) -> str:
        """The status in words, with a next step if there is no maximum."""
        return explain(self._problem, self._solution)

    def summary(self, level: float = 0.95) -> str:
        """The counts, the estimates with their intervals, and the log-likelihood, as text."""
        return summarise(self, level)

    def to_json(self, *, data: bool = True) -> str:
        """The fit as standard JSON, which every later release of bivlife reads.

        With `data=False` the text is small and reveals no rows; the fit then keeps its estimates
        and Wald-type intervals, but not what needs the data, such as profile intervals.
        """
        return saving.to_json(self, data)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The fit that `to_json` saved, or DataError if the text is damaged or too new."""
        fit = cls.__new__(cls)
        fit._set(**saving.from_json(text))
        return fit

    goodness_of_fit = goodness.goodness_of_fit
    forecast = warranty.forecast

    def _repr_html_(self) -> str:
        return summarise_in_html(self)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Fit: {self.distribution!r}, loglik={self.loglik:.6g}, {self.status}>"
