import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import bivlife as bl
from bivlife._data.censoring import plans_of
from bivlife._fitting.likelihood import Likelihood
from bivlife._kernels.fitting import unpack
from bivlife._model.distribution import points_of
from bivlife._model.information import working_information
from bivlife._results.results import fitted_of
from cases import values

UNITS, SAMPLES = 600, 40


def expected_covariance(fit):
    return fitted_of(fit).expected_covariance


def scheme_for(law, name):
    x, y = law.marginal_x.ppf(0.65), law.marginal_y.ppf(0.8)
    return {
        "complete": None,
        "type I": bl.TypeI(x, y),
        "per unit": bl.TypeI(np.resize([x, x / 2, np.inf], UNITS), np.resize([y, y, 0], UNITS)),
        "random": bl.RandomCensoring(0.5 / x**1.3, 0.3 / y**1.3, 1.3),
        "one side": bl.RandomCensoring(0, 0.5 / y**0.7, 0.7),
        "common": bl.RandomCensoring.common(0.4 / y**2, 2),
    }[name]


SCHEMES = ["complete", "type I", "per unit", "random", "one side", "common"]


def assert_is_mean(expected, draws):
    error = draws.std(axis=0) / np.sqrt(len(draws))
    slack = 5 * error + 1e-7 * np.abs(expected).max()
    assert np.all(np.abs(draws.mean(axis=0) - expected) <= slack)


@pytest.mark.parametrize("name", SCHEMES)
def test_equals_the_mean_observed_information(case, name):
    for law in case.members:
        scheme, size, points = scheme_for(law, name), len(law.params), points_of(law)
        data = law.sample((SAMPLES, UNITS), scheme, rng=1)
        chunks = Likelihood(points.model, data, UNITS).chunks
        observed = np.array([-unpack(c.evaluate(points.working, 0))[2] for c in chunks]) / UNITS
        expected = working_information(points, plans_of(scheme), np.ones(size, bool))
        # On a boundary, the limit counts events that the sample cannot have.
        inside = ~(points.model.closed & (points.working == 0))
        rows, columns = np.ix_(inside, inside)
        assert_is_mean(expected[rows, columns], observed[:, rows, columns])


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_is_the_variance_of_the_score_in_the_users_parameters(case, unit):
    drawn, limits = case.truth.sample(2000, case.type1, 2), case.type1
    scheme = bl.TypeI(limits.x_limit * unit, limits.y_limit * unit)
    data = bl.Pairs(drawn.x * unit, drawn.y * unit, drawn.x_event, drawn.y_event)
    # A fitted distribution works in a unit of its own, and a rebuilt one in the user's.
    fitted = case.estimator().fit(data).distribution
    law = case.family(**fitted.params)
    expected = fitted.expected_information(scheme)
    size = np.sqrt(np.diag(expected))
    expected = expected / np.outer(size, size)
    assert_allclose(law.expected_information(scheme) / np.outer(size, size), expected, atol=1e-6)

    data, scores = law.sample(20_000, scheme, 3), []
    for (name, value), step in zip(law.params.items(), 1e-5 / size, strict=True):
        up, down = (case.family(**{**law.params, name: value + s}) for s in (step, -step))
        scores.append((up.loglik_terms(data) - down.loglik_terms(data)) / 2e-5)
    assert_is_mean(expected, np.einsum("in,jn->nij", scores, scores))


def test_independent_weibull_margins_have_the_textbook_information():
    def weibull(shape, scale):
        gap = 1 - np.euler_gamma
        return [
            [(np.pi**2 / 6 + gap**2) / shape**2, -gap / scale],
            [-gap / scale, (shape / scale) ** 2],
        ]

    found = bl.Downton(50, 3, 0.2, 1e9, 0).expected_information()
    assert_allclose(found[:2, :2], weibull(50, 3), rtol=1e-8)
    assert_allclose(found[2:4, 2:4], weibull(0.2, 1e9), rtol=1e-8)
    assert_allclose(found[4, 4], 1, rtol=1e-8)  # The score is (1 - u)(1 - v).


