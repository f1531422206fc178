"""The default interval, against its formula in NumPy, exact bounds and simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bivlife as bl
from cases import FURTHER, Case, few_failures, values

Z = stats.norm.ppf(0.95)


def derivatives(law, data):
    """Each row's term and its scores, and the information, by differences in log parameters."""
    at, weights = values(law.params), data._units
    steps = 1e-3 * np.eye(len(at))

    def terms(shift):
        return Case(law).family(*at * np.exp(shift)).loglik_terms(data)

    def scores(shift):
        return np.array([terms(shift + step) - terms(shift - step) for step in steps]) / 2e-3

    information = np.array([(scores(-step) - scores(step)) @ weights for step in steps]) / 2e-3
    return terms(0), scores(0), information


def modified_root(fit, held, index):
    """Severini's, in the form that textbooks give for one parameter."""
    weights = fit.data._units
    (top, first, whole), (terms, second, part) = (
        derivatives(each.distribution, fit.data) for each in (fit, held)
    )
    root, weighted = np.sqrt(2 * weights @ (top - terms)), first * weights
    crossed, nuisance = weighted @ second.T, np.delete(np.delete(part, index, 0), index, 1)
    u = np.linalg.solve(crossed, weighted @ (top - terms))[index]
    u *= np.linalg.det(crossed) / np.linalg.det(weighted @ first.T)
    u *= np.sqrt(np.linalg.det(whole) / np.linalg.det(nuisance))
    return root, root + np.log(abs(u) / root) / root


@pytest.mark.parametrize("kind", ["censored", "weights", "late entry", "intervals"])
def test_an_end_is_where_the_modified_root_has_its_quantile(case, kind):
    data = case.truth.sample(70, case.type1, rng=2)
    columns = data._columns()
    data = {
        "censored": data,
        "weights": bl.Pairs(**columns, weights=np.arange(70) % 3),
        "late entry": bl.Pairs(**columns, x_entry=np.minimum(data.x, data.y) / 4),
        "intervals": data.rounded(0.02),
    }[kind]
    fit, failures = (
        case.estimator("newton").fit(data),
        data._units @ (1 * data.x_event + data.y_event),
    )
    name = next(name for name in fit.params if name.startswith("shape"))
    for end in fit.confint(0.9)[name][2:]:
        held = case.estimator("newton", **{name: end}).fit(data)
        root, modified = modified_root(fit, held, list(fit.params).index(name))
        assert modified / (1 + 1 / failures) == pytest.approx(Z, abs=0.02)
        assert abs(root - Z) > 0.02 or case in FURTHER  # So the plain profile would fail.


@few_failures
def test_an_exponential_life_against_its_exact_bounds():
    """Twice the total time over the scale is chi-squared. The plain profile is off on each side."""
    x = np.random.default_rng(1).exponential(size=(300, 12))
    fits = bl.IndependentEstimator(shape1=1, shape2=1, scale2=1).fit_many(bl.Pairs(x, x[::-1]))

    def tails(method):
        _, _, lower, upper = fits.confint(0.9, method=method)["scale1"]
        law = stats.gamma(12)
        return np.median([law.sf(x.sum(axis=1) / lower), law.cdf(x.sum(axis=1) / upper)], axis=1)

    assert np.all((tails("auto") > 0.04) & (tails("auto") < 0.052))
    assert tails("profile")[1] > 0.06


@pytest.mark.parametrize("level", [0.8, 0.95, 0.999])
def test_no_joint_failure_gives_poissons_bound(level):
    """With the other parameters known, rate3 multiplies the time that either component works."""
    data = bl.MarshallOlkin(1, 1, 0).sample(2000, rng=1)
    fit = bl.MarshallOlkinEstimator(rate1=1, rate2=1, shape=1).fit(data)
    exposure = np.maximum(data.x, data.y).sum() - len(data)
    upper = fit.confint(level, side="upper")["rate3"].upper
    assert upper * exposure == pytest.approx(-np.log1p(-level), rel=0.01)


def parallel(reliability):
    return lambda fits, truth: (
        fits.parallel_reliability(truth.parallel.ppf(1 - reliability), side="lower").lower
        <= reliability
    )


def joint_rate(fits, truth):
    return fits.confint(side="upper")["rate3"].upper >= truth.rate3


@pytest.mark.parametrize(
    ("truth", "pairs", "censored", "holds", "most"),
    [
        (bl.MarshallOlkin(1, 1, 0.05, 1.5), 30, 0, parallel(0.9999), 1),
        (bl.Gumbel(1.5, 1, 1.5, 1, 1.1), 30, 0, parallel(0.999), 1),
        (bl.Downton(1.5, 1, 1.5, 1, 0.6), 200, 0.95, parallel(0.999), 1),
        (bl.Clayton(1.5, 1, 1.5, 1, 2), 1000, 0.99, parallel(0.999), 1),
        (bl.MarshallOlkin(1, 1, 0.017, 1.5), 200, 0, joint_rate, 1),
        (bl.Independent(1.5, 1, 1.5, 1), 20, 0, parallel(0.999), 0.972),
        (bl.LoadSharing(1.5, 1, 2.5), 20, 0, parallel(0.9999), 0.972),
        (bl.Frank(1.5, 1, 1.5, 1, 5), 20, 0, parallel(0.9999), 0.972),
    ],
    ids=lambda given: type(given).__name__,
)
@few_failures
def test_bounds_hold_where_walds_do_not(truth, pairs, censored, holds, most):
    """Wald's hold in 55% to 92% of these. The Monte Carlo error is 0.6%."""
    scheme = bl.TypeI(*[truth.marginal_x.ppf(1 - censored)] * 2) if censored else None
    estimator = getattr(bl, f"{type(truth).__name__}Estimator")()
    fits = estimator.fit_many(truth.sample((1200, pairs), scheme, rng=1))
    assert 0.935 <= holds(fits, truth)[~np.isnan(fits.loglik)].mean() <= most


