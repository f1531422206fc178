import pickle

import numpy as np
import pytest

import bivlife as bl
from bivlife._families import ESTIMATORS, USUAL_MODELS
from cases import few_failures

SHOCKS = bl.MarshallOlkin(1, 0.7, 0.5, 1.7)
SERIES = {"R": lambda d: d.series.sf(0.3)}


def in_unit(data, unit):
    return bl.Pairs(data.x * unit, data.y * unit, data.x_event, data.y_event)


def column(comparison, name):
    return np.array([getattr(each, name) for each in comparison.values()])


@pytest.mark.usual_models
def test_true_family_leads_a_large_sample(case):
    data = case.sample(3000)
    comparison = bl.compare(data)
    own = next(name for name, kind in ESTIMATORS.items() if kind is case.estimator)
    assert sorted(comparison) == sorted(USUAL_MODELS)
    assert comparison[own].delta_aic < 2
    assert comparison[own].kendall_tau == pytest.approx(case.truth.kendall_tau(), abs=0.04)


def test_figures_are_those_of_separate_fits():
    data = bl.Downton(1.5, 1, 1.5, 1, 0.3).sample(40, rng=1)
    comparison = bl.compare(data, targets=SERIES, level=0.8)
    assert comparison.step is None
    for name, each in comparison.items():
        fit = ESTIMATORS[name]().fit(data)
        assert (each.loglik, each.aic, each.bic) == pytest.approx((fit.loglik, fit.aic, fit.bic))
        assert each.targets["R"] == pytest.approx(fit.series_reliability(0.3, 0.8), rel=1e-5)
    aic = column(comparison, "aic")
    assert np.all(np.diff(aic) > -1e-4)
    assert comparison.best.aic == aic[0]
    assert column(comparison, "weight") == pytest.approx(np.exp(-aic / 2) / np.exp(-aic / 2).sum())


def test_joint_failures_are_compared_as_probabilities():
    data = bl.datasets.load("parallel_type1")
    both = data[data.x_event & data.y_event]
    comparison = bl.compare(both, step=0.1)
    assert comparison.step == 0.1
    (x0, x1), (y0, y1) = ((np.maximum(t - 0.05, 0), t + 0.05) for t in (both.x, both.y))
    for each in comparison.values():
        sf = each.fit.distribution.sf
        cells = sf(x0, y0) - sf(x1, y0) - sf(x0, y1) + sf(x1, y1)
        assert each.loglik == pytest.approx(np.log(cells).sum(), abs=1e-6)


@pytest.mark.parametrize(
    "data",
    [
        bl.datasets.load("parallel_type1"),
        SHOCKS.sample(150, bl.TypeI(1, 1.2), rng=1),
        SHOCKS.sample(100, rng=2),
        bl.Pairs(np.arange(1.0, 31), np.arange(30.5, 1, -1) + np.sin(np.arange(30))),
    ],
    ids=["decimals", "unrounded, censored", "unrounded", "negative dependence"],
)
@pytest.mark.parametrize("unit", [1e-9, 3600])
def test_ranking_does_not_depend_on_the_unit(data, unit):
    first, second = bl.compare(data), bl.compare(in_unit(data, unit))
    assert list(first) == list(second)
    assert column(second, "delta_aic") == pytest.approx(column(first, "delta_aic"), abs=1e-5)


def test_ties_from_rounding_do_not_elect_the_common_shock():
    data = bl.Downton(2, 10, 2, 10, 0.7).sample(300, rng=1)
    coarse = bl.Pairs(np.floor(data.x) + 0.5, np.floor(data.y) + 0.5)
    comparison = bl.compare(coarse, ["marshall-olkin", "downton"])
    assert np.sum(coarse.x == coarse.y) > 20
    assert (comparison.step, list(comparison)) == (1, ["downton", "marshall-olkin"])
    assert "step of 1." in str(comparison)
    assert "inferred" in str(comparison)
    assert "inferred" not in str(bl.compare(coarse, "downton", step=1))


def test_step_for_each_component():
    data = SHOCKS.sample(50, rng=1)
    comparison = bl.compare(data, "downton", step=[0.1, 0.01])
    assert comparison.step == (0.1, 0.01)
    assert comparison.best.aic == pytest.approx(
        bl.DowntonEstimator().fit(data.rounded((0.1, 0.01))).aic
    )
    assert "0.1 in x and 0.01 in y" in str(comparison)