@pytest.mark.parametrize("load", [0.001, 0.3, 30, 1e5])
def test_exponential_load_sharing_is_two_exponential_samples(load):
    found = bl.LoadSharing(1, 2, load).expected_information()[1:, 1:]
    assert_allclose(found, [[2 / 4, -0.5 / load], [-0.5 / load, load**-2]], rtol=1e-7)


@pytest.mark.parametrize(("shape", "load"), [(10, 300), (50, 1e6), (0.2, 1e-6)])
def test_a_narrow_peak_beside_the_diagonal_is_found(shape, load):
    """The two ages at failure are a Weibull sample, whatever the load."""
    found = bl.LoadSharing(shape, 1, load).expected_information()
    assert_allclose(found[1, 1], 2 * shape**2, rtol=1e-6)


def test_a_narrow_ridge_is_found_wherever_the_nodes_fall():
    shapes, scheme = np.geomspace(0.4, 40, 25), bl.RandomCensoring.common(0.1, 3)
    found = bl.Clayton(shapes, 1, 2, 1, 500).expected_information(scheme)
    mirrored = bl.Clayton(2, 1, shapes, 1, 500).expected_information(scheme)
    assert_allclose(
        np.einsum("nii->ni", found), np.einsum("nii->ni", mirrored)[:, [2, 3, 0, 1, 4]], 1e-6
    )


@pytest.mark.parametrize("name", SCHEMES)
def test_marshall_olkin_closed_forms_agree_with_quadrature_and_simulation(name):
    for law in bl.MarshallOlkin(1, 0.7, 0.5, 1.3), bl.MarshallOlkin(0.1, 3, 40, 2):
        scheme = scheme_for(law, name)
        general = bl.Distribution._information(law, plans_of(scheme), None)
        found = law.expected_information(scheme)
        assert_allclose(found[:3, :3], general[:3, :3], rtol=1e-7, atol=1e-9)
        counts = bl.failure_counts(law.sample((200, UNITS), scheme, 1))
        assert_is_mean(np.array(law.expected_counts(scheme)), np.transpose(counts) / UNITS)


def test_expected_counts_under_another_censoring_shape():
    q = integrate.quad(lambda s: np.exp(-2.2 * s - 0.9 * s**0.25), 0, np.inf, epsrel=1e-12)[0]
    counts = bl.MarshallOlkin(1, 0.7, 0.5, 2).expected_counts(bl.RandomCensoring(0.4, 0.5, 0.5))
    assert_allclose(counts[:3], [q, 0.7 * q, 0.5 * q], rtol=1e-9)


def test_a_rate_of_zero_has_infinite_information_and_parameters_broadcast():
    found = bl.MarshallOlkin(1, 2, [[0, 0.5]]).expected_information()
    assert found.shape == (1, 2, 4, 4)
    assert_allclose(
        found[0, 0, :3, :3], [[1, 0, 2 / 3], [0, 1 / 4, 1 / 12], [2 / 3, 1 / 12, np.inf]]
    )
    assert_allclose(found[0, 1], bl.MarshallOlkin(1, 2, 0.5).expected_information())


def test_the_copulas_at_independence():
    assert bl.Gumbel(1, 1, 2, 3, 1).expected_information()[4, 4] == np.inf
    assert_allclose(bl.Clayton(1, 1, 2, 3, 0).expected_information()[4, 4], 1, rtol=1e-7)
    assert_allclose(bl.Frank(1, 1, 2, 3, 0).expected_information()[4, 4], 1 / 36, rtol=1e-7)


