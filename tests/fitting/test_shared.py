"""Two like components: `shared=` against SciPy, and against the same models in other families."""

import json
import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import bivlife as bl
from bivlife._fitting.scipy_search import METHODS
from cases import REFERENCE, real_data_folder, values

BOTH = ("shape", "scale")
TWINS = bl.Clayton(1.6, 900, 1.6, 900, 1.5)
PLAN = bl.TypeI(1000, 1300)
SAMPLE = TWINS.sample(60, PLAN, rng=3)
# For each choice, the free parameter behind each of Clayton's five.
SPREAD = {"shape": [0, 1, 0, 2, 3], "scale": [0, 1, 2, 1, 3], BOTH: [0, 1, 0, 1, 2]}


def clayton_loglik(params, data=SAMPLE):
    shape1, scale1, shape2, scale2, theta = params
    u, v = (data.x / scale1) ** shape1, (data.y / scale2) ** shape2
    failures = data.x_event.astype(int) + data.y_event
    return np.sum(
        data.x_event * (np.log(shape1 * u / data.x) + theta * u)
        + data.y_event * (np.log(shape2 * v / data.y) + theta * v)
        + (failures == 2) * np.log1p(theta)
        - (1 / theta + failures) * np.log(np.exp(theta * u) + np.exp(theta * v) - 1)
    )


def maximum(loglik, start):
    """Of positive parameters."""
    options = {"xatol": 1e-8, "fatol": 1e-11, "maxfev": 5000}
    found = optimize.minimize(
        lambda logs: -loglik(np.exp(logs)), np.log(start), method="Nelder-Mead", options=options
    )
    return np.exp(found.x), -found.fun


def hessian(function, at):
    steps = np.diag(1e-4 * at)
    return np.array(
        [
            [
                sum(s * t * function(at + s * a + t * b) for s in (1, -1) for t in (1, -1))
                / (4 * a.sum() * b.sum())
                for a in steps
            ]
            for b in steps
        ]
    )


@pytest.mark.parametrize("shared", SPREAD)
def test_estimates_and_errors_are_scipys(shared):
    fit, spread = bl.ClaytonEstimator(shared=shared).fit(SAMPLE), SPREAD[shared]
    firsts = np.unique(spread, return_index=True)[1]

    def loglik(free):
        return clayton_loglik(free[spread])

    best, top = maximum(loglik, values(TWINS.params)[firsts])
    assert list(fit.params) == list(TWINS.params)
    assert list(fit.se) == list(fit.confint()) == [list(TWINS.params)[k] for k in firsts]
    assert_allclose(values(fit.params), best[spread], rtol=1e-5)
    assert_array_equal(values(fit.params), values(fit.params)[firsts][spread])
    assert (fit.loglik, fit.aic) == pytest.approx((top, 2 * len(best) - 2 * top), abs=1e-7)
    covariance = np.linalg.inv(-hessian(loglik, best))
    assert_allclose(fit.cov, covariance, rtol=2e-3, atol=1e-6)

    def series(free):
        return bl.Clayton(*free[spread]).series.sf(500)

    slopes = optimize.approx_fprime(best, series, 1e-7 * best)
    for answer in (fit.series_reliability(500), fit.estimate(lambda d: d.series.sf(500))):
        assert answer.se == pytest.approx(np.sqrt(slopes @ covariance @ slopes), rel=1e-3)


def test_profiles_are_scipys():
    fit = bl.ClaytonEstimator(shared=BOTH).fit(SAMPLE)
    level = fit.loglik - stats.chi2.ppf(0.95, 1) / 2
    for scale in fit.confint(method="profile")["scale1"][2:]:
        _, top = maximum(lambda p, s=scale: clayton_loglik([p[0], s, p[0], s, p[1]]), [1.6, 1.5])
        assert (top, fit.profile("scale1", scale)) == pytest.approx((level, level), abs=1e-5)
    for chance in fit.series_reliability(500, method="profile")[2:]:

        def loglik(free, chance=chance):
            shape, theta = free
            scale = 500 / (np.log((chance**-theta + 1) / 2) / theta) ** (1 / shape)
            return clayton_loglik([shape, scale, shape, scale, theta])

        assert maximum(loglik, [1.6, 1.5])[1] == pytest.approx(level, abs=1e-5)