def test_a_function_and_a_batch_agree_with_the_named_answer(case):
    fits = case.estimator().fit_many(case.truth.sample((3, 25), case.type1, rng=3))
    t = case.truth.parallel.ppf(0.001)
    named = np.array(fits.parallel_reliability(t)[2:])
    own = fits.estimate(lambda d: d.parallel.sf(t), bounds=(0, 1))
    assert_allclose(1 - np.array(own[2:]), 1 - named, rtol=0.01)
    assert_allclose(fits[1].parallel_reliability(t)[2:], named[:, 1], rtol=1e-12)


def test_the_unit_of_time_and_the_order_of_components_do_not_matter(case):
    data, t = case.sample(30), case.truth.parallel.ppf(0.01)
    other = bl.Pairs(1e6 * data.y, 1e6 * data.x, data.y_event, data.x_event)
    ours = case.estimator("newton").fit(data).parallel_reliability(t)
    theirs = case.mirror.estimator("newton").fit(other).parallel_reliability(1e6 * t)
    assert_allclose(1 - np.array(ours[2:]), 1 - np.array(theirs[2:]), rtol=0.01)


@few_failures
def test_a_band_never_rises_with_time(case):
    scheme = bl.TypeI(*[case.truth.marginal_x.ppf(0.4)] * 2)
    fits = case.estimator().fit_many(case.truth.sample((6, 20), scheme, rng=4))
    times = np.random.default_rng(1).permutation(np.geomspace(0.02, 5, 25))
    for band in (
        fits.series_reliability(times[:, None]),
        fits.parallel_reliability(times[:, None]),
    ):
        value, _, lower, upper = np.array(band)[:, times.argsort()][..., ~np.isnan(fits.loglik)]
        assert np.all(np.diff([lower, upper], axis=1) <= 0)
        assert np.all((lower <= value) & (value <= upper))


@pytest.mark.parametrize(
    "truth",
    [bl.Downton(1.5, 1, 0.8, 2, 0.6), bl.Clayton(1.5, 1, 0.8, 2, 0), bl.MarshallOlkin(1, 1, 2e-4)],
    ids=["quadratic", "on its boundary", "a few joint failures"],
)
def test_many_rows_agree_with_the_same_units_in_few(truth):
    """Only many rows may take the quadratic in place of the likelihood."""
    few = truth.sample(3000, rng=3)
    counts = np.where(few.x == few.y, 1, 20)
    estimator, t = getattr(bl, f"{type(truth).__name__}Estimator")("newton"), 0.01
    weighted = estimator.fit(bl.Pairs(few.x, few.y, weights=counts)).parallel_reliability(t)
    repeated = estimator.fit(few[np.repeat(np.arange(3000), counts)]).parallel_reliability(t)
    ours, theirs = (np.subtract(each[2:], each.value) for each in (repeated, weighted))
    if isinstance(truth, bl.Clayton):
        # Copies put the unconstrained peak absurdly far beyond the boundary, and the upper end
        # allows for a change in that distance, which no quadratic has.
        ours, theirs = ours[0], theirs[0]
    assert_allclose(ours, theirs, rtol=0.02)


@few_failures
def test_a_rate_that_the_data_does_not_bound():
    """Under separate censoring, X may always have failed just after Y, unwatched."""
    truth = bl.Freund(1, 1.8, 4.6, 8.2, 3.9)
    fits = bl.FreundEstimator().fit_many(
        truth.sample((8, 170), bl.RandomCensoring(4.5, 4.5), rng=1)
    )
    upper = fits.confint(side="upper")["rate1_after"].upper[~np.isnan(fits.loglik)]
    assert np.isinf(upper).any()
    assert not np.isnan(upper).any()


def test_which_method_is_the_default():
    fit = bl.DowntonEstimator().fit(bl.Downton(1.5, 1, 0.8, 2, 0.6).sample(40, rng=1))
    auto, transformed = (fit.series_reliability(0.3, method=m) for m in ("auto", "transformed"))
    assert fit.series_reliability(0.3) == auto != transformed
    assert fit.series_reliability(0.3, information="observed") == transformed
    saved = bl.Fit.from_json(fit.to_json(data=False))
    assert saved.series_reliability(0.3) == transformed
    with pytest.raises(bl.DataError, match="without its data"):
        saved.series_reliability(0.3, method="auto")


@pytest.mark.parametrize("method", ["transformed", "wald"])
@pytest.mark.parametrize(("seed", "status"), [(0, "converged"), (1, "boundary")])
def test_walds_interval_warns_at_a_boundary_and_next_to_one(method, seed, status):
    fit = bl.GumbelEstimator().fit(bl.MarshallOlkin(1, 1, 0.05, 1.5).sample(30, rng=seed))
    assert fit.status == status
    with pytest.warns(bl.IntervalWarning, match="rests on theta.*auto"):
        fit.parallel_reliability(0.01548, method=method)
    fit.estimate(lambda d: d.marginal_x.sf(0.1), method=method)  # That does not rest on it.
    default, profile = (fit.parallel_reliability(0.01548, method=m) for m in ("auto", "profile"))
    assert 1 < (1 - default.lower) / (1 - profile.lower) < 3


def test_the_summary_says_when_the_dependence_is_open(case):
    words = "worst dependence"
    assert words not in str(case.estimator().fit(case.sample(400)))
    fits = case.estimator().fit_many(case.independent.sample((20, 30), rng=1))
    said = sum(words in str(fit) for fit in fits)
    assert said == 0 if case.name == "Independent" else said >= 16
