"""Covariates of any size, and designs that the data cannot fit."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from regressions import accelerated_test, covariates, effects_for, sample, terms_of

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.IntervalWarning")


def with_covariates(data, **columns):
    table = {**data.covariates, **columns}
    return bl.Pairs(data.x, data.y, data.x_event, data.y_event, covariates=table)


@pytest.mark.parametrize(("origin", "unit"), [(2000, 1), (1e5, 1e3), (0, 1e-150), (1.7e18, 1e15)])
def test_origin_and_unit_change_nothing(case, origin, unit):
    effects = effects_for(case)
    data, model = sample(case, effects, 200), bl.Regression(case.estimator(), **terms_of(effects))
    moved = {name: origin + unit * column for name, column in data.covariates.items()}
    fit = model.fit(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bl.RangeWarning)
        other = model.fit(with_covariates(data, **moved))
    assert other.loglik == pytest.approx(fit.loglik, abs=1e-7)
    for name, found in other.coefficients().items():
        assert_allclose(unit * np.array(found[:4]), fit.coefficients()[name][:4], rtol=1e-4)
    use = other.at(**dict.fromkeys("abc", origin + unit)).b_life("parallel")
    assert_allclose(use, fit.at(a=1, b=1, c=1).b_life("parallel"), rtol=1e-4)
    assert "both:a" in other.summary()


def test_groups_far_apart_are_each_centred(case):
    data = sample(case, {"both:a": 0.5}, 200)
    groups, model = np.arange(200) % 2, bl.Regression(case.estimator(), both="a")
    with pytest.warns(bl.RangeWarning):
        apart = model.fit_many(with_covariates(data, a=data.covariates["a"] + 1e5 * groups), groups)
    assert_allclose(apart.se["both:a"], model.fit_many(data, groups).se["both:a"], rtol=1e-6)


def test_a_polynomial_in_the_calendar_year():
    data = accelerated_test()
    year = 2010.0 + np.arange(len(data)) % 7
    data = with_covariates(
        data, year=year, square=year**2, near=year - 2013, bend=(year - 2013) ** 2
    )
    with pytest.warns(bl.RangeWarning):
        raw = bl.Regression(bl.ClaytonEstimator(), both="temp_c + year + square").fit(data)
    centred = bl.Regression(bl.ClaytonEstimator(), both="temp_c + near + bend").fit(data)
    assert_allclose(raw.confint()["both:square"], centred.confint()["both:bend"], rtol=1e-3)


def test_near_ties_keep_their_order():
    """One clock moves both times, which rounding must not turn into joint failures."""
    table = covariates(200)
    x = np.exp(3 * table["a"]) * np.random.default_rng(1).weibull(2, 200)
    y = np.where(np.arange(200) % 2, x * (1 + 1e-15), x / 2)
    data = bl.Pairs._trusted(**bl.Pairs(x, x / 2, covariates=table)._columns() | {"y": y})
    assert bl.Regression(bl.MarshallOlkinEstimator(), both="a").fit(data).params["rate3"] == 0


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ({"both": "temp_c + kelvin"}, "both:kelvin"),
        ({"both": "temp_c + fahrenheit"}, "both:fahrenheit"),
        ({"both": "one"}, "both:one"),
        ({"both": "temp_c", "x": "temp_c", "y": "temp_c"}, "y:temp_c"),
        ({"both": "C(temp_c) + log(temp_c)"}, r"both:log\(temp_c\)"),
        ({"dependence": "temp_c + kelvin"}, "dependence:kelvin"),
    ],
)
def test_collinear_terms_are_named(terms, named):
    data = accelerated_test()
    temp_c = data.covariates["temp_c"] + np.arange(90) % 2 / 3 * ("fahrenheit" in str(terms))
    fahrenheit = np.round(1.8 * temp_c + 32 + 1e-6 * np.sin(temp_c), 6)
    data = with_covariates(
        data, temp_c=temp_c, kelvin=temp_c + 273.15, fahrenheit=fahrenheit, one=0.1
    )
    model = bl.Regression(bl.ClaytonEstimator(), **terms)
    with pytest.raises(bl.FitError, match=f"{named} is collinear"):
        model.fit(data)
    assert model.fit_many(data[None]).status == ["no_maximum"]


@pytest.mark.parametrize("level", ["A", "B", "C"])
def test_a_level_without_failures_is_named(case, level):
    data, site = sample(case, {}, 90), np.tile(["A", "B", "C"], 30)
    limit = np.where(site == level, 0.9 * min(data.x.min(), data.y.min()), np.inf)
    data = with_covariates(data.censor(bl.TypeI(limit, limit)), site=site)
    model = bl.Regression(case.estimator(), both="a + site")
    with pytest.raises(bl.FitError, match=rf"both:site\[{level}\] has no failure"):
        model.fit(data)
    assert f"site[{level}]" in model.fit_many(data[None])[0].message


def test_separation_by_a_number_is_named(case):
    """All failures are at the least load, and the units at the others last."""
    data, load = sample(case, {}, 120), np.tile([1.0, 1, 2, 3], 30)
    limit = np.where(load > 1, np.minimum(data.x, data.y) / 2, np.inf)
    data = with_covariates(data.censor(bl.TypeI(limit, limit)), load=load)
    with pytest.raises(bl.FitError, match="coefficient both:load grows without bound"):
        bl.Regression(case.estimator(), both="a + load").fit(data)


def test_terms_of_a_dependence_on_its_boundary_are_not_identified():
    drawn = bl.Frank(2, 1, 2, 1, -6).sample(200, rng=1)
    data = bl.Pairs(drawn.x, drawn.y, covariates=covariates(200))
    fit = bl.Regression(bl.ClaytonEstimator(), both="a", dependence="c").fit(data)
    without = bl.Regression(bl.ClaytonEstimator(), both="a").fit(data)
    assert (fit.status, fit.params["theta"]) == ("boundary", 0)
    assert np.isnan(fit.coefficients()["dependence:c"]).all()
    assert "the terms of the dependence are not identified" in fit.summary()
    assert_allclose(
        fit.at(a=1, c=1).b_life("parallel"), without.at(a=1).b_life("parallel"), rtol=1e-6
    )
    assert bl.Fit.from_json(fit.to_json()).summary() == fit.summary()


def test_dependence_at_one_level_alone_is_named():
    table = covariates(400)
    drawn = bl.Frank(2, 1, 2, 1, np.where(table["c"], 6, -12)).sample(400, rng=1)
    with pytest.raises(bl.FitError, match="dependence:c grows"):
        bl.Regression(bl.ClaytonEstimator(), dependence="c").fit(
            bl.Pairs(drawn.x, drawn.y, covariates=table)
        )


@pytest.mark.parametrize(
    ("estimator", "terms", "message"),
    [
        (bl.LoadSharingEstimator(), {"x": "a"}, "components are alike"),
        (bl.IndependentEstimator(), {"dependence": "a"}, "has no dependence"),
        (bl.GumbelEstimator(theta=1), {"dependence": "a"}, "theta is fixed at 1"),
        (bl.ClaytonEstimator(), {"fixed": {"theta": 1}}, "fixed must map"),
        (bl.ClaytonEstimator, {"both": "a"}, "an instance"),
    ],
)
def test_terms_that_act_on_nothing_are_refused(estimator, terms, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bl.Regression(estimator, **terms)


def test_mistakes_in_the_data():
    data, clayton = accelerated_test(), bl.ClaytonEstimator()
    with pytest.raises(bl.DataError, match="no covariates"):
        bl.Regression(clayton, both="a").fit(bl.Pairs(data.x, data.y))
    with pytest.raises(bl.DataError, match="log"):
        bl.Regression(clayton, both="log(load)").fit(with_covariates(data, load=np.arange(90)))
    with pytest.raises(bl.DataError, match="one clock"):
        bl.Regression(bl.FreundEstimator(), both="v").fit(with_covariates(data, v_x=data.x, v_y=1))
    with pytest.raises(ValueError, match="no coefficient 'both:temp'"):
        bl.Regression(clayton, both="temp_c", fixed={"both:temp": 1}).fit(data)
    fit = bl.Regression(clayton, both="temp_c").fit(data)
    with pytest.raises(ValueError, match="not available for a regression"):
        fit.goodness_of_fit()
    with pytest.raises(ValueError, match="not available for a regression"):
        fit.confint(information="expected")


def test_a_bound_allows_for_many_coefficients_and_warns_of_them():
    """The shapes are much overstated, so the plain profile holds in only three samples of four."""
    truth, generator = bl.Clayton(2, 1, 1.5, 1, 1.5), np.random.default_rng(1)
    table, drawn = (
        {f"z{k}": generator.normal(size=100) for k in range(40)},
        truth.sample((100, 100), rng=2),
    )
    model = bl.Regression(bl.ClaytonEstimator(), both=list(table))
    use = model.fit_many(bl.Pairs(drawn.x, drawn.y, covariates=table)).at(**dict.fromkeys(table, 0))
    with pytest.warns(bl.IntervalWarning, match="for each coefficient"):
        bounds = use.b_life("parallel", side="lower").lower
    assert np.mean(bounds <= truth.parallel.ppf(0.1)) > 0.9
