"""Likelihood-ratio tests."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bivlife._docs import documented
from bivlife._errors import IntervalWarning, warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.profile import highest, inflation
from bivlife._model.model import Hypothesis, Model
from bivlife._model.regression import RegressionModel
from bivlife._results.nesting import base_of, spans
from bivlife._text import brief
from bivlife._types import Floats, Values, unwrap


@documented
class Significance(NamedTuple):
    """The outcome of a test, as a named tuple.

    Attributes
    ----------
    statistic : float or ndarray
        For a likelihood-ratio test, twice the difference of the log-likelihoods.
    pvalue : float or ndarray
        The chance of a statistic as large, if the hypothesis holds.

    Examples
    --------
    {a_fit}
    >>> statistic, pvalue = fit.test_symmetry()
    >>> round(statistic, 2), round(pvalue, 2)
    (0.07, 0.8)
    """

    statistic: Values
    pvalue: Values

    def __repr__(self) -> str:
        return f"Significance(statistic={brief(self.statistic)}, pvalue={brief(self.pvalue)})"


def independence(fitted: Fitted) -> Significance:
    model = fitted.model
    _require_identified(model, model.independence)
    return _test(fitted, model.independence, "independence")


def _require_identified(model: Model, hypothesis: Hypothesis) -> None:
    """Where independence is the end of a range, no term moves the dependence away from it."""
    terms = model.terms_of("dependence") if isinstance(model, RegressionModel) else []
    bounded = {*np.compress(model.closed, model.names)} & model.independence.keys()
    if terms and any(hypothesis.get(name) == model.independence[name] for name in bounded):
        raise ValueError(
            f"At independence {terms[0]} has no meaning, so the test has no usual law. Test a fit "
            "without terms of the dependence."
        )


def symmetry(fitted: Fitted) -> Significance:
    if (margins := fitted.model.margins) and margins[0] != margins[1]:
        raise ValueError(
            f"A {margins[0]} X and a {margins[1]} Y are never alike, so there is nothing to test. "
            "Fit the same margins to both."
        )
    if isinstance(fitted.model, RegressionModel) and {"x", "y"} & {
        *fitted.model.design.terms.written
    }:
        raise ValueError(
            "X and Y have terms of their own, so equal parameters would not make them alike. Fit "
            'the terms under both= with shared=("shape", "scale"), and use likelihood_ratio_test.'
        )
    # Uncorrected, this test can reject over 6% of samples of 50 at the 5% level.
    return _test(fitted, fitted.model.symmetry, "symmetry", adjusted=True)


def _test(
    fitted: Fitted, hypothesis: Hypothesis, title: str, adjusted: bool = False
) -> Significance:
    """Refit under `hypothesis`, which `title` names, and compare the likelihoods."""
    model = fitted.model
    held, ties = _restrict(model, hypothesis, title)
    freedom = len(model.free_names) - (len(model.names) - len(held) - len(ties))
    if not freedom:
        how = "shared" if model.ties else "fixed"
        raise ValueError(
            f"{model.name}{f' with these {how} parameters' * bool(hypothesis)} assumes {title}, so "
            "there is nothing to test. Fit a model that does not."
        )
    leaders = np.array([model.names.index(ties.get(name, name)) for name in model.names])
    restricted = highest(fitted, model.holding(held).held, leaders)
    tested = {name: value for name, value in held.items() if name in model.free_names}
    factor = inflation(fitted, freedom) if adjusted else 1
    return _significance(fitted, restricted, tested, freedom - len(tested), factor)


def _restrict(
    model: Model, hypothesis: Hypothesis, title: str
) -> tuple[dict[str, float], dict[str, str]]:
    """The parameters that are held under the hypothesis, and the ties among the others."""
    leaders = {name: name for name in model.names}
    for name, other in (*model.ties.items(), *hypothesis.items()):
        if isinstance(other, str):
            first, second = sorted((leaders[name], leaders[other]), key=model.names.index)
            leaders = {each: first if at == second else at for each, at in leaders.items()}
    values = {leaders[n]: value for n, value in hypothesis.items() if not isinstance(value, str)}
    for name, value in model.fixed.items():
        if values.setdefault(leaders[name], value) != value:
            raise ValueError(
                f"{name} is fixed at {value:g}, which rules out {title}. Leave it free to "
                "test that."
            )
    held = {name: values[leader] for name, leader in leaders.items() if leader in values}
    return held, {n: leader for n, leader in leaders.items() if n != leader and n not in held}


def nested(restricted: Fitted, full: Fitted) -> Significance:
    if not _same_data(restricted, full):
        raise ValueError("The two fits are to different data. Fit both models to the same Pairs.")
    if (further := _nesting(restricted, full)) is None:
        if _nesting(full, restricted):
            raise ValueError("The restricted fit comes first: exchange the two arguments.")
        raise ValueError(
            "The first model is not a special case of the second, with more parameters fixed or "
            "shared or with fewer terms. Use bivlife.compare for models that are not nested."
        )
    return _significance(full, restricted.solution.loglik, *further)


def _same_data(one: Fitted, other: Fitted) -> bool:
    def arrays(fitted: Fitted) -> dict[str, Values]:
        samples = fitted.samples
        return samples.rows._with(_covariates=None)._columns() | {
            "ends": samples.offsets,
            "m": np.shape(fitted.solution.loglik),
        }

    first, second = arrays(one), arrays(other)
    return first.keys() == second.keys() and all(np.array_equal(first[k], second[k]) for k in first)


def _nesting(restricted: Fitted, full: Fitted) -> tuple[dict[str, float], int] | None:
    """What only `restricted` holds, and its other constraints' number; None unless it is nested."""
    tested = _further_constraints(base_of(restricted.model), base_of(full.model))
    freedom = len(full.model.free_names) - len(restricted.model.free_names)
    if tested is None or freedom <= 0 or not spans(full, restricted):
        return None
    _require_identified(full.model, tested)
    return tested, freedom - len(tested)