def test_heavy_censoring_keeps_its_digits():
    law, limit = bl.Downton(2, 1, 2, 1, 0), 1e-6
    found = law.expected_information(bl.TypeI(limit, limit))
    assert_allclose(found[1, 1], 4 * limit**2, rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "shape", "scheme", "target", "ends"),
    [
        ("series_random_censoring", 2, None, lambda d: d.series.sf(0.3), (0.596767, 0.767276)),
        (
            "stress_strength_type1",
            2,
            bl.TypeI(1.2247, 1.1832),
            lambda d: d.stress_strength(),
            (0.344587, 0.629061),
        ),
        (
            "parallel_type1",
            1,
            bl.TypeI(16.5, 9.5),
            lambda d: d.parallel.sf(0.5),
            (0.966908, 0.996627),
        ),
    ],
)
def test_the_papers_samples(name, shape, scheme, target, ends):
    data = bl.datasets.load(name)
    fit = bl.MarshallOlkinEstimator(shape=shape).fit(
        data, scheme or bl.RandomCensoring.fit(data, 2)
    )
    estimate = fit.estimate(target, method="wald", information="expected")
    assert_allclose(estimate[2:], ends, atol=1e-6)


def test_covariance_is_the_inverse_over_the_free_parameters(case):
    name, value = list(case.truth.params.items())[-1]
    fit = case.estimator(**{name: value}).fit(case.truth.sample(200, case.type1, 1), case.type1)
    inverse = np.linalg.inv(200 * fit.distribution.expected_information(case.type1)[:-1, :-1])
    found = values(fit.confint(method="wald", information="expected"))[:, 1]
    assert_allclose(found, np.sqrt(np.diag(inverse)), rtol=1e-7)


@pytest.mark.parametrize("grouped", [False, True])
def test_a_batch_agrees_with_its_samples(case, grouped):
    """With limits and weights for each unit, one hopeless sample, and perhaps boundaries."""
    law, rng = case.members[min(1, len(case.extremes))], np.random.default_rng(4)
    limits = law.parallel.ppf(0.8) * rng.choice([1, 1.5], (5, 30))
    limits[2] *= 1e-20
    drawn, weights = law.sample((5, 30), bl.TypeI(limits, limits), 5), rng.integers(1, 4, (5, 30))
    data = bl.Pairs(drawn.x, drawn.y, drawn.x_event, drawn.y_event, weights=weights)
    if grouped:
        scheme, groups = bl.TypeI(limits.ravel(), limits.ravel()), np.repeat(range(5), 30)
        fits = case.estimator().fit_many(data._map(np.ravel), groups, censoring=scheme)
    else:
        fits = case.estimator().fit_many(data, censoring=bl.TypeI(limits, limits))
    found = expected_covariance(fits)
    assert np.isnan(found[2]).all()
    variances = np.diagonal([found, fitted_of(fits).solution.covariance], axis1=-2, axis2=-1)
    assert_allclose(*(variances == 0))
    for i in (0, 4):
        each = np.repeat(limits[i], weights[i])
        repeated = drawn[i][np.repeat(range(30), weights[i])]
        single = case.estimator("newton").fit(repeated, bl.TypeI(each, each))
        assert_allclose(found[i], expected_covariance(single), rtol=1e-5, atol=1e-9)


def test_refusals(case):
    estimator, data = case.estimator("newton"), case.sample(60)
    with pytest.raises(ValueError, match="censoring=TypeI"):
        expected_covariance(estimator.fit(data))
    with pytest.raises(bl.DataError, match="past x_limit or censored before"):
        expected_covariance(estimator.fit(data, case.type1))
    with pytest.raises(bl.DataError, match="common censoring time"):
        expected_covariance(estimator.fit(data, bl.RandomCensoring.common(1)))
    with pytest.raises(bl.DataError, match="intervals"):
        expected_covariance(estimator.fit(data.rounded(0.01), case.random))
    late = bl.Pairs(data.x, data.y, data.x_event, data.y_event, x_entry=data.x / 100)
    with pytest.raises(bl.DataError, match="late entry"):
        expected_covariance(estimator.fit(late, case.random))
    with pytest.raises(TypeError, match="TypeI"):
        case.truth.expected_information(3)