ALIKE = [
    entry
    for entry in json.loads((REFERENCE / "regression.json").read_text())["fits"]
    if "shared" in entry["model"] and "dependence" not in entry["model"]
]


@pytest.mark.filterwarnings("ignore::bivlife.TiesWarning")
@pytest.mark.parametrize("entry", ALIKE, ids=lambda entry: entry["id"])
def test_reference_fits(entry):
    """Divided by the fitted effects of their covariates, the two lives have one law."""
    table = np.genfromtxt(real_data_folder() / entry["data"], delimiter=",", names=True)
    model, wanted, errors = entry["model"], entry["params"], entry["se"]
    effect = {c: sum(wanted[name] * table[of] for name, of in model[c].items()) for c in "xy"}
    if "x" in table.dtype.names:
        times = (table[c] / np.exp(effect[c]) for c in "xy")
        data = bl.Pairs(*times, table["x_event"], table["y_event"])
        jacobian = sum(effect[c] @ table[f"{c}_event"] for c in "xy")
    else:
        ends = (table[f"{c}_{end}"] / np.exp(effect[c]) for c in "xy" for end in ("lower", "upper"))
        data, jacobian = bl.Pairs.from_intervals(*ends), 0
    estimator = getattr(bl, f"{model['copula']}Estimator")
    fit = estimator(margins=model["margins"], shared=model["shared"]).fit(data)
    assert fit.loglik - jacobian == pytest.approx(entry["loglik"], abs=1e-5, rel=0)
    shape, scale, *dependence = (fit.params[name] for name in fit.se)
    assert shape == pytest.approx(wanted["shape"], abs=1e-3 * errors["shape"])
    assert scale == pytest.approx(wanted["scale"], abs=1e-3 * errors["scale"])
    for theta in dependence:
        assert theta == pytest.approx(entry["theta"], abs=1e-3 * entry["theta_se"])


def of_every_kind(truth, size=120):
    data = truth.sample(size, rng=2)
    median = float(truth.series.ppf(0.5))
    late = np.minimum(data.x, data.y) > median / 4
    claimed = (data.x <= 2 * median) & (data.y <= 3 * median)
    return {
        "censored": data.censor(bl.TypeI(2 * median, 3 * median)),
        "weighted": bl.Pairs(data.x, data.y, weights=np.arange(size) % 3),
        "intervals": data[:40].rounded(median / 3),
        "late entry": bl.Pairs(data.x[late], data.y[late], x_entry=median / 4, y_entry=median / 4),
        "claims": bl.Pairs.from_claims(
            *(data.x[claimed], data.y[claimed]),
            unclaimed=np.count_nonzero(~claimed),
            x_limit=2 * median,
            y_limit=3 * median,
        ),
    }


@pytest.mark.filterwarnings("ignore::bivlife.TiesWarning")
def test_every_family_is_at_a_maximum_on_every_kind_of_data(case):
    estimator = case.estimator("newton", shared=BOTH)
    for kind, data in of_every_kind(case.truth).items():
        fit = estimator.fit(data)
        assert fit.params == {n: fit.params[n.replace("2", "1")] for n in fit.params}, kind

        def loglik(name=None, factor=1, fit=fit, data=data):
            moved = {
                n: v * factor if n.replace("2", "1") == name else v for n, v in fit.params.items()
            }
            terms = case.changed(**moved).loglik_terms(data)
            return terms.sum() if data.weights is None else terms @ data.weights

        assert loglik() == pytest.approx(fit.loglik, abs=1e-7), kind
        for name in (name for name, se in fit.se.items() if not np.isnan(se)):
            assert max(loglik(name, 0.9995), loglik(name, 1.0005)) < fit.loglik, (kind, name)


@pytest.mark.parametrize("optimizer", METHODS)
def test_every_optimizer(optimizer):
    ours, newton = (
        bl.ClaytonEstimator(o, shared="shape").fit(SAMPLE) for o in (optimizer, "newton")
    )
    assert_allclose(values(ours.params), values(newton.params), rtol=1e-6)