def test_row_without_weight_is_no_joint_failure():
    data = bl.Pairs([1, 2, 5, 4], [3, 1, 2, 4], weights=[1, 2, 1, 0])
    assert bl.compare(data, "load-sharing").step is None


def field_samples():
    data = SHOCKS.sample(400, rng=3)
    x, y = data.x, data.y
    claimed, seen = (x <= 0.9) & (y <= 1), (x > 0.2) & (y > 0.1)
    limits = {"unclaimed": np.sum(~claimed), "x_limit": 0.9, "y_limit": 1}
    entries = {"x_entry": np.full(seen.sum(), 0.2), "y_entry": np.full(seen.sum(), 0.1)}
    yield bl.Pairs.from_claims(x[claimed], y[claimed], **limits)
    yield bl.Pairs(x[seen], y[seen], **entries)
    yield bl.Pairs(x, y, weights=1 + np.arange(400) % 3)
    half = np.where(np.arange(400) % 2, 0, 0.05)
    yield bl.Pairs.from_intervals(np.maximum(x - half, 0), x + half, y, y)


@pytest.mark.parametrize(
    "data", [*field_samples()], ids=["claims", "entry", "weights", "intervals"]
)
def test_every_kind_of_data_with_joint_failures(data):
    comparison = bl.compare(data)
    assert comparison.step > 0
    assert comparison["marshall-olkin"].weight == pytest.approx(1)
    assert np.isfinite(column(comparison, "aic")).all()
    assert comparison.best.params == pytest.approx(dict(SHOCKS.params), rel=0.35)


@few_failures
def test_model_without_a_maximum_is_listed_last_with_its_reason():
    data = bl.Pairs([1, 2, 3, 5], [4, 6, 3.5, 7], y_event=[0, 0, 0, 0])
    comparison = bl.compare(data, ["downton", bl.LoadSharingEstimator(load=1)], targets=SERIES)
    assert list(comparison) == ["load-sharing(load=1)", "downton"]
    failed = comparison["downton"]
    assert failed.fit is None
    assert np.isnan([failed.aic, failed.weight, failed.targets["R"].value]).all()
    assert "Not fitted: downton. y has no failure" in str(comparison)
    assert comparison["load-sharing(load=1)"].weight == 1


def test_when_nothing_fits_there_is_no_best():
    comparison = bl.compare(bl.Pairs([1, 2], [3, 4], [0, 0], [0, 0]))
    assert "Nothing failed" in str(comparison)
    with pytest.raises(bl.FitError, match="No model could be fitted"):
        _ = comparison.best


@pytest.mark.parametrize("backend", ["pandas", "polars", "pyarrow"])
def test_result_is_immutable_and_travels(backend):
    pytest.importorskip(backend)
    models = {"wear": "downton", "shock": bl.MarshallOlkinEstimator(shape=2)}
    comparison = bl.compare(SHOCKS.sample(30, rng=1), models, targets=SERIES)
    copy = pickle.loads(pickle.dumps(comparison))
    assert str(copy) == str(comparison)
    frame = copy.to_frame(backend)
    assert np.asarray(frame["model"]).tolist() == ["shock", "wear"]
    assert np.asarray(frame["R_lower"])[1] == comparison["wear"].targets["R"].lower
    with pytest.raises(AttributeError, match="immutable"):
        copy.step = 1


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"models": ["weibull"]}, ValueError, "no model 'weibull'.*downton"),
        ({"models": [bl.DowntonEstimator]}, TypeError, "instance"),
        ({"models": []}, ValueError, "empty"),
        ({"models": ["downton", bl.DowntonEstimator()]}, ValueError, "twice"),
        ({"step": 0}, ValueError, "positive"),
        ({"step": 1e-30}, ValueError, "lost in the digits"),
        ({"level": 95}, ValueError, "level"),
        ({"targets": {"R": 0.3}}, TypeError, "functions"),
        ({"targets": {"aic": SERIES["R"]}}, ValueError, "rename"),
        ({"targets": {"R": lambda d: d.series.sf([1, 2])}}, ValueError, "one number"),
    ],
)
def test_bad_arguments(options, error, words):
    with pytest.raises(error, match=words):
        bl.compare(SHOCKS.sample(20, rng=1), **options)


def test_batch_is_refused():
    with pytest.raises(bl.DataError, match="batch"):
        bl.compare(SHOCKS.sample((2, 20), rng=1))
