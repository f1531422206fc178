"""What a regression's coefficients say: time ratios, hazard ratios and acceleration factors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from bivlife._docs import documented
from bivlife._errors import warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals import intervals
from bivlife._intervals.estimate import POSITIVE, Estimate, Report, Request
from bivlife._intervals.pvalues import pvalues_of_zero
from bivlife._intervals.quantity import Named, ParameterValue
from bivlife._kernels.codes import Kind, Topic
from bivlife._model.points import Question
from bivlife._model.regression import RegressionModel, free_coefficients
from bivlife._spelling import choice
from bivlife._text import brief
from bivlife._types import Floats, FrozenMapping, Values, unwrap

Component = Literal["x", "y"]


@documented
class Coefficient(NamedTuple):
    """A regression's coefficient, as a named tuple.

    Attributes
    ----------
    value, se, lower, upper : float or ndarray
        As in `Estimate`.
    time_ratio : float or ndarray
        exp(value), the factor by which one more unit of the term stretches life; NaN for a term of
        the dependence.
    pvalue : float or ndarray
        That of the two-sided test that the coefficient is 0.

    Examples
    --------
    {a_regression}
    >>> round(fit.coefficients()["both:supplier[B]"].time_ratio, 2)
    0.74
    """

    value: Values
    se: Values
    lower: Values
    upper: Values
    time_ratio: Values
    pvalue: Values

    def __repr__(self) -> str:
        return f"Coefficient({', '.join(f'{k}={brief(v)}' for k, v in self._asdict().items())})"


def coefficients(
    fitted: Fitted, request: Request, known: Mapping[str, Estimate] | None = None
) -> Mapping[str, Coefficient]:
    """With the intervals that are `known` already, if any."""
    names = free_coefficients(fitted.model)
    if not names:
        return FrozenMapping({})
    quantities = [ParameterValue.of(fitted.model, name) for name in names]
    estimates = [known[n] for n in names] if known else intervals(fitted, quantities, request)
    found = {}
    for name, estimate, pvalue in zip(
        names, estimates, pvalues_of_zero(fitted, quantities, estimates, request), strict=True
    ):
        with np.errstate(over="ignore"):
            ratio = np.exp(estimate.value) * (np.nan if name.startswith("dependence:") else 1)
        found[name] = Coefficient(*estimate, unwrap(ratio), unwrap(pvalue))
    return FrozenMapping(found)


def _proportional_hazards(model: RegressionModel) -> Iterator[tuple[str, str, int]]:
    """Each hazard ratio's label and coefficient, and the coordinate of its shape."""
    base = model.base
    shapes = np.flatnonzero(base.of_kind(Kind.LOG_SHAPE)).tolist()
    for name, reach in zip(model.design.names, model.coefficient_reach, strict=True):
        if name.startswith("dependence:"):
            continue
        if base.margins is None:
            yield name, name, shapes[0]
            continue
        acted_on = [axis for axis in range(2) if reach[shapes[axis] + 1]]
        weibull = [axis for axis in acted_on if base.margins[axis] == "weibull"]
        alike = weibull == acted_on and (len(weibull) == 1 or base.equates("shape2", "shape1"))
        for axis in weibull[: 1 if alike else 2]:
            label = name if alike else f"{name} ({'xy'[axis]})"
            yield label, name, int(base.leaders[shapes[axis]])


def hazard_ratios(
    fitted: Fitted, request: Request, report: Report = warn
) -> Mapping[str, Estimate]:
    if not isinstance(model := fitted.model, RegressionModel):
        return FrozenMapping({})
    quantities = {
        label: Named(Question(Topic.EFFECT, shape), POSITIVE, conditions=model.unit_change(name))
        for label, name, shape in _proportional_hazards(model)
    }
    estimates = intervals(fitted, list(quantities.values()), request, report) if quantities else []
    return FrozenMapping(dict(zip(quantities, estimates, strict=True)))


def acceleration_factor(
    fitted: Fitted, changes: Floats, component: Component | None, request: Request
) -> Estimate:
    """From the `changes` of the design's columns."""
    if not isinstance(model := fitted.model, RegressionModel):
        raise ValueError("This fit has no terms, so nothing accelerates it. Fit a Regression.")
    if component not in (None, "x", "y"):
        raise ValueError(f'component must be "x" or "y", not {component!r}.')
    channels = np.array([column.channel for column in model.design.columns])
    x, y = (changes * np.isin(channels, ("both", side)) for side in "xy")
    if component is None and not np.array_equal(x @ model.owners, y @ model.owners):
        raise ValueError(
            "These conditions stretch the lives of X and Y by different factors. Choose one with "
            f"{choice('component', 'x')} or {choice('component', 'y')}."
        )
    quantity = Named(Question(Topic.EFFECT, -1), POSITIVE, conditions=y if component == "y" else x)
    return intervals(fitted, [quantity], request)[0]