def test_batches_and_large_samples():
    estimator, batch = bl.GumbelEstimator(shared="scale"), TWINS.sample((5, 40), PLAN, rng=1)
    fits = pickle.loads(pickle.dumps(estimator)).fit_many(batch)
    bounds = fits.parallel_reliability(500)
    for k, fit in enumerate(map(estimator.fit, batch)):
        assert_allclose(values(fits.params)[:, k], values(fit.params), rtol=1e-6)
        assert_allclose(np.array(bounds)[:, k], fit.parallel_reliability(500), rtol=1e-3)
    large = bl.ClaytonEstimator(shared=BOTH).fit(TWINS.sample(70_000, PLAN, rng=1))
    assert large.loglik == pytest.approx(clayton_loglik(values(large.params), large.data))
    assert large.params["scale1"] == large.params["scale2"]
    assert_allclose(*(large.b_life("series", method=m) for m in ("auto", "profile")), rtol=1e-4)


# Each pair is one model, written with and without sharing.
TWICE = [
    (bl.IndependentEstimator(shared=BOTH), bl.LoadSharingEstimator(load=1)),
    (bl.IndependentEstimator(shared="shape"), bl.MarshallOlkinEstimator(rate3=0)),
    (bl.FreundEstimator(shared="scale", shape=1), bl.LoadSharingEstimator(shape=1)),
    (bl.MarshallOlkinEstimator(shared="scale", rate3=0), bl.LoadSharingEstimator(load=1)),
]
EXACT = [{"method": m} for m in ("auto", "profile", "adjusted", "transformed", "wald")]


@pytest.mark.parametrize(("shared", "plain"), TWICE, ids=repr)
@pytest.mark.parametrize("late", [False, True])
def test_intervals_are_those_of_the_same_model_unshared(shared, plain, late):
    data = TWINS.sample(25, bl.TypeI(1100, 1100), rng=8)
    if late:
        entry = np.minimum(data.x, data.y) / 5
        data = bl.Pairs(data.x, data.y, data.x_event, data.y_event, x_entry=entry, y_entry=entry)
    ours, theirs = (each.fit(data, bl.TypeI(1100, 1100)) for each in (shared, plain))
    assert (ours.loglik, ours.aic, ours.bic) == pytest.approx(
        (theirs.loglik, theirs.aic, theirs.bic)
    )
    drawn = [{"method": "bootstrap", "resample": "pairs", "replicates": 99, "rng": 1}]
    for options in EXACT + drawn + [{"information": "expected"}] * (not late):
        wanted = theirs.parallel_reliability(400, **options)
        assert_allclose(ours.parallel_reliability(400, **options), wanted, 2e-4, err_msg=options)
        own = ours.estimate(lambda d: d.parallel.sf(400), **options)
        assert_allclose(own, wanted, 2e-4, err_msg=options)


def test_calibration_draws_from_the_shared_model():
    ours, theirs = (each.fit(SAMPLE, PLAN) for each in TWICE[0])
    options = {"method": "calibrated", "rng": 1, "side": "lower"}
    found, wanted = (fit.b_life("series", **options) for fit in (ours, theirs))
    assert found.lower == pytest.approx(wanted.lower, abs=0.2 * wanted.se)


@pytest.mark.parametrize("method", ["auto", "profile", "transformed", "wald"])
@pytest.mark.parametrize(
    "estimator",
    [
        bl.FreundEstimator,
        bl.LoadSharingEstimator,
        bl.DowntonEstimator,
        bl.FrankEstimator,
        partial(bl.JoeEstimator, margins="lognormal", joins="cdf"),
    ],
)
def test_like_components_fail_first_equally_often(estimator, method):
    fit = estimator(shared=BOTH).fit(SAMPLE)
    own = fit.estimate(lambda d: d.stress_strength(), method=method)
    for answer in (fit.stress_strength(method=method), own):
        assert_allclose(answer, [0.5, 0, 0.5, 0.5], atol=1e-6)


