"""SurPyval's joint maximum likelihood for the copulas on Weibull margins."""

import numpy as np
import surpyval
from surpyval import multivariate

# Our copulas join survival functions and SurPyval's join distribution functions, which is a turn
# of 180 degrees. Frank's is the same either way.
ROTATIONS = {"Clayton": 180, "Gumbel": 180, "Frank": 0}
# SurPyval lists theta, and then each margin's scale and shape.
_OUR_ORDER = [2, 1, 4, 3, 0]


def surpyval_fit(model, x, y, x_event, y_event):
    """The estimates and their standard errors in bivlife's order, and the log-likelihood."""
    censored = [1 - np.asarray(event, dtype=int) for event in (x_event, y_event)]
    fit = getattr(multivariate, model).fit(
        [x, y], c=censored, margins=[surpyval.Weibull] * 2, how="MLE", rotation=ROTATIONS[model]
    )
    params = np.concatenate([fit.params, *(margin.params for margin in fit.margins)])
    return params[_OUR_ORDER], fit.standard_errors(margins=True)[_OUR_ORDER], fit.log_likelihood
