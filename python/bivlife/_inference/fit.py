"""The result of fitting one sample."""

from __future__ import annotations

from bivlife._data.censoring import Censoring
from bivlife._data.pairs import Pairs
from bivlife._fitting.problem import Problem, Solution
from bivlife._fitting.verdicts import explain
from bivlife._inference import goodness, warranty
from bivlife._inference.results import Results
from bivlife._inference.summary import summarise, summarise_in_html


class Fit(Results):
    """A model fitted to one sample; `print` it for a summary. See `Results` for its intervals."""

    data: Pairs

    def __init__(
        self, problem: Problem, solution: Solution, data: Pairs, censoring: Censoring | None = None
    ) -> None:
        self._set(_problem=problem, _solution=solution, data=data, censoring=censoring)
        self._set(_units=data._count())

    @property
    def message(self) -> str:
        """The status in words, with a next step if there is no maximum."""
        return explain(self._problem, self._solution)

    def summary(self, level: float = 0.95) -> str:
        """The counts, the estimates with their intervals, and the log-likelihood, as text."""
        return summarise(self, level)

    goodness_of_fit = goodness.goodness_of_fit
    forecast = warranty.forecast

    def _repr_html_(self) -> str:
        return summarise_in_html(self)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Fit: {self.distribution!r}, loglik={self.loglik:.6g}, {self.status}>"