@pytest.mark.parametrize("name", ["Gaussian", "Frank", "Independent", "Gumbel", "Downton"])
@pytest.mark.parametrize("margins", ["weibull", "lognormal", ("loglogistic", "lognormal")])
@pytest.mark.parametrize("held", [{"shared": "scale"}, {"scale1": 700, "scale2": 700}])
def test_one_median_makes_only_symmetric_laws_even(name, margins, held):
    fit = getattr(bl, f"{name}Estimator")(margins=margins, **held).fit(SAMPLE)
    answer, unconstrained = fit.stress_strength(), getattr(bl, name)(**fit.params, margins=margins)
    assert answer.value == pytest.approx(unconstrained.stress_strength(), abs=1e-8)
    even = margins != "weibull" and name not in ("Gumbel", "Downton")
    assert answer.upper == answer.lower if even else answer.upper > answer.lower


def test_shared_parameters_do_not_make_unlike_margins_even():
    fit = bl.IndependentEstimator(margins=("weibull", "lognormal"), shared=BOTH).fit(SAMPLE)
    chance = stats.norm.expect(stats.gumbel_l.cdf, ub=30, lb=-30)
    assert fit.distribution.stress_strength() == pytest.approx(chance, rel=1e-7)


def test_default_bounds_hold_their_level():
    truth = bl.Gumbel(1.5, 1, 1.5, 1, 1.6)
    data = truth.sample((1500, 25), bl.TypeI(1.2, 1.2), rng=5)
    fits, t = bl.GumbelEstimator(shared=BOTH).fit_many(data), truth.parallel.ppf(0.05)
    answer = fits.parallel_reliability(t, 0.9)
    assert 0.93 < np.mean(answer.lower <= 0.95) < 0.975
    assert 0.93 < np.mean(answer.upper >= 0.95) < 0.975


def test_planning():
    def life(law):
        return law.series.ppf(0.1)

    shared, plain = TWICE[0]
    truth = bl.Independent(2, 900, 2, 900)
    size = bl.sample_size(truth, life, 30, censoring=PLAN, estimator=shared)
    same = bl.LoadSharing(2, 900, 1)
    assert size == bl.sample_size(same, life, 30, censoring=PLAN, estimator=plain)
    study = bl.simulate(truth, size, 300, shared, PLAN, {"life": life}, rng=1)
    assert list(study) == ["shape1", "scale1", "life"]
    assert study["life"].width == pytest.approx(30, rel=0.02)
    with pytest.raises(ValueError, match="differ in the truth"):
        bl.sample_size(bl.Independent(2, 900, 2, 950), life, 30, estimator=shared)


def test_tests():
    free, shape, both = (bl.ClaytonEstimator(shared=s).fit(SAMPLE) for s in (None, "shape", BOTH))
    apart = bl.IndependentEstimator(shared=BOTH).fit(SAMPLE)
    held = bl.ClaytonEstimator(shape1=2, shape2=2).fit(SAMPLE)
    for restricted, full, freedom in ((both, free, 2), (both, shape, 1), (held, shape, 1)):
        statistic = 2 * (full.loglik - restricted.loglik)
        wanted = statistic, stats.chi2.sf(statistic, freedom)
        assert bl.likelihood_ratio_test(restricted, full) == pytest.approx(wanted)
    assert free.test_symmetry().statistic == pytest.approx(2 * (free.loglik - both.loglik))
    assert shape.test_symmetry().statistic == pytest.approx(2 * (shape.loglik - both.loglik))
    assert both.test_independence() == pytest.approx(bl.likelihood_ratio_test(apart, both))
    assert both.goodness_of_fit(99, rng=1).pvalue > 0.05
    with pytest.raises(ValueError, match="shared parameters assumes symmetry"):
        both.test_symmetry()
    with pytest.raises(ValueError, match="exchange"):
        bl.likelihood_ratio_test(free, both)
    for other in (bl.ClaytonEstimator(shared="scale"), bl.ClaytonEstimator(shape1=2, shape2=3)):
        with pytest.raises(ValueError, match="not a special case"):
            bl.likelihood_ratio_test(other.fit(SAMPLE), shape)


def test_independence_of_like_rates_has_one_degree_of_freedom():
    ours, theirs = (each.fit(SAMPLE).test_independence() for each in TWICE[2])
    assert ours == pytest.approx(theirs)


