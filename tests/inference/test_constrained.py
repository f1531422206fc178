"""The constrained maxima behind profiles, and the rows' scores there."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from bivlife._intervals.profile import constrained_maxima
from bivlife._kernels.codes import Life, Topic
from bivlife._model.distribution import points_of
from bivlife._model.points import Question
from bivlife._results.answers import reliability
from bivlife._results.results import fitted_of
from cases import kernel_jet

ROOTS = np.array([-2.5, -0.3, 1.0, 2.5])


def test_the_score_there_is_a_multiple_of_the_quantitys_gradient(case):
    fit, t = case.estimator("newton").fit(case.sample(150)), case.truth.parallel.ppf(0.001)
    fitted, elements = fitted_of(fit), reliability("parallel", t).elements(fitted_of(fit).points)
    ends, points = constrained_maxima(fitted, elements, np.zeros(4, np.intp), ROOTS)
    assert_allclose(1 - ends, points.distribution.parallel.cdf(t), rtol=1e-6)
    assert np.all(np.diff(ends) > 0)
    totals = points[:, None].terms(fit.data, scores=True).sum(axis=1)
    assert_allclose(2 * (fit.loglik - totals[:, 0]), ROOTS**2, atol=1e-6)
    slopes = points.ask(Question(Topic.SURVIVAL, Life.PARALLEL), np.array(t), order=1)[:, 1:]
    for score, slope in zip(totals[:, 1:], slopes, strict=True):
        assert_allclose(score, score @ slope / (slope @ slope) * slope, atol=1e-4)


@pytest.mark.parametrize("kind", ["censored", "late entry", "intervals", "claims"])
def test_each_rows_score_is_the_slope_of_its_term(case, kind):
    data = case.sample(300)
    data = {
        "censored": data,
        "late entry": bl.Pairs(**data[:40]._columns(), x_entry=data.x[:40] / 3),
        "intervals": data[:20].rounded(0.1),
        "claims": bl.Pairs.from_claims([0.3], [0.5], unclaimed=[9, 4], x_limit=[1, 0.5], y_limit=2),
    }[kind]
    points = points_of(case.truth)
    scores = points.terms(data, scores=True)[:, 1:]
    for index, step in enumerate(np.eye(scores.shape[1]) * 1e-5):
        up, down = (points.moved(points.working + s * step).terms(data) for s in (1, -1))
        assert_allclose(scores[:, index], (up - down) / 2e-5, rtol=1e-6, atol=1e-6)
    weights = np.ones(len(data)) if data.weights is None else data.weights
    assert_allclose(weights @ scores, kernel_jet(case.truth, data)[1], atol=1e-8)


def test_second_extreme():
    """Few further claims can come from a long life of either component; that of Y gives fewer."""
    lives, limits = bl.Independent(1.5, 1, 1.2, 1.3).sample((2, 70), rng=5), np.array([0.9, 1.6])
    seen = (lives.x <= limits[:, None]) & (lives.y <= 1.8)
    units = (~seen).sum(axis=1)
    data = bl.Pairs.from_claims(
        lives.x[seen], lives.y[seen], unclaimed=units, x_limit=limits, y_limit=1.8
    )
    fit, witness = (
        bl.IndependentEstimator().fit(data),
        bl.Independent(1.625165, 0.85461, 1.109874, 1.826203),
    )
    assert 2 * (fit.loglik - data.weights @ witness.loglik_terms(data)) < 3.8414
    before = witness.cdf(limits, 1.8)
    chance = np.average((witness.cdf(2, 2.5) - before) / (1 - before), weights=units)
    lower = fit.forecast(2, 2.5, method="profile").probability.lower
    assert chance - 2e-4 < lower <= chance < 0.5


def test_a_function_reaches_the_same_extremes_as_the_named_answer():
    truth = bl.Clayton(1.5, 1, 1.5, 1, 2)
    fits = bl.ClaytonEstimator().fit_many(truth.sample((12, 200), bl.TypeI(0.1, 0.1), rng=6))
    named = fits.b_life("parallel", method="profile")
    own = fits.estimate(lambda d: d.parallel.ppf(0.1), bounds=(0, np.inf), method="profile")
    assert_allclose(np.log(own[2:]), np.log(named[2:]), atol=1e-4)


def test_every_end_is_found_on_small_and_extreme_samples():
    rng = np.random.default_rng(3)
    truth = bl.Clayton(*np.exp(rng.uniform([-1, -3, -1, -3, 0], [2, 3, 2, 3, 5], (150, 1, 5))).T.mT)
    limits = bl.TypeI(truth.marginal_x.ppf(0.7), truth.marginal_y.ppf(0.7))
    fits = bl.ClaytonEstimator().fit_many(truth.sample((150, 15), limits, rng=rng))
    for answer in (
        fits.stress_strength(method="profile"),
        fits.b_life("parallel", method="profile"),
    ):
        value, _, lower, upper = np.array(answer)[:, ~np.isnan(fits.loglik)]
        assert np.all((lower <= value) & (value <= upper))
