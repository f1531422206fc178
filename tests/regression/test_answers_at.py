"""Answers under conditions, and what the coefficients say."""

import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.stats import chi2, norm

import bivlife as bl
from regressions import accelerated_test, differences, effects_for, law_under, sample, terms_of

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.IntervalWarning")
ENERGY = "both:arrhenius(temp_c)"
USE = {"a": 1.8, "b": 0.2, "c": 1}


def arrhenius(temp_c):
    return 11604.518 / (np.asarray(temp_c) + 273.15)


@pytest.fixture(scope="module")
def pumps():
    model = bl.Regression(bl.ClaytonEstimator(), both="arrhenius(temp_c)")
    return model.fit(accelerated_test(), bl.TypeI(2500, 2500))


def fitted(case, size=200):
    effects = effects_for(case)
    data = sample(case, effects, size, censoring=bl.RandomCensoring.common(0.1))
    return bl.Regression(case.estimator(), **terms_of(effects)).fit(data)


def test_answers_and_their_errors_are_those_of_the_law_under_the_conditions(case):
    fit, t = fitted(case), float(case.truth.series.ppf(0.5))
    use, errors = fit.at(**USE), np.array(list(fit.se.values()))

    def answers(values):
        law = law_under(case, dict(zip(fit.se, values, strict=True)), USE)
        lives = law.series.ppf(0.1), law.parallel.mean()
        return np.array([law.parallel.sf(t), *lives, law.series.hazard(t), law.cdf(t, 2 * t)])

    at, wald = np.array(list(fit.params.values())), {"method": "wald"}
    found = [
        use.parallel_reliability(t, **wald),
        use.b_life("series", **wald),
        use.mean_life("parallel", **wald),
        use.estimate(lambda d: d.series.hazard(t), **wald),
        use.warranty_probability(t, 2 * t, **wald),
    ]
    slopes = differences(answers, at, 1e-3 * errors)
    assert_allclose([each.value for each in found], answers(at), rtol=1e-9)
    assert_allclose([each.se**2 for each in found], np.diag(slopes @ fit.cov @ slopes.T), rtol=1e-3)
    for name, value in law_under(case, fit.params, USE).params.items():
        assert use.distribution.params[name] == pytest.approx(value, rel=1e-12)


@pytest.mark.usual_models
def test_an_end_of_a_profile_is_where_the_likelihood_has_fallen_by_its_level(case):
    """Each life is in proportion to exp(a * coefficient), so any value of B10 fixes that."""
    fit = fitted(case, 120)
    names = [name for name in fit.se if name != "both:a"]
    at, errors = (np.array([each[name] for name in names]) for each in (fit.params, fit.se))

    def loss(moves, life):
        params = dict(zip(names, at + moves * errors, strict=True))
        params["both:a"] = np.log(life / law_under(case, params, USE).parallel.ppf(0.1)) / USE["a"]
        return -law_under(case, params, fit.data.covariates).loglik_terms(fit.data).sum()

    bound = fit.at(**USE).b_life("parallel", level=0.9, method="profile", side="lower").lower
    found = minimize(loss, np.zeros(len(at)), (bound,), "SLSQP", bounds=[(-2, 2)] * len(at))
    assert fit.loglik + found.fun == pytest.approx(norm.ppf(0.9) ** 2 / 2, abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "profile", "transformed"])
def test_a_function_has_the_interval_of_the_named_answer(pumps, method):
    use = pumps.at(temp_c=[85, 110])
    own = use.estimate(lambda d: d.parallel.sf(np.array([[300], [900]])), method=method)
    assert_allclose(own, use.parallel_reliability([[300], [900]], method=method), rtol=1e-3)


def test_a_table_gives_each_row_its_own_answer(pumps):
    pandas = pytest.importorskip("pandas")
    rows = pumps.at(pandas.DataFrame({"temp_c": [80, 120, 95], "other": 1}))
    for answer in (lambda use: use.b_life("series"), lambda use: use.parallel_reliability(500)):
        alone = [answer(pumps.at(temp_c=each)) for each in (80, 120, 95)]
        assert_allclose(answer(rows), np.transpose(alone), rtol=1e-12)


def test_a_batch_answers_as_its_fits_do():
    model = bl.Regression(bl.GumbelEstimator(), both="arrhenius(temp_c)", x="site")
    fits = model.fit_many(accelerated_test(samples=(3,)))
    use = fits.at({"temp_c": [80, 100], "site": "B"})
    lives, ratios = use.b_life("parallel"), fits.coefficients()
    assert lives.value.shape == (2, 3)
    for index, fit in enumerate(fits):
        alone = fit.at(temp_c=[80, 100], site="B").b_life("parallel")
        assert_allclose(np.array(lives)[..., index], alone, rtol=1e-9)
        assert_allclose(use[index].b_life("parallel"), alone, rtol=1e-9)
        for name, found in fit.coefficients().items():
            assert_allclose(np.array(ratios[name])[:, index], found, rtol=1e-9)
    own = use.estimate(lambda d: d.parallel.ppf(0.1), method="transformed")
    assert_allclose(own, use.b_life("parallel", method="transformed"), rtol=1e-5)
    with pytest.raises(bl.DataError, match="3 samples"):
        fits.at(temp_c=[80, 100], site="B")