def test_holding_one_of_a_pair_holds_both():
    estimator = bl.ClaytonEstimator(shared=BOTH, shape2=2)
    assert estimator.fixed == {"shape1": 2, "shape2": 2}
    best, _ = maximum(lambda p: clayton_loglik([2, p[0], 2, p[0], p[1]]), [900, 1.5])
    fit = estimator.fit(SAMPLE)
    assert_allclose([fit.params[name] for name in fit.se], best, rtol=1e-5)
    assert "= scale1" in str(fit)
    with pytest.raises(ValueError, match="fixed at different values"):
        bl.ClaytonEstimator(shared="shape", shape1=2, shape2=3)


@pytest.mark.parametrize("shared", ["theta", "shape1", ("shape", 1), True, "shape,scale", ""])
def test_only_shapes_and_scales_are_shared(shared):
    with pytest.raises(ValueError, match='"shape", "scale" or both'):
        bl.ClaytonEstimator(shared=shared)


def test_what_a_family_has_once_needs_no_sharing():
    assert bl.FreundEstimator(shared=["scale", "shape"]).shared == ("scale",)
    assert bl.LoadSharingEstimator(shared=BOTH).shared == ()


@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
@pytest.mark.parametrize("limit", [300, 1e5])
def test_one_component_needs_no_failure(unit, limit):
    x, y, never = np.full(60, limit), SAMPLE.y, np.zeros(60)
    pooled = stats.CensoredData.right_censored(np.r_[x, y], np.r_[never, SAMPLE.y_event] == 0)

    def loglik(p):
        law = stats.weibull_min(p[0], scale=p[1])
        return law.logpdf(pooled._uncensored).sum() + law.logsf(pooled._right).sum()

    shape, scale = maximum(loglik, [1, limit + 900])[0]
    for columns in ((x, y, never, SAMPLE.y_event), (y, x, SAMPLE.y_event, never)):
        data = bl.Pairs(columns[0] * unit, columns[1] * unit, *columns[2:])
        fit = bl.IndependentEstimator(shared=BOTH).fit(data)
        assert_allclose(values(fit.params), [shape, scale * unit] * 2, rtol=1e-5)
        for one in BOTH:
            with pytest.raises(bl.FitError, match="has no failure"):
                bl.IndependentEstimator(shared=one).fit(data)
        known = bl.IndependentEstimator(shared="scale", shape1=shape, shape2=shape).fit(data)
        assert known.params["scale2"] == pytest.approx(scale * unit, rel=1e-5)


def test_a_shared_shape_needs_a_spread_in_one_component_only():
    data = bl.Pairs([5, 5, 5], [1, 2, 4], [1, 0, 0], [1, 1, 1])
    with pytest.raises(bl.FitError, match="Every failure of x"):
        bl.IndependentEstimator(shared="scale").fit(data)
    ours, theirs = (each.fit(data) for each in TWICE[1])
    assert ours.loglik == pytest.approx(theirs.loglik)
    at_ends = bl.Pairs([5, 5], [2, 2], [1, 0], [0, 1])
    assert bl.IndependentEstimator(shared=BOTH).fit(at_ends).status == "converged"
    with pytest.raises(bl.FitError, match="Every failure of each component"):
        bl.IndependentEstimator(shared="shape").fit(at_ends)


def test_like_rates_need_failures_in_one_order_only():
    data = bl.Pairs(np.minimum(SAMPLE.x, SAMPLE.y), np.maximum(SAMPLE.x, SAMPLE.y) + 1)
    ours, theirs = (each.fit(data) for each in TWICE[2])
    assert ours.loglik == pytest.approx(theirs.loglik)


@pytest.mark.parametrize("truth", [(8, 1, 2, 30), (2, 30, 8, 1), (3, 1, 9, 20)])
def test_one_scale_for_unlike_components_is_at_the_higher_peak(truth):
    data = bl.Independent(*truth).sample((20, 30), rng=1)
    fits = bl.IndependentEstimator(shared="scale").fit_many(data)
    for scale in np.geomspace(0.8, 40, 40):
        held = bl.IndependentEstimator(scale1=scale, scale2=scale).fit_many(data)
        assert np.all(held.loglik <= fits.loglik + 1e-6)
