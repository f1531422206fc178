"""What other margins cost in `fit_many`, beside the same family's Weibull fit."""

import pytest

import bivlife as bl
from workloads import columns, estimator, on_margins

TABLE = "`fit_many`, 100 pairs, over Weibull margins"
DEPENDENCE = {
    "Downton": [0.6],
    "Clayton": [2],
    "Gumbel": [2],
    "Frank": [5],
    "Joe": [2.9],
    "Gaussian": [0.7],
    "Independent": [],
}
FORMS = {
    "lognormal": {"margins": "lognormal"},
    "log-logistic": {"margins": "loglogistic"},
    'Weibull, `joins="cdf"`': {"joins": "cdf"},
}
SAMPLES = 4000


def time_fits(race, row, column, side, model, form):
    data = columns(on_margins(model, (SAMPLES, 100), *DEPENDENCE[model], **form))
    ours = estimator(model, **form)
    race(TABLE, row, column, side, lambda: ours.fit_many(bl.Pairs(*data)).se, SAMPLES)


@pytest.mark.parametrize("side", ["theirs", "ours"])
@pytest.mark.parametrize("column", FORMS)
@pytest.mark.parametrize("model", DEPENDENCE)
def test_other_forms(race, model, column, side):
    if "joins" in FORMS[column] and model not in ("Clayton", "Gumbel", "Joe"):
        pytest.skip("joins survival functions alone")
    time_fits(race, model, column, side, model, FORMS[column] if side == "theirs" else {})


@pytest.mark.parametrize("side", ["theirs", "ours"])
def test_bivariate_lognormal(race, side):
    model, form = ("Gaussian", FORMS["lognormal"]) if side == "theirs" else ("Clayton", {})
    time_fits(race, "Gaussian, over Clayton's", "lognormal", side, model, form)