@pytest.mark.parametrize(
    "options",
    [
        {"method": "bootstrap"},
        {"method": "bootstrap", "resample": "pairs"},
        {"method": "calibrated"},
    ],
    ids=str,
)
def test_simulated_samples_keep_their_covariates(pumps, options):
    use = pumps.at(temp_c=85)
    found, usual = use.b_life("parallel", replicates=400, rng=1, **options), use.b_life("parallel")
    assert_allclose(found[2:], usual[2:], atol=0.7 * usual.se)


def test_extrapolation_is_said_in_words(pumps):
    with pytest.warns(bl.ExtrapolationWarning, match="temp_c = 40 is below the 80 to 120"):
        pumps.at(temp_c=40)


def test_a_question_needs_conditions(pumps):
    for ask in (
        lambda: pumps.b_life("series"),
        lambda: pumps.distribution,
        lambda: pumps.estimate(abs),
    ):
        with pytest.raises(ValueError, match=r"fit\.at\(temp_c=\.\.\.\)"):
            ask()


def test_acceleration_factor_is_the_ratio_of_any_two_lives(pumps):
    factor = pumps.acceleration_factor({"temp_c": 80}, {"temp_c": [100, 120]})
    lives = pumps.at(temp_c=[80, 100, 120]).mean_life("parallel", method="wald").value
    assert_allclose(factor.value, lives[0] / lives[1:], rtol=1e-9)
    energy, change = pumps.confint()[ENERGY], arrhenius(80) - arrhenius([100, 120])
    assert_allclose(factor[2:], np.exp(np.outer(energy[2:], change)), rtol=1e-3)


def test_acceleration_of_one_component():
    fit = bl.Regression(bl.ClaytonEstimator(), both="temp_c", y="site").fit(accelerated_test())
    ends = {"temp_c": 80, "site": "A"}, {"temp_c": 100, "site": "B"}
    with pytest.raises(ValueError, match="different factors"):
        fit.acceleration_factor(*ends)
    for side, scale in (("x", "scale1"), ("y", "scale2")):
        use, test = (fit.at(each).distribution.params[scale] for each in ends)
        assert fit.acceleration_factor(*ends, component=side).value == pytest.approx(use / test)


def test_hazard_ratios(case):
    fit = fitted(case)
    ratios, margins = fit.hazard_ratios(method="wald"), case.truth.margins
    if margins is None:
        assert list(ratios) == [name for name in effects_for(case) if "dependence" not in name]
        wanted = np.exp(-fit.params["shape"] * fit.params["both:a"])
        assert ratios["both:a"].value == pytest.approx(wanted)
        return
    assert len(ratios) == 2 * margins.count("weibull")
    if margins[0] == "weibull":
        one, other = (fit.at(a=a, b=0, c=0).distribution.marginal_x.hazard(0.7) for a in (2, 1))
        slopes = dict.fromkeys(fit.se, 0.0) | {
            "shape1": fit.params["both:a"],
            "both:a": fit.params["shape1"],
        }
        slopes = np.array(list(slopes.values())) * one / other
        assert_allclose(ratios["both:a (x)"][:2], [one / other, np.sqrt(slopes @ fit.cov @ slopes)])


def test_the_profile_of_a_hazard_ratio_at_a_held_shape_is_the_coefficients():
    model = bl.Regression(bl.ClaytonEstimator(shape1=2, shared="shape"), both="site + temp_c")
    fit = model.fit(accelerated_test())
    _, _, lower, upper = fit.confint()["both:site[B]"]
    assert_allclose(
        fit.hazard_ratios()["both:site[B]"][2:], np.exp([-2 * upper, -2 * lower]), rtol=1e-3
    )


@pytest.mark.parametrize("method", ["auto", "profile", "adjusted", "wald"])
def test_the_interval_at_the_level_of_the_pvalue_ends_at_zero(method):
    model = bl.Regression(bl.ClaytonEstimator(), both="arrhenius(temp_c) + site")
    data = accelerated_test(10)
    longer = np.where(data.covariates["site"] == "B", 1.25, 1)
    fit = model.fit(data._with(x=longer * data.x, y=longer * data.y))
    found = fit.coefficients(method=method)["both:site[B]"]
    assert 0.001 < found.pvalue < 0.55
    assert found.time_ratio == pytest.approx(np.exp(found.value))
    ends = fit.confint(1 - found.pvalue, method=method)["both:site[B]"][2:]
    # The default's search stops when its root is within 0.03 of the one that it wants.
    assert np.abs(ends).min() < (0.035 if method == "auto" else 1e-3) * found.se


