import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit, logit

import bivlife as bl

Z = 1.959963984540054


def test_simulated_intervals_have_the_planned_width(case):
    t, name = case.truth.parallel.ppf(0.2), next(iter(case.truth.params))
    wanted = {"R": 0.06, name: 0.3 * case.truth.params[name]}
    targets = {"R": lambda d: d.parallel.sf(t)}
    for key, width in wanted.items():
        n = bl.sample_size(case.truth, targets.get(key, key), width, censoring=case.type1)
        study = bl.simulate(
            case.truth, n, 150, None, case.type1, targets, rng=1, method="transformed"
        )
        assert_allclose(study[key].width, width, rtol=0.03)


def test_exponential_stages_have_the_textbook_sizes():
    """At shape 1 and load sharing, the log of the estimated scale has variance 1 / n."""
    truth, options = bl.LoadSharing(1, 2, 3), {"estimator": bl.LoadSharingEstimator(shape=1)}
    widths = np.array([0.1, 0.5, 3])
    wald = bl.sample_size(truth, "scale", widths, method="wald", **options)
    assert_array_equal(wald, np.ceil((2 * Z * 2 / widths) ** 2))

    n = np.arange(1, 10_000)
    by_size = 2 * (np.exp(Z / np.sqrt(n)) - np.exp(-Z / np.sqrt(n)))
    fewest = [n[by_size <= width][0] for width in widths]
    assert_array_equal(bl.sample_size(truth, "scale", widths, **options), fewest)

    reliability = math.exp(-0.1)
    margin = Z * 0.1 / (1 - reliability) / np.sqrt(n)
    by_size = expit(logit(reliability) + margin) - expit(logit(reliability) - margin)
    found = bl.sample_size(truth, lambda d: d.series.sf(0.1), widths / 10, **options)
    assert_array_equal(found, [n[by_size <= width / 10][0] for width in widths])


def test_neither_the_unit_of_time_nor_a_batch_changes_the_answer():
    units = np.array([1, 1e-9, 1e9])
    for unit in units:
        truth, limits = bl.MarshallOlkin(*np.array([1, 2, 1]) / unit**2, 2), bl.TypeI(unit, unit)
        sizes = bl.sample_size(truth, lambda d: d.stress_strength(), 0.1, censoring=limits)
        assert (
            sizes
            == bl.sample_size(
                bl.MarshallOlkin(1, 2, [1, 0], 2),
                lambda d: d.stress_strength(),
                0.1,
                censoring=bl.TypeI(1, 1),
            )[0]
        )


def test_a_held_rate_is_held_in_the_users_unit():
    data = bl.MarshallOlkin(1e-3, 2e-3, 1e-3, 2).sample(100, rng=1)
    fitted = bl.MarshallOlkinEstimator().fit(data).distribution
    information = fitted.expected_information()[1:, 1:]
    estimator = bl.MarshallOlkinEstimator(rate1=fitted.rate1)
    found = bl.sample_size(fitted, "shape", 0.01, estimator=estimator, method="wald")
    assert found == math.ceil((2 * Z / 0.01) ** 2 * np.linalg.inv(information)[-1, -1])


def test_refusals():
    truth = bl.Downton(1.5, 1, 0.8, 2, 0)
    for target, width, options, message in [
        ("rho", 0.1, {}, "not inside its range"),
        ("rho", 1.5, {}, "between 0 and 1"),
        ("shape1", 0, {}, "between 0 and inf"),
        ("shape1", 1e-12, {}, "1e18"),
        ("load", 0.1, {}, "free parameters"),
        (lambda d: 0.5, 0.1, {}, "does not change"),
        ("shape1", 0.1, {"censoring": bl.TypeI(1, 0)}, "No number of pairs"),
        ("shape1", 0.1, {"estimator": bl.DowntonEstimator(shape2=1)}, "holds shape2"),
        ("shape1", 0.1, {"method": "profile"}, "method"),
    ]:
        with pytest.raises(ValueError, match=message):
            bl.sample_size(truth, target, width, **options)
    with pytest.raises(TypeError, match="DowntonEstimator"):
        bl.sample_size(truth, "shape1", 0.1, estimator=bl.LoadSharingEstimator())
