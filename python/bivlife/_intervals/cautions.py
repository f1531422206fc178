"""Warnings for the cases in which studies/bounds.py shows that an interval can miss its level."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from bivlife._errors import IntervalWarning
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.estimate import Estimate, Request
from bivlife._intervals.quantity import Linearised, Named, ParameterValue, Quantity
from bivlife._kernels.codes import Kind, Topic
from bivlife._model.regression import free_coefficients
from bivlife._spelling import choice
from bivlife._types import Floats

_FAILING_PAIRS, _DOUBLE_FAILURES, _PAIRS_A_COEFFICIENT = 15, 10, 5
# With a smaller variance, one step of a binomial count takes over 1.5 points off a 95% bound.
_COUNT_VARIANCE = 10


def boundary_warning(
    fitted: Fitted, linear: Sequence[Linearised], request: Request
) -> IntervalWarning | None:
    """For Wald's intervals, if an answer depends on a coordinate at its boundary."""
    if fitted.at_boundary is None:
        return None
    resting = np.zeros(len(fitted.model.names), bool)
    for each in linear:
        resting |= (fitted.at_boundary & (each.gradient != 0)).reshape(-1, len(resting)).any(axis=0)
    if not resting.any():
        return None
    names = np.compress(resting, fitted.model.names)
    remedy = "Fit the data again, and use" if fitted.given is None else "Use"
    return IntervalWarning(
        f"This rests on {' and '.join(names)}, estimated at or next to the end of its range"
        f"{_where(fitted)}. There the interval of "
        f"{choice('method', request.method)} can be far too narrow, too wide or missing. "
        f"{remedy} {choice('method', 'auto')}, which allows for it."
    )


def scarcity_warning(
    fitted: Fitted, failures: Floats, quantities: Sequence[Quantity], estimates: Sequence[Estimate]
) -> IntervalWarning | None:
    """For the default intervals. `failures` is that of `Profiles`."""
    failing_pairs, double_failures = np.fmin.reduce(failures, initial=np.inf)
    if failing_pairs < _FAILING_PAIRS:
        cause = f"Fewer than {_FAILING_PAIRS} pairs have a failure"
    elif failing_pairs < _PAIRS_A_COEFFICIENT * len(free_coefficients(fitted.model)):
        cause = f"Fewer than {_PAIRS_A_COEFFICIENT} pairs have a failure for each coefficient"
    elif double_failures < _DOUBLE_FAILURES and any(map(_is_association, quantities)):
        cause = f"The dependence rests on fewer than {_DOUBLE_FAILURES} pairs with two failures"
    elif any(map(partial(_rests_on_few_orders, fitted), quantities, estimates)):
        cause = "This rests on a small count of pairs in which one component failed first"
    else:
        return None
    simulable = fitted.data.kind == "right-censored" and not fitted.data._truncated
    remedy = f" or use {choice('method', 'calibrated')}" * simulable
    return IntervalWarning(
        f"{cause}{_where(fitted)}, so an end of the interval may miss more often than its level "
        f"says. Before you sign off on it, leave a margin{remedy}."
    )


def _is_association(quantity: Quantity) -> bool:
    if not isinstance(quantity, ParameterValue):
        return False
    return bool(quantity.model.of_kind(Kind.ASSOCIATION)[quantity.index])


def _rests_on_few_orders(fitted: Fitted, quantity: Quantity, estimate: Estimate) -> bool:
    """Where rates share a shape, P(X < Y) is told by a count, which moves in steps."""
    asks_order = isinstance(quantity, Named) and quantity.question.topic == Topic.X_FIRST
    if not (asks_order and fitted.model.rates.any()):
        return False
    chance, se = np.asarray(estimate.value), np.asarray(estimate.se)
    ample = (chance * (1 - chance)) ** 2 >= _COUNT_VARIANCE * se**2
    return bool(np.any(~ample & fitted.solution.found))


def _where(fitted: Fitted) -> str:
    return " in some samples" if fitted.points.shape else ""
