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


def fits_on(model, form):
    data = columns(on_margins(model, (SAMPLES, 100), *DEPENDENCE[model], **form))
    ours = estimator(model, **form)
    return lambda: ours.fit_many(bl.Pairs(*data)).se


@pytest.mark.parametrize("column", FORMS)
@pytest.mark.parametrize("model", DEPENDENCE)
def test_other_forms(duel, model, column):
    if "joins" in FORMS[column] and model not in ("Clayton", "Gumbel", "Joe"):
        pytest.skip("joins survival functions alone")
    duel(TABLE, model, column, fits_on(model, FORMS[column]), fits_on(model, {}), [SAMPLES] * 2)


def test_bivariate_lognormal(duel):
    sides = fits_on("Gaussian", FORMS["lognormal"]), fits_on("Clayton", {})
    duel(TABLE, "Gaussian, over Clayton's", "lognormal", *sides, [SAMPLES] * 2)
