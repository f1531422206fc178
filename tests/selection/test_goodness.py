import warnings

import numpy as np
import pytest
from scipy import stats

import bivlife as bl
from bivlife._data.recording import ObservedCensoring, as_recorded

WEAR = bl.Downton(2, 10, 2, 10, 0.6)
SCHEMES = {
    "common": bl.RandomCensoring.common(0.07),
    "separate": bl.RandomCensoring(0.07, 0.04),
    "type I": bl.TypeI(9, 12),
}


def pvalue(data, estimator=bl.DowntonEstimator, replicates=99, censoring=None):
    with warnings.catch_warnings(action="ignore", category=bl.TiesWarning):
        fit = estimator("newton").fit(data, censoring)
    return fit.goodness_of_fit(replicates, rng=1).pvalue


def to_steps_of_one(data):
    x = np.where(data.x_event, np.floor(data.x) + 0.5, data.x)
    y = np.where(data.y_event, np.floor(data.y) + 0.5, data.y)
    return bl.Pairs(x, y, data.x_event, data.y_event)


def test_true_family_passes_and_a_mixture_does_not(case):
    data = case.sample(200)
    assert pvalue(data, case.estimator) > 0.02
    stretch = np.where(np.arange(200) % 2, 1, 30)
    mixed = bl.Pairs(data.x * stretch, data.y * stretch, data.x_event, data.y_event)
    assert pvalue(mixed, case.estimator) <= 0.02


