"""Data that says little leaves long ridges and several peaks: late entry, and one inspection."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize_scalar

import bivlife as bl
from cases import Case


def entering_old(law, samples, survivors, unit=1.0):
    """60 pairs a sample, entering about the age that `survivors` reach, and watched briefly."""
    age, count = law.series.ppf(1 - survivors), samples * 60
    lives = law.sample(int(8 * count / survivors), rng=1)
    entry = age * np.resize(np.linspace(1, 1.4, 13), len(lives))
    kept = np.flatnonzero(np.minimum(lives.x, lives.y) > entry)[:count].reshape(samples, 60)
    x, y, entry = lives.x[kept] * unit, lives.y[kept] * unit, entry[kept] * unit
    end = 1.25 * entry
    times = np.minimum(x, end), np.minimum(y, end)
    return bl.Pairs(*times, x <= end, y <= end, x_entry=entry, y_entry=entry)


@pytest.mark.usual_models
@pytest.mark.parametrize("survivors", [0.3, 0.05])
def test_late_entry_at_old_ages_ends_with_a_verdict(case, survivors):
    data = entering_old(case.truth, 12, survivors)
    fits = case.estimator().fit_many(data)
    assert fits.counts["failed"] == 0
    assert not np.any(fits.loglik < case.truth.loglik_terms(data).sum(axis=1))
    searched = data.x_event.any(axis=1) & data.y_event.any(axis=1)
    for index in np.flatnonzero(searched & (fits.status == "no_maximum"))[:2]:
        with pytest.raises(bl.FitError, match="no finite maximum"):
            case.estimator().fit(data[index])


@pytest.mark.parametrize("margins", ["lognormal", "loglogistic"])
def test_late_entry_at_old_ages_on_other_margins(margins):
    """Either law's far tail is nearly Pareto's, which it reaches as its scale falls to 0."""
    case = Case(bl.Clayton(2, 1, 3, 1.2, 1, margins=margins))
    test_late_entry_at_old_ages_ends_with_a_verdict(case, 0.1)


def best_shape(times, failed, entries):
    """Of one Weibull margin. At a given shape, its scale has a closed form."""

    def loss(log_shape):
        shape = np.exp(log_shape)
        exposure = np.sum(entries**shape * np.expm1(shape * np.log(times / entries))) / shape
        return failed.sum() * np.log(exposure) - shape * np.log(times[failed]).sum()

    return np.exp(minimize_scalar(loss, bounds=(-9, 4), options={"xatol": 1e-9}).x)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_small_shapes_are_found_and_told_from_none(unit):
    law = bl.Independent(0.5, 1, 0.5, 1)
    data = entering_old(law, 60, 0.05)
    margins = (data.x, data.x_event), (data.y, data.y_event)
    shapes = np.array([list(map(best_shape, *margin, data.x_entry)) for margin in margins])
    fits = bl.IndependentEstimator().fit_many(entering_old(law, 60, 0.05, unit))
    # Below a shape of about 0.01 the scale is beyond a float's range.
    found = shapes.min(axis=0) > 0.01
    assert 10 < found.sum() < 50
    assert_array_equal(fits.status, np.where(found, "converged", "no_maximum"))
    for name, expected in zip(("shape1", "shape2"), shapes, strict=True):
        assert_allclose(fits.params[name][found], expected[found], rtol=0, atol=1e-3)


def inspected_once(law, seed):
    lives, ages = law.sample(50, rng=seed), np.linspace(0.1, 2, 50)
    x, y = (
        np.where(t <= ages, [0 * ages, ages], [ages, np.inf * ages]) for t in (lives.x, lives.y)
    )
    return bl.Pairs.from_intervals(*x, *y)


# A truth and a seed, whose first start leads to the peak given next; then a higher point.
SECOND_PEAKS = [
    (bl.Clayton(2, 1, 2, 1.2, 1), 161, -29.4608, (2.14345, 0.92755, 2.30606, 1.16044, 500)),
    (bl.Gumbel(2, 1, 2, 1.2, 1.6), 1483, -36.3497, (3.17381, 1.21483, 1.42739, 1.49507, 500)),
    (bl.Downton(2, 1, 2, 1, 0.6), 759, -17.8950, (3.71948, 0.99882, 3.77572, 0.86875, 0.99999)),
    (bl.Frank(2, 1, 2, 1.2, 4), 96, -36.8569, (2.54166, 1.04744, 1.57655, 1.50846, 2000)),
]


@pytest.mark.parametrize(
    ("truth", "seed", "peak", "higher"), SECOND_PEAKS, ids=lambda v: str(v)[:7]
)
def test_complete_dependence_behind_a_dip(truth, seed, peak, higher):
    data, estimator = inspected_once(truth, seed), getattr(bl, f"{type(truth).__name__}Estimator")()
    assert type(truth)(*higher).loglik_terms(data).sum() > peak + 5e-4
    assert estimator.fit_many(data[None]).status == "no_maximum"
    with pytest.raises(bl.FitError, match=r"keeps rising as (theta|rho) grows"):
        estimator.fit(data)


def test_either_component_may_be_the_first_to_fail():
    data = inspected_once(bl.Freund(0.7, 0.7, 2, 2, 2), 27)
    # The first start leads to rates of 0.87 and 0.55, which is 0.36 lower.
    higher = bl.Freund(0.2341, 1.2364, 4.1985, 0.9165, 2.0765).loglik_terms(data).sum()
    estimator = bl.FreundEstimator()
    for fit in estimator.fit(data), estimator.fit_many(data[None])[0]:
        assert fit.loglik == pytest.approx(higher, abs=1e-5)


@pytest.mark.parametrize("seed", [49, 94, 269, 328, 335])
def test_rounding_near_complete_dependence_is_no_peak(seed):
    data = inspected_once(bl.Downton(2, 1, 2, 1, 0.6), seed)
    heights = [bl.DowntonEstimator(rho=1 - gap).fit(data).loglik for gap in (1e-2, 1e-4, 1e-6)]
    assert heights == sorted(heights)
    assert bl.DowntonEstimator().fit_many(data[None]).status == "no_maximum"


@pytest.mark.parametrize(
    "law", [bl.Frank(2, 1, 2, 1.2, 4), bl.Clayton(2, 1, 2, 1.2, 1, joins="cdf")], ids=repr
)
def test_no_held_dependence_beats_a_late_entry_fit(law):
    data, estimator = entering_old(law, 25, 0.15), getattr(bl, f"{type(law).__name__}Estimator")
    fits = estimator(joins=law.joins).fit_many(data)
    grid = [-30, -8, -2, 5, 40, 400] if isinstance(law, bl.Frank) else [0, 3, 30, 300]
    for theta in grid:
        held = estimator(joins=law.joins, theta=theta).fit_many(data)
        assert not np.any(held.loglik > fits.loglik + 1e-4), theta


# A truth, its share of survivors and a sample, with a point 0.8 or more above the nearest peak.
FAR_PEAKS = [
    (bl.Frank(1, 1, 4, 1.2, 7), 0.1, 6, (1.8144, 1.0486, 3.6344, 1.0425, 41.964)),
    (bl.Frank(1, 1, 4, 1.2, 7), 0.1, 213, (0.96203, 0.3076, 1.3449, 0.35887, 714.05)),
    (bl.Gumbel(4, 1, 1, 1.3, 1.25, joins="cdf"), 0.3, 145, (12, 1.053, 0.048, 6.4e-29, 1.014)),
    (bl.Joe(1.6, 1, 3.7, 1.4, 1.2, joins="cdf"), 0.1, 62, (0.14, 3.8e-9, 11, 1.726, 1.0067)),
]


@pytest.mark.parametrize(("law", "survivors", "index", "higher"), FAR_PEAKS, ids=str)
def test_a_far_peak_after_late_entry_is_found(law, survivors, index, higher):
    data = entering_old(law, 300, survivors)[index]
    estimator = getattr(bl, f"{type(law).__name__}Estimator")(joins=law.joins)
    height = type(law)(*higher, joins=law.joins).loglik_terms(data).sum()
    assert height <= estimator.fit_many(data[None]).loglik[0] < height + 0.3


@pytest.mark.parametrize("youngest", [1e-9, 0.5])
@pytest.mark.parametrize(
    "law",
    [
        bl.Gaussian(0.4, 1, 6, 1.2, 0.98),
        bl.Frank(2, 1, 2, 1.2, -20),
        bl.Clayton(25, 1, 0.5, 1, 3, margins="loglogistic"),
    ],
    ids=repr,
)
def test_a_condensed_search_ends_at_the_whole_samples_maximum(law, youngest):
    """Entry ages a hair apart within a pair cannot be condensed, and change nothing else."""
    lives, entry = law.sample(1500, rng=1), np.linspace(youngest, 0.9, 1500)
    kept = np.minimum(lives.x, lives.y) > entry
    x, y, entry, end = lives.x[kept], lives.y[kept], entry[kept], entry[kept] + 0.6
    columns = np.minimum(x, end), np.minimum(y, end), x <= end, y <= end
    estimator = getattr(bl, f"{type(law).__name__}Estimator")("newton", margins=law.margins)
    together, apart = (
        estimator.fit(bl.Pairs(*columns, x_entry=entry, y_entry=entry * factor))
        for factor in (1, 1 - 1e-13)
    )
    assert together.loglik == pytest.approx(apart.loglik, abs=1e-7)
    assert_allclose(list(together.params.values()), list(apart.params.values()), rtol=1e-6)


def test_failures_that_a_step_separates_blame_the_shape():
    """Up to an age between 0.85 and 0.89 one component has failed, and from there on both."""
    ages = np.array([0.48, 0.85, 0.89, 1.14, 1.64, 1.77, 1.88, 1.89])
    working = ages < 0.86
    y = np.where(working, ages, 0), np.where(working, np.inf, ages)
    with pytest.raises(bl.FitError, match="keeps rising as shape grows"):
        bl.LoadSharingEstimator("newton").fit(bl.Pairs.from_intervals(0 * ages, ages, *y))


def test_a_steep_shape_with_a_small_load_is_found():
    """The usual starts end at a shape of 1.6 and a load of 1.5, where the height is -5.85."""
    ages = np.array([0.35, 1.15, 0.69, 0.75, *np.linspace(0.96, 1.91, 16)])
    failures = np.array([0, 1] + [2] * 18)
    x, y = (np.where(failures > k, [0 * ages, ages], [ages, np.inf * ages]) for k in (0, 1))
    data = bl.Pairs.from_intervals(*x, *y)
    assert bl.LoadSharing(54.8, 0.381, 0.03).loglik_terms(data).sum() > -5.1
    assert bl.LoadSharingEstimator().fit_many(data[None]).status == "no_maximum"
