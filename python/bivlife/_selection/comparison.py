"""The outcome of comparing models on one sample."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bivlife._data.frames import frame_of_rows
from bivlife._data.pairs import Pairs
from bivlife._data.rounding import Digits, Step
from bivlife._docs import documented
from bivlife._errors import FitError
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.estimate import UNKNOWN, Estimate, estimate_columns
from bivlife._results.conditions import setting_in_words
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of
from bivlife._selection.margins import advice_on_margins
from bivlife._spelling import option, spelled
from bivlife._terms import Terms
from bivlife._text import WIDTH, table
from bivlife._types import FrozenMapping, Immutable, Values

_FIGURES = ("loglik", "aic", "delta_aic", "bic", "weight", "kendall_tau")
_FEW = 6  # The models that an abridged table shows.
_PLAUSIBLE = 4  # How far above the best AIC a model's answers still count.


@dataclass(frozen=True)
class Candidate:
    """One model in a `Comparison`. Without a `fit`, it has a `reason`, and NaN for every figure.

    Attributes
    ----------
    name : str
        Its key in the comparison.
    targets : mapping of str to Estimate
        Its answer to each question, by name.
    fit : Fit or None
        Its fit.
    reason : str or None
        Why it has no fit.
    loglik, aic, bic : float
        Those of the fit.
    delta_aic : float
        Its AIC less the best.
    weight : float
        Akaike's: exp(-delta_aic / 2) as a share of the sum over the models.
    kendall_tau : float
        NaN if it depends on covariates whose values were not given.

    Examples
    --------
    >>> import bivlife as bl
    >>> shocks = bl.compare(bl.datasets.load("series_random_censoring"))["marshall-olkin"]
    >>> shocks.delta_aic, round(shocks.weight, 2), round(shocks.kendall_tau, 2)
    (0.0, 1.0, 0.31)
    """

    name: str
    targets: Mapping[str, Estimate]
    fit: Fit | None = None
    reason: str | None = None
    loglik: float = math.nan
    aic: float = math.nan
    delta_aic: float = math.nan
    bic: float = math.nan
    weight: float = math.nan
    kendall_tau: float = math.nan


class Comparison(Immutable, FrozenMapping[Candidate]):
    """What `compare` found: a mapping of each model's name to its `Candidate`.

    It runs from the lowest AIC to the models that could not be fitted, and prints as a table.

    Attributes
    ----------
    data : Pairs
        The sample as given.
    step, digits : number, pair of numbers or None
        The precision to which its failure times were taken, as in `Pairs.rounded`. Both are None if
        they were taken as they are.
    level : float
        The confidence of the targets' intervals.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Clayton(2, 100, 2, 100, theta=3).sample(200, rng=1)
    >>> ranking = bl.compare(data, ["independent", "gumbel", "clayton"])
    >>> list(ranking), round(ranking.best.params["theta"])
    (['clayton', 'gumbel', 'independent'], 3)
    """

    data: Pairs
    step: Step | None
    digits: Digits | None
    level: float
    _step_inferred: bool
    _fitted: Mapping[str, Fitted]  # Of every model that takes the terms, with a maximum or not.
    _terms: Terms  # Those that the models have in common.
    _abridged: bool

    def __init__(self, ranked: Iterable[Candidate], **attributes: Any) -> None:
        super().__init__({each.name: each for each in ranked})
        self._set(**attributes)

    def _with(self, ranked: Iterable[Candidate], level: float, abridged: bool) -> Comparison:
        """The same comparison with other answers."""
        return Comparison(ranked, **vars(self) | {"level": level, "_abridged": abridged})

    @property
    def best(self) -> Fit:
        """The fit with the lowest AIC; it is of the rounded data, if times were rounded."""
        fit = next(iter(self.values())).fit
        if fit is None:
            raise FitError(f"No model could be fitted.\n{self._reasons()}")
        return fit

    @documented
    def to_frame(self, backend: str | None = None) -> Any:
        """The comparison as a data frame.

        Parameters
        ----------
        {backend}

        Returns
        -------
        data frame
            One row a model, with the figures of its `Candidate`. A target takes four columns.

        Examples
        --------
        >>> import bivlife as bl
        >>> ranking = bl.compare(bl.datasets.load("series_random_censoring"))
        >>> ranking.to_frame("pyarrow").column_names[:4]
        ['model', 'loglik', 'aic', 'delta_aic']
        """
        return frame_of_rows([flattened(_record(each)) for each in self.values()], backend)

    def __repr__(self) -> str:
        heading = f"Models by AIC, best first\n{self.data._describe()}"
        if self._terms:
            heading += f"\n{_wrapped(f'Terms: {terms_in_words(self._terms)}')}"
        parts = heading, self._table(), *map(_wrapped, self._notes()), self._reasons()
        return "\n\n".join(filter(None, parts))

    def _shown(self) -> list[Candidate]:
        found = [each for each in self.values() if each.fit is not None]
        return found[:_FEW] if self._abridged else found

    def _table(self) -> str:
        rows = [
            [
                each.name,
                *(f"{score:.2f}" for score in (each.aic, each.delta_aic, each.bic)),
                f"{each.weight:z.3f}",
                "" if math.isnan(each.kendall_tau) else f"{each.kendall_tau:z.3f}",
                *(
                    f"{e.value:#.4g} ({e.lower:#.4g}, {e.upper:#.4g})"
                    for e in each.targets.values()
                ),
            ]
            for each in self._shown()
        ]
        asked = (f"{name} ({100 * self.level:g}%)" for name in next(iter(self.values())).targets)
        header = ["model", "AIC", "vs best", "BIC", "weight", "tau", *asked]
        return table([header, *rows]) if rows else ""

    def _notes(self) -> list[str]:
        notes = self._conditions(), self._spread(), self._advice, self._precision()
        return list(filter(None, notes))

    def _conditions(self) -> str:
        setting: dict[str, float | str] = {}
        for each in self.values():
            setting |= (each.fit and fitted_of(each.fit).setting) or {}
        if setting:
            # Each of the command's answers names its own.
            both = spelled("The targets and Kendall's tau are", "Kendall's tau is")
            subject = both if next(iter(self.values())).targets else "Kendall's tau is"
            return f"{subject} at {setting_in_words(setting)}."
        if any(math.isnan(each.kendall_tau) for each in self._shown()):
            return f"A blank tau depends on the covariates. Give their values with {option('at')}."
        return ""

    @cached_property
    def _advice(self) -> str:
        """It takes further fits, so it waits until it is shown."""
        fitted = (self._fitted[name] for name, each in self.items() if each.fit)
        return "" if self._abridged else advice_on_margins(fitted)

    def _spread(self) -> str:
        """How far the answers of the plausible models differ."""
        close = [each for each in self.values() if each.delta_aic < _PLAUSIBLE]
        if not (self._abridged and close):
            return ""
        shown = f"These are the best {len(self._shown())} of {len(self)} models."
        if len(close) == 1:
            return f"{shown} No other is within {_PLAUSIBLE} of the best AIC."
        within = f"within {_PLAUSIBLE} of the best AIC"
        if not close[0].targets and self._terms and fitted_of(self.best).conditions is None:
            return f"{shown} There are {len(close)} {within}."
        there = " and at those conditions" * (bool(self._terms) and not close[0].targets)
        return f"{shown} Among the {len(close)} {within}{there}, {'; '.join(_ranges(close))}."

    def _precision(self) -> str:
        if self.step is None and self.digits is None:
            return ""
        note = precision_in_words(self.step, self.digits)
        if self._step_inferred:
            note += (
                " The data has joint failures, so only probabilities compare. The step is inferred "
                "from the times: set it if they were recorded more coarsely."
            )
        return note

    def _reasons(self) -> str:
        names: dict[str, list[str]] = {}
        for each in self.values():
            if each.reason is not None:
                names.setdefault(each.reason, []).append(each.name)
        for group in names.values():
            if self._abridged and len(group) > 3:
                group[2:] = [f"and {len(group) - 2} more"]
        lines = (f"Not fitted: {', '.join(group)}. {reason}" for reason, group in names.items())
        return "\n".join(
            textwrap.fill(line, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
            for line in lines
        )


def _wrapped(note: str) -> str:
    return textwrap.fill(note, WIDTH, break_on_hyphens=False)


def _ranges(models: list[Candidate]) -> Iterator[str]:
    """Of each target; without any, of an early life, where margins differ more than in the bulk."""

    def between(least: Values, most: Values) -> str:
        return f"from {np.fmin.reduce(least):#.4g} to {np.fmax.reduce(most):#.4g}"

    for name in models[0].targets:
        value, _, lower, upper = np.transpose([each.targets[name] for each in models])
        yield f"{name} runs {between(value, value)}, and its intervals {between(lower, upper)}"
    for name in () if models[0].targets else "xy":
        laws = (getattr(each.fit.distribution, f"marginal_{name}") for each in models if each.fit)
        lives = np.array([law.ppf(0.01) for law in laws])
        yield f"the time by which 1% of {name} fail runs {between(lives, lives)}"


def terms_in_words(terms: Terms) -> str:
    return "; ".join(f"{argument}: {written}" for argument, written in terms.written.items())


def precision_in_words(step: Step | None, digits: Digits | None) -> str:
    def each(size: Step) -> str:
        return (
            "{:g} in x and {:g} in y".format(*size) if isinstance(size, Iterable) else f"{size:g}"
        )

    parts = [] if digits is None else [f"significant figures ({each(digits)})"]
    parts += [] if step is None else [f"the nearest step of {each(step)}"]
    return f"Failure times are taken to {', or if coarser to '.join(parts)}."


def _record(candidate: Candidate) -> dict[str, Any]:
    record = {"model": candidate.name} | {name: getattr(candidate, name) for name in _FIGURES}
    return {**record, **candidate.targets, "reason": candidate.reason}


def flattened(record: Mapping[str, Any]) -> dict[str, Any]:
    """As a table's row, in which an Estimate takes four columns."""
    row: dict[str, Any] = {}
    for name, value in record.items():
        row |= estimate_columns(name, value) if isinstance(value, Estimate) else {name: value}
    return row


def require_distinct_columns(targets: Iterable[str]) -> None:
    """A target may not hide another column of `to_frame`."""
    taken = {"model", "reason", *_FIGURES}
    for name in targets:
        columns = estimate_columns(name, UNKNOWN)
        if taken.intersection(columns):
            raise ValueError(f"The target {name!r} has the name of another column: rename it.")
        taken.update(columns)
