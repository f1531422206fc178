"""The bootstrap, against exact sampling laws and against the same steps by the public calls."""

import numpy as np
import pytest
from scipy import stats

import bivlife as bl
from bivlife._fitting.replicates import resampled, simulated
from bivlife._model.distribution import points_of

BOOTSTRAP = {"method": "bootstrap", "rng": 1}
TRUTH = bl.Downton(1.5, 1, 0.8, 2, 0.7)


def test_parametric_ends_follow_the_exact_law():
    data, n = bl.LoadSharing(1, 2, 3).sample(15, rng=1), 15
    fit = bl.LoadSharingEstimator(shape=1).fit(data)
    value, se, *ends = fit.mean_life("series", replicates=40_000, **BOOTSTRAP)
    law = stats.gamma(n, scale=value / n)
    bias = stats.norm.ppf(law.cdf(value))
    assert ends == pytest.approx(law.ppf(stats.norm.cdf([2 * bias - 1.96, 2 * bias + 1.96])), 0.012)
    assert se == pytest.approx(law.std(), rel=0.015)


def test_resampled_pairs_give_the_standard_error_of_a_mean():
    data = bl.LoadSharing(4, 2, 3).sample(40, rng=1)  # Far from the exponential model below.
    fit = bl.LoadSharingEstimator(shape=1).fit(data)
    found = fit.mean_life("series", resample="pairs", replicates=10_000, **BOOTSTRAP)
    assert found.se == pytest.approx(np.minimum(data.x, data.y).std() / 40**0.5, rel=0.03)


@pytest.mark.parametrize("resample", ["model", "pairs"])
def test_large_sample_agrees_with_the_delta_method(case, resample):
    fit = case.estimator("newton").fit(case.truth.sample(200, rng=1))
    found = fit.series_reliability(0.4, resample=resample, replicates=400, **BOOTSTRAP)
    wald = fit.series_reliability(0.4)
    assert found.se == pytest.approx(wald.se, rel=0.2)
    assert found[2:] == pytest.approx(wald[2:], abs=0.8 * wald.se)


@pytest.mark.parametrize("resample", ["model", "pairs"])
def test_weights_count_units(resample):
    data = TRUTH.sample(50, rng=1)
    errors = [
        bl.DowntonEstimator()
        .fit(bl.Pairs(data.x, data.y, weights=np.full(50, weight)))
        .series_reliability(0.4, resample=resample, replicates=600, **BOOTSTRAP)
        .se
        for weight in (1, 9)
    ]
    assert errors[0] / errors[1] == pytest.approx(3, rel=0.15)


def test_drawn_samples_keep_each_units_limit():
    limits = np.array([0.1, 0.2, 0.3])
    data = bl.Pairs(limits, [1, 2, 3], [0, 0, 0], weights=[2, 0, 1])
    (batch,) = simulated(points_of(TRUTH), data, bl.TypeI(limits, np.inf), 50, 1)
    np.testing.assert_array_equal(batch.x.max(axis=0), [0.1, 0.1, 0.3])
    (batch,) = resampled(data, 50, 1)
    assert (batch.weights.sum(axis=1) == 3).all()
    assert not batch.weights[:, 1].any()


def test_batch_with_limits_by_unit_matches_its_first_fit():
    scheme = bl.TypeI(np.linspace(1, 3, 120).reshape(2, 60), 5)
    fits = bl.DowntonEstimator().fit_many(TRUTH.sample((2, 60), scheme, 1), censoring=scheme)
    np.testing.assert_array_equal(fits[1].censoring.x_limit, scheme.x_limit[1])
    options = {"replicates": 99, "resample": "model", **BOOTSTRAP}
    together = np.array(fits.series_reliability([[0.2], [0.4]], **options))
    np.testing.assert_allclose(together[..., 0], fits[0].series_reliability([0.2, 0.4], **options))


def test_data_that_a_model_cannot_imitate_is_resampled():
    data = TRUTH.sample(60, rng=1)
    late = bl.Pairs(data.x, data.y, x_entry=data.x / 9)
    for observed in (data.censor(bl.TypeI(1.5, 4)), data[:25].rounded(0.01), late):
        fit, options = bl.DowntonEstimator("newton").fit(observed), {"replicates": 39, **BOOTSTRAP}
        assert fit.confint(**options) == fit.confint(resample="pairs", **options)
        with pytest.raises(bl.DataError, match='resample="pairs"'):
            fit.confint(resample="model", **options)


def test_replicates_without_a_maximum_are_reported():
    data = bl.Pairs([1, 2, 2, 2, 2, 2], [1, 2, 3, 4, 5, 6], [1, 0, 0, 0, 0, 0])
    fit = bl.IndependentEstimator(shape1=1, shape2=1).fit(data)
    # The one failure of X is missing from (5/6)^6 of them, a third.
    with pytest.warns(bl.IntervalWarning, match=r"^6\d\d of 2,000 .* no maximum"):
        fit.confint(**BOOTSTRAP)


def test_boundary_is_reported():
    fit = bl.DowntonEstimator().fit(bl.LoadSharing(1.5, 1, 0.6).sample(40, rng=4))
    with pytest.warns(bl.IntervalWarning, match="boundary"):
        assert fit.confint(replicates=99, **BOOTSTRAP)["rho"].lower == 0


def test_simulate_is_reproducible_on_any_number_of_workers():
    def study(rng, workers):
        options = {"method": "bootstrap", "bootstrap_replicates": 199}
        return dict(
            bl.simulate(bl.LoadSharing(2, 1, 3), 30, 50, rng=rng, workers=workers, **options)
        )

    assert study(1, 1) == study(1, 2) != study(2, 1)


def test_simulate_warns_once():
    with pytest.warns(bl.IntervalWarning, match="boundary") as caught:
        bl.simulate(
            bl.Downton(1, 1, 1, 1, 0), 100, 70, rng=1, method="bootstrap", bootstrap_replicates=39
        )
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("weight", "scheme", "options", "words"),
    [
        (1, None, {"replicates": 38}, "at least 39"),
        (1, None, {"replicates": 2.5}, "replicates"),
        (1, None, {"resample": "rows"}, "resample"),
        (1.5, None, {}, "whole numbers"),
        (1, bl.TypeI(0.1, 0.1), {"resample": "model"}, "limit"),
    ],
)
def test_mistakes_are_named(weight, scheme, options, words):
    data = TRUTH.sample(30, rng=1)
    fit = bl.DowntonEstimator().fit(bl.Pairs(data.x, data.y, weights=np.full(30, weight)), scheme)
    with pytest.raises(ValueError, match=words):
        fit.confint(**BOOTSTRAP, **options)
