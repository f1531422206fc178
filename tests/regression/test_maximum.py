"""Every family on every kind of data, against a likelihood of one distribution a row."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from regressions import covariates, differences, effects_for, law_under, sample, terms_of

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.IntervalWarning")


def recorded(case, effects, kind, size=300):
    data, limit = sample(case, effects, size), float(case.truth.parallel.ppf(0.8))
    table = dict(data.covariates)
    if kind == "censored":
        return data.censor(bl.TypeI(1.5 * limit, 2 * limit))
    if kind == "weighted":
        return bl.Pairs(data.x, data.y, weights=np.arange(size) % 3, covariates=table)
    if kind == "intervals":
        return data[:150].censor(bl.TypeI(3 * limit, 3 * limit)).rounded(limit / 16)
    if kind == "late entry":
        entry = np.arange(size) % 3 * limit / 20
        late = np.minimum(data.x, data.y) > entry
        entries = {"x_entry": entry, "y_entry": entry}
        return bl.Pairs(
            np.maximum(data.x, 1.1 * entry),
            np.maximum(data.y, 1.1 * entry),
            **entries,
            covariates=table,
        )[late]
    claimed = (data.x <= 2 * limit) & (data.y <= 3 * limit)
    return bl.Pairs.from_claims(
        *(data.x[claimed], data.y[claimed]),
        unclaimed=np.ones(np.count_nonzero(~claimed)),
        x_limit=2 * limit,
        y_limit=3 * limit,
        covariates={name: column[claimed] for name, column in table.items()},
        cohort_covariates={name: column[~claimed] for name, column in table.items()},
    )


def assert_is_the_maximum(case, fit, ties=()):
    data, names = fit.data, list(fit.se)
    weights = np.ones(len(data)) if data.weights is None else data.weights
    at, errors = np.array([fit.params[name] for name in names]), np.array(list(fit.se.values()))

    def terms(values):
        params = {**fit.params, **dict(zip(names, values, strict=True))}
        params |= {follower: params[leader] for follower, leader in ties}
        return law_under(case, params, data.covariates).loglik_terms(data)

    def score(values):
        return weights @ differences(terms, values, 1e-3 * errors)

    assert fit.status == "converged"
    assert weights @ terms(at) == pytest.approx(fit.loglik, abs=1e-7)
    assert_allclose(score(at) * errors, 0, atol=1e-4)
    covariance = np.linalg.inv(-differences(score, at, 3e-3 * errors))
    assert_allclose((fit.cov - covariance) / np.outer(errors, errors), 0, atol=1e-3)
    scores = differences(terms, at, 1e-3 * errors)
    sandwich = covariance @ (scores.T * weights) @ scores @ covariance
    robust = [each.se for each in fit.confint(information="sandwich").values()]
    assert_allclose(robust, np.sqrt(sandwich.diagonal()), rtol=1e-3)


@pytest.mark.parametrize("kind", ["censored", "weighted", "intervals", "late entry", "claims"])
def test_every_argument(case, kind):
    effects = effects_for(case)
    data = recorded(case, effects, kind)
    assert_is_the_maximum(case, bl.Regression(case.estimator(), **terms_of(effects)).fit(data))


@pytest.mark.parametrize("kind", ["censored", "late entry"])
def test_terms_that_only_stretch_time(case, kind):
    effects = {"both:a": 0.5} | ({} if case.truth.margins is None else {"x:b": -0.4, "y:c": 0.3})
    data = recorded(case, effects, kind)
    assert_is_the_maximum(case, bl.Regression(case.estimator(), **terms_of(effects)).fit(data))


@pytest.mark.usual_models
def test_held_parameters_and_coefficients(case):
    effects = effects_for(case)
    data = recorded(case, effects, "censored")
    for name, value in case.truth.params.items():
        model = bl.Regression(
            case.estimator(**{name: value}), **terms_of(effects), fixed={"both:a": 0.45}
        )
        fit = model.fit(data)
        assert (fit.params[name], fit.params["both:a"]) == (value, 0.45)
        assert_is_the_maximum(case, fit)


@pytest.mark.usual_models
def test_shared_parameters(case):
    """A term of one side moves its scale away from the shared one, so its origin matters."""
    effects, estimator = effects_for(case), case.estimator(shared=("shape", "scale"))
    fit = bl.Regression(estimator, **terms_of(effects)).fit(recorded(case, effects, "censored"))
    ties = [(name, name.replace("2", "1")) for name in case.truth.params if "2" in name]
    assert_is_the_maximum(case, fit, ties)


def test_no_terms_is_the_plain_fit(case):
    data = sample(case, {}, 80, censoring=case.type1)
    plain, fit = case.estimator().fit(data), bl.Regression(case.estimator()).fit(data)
    assert (fit.params, fit.se, fit.loglik) == (plain.params, plain.se, plain.loglik)
    assert fit.at(a=1).b_life("series") == plain.b_life("series")


def test_a_coefficient_held_at_zero_gives_the_plain_fit_and_its_bounds(case):
    data = sample(case, {}, 80, censoring=case.type1)
    plain = case.estimator().fit(data)
    fit = bl.Regression(case.estimator(), both="a", fixed={"both:a": 0}).fit(data)
    assert fit.loglik == pytest.approx(plain.loglik, abs=1e-8)
    for name, wanted in plain.confint().items():
        assert_allclose(fit.confint()[name], wanted, rtol=1e-4, atol=1e-8)
    assert_allclose(fit.at(a=1).b_life("parallel"), plain.b_life("parallel"), rtol=1e-4)


def test_simulation_recovers_the_coefficients(case):
    effects = effects_for(case)
    data = sample(case, effects, (60, 400), censoring=bl.RandomCensoring.common(0.1))
    fits = bl.Regression(case.estimator(), **terms_of(effects)).fit_many(data)
    assert fits.counts["converged"] == 60
    for name, truth in effects.items():
        deviations = (fits.params[name] - truth) / fits.se[name]
        assert abs(deviations.mean()) < 4 / np.sqrt(60)
        assert 0.65 < deviations.std() < 1.35


def test_a_batch_is_its_single_fits(case):
    effects = effects_for(case)
    model, data = bl.Regression(case.estimator(), **terms_of(effects)), sample(case, effects, 900)
    fits = model.fit_many(data, np.arange(900) % 3)
    for index, fit in enumerate(fits):
        alone = model.fit(data[index::3])
        assert fit.loglik == pytest.approx(alone.loglik, abs=1e-6)
        assert_allclose(list(fit.se.values()), list(alone.se.values()), rtol=1e-3)
    assert (
        model.fit_many(data, np.arange(900) % 3, workers=2)
        .to_frame("pandas")
        .equals(fits.to_frame("pandas"))
    )


@pytest.mark.parametrize("optimizer", ["newton", "bfgs", "trust-krylov"])
def test_other_optimizers(optimizer):
    data = bl.Clayton(2, 1, 2, 1, 1).sample(200, rng=1)
    data = bl.Pairs(data.x, data.y, covariates=covariates(200))
    usual, other = (
        bl.Regression(bl.ClaytonEstimator(each), both="a", x="b").fit(data)
        for each in ("trust-exact", optimizer)
    )
    assert other.loglik == pytest.approx(usual.loglik, abs=1e-8)


def test_a_hundred_coefficients_on_a_large_sample():
    """It is summed in chunks."""
    generator, size = np.random.default_rng(1), 40_000
    level, truth = generator.integers(101, size=size), np.append(0, generator.normal(0, 1, 100))
    scale = np.exp(truth[level])
    drawn = bl.Gumbel(2, scale, 1, 2 * scale, 1.5).sample(size, bl.TypeI(8, 8), 1)
    data = bl.Pairs(drawn.x, drawn.y, drawn.x_event, drawn.y_event, covariates={"lot": level})
    model = bl.Regression(bl.GumbelEstimator(), both="C(lot)")
    fit = model.fit(data)
    assert model.fit(data, workers=2).params == fit.params
    found, errors = (np.array(list(each.values())[5:]) for each in (fit.params, fit.se))
    assert np.abs((found - truth[1:]) / errors).max() < 4
    scale = np.exp(np.append(0, found)[level])
    params = {**dict(list(fit.params.items())[:5])}
    params |= {name: params[name] * scale for name in ("scale1", "scale2")}
    assert bl.Gumbel(**params).loglik_terms(data).sum() == pytest.approx(fit.loglik, abs=1e-6)
    life = fit.at(lot=7).b_life("series")
    wald = fit.at(lot=7).b_life("series", method="transformed")
    assert_allclose(life, wald, rtol=3e-3)


@pytest.mark.usual_models
def test_a_large_sample_is_its_weighted_rows(case):
    """Only the large one starts from sweeps over its parts."""
    effects = effects_for(case)
    data, model = sample(case, effects, 1000), bl.Regression(case.estimator(), **terms_of(effects))
    weighted = bl.Pairs(data.x, data.y, weights=np.full(1000, 40), covariates=data.covariates)
    small, large = model.fit(weighted), model.fit(data[np.arange(40_000) % 1000])
    assert large.loglik == pytest.approx(small.loglik, abs=1e-5)
    for name, error in small.se.items():
        assert large.params[name] == pytest.approx(small.params[name], abs=1e-3 * error)
        assert large.se[name] == pytest.approx(error, rel=1e-3)
