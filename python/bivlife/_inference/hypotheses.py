"""Likelihood-ratio tests.

A hypothesis maps a parameter to the value it is held at, or to the name of the one it equals.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bivlife._errors import IntervalWarning, warn
from bivlife._fitting.problem import Problem
from bivlife._inference.significance import Significance
from bivlife._types import Floats, Values, unwrap

if TYPE_CHECKING:
    from bivlife._inference.results import Results

Hypothesis = Mapping[str, float | str]


def independence(results: Results) -> Significance:
    return _weigh(results, results._problem.family._independence, "independence")


def symmetry(results: Results) -> Significance:
    """Each parameter of Y equals its counterpart of X, which has a 1 for the 2 in its name."""
    names = [parameter.name for parameter in results._problem.family._parameters]
    counterparts = {name: name.replace("2", "1") for name in names if "2" in name}
    # Uncorrected, this test can reject over 6% of samples of 50 at the 5% level.
    return _weigh(results, counterparts, "symmetry", adjusted=True)


def _weigh(
    results: Results, hypothesis: Hypothesis, title: str, adjusted: bool = False
) -> Significance:
    """Refit under `hypothesis`, which `title` names, and compare the likelihoods."""
    problem, family = results._problem, results._problem.family
    held, ties = _restrict(problem, hypothesis, title)
    if held == dict(problem.fixed) and not ties:
        fixed = " with these fixed parameters" if hypothesis else ""
        raise ValueError(
            f"{family.__name__}{fixed} assumes {title}, so there is nothing to test. Fit a model "
            "that does not."
        )
    leaders = np.array([family._index(ties.get(p.name, p.name)) for p in family._parameters])
    profile = results._profile()
    restricted = profile.highest(Problem(family, held).held, leaders)
    tested = {name: value for name, value in held.items() if name not in problem.fixed}
    inflation = profile.inflation(len(tested) + len(ties)) if adjusted else 1
    return _significance(results, restricted, tested, len(ties), inflation)


def _restrict(
    problem: Problem, hypothesis: Hypothesis, title: str
) -> tuple[dict[str, float], dict[str, str]]:
    """The parameters that are held under the hypothesis, and the ties among the others."""
    held, ties = dict(problem.fixed), {}
    for name, other in hypothesis.items():
        if not isinstance(other, str):
            values = {name: other}
        elif name in held or other in held:
            values = dict.fromkeys((name, other), held[name if name in held else other])
        else:
            values, ties[name] = {}, other
        for each, value in values.items():
            if held.setdefault(each, value) != value:
                raise ValueError(
                    f"{each} is fixed at {held[each]:g}, which rules out {title}. Leave it free to "
                    "test that."
                )
    return held, ties


def likelihood_ratio_test(restricted: Results, full: Results) -> Significance:
    """Test the fit `restricted` against `full`, a fit to the same data that contains it.

    `restricted` is of the same family with more parameters fixed, or is the independent model that
    the family of `full` reduces to. Batches of fits give arrays.

    >>> from bivlife import MarshallOlkinEstimator, datasets
    >>> data = datasets.load("series_random_censoring")
    >>> exponential, weibull = (MarshallOlkinEstimator(shape=s).fit(data) for s in (1, None))
    >>> likelihood_ratio_test(exponential, weibull).pvalue < 0.001
    True
    """
    for name, given in (("restricted", restricted), ("full", full)):
        if not hasattr(given, "_solution"):
            raise TypeError(f"{name} must be a Fit or Fits, not {type(given).__name__}.")
    if not _same_data(restricted, full):
        raise ValueError("The two fits are to different data. Fit both models to the same Pairs.")
    if not (tested := _further_held(restricted._problem, full._problem)):
        if _further_held(full._problem, restricted._problem):
            raise ValueError("The restricted fit comes first: exchange the two arguments.")
        raise ValueError(
            "The first model is not a special case of the second, with more parameters fixed. "
            "Use bivlife.compare for models that are not nested."
        )
    return _significance(full, restricted._solution.loglik, tested)


def _same_data(one: Results, other: Results) -> bool:
    def arrays(results: Results) -> dict[str, Values]:
        samples = results._samples
        return samples.rows._columns() | {"ends": samples.offsets, "m": np.shape(results.loglik)}

    first, second = arrays(one), arrays(other)
    return first.keys() == second.keys() and all(np.array_equal(first[k], second[k]) for k in first)


def _further_held(restricted: Problem, full: Problem) -> dict[str, float]:
    """What `restricted` holds and `full` does not; nothing unless the one is within the other."""
    held, family = dict(restricted.fixed), full.family
    if restricted.family is not family:
        independence: Hypothesis = family._independence
        margins = tuple(p for p in family._parameters if p.name not in independence)
        if restricted.family._independence or restricted.family._parameters != margins:
            return {}
        held |= {name: float(value) for name, value in independence.items()}
    if not full.fixed.items() <= held.items():
        return {}
    return {name: value for name, value in held.items() if name not in full.fixed}


def _significance(
    full: Results,
    restricted: Floats,
    tested: Mapping[str, float],
    ties: int = 0,
    inflation: Values = 1,
) -> Significance:
    """Chi-squared, or on a boundary half that and half one with a degree of freedom less.

    With several parameters on their boundary, that mixture is an upper bound of the p-value.
    """
    if np.any(higher := restricted > full.loglik + 1e-3):
        warn(
            IntervalWarning(
                "The restricted fit has the higher likelihood, so the full fit is at a lesser peak "
                "and the test gives NaN. Scan the tested parameter with fit.profile."
            )
        )
    statistic = np.where(higher, np.nan, np.maximum(2 * (full.loglik - restricted), 0))
    if not ties:  # Where the estimate meets the hypothesis, two searches differ only by rounding.
        met = np.all([full.params[name] == value for name, value in tested.items()], axis=0)
        statistic = np.where(met & (statistic < 1e-3), 0, statistic)
    family, freedom = full._problem.family, len(tested) + ties
    pvalue = _chi_squared_tail(statistic / inflation, freedom)
    if any(value == getattr(family, name).domain.lower for name, value in tested.items()):
        pvalue = (pvalue + _chi_squared_tail(statistic / inflation, freedom - 1)) / 2
    return Significance(unwrap(statistic), unwrap(pvalue))


def _chi_squared_tail(statistic: Floats, freedom: int) -> Values:
    from scipy.special import chdtrc

    return chdtrc(freedom, statistic) if freedom else np.heaviside(-statistic, 1)
