"""Seeded properties of every family's likelihood and its maximum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl
from cases import kernel_jet, mirrored, values, working_of


def field_data(data):
    """The same rows as each kind of data that the kernels know."""
    late = bl.Pairs(**data._columns(), x_entry=data.x / 3, y_entry=data.y / 2)
    return [data, late, data.rounded(0.3), data.rounded(1e-4)]


def test_sum_is_that_of_the_terms(case):
    for law in case.members:
        for data in field_data(law.sample(37, case.random, rng=1)):
            assert kernel_jet(law, data)[0] == pytest.approx(
                law.loglik_terms(data).sum(), rel=1e-12
            )


def test_derivatives_against_finite_differences(case):
    for law in case.members:
        centre = working_of(law) + 0.01  # Off any boundary.
        for data in field_data(law.sample(30, case.random, rng=2)):
            _, gradient, hessian = kernel_jet(law, data, centre)
            for index, step in enumerate(np.eye(len(centre)) * 1e-5):
                up, down = (kernel_jet(law, data, centre + sign * step) for sign in (1, -1))
                assert gradient[index] == pytest.approx(
                    (up[0] - down[0]) / 2e-5, rel=1e-5, abs=1e-4
                )
                assert_allclose(hessian[index], (up[1] - down[1]) / 2e-5, rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize("scheme", ["type1", "random"])
def test_score_has_mean_zero_under_unequal_censoring(case, scheme):
    data = case.truth.sample(60_000, getattr(case, scheme), rng=3)
    _, score, hessian = kernel_jet(case.truth, data)
    assert np.all(np.abs(score) < 4 * np.sqrt(-hessian.diagonal()))


@pytest.mark.parametrize("count", range(1, 26))
def test_every_length_up_to_three_vectors(case, count):
    data = case.sample(25, rng=4)
    one_by_one = sum(kernel_jet(case.truth, data[[row]])[2] for row in range(count))
    assert_allclose(kernel_jet(case.truth, data[:count])[2], one_by_one, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("unit", [1e-9, 3600.0, 1e9])
def test_unit_of_time_does_not_matter(case, unit):
    data = case.sample(80)
    fit = case.estimator().fit(data)
    other = case.estimator().fit(bl.Pairs(data.x * unit, data.y * unit, data.x_event, data.y_event))
    for name, interval in fit.confint().items():
        if not name.startswith(("rate", "scale")):
            assert_allclose(other.confint()[name], interval, rtol=1e-7)
    questions = [
        lambda f, t: f.series_reliability(0.4 * t),
        lambda f, t: f.parallel_reliability(1.1 * t),
        lambda f, t: f.warranty_probability(0.5 * t, 0.8 * t),
        lambda f, t: f.stress_strength(),
        lambda f, t: np.divide(f.estimate(lambda d: d.series.mean()), t),
    ]
    for question in questions:
        assert_allclose(question(other, unit), question(fit, 1), rtol=1e-6)


def test_exchanging_the_components(case):
    data = case.sample(80)
    fit = case.estimator().fit(data)
    mirror = case.mirror.estimator().fit(bl.Pairs(data.y, data.x, data.y_event, data.x_event))
    assert mirror.loglik == pytest.approx(fit.loglik, rel=1e-11)
    assert mirrored(mirror.params) == pytest.approx(dict(fit.params), rel=1e-7)
    assert mirrored(mirror.se) == pytest.approx(dict(fit.se), rel=2e-4)


def test_weights_are_repeated_rows(case):
    data, weights = case.sample(60), np.random.default_rng(5).integers(0, 4, 60)
    weighted = case.estimator().fit(bl.Pairs(**data._columns(), weights=weights))
    repeated = case.estimator().fit(data[np.repeat(np.arange(60), weights)])
    assert_allclose(values(weighted.params), values(repeated.params), rtol=1e-8)
    assert_allclose(weighted.cov, repeated.cov, rtol=1e-7)
    assert (weighted.loglik, weighted.bic) == pytest.approx((repeated.loglik, repeated.bic))


def test_any_parameter_can_be_fixed(case):
    data = case.sample(150)
    free = case.estimator().fit(data)
    for name, value in free.params.items():
        held = case.estimator(**{name: value}).fit(data)
        assert held.params[name] == value
        assert name not in held.se
        assert_allclose(values(held.params), values(free.params), rtol=1e-6)
        moved = case.estimator(**{name: value + 0.1 * free.se[name]}).fit(data)
        assert free.loglik - moved.loglik == pytest.approx(0.1**2 / 2, rel=0.1)
    everything = case.estimator(**case.truth.params).fit(data)
    assert everything.loglik == pytest.approx(case.truth.loglik_terms(data).sum())
    assert everything.series_reliability(0.5).se == 0


def test_covariance_is_the_inverse_curvature_in_the_users_parameters(case):
    data = case.sample(100)
    data = bl.Pairs(data.x * 3, data.y * 3, data.x_event, data.y_event)
    fit = case.estimator().fit(data)
    steps, top = np.diag(values(fit.se)) * 1e-3, values(fit.params)

    def loglik(params):
        return case.family(*params).loglik_terms(data).sum()

    curvature = [
        [sum(p * q * loglik(top + p * a + q * b) for p in (1, -1) for q in (1, -1)) for a in steps]
        for b in steps
    ]
    # In units of the standard errors, since a covariance may be near 0.
    expected = steps @ np.linalg.inv(-np.array(curvature) / 4) @ steps
    units = np.outer(values(fit.se), values(fit.se))
    assert_allclose(fit.cov / units, expected / units, rtol=2e-4, atol=1e-4)


def test_cohort_with_one_limit(case):
    claims = bl.Pairs.from_claims([1], [1], unclaimed=5, x_limit=2, y_limit=np.inf)
    expected = case.truth.logpdf(1, 1), case.truth.marginal_x.logsf(2)
    assert_allclose(case.truth.loglik_terms(claims), expected, rtol=1e-11)
