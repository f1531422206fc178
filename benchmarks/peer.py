"""SurPyval's joint maximum likelihood for the copulas."""

import numpy as np
import surpyval
from surpyval import multivariate

# Our copulas join survival functions and SurPyval's join distribution functions, which is a turn
# of 180 degrees. The others are the same either way.
_TURNED = ("Clayton", "Gumbel", "Joe")
_MARGINS = {
    "weibull": surpyval.Weibull,
    "lognormal": surpyval.LogNormal,
    "loglogistic": surpyval.LogLogistic,
}
# SurPyval lists the dependence, and then each margin's scale and shape, or its mu and sigma.
_OUR_ORDER = [2, 1, 4, 3, 0]


def surpyval_fit(model, x, y, x_event, y_event, margins="weibull", joins="survival"):
    """The estimates and their standard errors in bivlife's terms, and the log-likelihood."""
    censored = [1 - np.asarray(event, dtype=int) for event in (x_event, y_event)]
    rotation = 180 if model in _TURNED and joins == "survival" else 0
    fit = getattr(multivariate, model).fit(
        [x, y], c=censored, margins=[_MARGINS[margins]] * 2, how="MLE", rotation=rotation
    )
    params = np.concatenate([fit.params, *(margin.params for margin in fit.margins)])[_OUR_ORDER]
    errors = fit.standard_errors(margins=True)[_OUR_ORDER]
    if margins == "lognormal":
        params[[0, 2]], params[[1, 3]] = 1 / params[[0, 2]], np.exp(params[[1, 3]])
        errors[:4] *= params[:4] ** [2, 1, 2, 1]
    return params, errors, fit.log_likelihood
