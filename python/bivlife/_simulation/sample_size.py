"""How many units a wanted precision takes."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring, plans_of
from bivlife._docs import documented
from bivlife._intervals.estimate import Link, Request
from bivlife._intervals.function import Function, UserFunction
from bivlife._intervals.quantity import ParameterValue, Quantity
from bivlife._model.distribution import Distribution, points_of
from bivlife._model.information import covariance_per_pair
from bivlife._model.model import Model
from bivlife._model.points import Points
from bivlife._results.estimator import Estimator, model_to_fit
from bivlife._results.regression import refuse_regression
from bivlife._types import Floats, Values, as_floats, unwrap


@documented
def sample_size(
    truth: Distribution,
    target: str | Function,
    width: ArrayLike,
    *,
    censoring: Censoring | None = None,
    estimator: Estimator | None = None,
    level: float = 0.95,
    method: Literal["transformed", "wald"] = "transformed",
) -> Values:
    """The fewest pairs for which the interval of `target` is no wider than `width`.

    That is the width by expected information when the estimates equal `truth`, so about half of
    all studies of that size come out wider. `simulate` shows what a small one really gives.

    Parameters
    ----------
    truth : Distribution
        The distribution to plan for, such as `fit.distribution` from a pilot study.
    target : str or callable
        A parameter's name, or a function of the distribution.
    width : array_like
        From the lower end to the upper. It broadcasts against the target and the parameters.
    censoring : Censoring, optional
        The planned scheme. Limits that differ by unit stand for the mix of units.
    estimator : Estimator, optional
        One that holds or shares parameters as the truth has them; by default all are estimated.
    {level}
    method : {"transformed", "wald"}, default "transformed"
        Wald's interval on a log or logit scale, or the symmetric one.

    Returns
    -------
    int or ndarray
        The number of pairs.

    Raises
    ------
    ValueError
        If no number of pairs determines the parameters, or the target is at the end of its range.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.sample_size(bl.MarshallOlkin(1, 2, 1), lambda d: d.series.sf(0.05), width=0.1)
    121
    """
    if not isinstance(truth, Distribution):
        raise TypeError(f"truth must be a distribution, such as fit.distribution, not {truth!r}.")
    if method not in ("transformed", "wald"):
        raise ValueError(f"method must be 'transformed' or 'wald', not {method!r}.")
    z, wanted = Request(level).normal_quantile, as_floats(width)
    model = _model(truth, estimator)
    if (model.rates & ~np.isnan(model.held)).any():
        truth = model.family(**truth.params)  # A rate is held in the user's unit of time.
    points = Points(model, points_of(truth).working, points_of(truth).centre, truth.params)
    quantity = _quantity(points, target)
    link = quantity.link
    linked = link(quantity.value(points))
    if not np.all((wanted > 0) & (wanted < link.upper - link.lower)):
        raise ValueError(
            f"width must lie between 0 and {link.upper - link.lower:g}, the extent of the "
            f"target's range, not {width!r}."
        )
    if not np.isfinite(linked).all():
        raise ValueError(
            f"The target is {unwrap(quantity.value(points))}, not inside its range, so it has no "
            "large-sample interval. Plan for a value inside."
        )

    moving = np.broadcast_to(model.free, points.working.shape)
    covariance = covariance_per_pair(points, plans_of(censoring), moving)
    if np.isnan(covariance).any():
        raise ValueError(
            f"No number of pairs determines the free parameters of {truth!r} under "
            f"censoring={censoring!r}. Watch for longer, or hold a parameter through estimator."
        )
    deviation = quantity.delta_method(points, covariance).error
    margin = (
        wanted / (2 * link.slope(linked)) if method == "wald" else _margin(link, linked, wanted)
    )
    with np.errstate(over="ignore"):
        pairs = np.maximum(np.ceil((z * deviation / margin) ** 2), 1)
    if not np.all(deviation > 0):
        raise ValueError("The target does not change with any free parameter: it needs no sample.")
    if not np.all(pairs < 1e18):
        raise ValueError(f"A width of {width!r} takes over 1e18 pairs. Ask for a wider interval.")
    return unwrap(pairs.astype(np.int64))


def _model(truth: Distribution, estimator: Estimator | None) -> Model:
    refuse_regression(estimator, "sample_size")
    if estimator is None:
        return points_of(truth).model.holding({})
    if not isinstance(estimator, Estimator) or not isinstance(truth, estimator.family):
        raise TypeError(
            f"estimator must be like {type(truth).__name__}Estimator(), not {estimator!r}. To "
            "study a model that is not the true one, use simulate."
        )
    if (estimator.margins, estimator.joins) != (truth.margins, truth.joins):
        raise ValueError(
            f"{estimator!r} has other margins or joins than the truth. Give it the same, or use "
            "simulate to study a model that is not the true one."
        )
    for name, value in estimator.fixed.items():
        if not np.allclose(truth.params[name], value, rtol=1e-9, atol=0):
            raise ValueError(
                f"The estimator holds {name} at {value:g} but the truth has {truth.params[name]}. "
                "Make them equal, or use simulate to study the bias."
            )
    for name, leader in model_to_fit(estimator).ties.items():
        if not np.allclose(truth.params[name], truth.params[leader], rtol=1e-9, atol=0):
            raise ValueError(
                f"The estimator shares {leader} with {name}, which differ in the truth. "
                "Make them equal, or use simulate to study the bias."
            )
    return model_to_fit(estimator)


def _quantity(points: Points, target: str | Function) -> Quantity:
    if callable(target):
        return UserFunction.of(target, points)
    if target not in points.model.free_names:
        raise ValueError(
            f"target must be a function of the distribution or one of the free parameters "
            f"{', '.join(points.model.free_names)}; not {target!r}."
        )
    return ParameterValue.of(points.model, target)


def _margin(link: Link, linked: Floats, width: Floats) -> Floats:
    """How far to either side of `linked` an interval of that width reaches, on the link's scale."""
    slope = link.slope(linked)
    if np.isinf([link.lower, link.upper]).all():
        return as_floats(width / (2 * slope))
    if np.isinf([link.lower, link.upper]).any():
        return as_floats(np.arcsinh(width / (2 * slope)))
    # On a logit scale, the share of the range is sinh(margin) / (cosh(linked) + cosh(margin)).
    share = width / (link.upper - link.lower)
    return as_floats(
        np.arctanh(share) + np.arcsinh(share * np.cosh(linked) / np.sqrt(1 - share**2))
    )