def test_nested_regressions():
    data, clayton = accelerated_test(), bl.ClaytonEstimator()
    ladder = [
        ({}, 0),
        ({"both": "arrhenius(temp_c)", "fixed": {ENERGY: 0}}, 0),
        ({"both": "arrhenius(temp_c)"}, 1),
        ({"both": "C(temp_c)"}, 2),
        ({"x": "C(temp_c)", "y": "C(temp_c)"}, 4),
        ({"x": "C(temp_c)", "y": "C(temp_c) + site"}, 5),
    ]
    fits = [(bl.Regression(clayton, **terms).fit(data), count) for terms, count in ladder]
    for index, (full, count) in enumerate(fits[2:], 2):
        for restricted, fewer in fits[:index]:
            ratio = 2 * (full.loglik - restricted.loglik)
            found = bl.likelihood_ratio_test(restricted, full)
            assert_allclose(found, [ratio, chi2.sf(ratio, count - fewer)])
            with pytest.raises(ValueError, match="exchange"):
                bl.likelihood_ratio_test(full, restricted)
    other = bl.Regression(clayton, both="temp_c + site").fit(data)
    with pytest.raises(ValueError, match="not a special case"):
        bl.likelihood_ratio_test(fits[2][0], other)


def test_hypotheses_and_profiles_are_refits(pumps):
    def refit(estimator, **fixed):
        return bl.Regression(estimator, both="arrhenius(temp_c)", fixed=fixed).fit(pumps.data)

    independent = refit(bl.IndependentEstimator())
    assert_allclose(pumps.test_independence(), bl.likelihood_ratio_test(independent, pumps))
    alike = refit(bl.ClaytonEstimator(shared=("shape", "scale")))
    assert pumps.test_symmetry().statistic == pytest.approx(2 * (pumps.loglik - alike.loglik))
    assert pumps.profile(ENERGY, 0.7) == pytest.approx(
        refit(bl.ClaytonEstimator(), **{ENERGY: 0.7}).loglik
    )
    for name, ends in pumps.confint(method="profile").items():
        assert_allclose(
            pumps.loglik - pumps.profile(name, ends[2:]), chi2.ppf(0.95, 1) / 2, atol=1e-4
        )


def test_residuals_are_standard_exponential(case):
    effects = effects_for(case)
    fit = bl.Regression(case.estimator(), **terms_of(effects)).fit(sample(case, effects, 2000))
    residuals = fit.residuals()
    law = law_under(case, fit.params, fit.data.covariates)
    assert_allclose(residuals.y, -law.marginal_y.logsf(fit.data.y), rtol=1e-8)
    for times in (residuals.x, residuals.y):
        assert_allclose(np.quantile(times, [0.25, 0.75]), -np.log([0.75, 0.25]), rtol=0.12)


def test_summary(pumps):
    text = " ".join(pumps.summary().split())
    found = pumps.coefficients()[ENERGY]
    assert (
        f"{ENERGY} {found.value:.6g} {found.time_ratio:.6g} {found.se:.4g} {found.lower:.6g}"
        in text
    )
    assert "A positive coefficient lengthens life" in text
    assert f"{ENERGY} (y) {pumps.hazard_ratios()[f'{ENERGY} (y)'].value:.6g}" in text
    assert "Wald's, with sandwich errors" in pumps.summary(information="sandwich")
    assert ENERGY in pumps._repr_html_()


@pytest.mark.parametrize("with_data", [True, False])
def test_a_saved_regression_predicts_exactly_as_before(case, with_data):
    data = accelerated_test()
    terms = {"both": "arrhenius(temp_c) * site", "fixed": {"both:site[B]": 0.1}}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bl.ExtrapolationWarning)
        fit = bl.Regression(case.estimator(), **terms).fit(data)
    options = {} if with_data else {"method": "transformed"}
    for copy in (bl.Fit.from_json(fit.to_json(data=with_data)), pickle.loads(pickle.dumps(fit))):
        assert (copy.params, copy.fixed) == (fit.params, fit.fixed)
        lives = (
            each.at(temp_c=90, site=["B", "A"]).b_life("series", **options) for each in (copy, fit)
        )
        assert_array_equal(*lives)
        with pytest.raises(bl.DataError, match="'C'"):
            copy.at(temp_c=90, site="C")
        with pytest.warns(bl.ExtrapolationWarning):
            copy.at(temp_c=60, site="A")
