"""The p-values that go with the intervals of a regression's coefficients."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bivlife._fitting.fitted import Fitted
from bivlife._intervals.estimate import WALD_TYPE, Estimate, Request
from bivlife._intervals.profile import highest, inflation, worths_of
from bivlife._intervals.quantity import ParameterValue
from bivlife._types import Floats

# In more rows a refit for each coefficient takes long, and changes little.
_MOST_ROWS = 4000
# The correction of a root is unstable next to 0, and far out it no longer matters.
_CORRECTED = 0.5, 6


def by_likelihood(fitted: Fitted, request: Request) -> bool:
    """Otherwise the p-values are Wald's, from the standard errors."""
    if request.method in (*WALD_TYPE, "bootstrap"):
        return False
    return bool(np.diff(fitted.samples.offsets).max() <= _MOST_ROWS)


def pvalues_of_zero(
    fitted: Fitted,
    quantities: Sequence[ParameterValue],
    estimates: Sequence[Estimate],
    request: Request,
) -> list[Floats]:
    """Two-sided, from the signed root that the interval's method goes by."""
    from scipy.special import ndtr

    found = []
    for quantity, estimate in zip(quantities, estimates, strict=True):
        with np.errstate(divide="ignore", invalid="ignore"):
            root = np.abs(np.divide(estimate.value, estimate.se))
        if by_likelihood(fitted, request):
            root = _likelihood_root(fitted, quantity, np.sign(estimate.value), request)
        found.append(2 * ndtr(-root))
    return found


def _likelihood_root(
    fitted: Fitted, quantity: ParameterValue, sign: Floats, request: Request
) -> Floats:
    held = fitted.model.held.copy()
    held[quantity.index] = 0
    fall = np.maximum(fitted.solution.loglik - highest(fitted, held), 0)
    roots = np.where(np.isnan(sign), np.nan, np.sqrt(2 * fall))
    if request.method == "adjusted":
        return np.asarray(roots / np.sqrt(inflation(fitted, 1)))
    if request.method != "profile":
        flat = roots.reshape(-1)
        chosen = np.flatnonzero((flat > _CORRECTED[0]) & (flat < _CORRECTED[1]))
        towards_zero = -np.ravel(sign)[chosen] * flat[chosen]
        worths = worths_of(fitted, quantity.elements(fitted.points), chosen, towards_zero)
        flat[chosen] = np.where(np.isnan(worths), flat[chosen], np.maximum(worths, 0))
    return roots
