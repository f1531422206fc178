"""Intervals from observed and expected information."""

import numpy as np
import pytest

import bivlife as bl
from cases import load

EXPECTED = {"method": "wald", "information": "expected"}


def test_expected_information_intervals_of_the_papers_samples():
    data = load("series_random_censoring")
    fit = bl.MarshallOlkinEstimator(shape=2).fit(data, bl.RandomCensoring.fit(data, shape=2))
    ends = fit.series_reliability(0.3, **EXPECTED)[2:]
    assert ends == pytest.approx((0.596767, 0.767276), abs=1e-5)

    data = load("stress_strength_type1")
    fit = bl.MarshallOlkinEstimator(shape=2).fit(data, bl.TypeI(1.2247, 1.1832))
    assert fit.stress_strength(**EXPECTED)[2:] == pytest.approx((0.344587, 0.629061), abs=1e-5)

    fit = bl.MarshallOlkinEstimator(shape=1).fit(load("parallel_type1"), bl.TypeI(16.5, 9.5))
    ends = fit.parallel_reliability(0.5, **EXPECTED)[2:]
    assert ends == pytest.approx((0.966908, 0.996627), abs=1e-5)


def test_parameters_by_expected_information(case):
    fit = case.estimator("newton").fit(case.truth.sample(50, case.type1, 1), case.type1)
    information = 50 * fit.distribution.expected_information(case.type1)
    errors = [estimate.se for estimate in fit.confint(information="expected").values()]
    np.testing.assert_allclose(errors, np.sqrt(np.diag(np.linalg.inv(information))), rtol=1e-6)


def test_weibull_b_life_has_the_textbook_error():
    fit = bl.LoadSharingEstimator().fit(bl.LoadSharing(2, 5, 3).sample(40, rng=1))
    shape, scale, _ = fit.params.values()
    hazard = -np.log([0.99, 0.9]) / 2
    life = scale * hazard ** (1 / shape)
    slopes = life * np.array([-np.log(hazard) / shape**2, [1 / scale] * 2, [0, 0]])
    found = fit.b_life("series", [1, 10])
    np.testing.assert_allclose(found.value, life)
    np.testing.assert_allclose(found.se**2, np.diag(slopes.T @ fit.cov @ slopes), rtol=1e-6)


def test_small_positive_quantity_is_not_taken_for_a_probability():
    fit = bl.LoadSharingEstimator().fit(bl.LoadSharing(1.5, 1, 0.03).sample(30, rng=1))
    assert fit.estimate(lambda d: d.load) == pytest.approx(fit.confint()["load"], rel=1e-6)


def test_rate_of_zero_is_not_taken_for_a_probability():
    fit = bl.MarshallOlkinEstimator().fit(bl.MarshallOlkin(90, 70, 0).sample(30, rng=1))
    upper = fit.estimate(lambda d: d.rate3, method="profile").upper
    assert 1 < upper == pytest.approx(fit.confint(method="profile")["rate3"].upper)
