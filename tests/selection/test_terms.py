"""Comparisons of regressions."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bivlife as bl

DATA = bl.datasets.load("pump_life_test")
TERMS = "arrhenius(temp_c) + supplier"
TESTED = {"temp_c": 100, "supplier": "B"}
TARGETS = {"R": lambda d: d.parallel.sf(500)}


def prose(ranking):
    return " ".join(str(ranking).split())


def test_each_family_has_its_own_regression():
    ranking = bl.compare(DATA, both=TERMS, at=TESTED, targets=TARGETS)
    assert len(ranking) == 8
    for name, kind in (("clayton", bl.ClaytonEstimator), ("freund", bl.FreundEstimator)):
        fit = bl.Regression(kind(), both=TERMS).fit(DATA).at(**TESTED)
        assert_allclose(ranking[name].aic, fit.aic)
        assert_allclose(ranking[name].targets["R"], fit.parallel_reliability(500), 1e-4)
        assert_allclose(ranking[name].kendall_tau, fit.distribution.kendall_tau(), 1e-5)
    assert "are at temp_c = 100, supplier = B." in prose(ranking)
    assert ranking.to_frame("pandas")["R"][0] == TARGETS["R"](ranking.best.distribution)
    assert str(pickle.loads(pickle.dumps(ranking))) == str(ranking)


def test_tau_without_conditions_only_where_it_is_the_same_for_all():
    models = ["clayton", "freund"]
    common = bl.compare(DATA, models, both=TERMS)
    there = bl.compare(DATA, models, both=TERMS, at=pd.DataFrame([TESTED]))
    for name in models:
        assert_allclose(common[name].kendall_tau, there[name].kendall_tau, 1e-6)
    one_sided = bl.compare(DATA, models, both="temp_c", x="supplier")
    theta = one_sided["clayton"].fit.params["theta"]
    assert_allclose(one_sided["clayton"].kendall_tau, theta / (theta + 2))
    assert math.isnan(one_sided["freund"].kendall_tau)
    assert "A blank tau" in prose(one_sided)
    assert "nan" not in prose(one_sided)


def test_a_family_that_refuses_the_terms_is_listed():
    ranking = bl.compare(DATA, both="temp_c", x="supplier", dependence="supplier")
    assert "components are alike" in ranking["load-sharing"].reason
    assert "no dependence" in ranking["independent"].reason
    assert_allclose(np.nansum([each.weight for each in ranking.values()]), 1)
    loads = {"load_x": DATA.covariates["temp_c"], "load_y": DATA.covariates["temp_c"] + 1}
    paired = bl.Pairs(DATA.x, DATA.y, DATA.x_event, DATA.y_event, covariates=loads)
    ranking = bl.compare(paired, both="load")
    refused = {name for name, each in ranking.items() if each.fit is None}
    assert refused == {"marshall-olkin", "freund", "load-sharing"}
    assert "one clock" in prose(ranking)
    with pytest.raises(bl.FitError, match="one clock"):
        _ = bl.compare(paired, "freund", both="load").best


def test_different_terms_are_ranked_and_warn_once():
    clayton = bl.ClaytonEstimator()
    models = [bl.Regression(clayton, both=terms) for terms in (None, "supplier", "temp_c")]
    with pytest.warns(bl.ExtrapolationWarning) as caught:
        ranking = bl.compare(DATA, [*models, "clayton"], both=TERMS, at=TESTED | {"temp_c": 50})
    assert len(caught) == 1
    assert list(ranking)[:2] == ["clayton", "clayton(both=temp_c)"]
    assert_allclose(ranking["clayton(no terms)"].aic, clayton.fit(DATA).aic)


def test_the_note_on_margins_keeps_the_terms():
    load = np.repeat([1.0, 3.0, 9.0], 60)
    drawn = bl.Gaussian(2, 900 / load, 3, 700 / load, 0.6, margins="lognormal").sample(180, rng=1)
    data = bl.Pairs(drawn.x, drawn.y, covariates={"load": load})
    terms = {"both": "log(load)", "fixed": {"both:log(load)": -1}}
    rivals = [bl.GaussianEstimator(margins=margins) for margins in ("weibull", "lognormal")]
    weibull, lognormal = (bl.Regression(each, **terms).fit(data).aic for each in rivals)
    note = f"gaussian(lognormal) has an AIC {weibull - lognormal:.1f} below"
    assert note in prose(bl.compare(data, "gaussian", **terms))
    assert "1% of x" not in prose(bl.compare(data, "all", **terms))
    assert "1% of x" in prose(bl.compare(data, "all", **terms, at={"load": 2}))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"both": "temp"}, "Did you mean 'temp_c'"),
        ({"both": TERMS, "targets": TARGETS}, "Give their values"),
        ({"at": TESTED}, "no model has any"),
        ({"both": TERMS, "at": {"temp_c": 90}}, "no value for supplier"),
        ({"both": "temp_c", "at": {"temp_c": [90, 100]}}, "one set of conditions"),
        ({"fixed": {"shape": 2}}, "coefficients of the terms"),
    ],
)
def test_mistakes(keywords, message):
    with pytest.raises(ValueError, match=message):
        bl.compare(DATA, **keywords)


def test_studies_refuse_a_regression():
    truth, model = bl.Clayton(2, 1, 2, 1, 1), bl.Regression(bl.ClaytonEstimator(), both="load")
    with pytest.raises(TypeError, match="cannot study a Regression"):
        bl.simulate(truth, 30, 10, model)
    with pytest.raises(TypeError, match="cannot study a Regression"):
        bl.sample_size(truth, TARGETS["R"], 0.1, estimator=model)