def _further_constraints(restricted: Model, full: Model) -> dict[str, float] | None:
    """What only `restricted` holds of the family's parameters; None unless it is nested."""
    held = dict(restricted.fixed)
    # Without dependence it does not matter which functions are joined.
    rejoined = (
        restricted.joins != full.joins and not restricted.independence.items() <= held.items()
    )
    if restricted.margins != full.margins or rejoined:
        return None
    if restricted.family is not full.family:
        margins = tuple(p for p in full.parameters if p.independent is None)
        if restricted.parameters != margins:
            return None
        held |= {name: float(value) for name, value in full.independence.items()}
    ties_kept = all(restricted.equates(*pair) for pair in full.ties.items())
    if not (ties_kept and full.fixed.items() <= held.items()):
        return None
    return {name: value for name, value in held.items() if name in full.free_names}


def _significance(
    full: Fitted,
    restricted: Floats,
    tested: Mapping[str, float],
    ties: int = 0,
    factor: Values = 1,
) -> Significance:
    """Chi-squared, or on a boundary half that and half one with a degree of freedom less.

    With several parameters on their boundary, that mixture is an upper bound of the p-value.
    """
    if np.any(higher := restricted > full.solution.loglik + 1e-3):
        warn(
            IntervalWarning(
                "The restricted fit has the higher likelihood, so the full fit is at a lesser peak "
                "and the test gives NaN. Scan the tested parameter with fit.profile."
            )
        )
    statistic = np.where(higher, np.nan, np.maximum(2 * (full.solution.loglik - restricted), 0))
    if not ties:  # Where the estimate meets the hypothesis, two searches differ only by rounding.
        met = np.all([full.points.values[name] == value for name, value in tested.items()], axis=0)
        statistic = np.where(met & (statistic < 1e-3), 0, statistic)
    freedom = len(tested) + ties
    pvalue = _chi_squared_tail(statistic / factor, freedom)
    if any(value == full.model.parameter(name).domain.lower for name, value in tested.items()):
        pvalue = (pvalue + _chi_squared_tail(statistic / factor, freedom - 1)) / 2
    return Significance(unwrap(statistic), unwrap(pvalue))


def _chi_squared_tail(statistic: Floats, freedom: int) -> Values:
    from scipy.special import chdtrc

    return chdtrc(freedom, statistic) if freedom else np.heaviside(-statistic, 1)
