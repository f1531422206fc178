"""A million units in service, beside a fit of as many pairs."""

from functools import cache, partial

import numpy as np
import pytest

import bivlife as bl
from workloads import FAMILIES, estimator

TABLE = "1,000,000 units in service, over their fit"
UNITS = 1_000_000
QUESTIONS = {
    "Values, series": lambda fit, t: fit.distribution.remaining(fit.data, "series").sf(t),
    "Values, parallel": lambda fit, t: fit.distribution.remaining(fit.data, "parallel").sf(t),
    "With intervals, parallel": lambda fit, t: fit.remaining_reliability(t, "parallel"),
    "Forecast, parallel": lambda fit, t: fit.forecast_failures(t, "parallel"),
}


@cache
def fleet_of(model):
    """Its fit and a horizon. No two units are of one age, so no rows can be merged."""
    truth = FAMILIES[model][0]
    median = truth.series.ppf(0.5)
    ages = median * np.random.default_rng(1).uniform(0.1, 1.5, UNITS)
    return estimator(model).fit(truth.sample(UNITS, bl.TypeI(ages, ages), rng=1)), median / 10


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("model", FAMILIES)
def test_units_in_service(duel, model, question):
    fit, t = fleet_of(model)
    sides = partial(QUESTIONS[question], fit, t), partial(estimator(model).fit, fit.data)
    duel(TABLE, model, question, *sides, rounds=5 if question.startswith("Values") else 2)