@pytest.mark.parametrize("record", [lambda data: data, to_steps_of_one], ids=["exact", "coarse"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_pvalues_are_uniform_under_the_model(scheme, record):
    samples = WEAR.sample((60, 80), SCHEMES[scheme], rng=1)
    with warnings.catch_warnings(action="ignore", category=bl.TiesWarning):
        fits = [bl.DowntonEstimator("newton").fit(record(samples[i])) for i in range(60)]
    pvalues = [fit.goodness_of_fit(39, rng=i).pvalue for i, fit in enumerate(fits)]
    assert stats.kstest(np.subtract(pvalues, 1 / 80), "uniform").pvalue > 0.01


def test_wrong_dependence_between_right_margins_is_rejected():
    data = bl.Downton(2, 1, 2, 1, 0.7).sample(200, bl.TypeI(1.5, 1.5), rng=1)
    assert pvalue(data, bl.MarshallOlkinEstimator) == 0.01


def test_wrong_copula_of_the_right_strength_is_rejected():
    data = bl.Clayton(1.5, 1, 2, 1.3, 2).sample(200, bl.TypeI(2, 2), rng=1)
    assert pvalue(data, bl.GumbelEstimator) <= 0.02
    assert pvalue(data, bl.ClaytonEstimator) > 0.1


def test_components_that_always_fail_together():
    data = bl.MarshallOlkin(0, 0, 1, 2).sample(50, rng=1)
    assert pvalue(data, bl.MarshallOlkinEstimator) > 0.05


def test_three_joint_failures_refute_a_smooth_model():
    data = WEAR.sample(200, rng=1)
    assert pvalue(data) > 0.05
    assert pvalue(bl.Pairs(data.x, np.where(np.arange(200) < 3, data.x, data.y))) == 0.01


def test_rounded_data_and_the_best_of_a_comparison():
    coarse = to_steps_of_one(WEAR.sample(200, SCHEMES["type I"], rng=1))
    assert pvalue(coarse.rounded(1)) > 0.05
    assert pvalue(coarse.rounded(1), censoring=SCHEMES["type I"]) > 0.05
    shocks = bl.MarshallOlkin(0.01, 0.01, 0.01, 2).sample(200, rng=1)
    assert pvalue(to_steps_of_one(shocks).rounded(1)) == 0.01
    fits = bl.compare(shocks).best, bl.MarshallOlkinEstimator().fit(shocks)
    rounded, exact = (fit.goodness_of_fit(99, rng=1) for fit in fits)
    assert rounded == pytest.approx(exact, abs=0.02)


def test_rounded_failure_at_the_time_that_the_other_is_censored():
    data = WEAR.sample(200, bl.TypeI(9, 9), rng=1)
    whole = bl.Pairs(np.ceil(data.x), np.ceil(data.y), data.x_event, data.y_event)
    assert np.any((whole.x == whole.y) & (whole.x_event != whole.y_event))
    recorded, _ = as_recorded(whole.rounded(1))
    assert np.array_equal([recorded.x, recorded.y], [whole.x, whole.y])
    assert pvalue(whole.rounded(1)) > 0.02


@pytest.mark.parametrize("unit", [1e-9, 3600])
def test_unit_of_time_does_not_matter(unit):
    data = WEAR.sample(100, SCHEMES["separate"], rng=2)
    scaled = bl.Pairs(data.x * unit, data.y * unit, data.x_event, data.y_event)
    first, second = (bl.DowntonEstimator().fit(d).goodness_of_fit(99, 1) for d in (data, scaled))
    assert second == pytest.approx(first, abs=1e-3)


@pytest.mark.parametrize("named", [False, True])
def test_weights_count_rows(named):
    limits, counts = np.linspace(8, 20, 60), np.arange(60) % 3
    data, rows = WEAR.sample(60, bl.TypeI(limits, 15), rng=1), np.repeat(np.arange(60), counts)
    weighted = bl.Pairs(data.x, data.y, data.x_event, data.y_event, weights=counts)
    schemes = [bl.TypeI(each, 15) if named else None for each in (limits, limits[rows])]
    results = [
        bl.DowntonEstimator().fit(each, scheme).goodness_of_fit(99, rng=1)
        for each, scheme in zip((weighted, data[rows]), schemes, strict=True)
    ]
    assert results[0] == pytest.approx(results[1], abs=1e-3)


def redrawn_limits(scheme):
    recorded = as_recorded(WEAR.sample(4000, scheme, rng=1))
    drawn = ObservedCensoring(*recorded).draw((4000,), np.random.default_rng(2))
    return drawn.x_limit, drawn.y_limit


def test_estimated_censoring_recovers_the_scheme():
    x, y = redrawn_limits(SCHEMES["type I"])
    assert (set(x), set(y)) == ({9}, {12})
    assert np.isinf(redrawn_limits(None)).all()
    x, y = redrawn_limits(SCHEMES["common"])
    assert np.array_equal(x, y)
    assert np.mean(x > 10) == pytest.approx(np.exp(-0.7), abs=0.03)
    x, y = redrawn_limits(SCHEMES["separate"])
    shares = np.mean(x > 10), np.mean(y > 10), np.mean((x > 10) & (y > 10))
    assert shares == pytest.approx(np.exp([-0.7, -0.4, -1.1]), abs=0.03)


def refused():
    data = WEAR.sample(60, rng=1)
    x, y, first = data.x, data.y, np.minimum(data.x, data.y)
    return {
        "claims": bl.Pairs.from_claims(x, y, unclaimed=5, x_limit=30, y_limit=30),
        "late entry": bl.Pairs(x, y, x_entry=x / 2),
        "unequal width": bl.Pairs.from_intervals(0.8 * x, x, 0.8 * y, y),
        "inspected": bl.Pairs.from_intervals(0 * x, x, y, y),
        "whole numbers": bl.Pairs(x, y, weights=np.full(60, 0.5)),
        "competing risks": bl.Pairs(first, first, x < y, y < x),
        "both x and y": bl.Pairs(x, y, y_event=0 * y),
    }


@pytest.mark.parametrize("words", refused())
@pytest.mark.filterwarnings("ignore:Only first failures")
def test_data_without_a_meaning_is_refused(words):
    fit = bl.LoadSharingEstimator("newton", load=1).fit(refused()[words])
    with pytest.raises(bl.DataError, match=words):
        fit.goodness_of_fit()


def test_too_few_replicates_and_no_fit():
    with pytest.raises(ValueError, match="19 or more"):
        pvalue(WEAR.sample(30, rng=1), replicates=5)
    nothing = bl.DowntonEstimator().fit_many(bl.Pairs([[1, 2]], [[1, 2]], [[0, 0]], [[0, 0]]))
    with pytest.raises(bl.FitError, match="Nothing failed"):
        nothing[0].goodness_of_fit()


def test_replicates_without_a_maximum_are_reported():
    data = bl.Pairs([1, 3, *[5] * 8], [4, *[5] * 8, 2], [1, 1, *[0] * 8], [1, *[0] * 8, 1])
    with pytest.warns(bl.IntervalWarning, match="left out"):
        pvalue(data)
