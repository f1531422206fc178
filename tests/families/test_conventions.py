"""What docs/other-libraries.md says of SurPyval and lifelines. test_peer.py has the copulas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bivlife as bl

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

SAMPLE = bl.datasets.load("pump_life_test")
TIME, FAILED, HEAT = SAMPLE.x, SAMPLE.x_event, (SAMPLE.covariates["temp_c"] - 100) / 20
CENSORED = 1 - FAILED.astype(int)
ENTRY, COUNT = TIME * np.resize([0, 0.2, 0.5], len(TIME)), np.resize([1, 3], len(TIME))
LOWER = np.where(FAILED, TIME // 200 * 200, TIME)
UPPER = np.where(FAILED, LOWER + 200, np.inf)
NAMES = {"weibull": "Weibull", "lognormal": "LogNormal", "loglogistic": "LogLogistic"}
each_margin = pytest.mark.parametrize("margin", NAMES)


@pytest.fixture(scope="module")
def surpyval():
    return pytest.importorskip("surpyval")


@pytest.fixture(scope="module")
def lifelines():
    """It comes with the `benchmark` extra."""
    return pytest.importorskip("lifelines")


def pairs(**more):
    return bl.Pairs(TIME, SAMPLE.y, FAILED, SAMPLE.y_event, **more)


def shape_and_scale(data, margin="weibull"):
    params = bl.IndependentEstimator(margins=margin).fit(data).params
    return params["shape1"], params["scale1"]


def regression(margin):
    estimator = bl.Regression(bl.IndependentEstimator(margins=margin), x="heat")
    return estimator.fit(pairs(covariates={"heat": HEAT}))


def translated(margin, first, second):
    """Both libraries list a scale and then a shape, or mu and sigma."""
    return (1 / second, np.exp(first)) if margin == "lognormal" else (second, first)


def assert_agree(theirs, ours):
    assert_allclose(theirs, ours, rtol=1e-3)


@each_margin
def test_surpyval_margins_flags_counts_and_entry(surpyval, margin):
    theirs = getattr(surpyval, NAMES[margin]).fit(TIME, c=CENSORED, n=COUNT, tl=ENTRY)
    ours = shape_and_scale(pairs(weights=COUNT, x_entry=ENTRY), margin)
    assert_agree(translated(margin, *theirs.params), ours)


@each_margin
def test_lifelines_margins_flags_counts_and_entry(lifelines, margin):
    fitter = getattr(lifelines, f"{NAMES[margin]}Fitter")()
    theirs = fitter.fit(TIME, event_observed=FAILED, weights=COUNT, entry=ENTRY)
    ours = shape_and_scale(pairs(weights=COUNT, x_entry=ENTRY), margin)
    assert_agree(translated(margin, *theirs.params_), ours)


def test_surpyval_inspections(surpyval):
    ours = shape_and_scale(bl.Pairs.from_intervals(LOWER, UPPER, LOWER, UPPER))
    assert_agree(surpyval.Weibull.fit(xl=LOWER, xr=UPPER).params[::-1], ours)
    flags = np.select([~FAILED, LOWER == 0], [1, -1], 2)
    times = [{1: a, -1: b, 2: [a, b]}[c] for a, b, c in zip(LOWER, UPPER, flags, strict=True)]
    assert set(flags) == {-1, 1, 2}
    assert_agree(surpyval.Weibull.fit(times, c=flags).params[::-1], ours)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_lifelines_inspections(lifelines):
    ours = shape_and_scale(bl.Pairs.from_intervals(LOWER, UPPER, LOWER, UPPER))
    theirs = lifelines.WeibullFitter().fit_interval_censoring(LOWER, UPPER)
    assert_agree([theirs.rho_, theirs.lambda_], ours)


@pytest.mark.parametrize("margin", ["weibull", "lognormal"])
def test_surpyval_accelerates_where_we_lengthen(surpyval, margin):
    theirs = getattr(surpyval, f"{NAMES[margin]}AFT").fit(x=TIME, Z=HEAT[:, None], c=CENSORED)
    assert_agree(-theirs.params[-1], regression(margin).params["x:heat"])


def test_surpyval_proportional_hazards(surpyval):
    theirs = surpyval.WeibullPH.fit(x=TIME, Z=HEAT[:, None], c=CENSORED)
    assert_agree(np.exp(theirs.params[-1]), regression("weibull").hazard_ratios()["x:heat"].value)


@each_margin
def test_lifelines_has_our_sign(lifelines, margin):
    frame = pd.DataFrame({"time": TIME, "failed": FAILED, "heat": HEAT})
    theirs = getattr(lifelines, f"{NAMES[margin]}AFTFitter")().fit(frame, "time", "failed")
    assert_agree(theirs.params_[:, "heat"], regression(margin).params["x:heat"])


def test_surpyval_interval_is_transformed(surpyval):
    ours = bl.IndependentEstimator().fit(pairs()).confint(method="transformed")["shape1"]
    assert_agree(surpyval.Weibull.fit(TIME, c=CENSORED).param_cb("beta"), [ours.lower, ours.upper])


def test_lifelines_interval_is_walds(lifelines):
    ours = bl.IndependentEstimator().fit(pairs()).confint(method="wald")["shape1"]
    row = lifelines.WeibullFitter().fit(TIME, FAILED).summary.loc["rho_"]
    assert_agree(row[["coef lower 95%", "coef upper 95%"]], [ours.lower, ours.upper])
