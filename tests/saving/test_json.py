import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bivlife as bl
from bivlife._results.saving import _checksum
from cases import values

SAMPLE = bl.datasets.load("parallel_type1")
SAVED = sorted(Path(__file__).parent.glob("version_*/*.json"))


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def assert_same(fit, copy, with_data=True):
    assert (copy.params, copy.fixed, copy.status) == (fit.params, fit.fixed, fit.status)
    assert (copy.loglik, copy.bic, copy.message) == (fit.loglik, fit.bic, fit.message)
    assert_array_equal(copy.cov, fit.cov)
    with warnings.catch_warnings(action="ignore", category=bl.IntervalWarning):
        for method in ("wald", "transformed", "auto")[: 2 + with_data]:
            assert_array_equal(*(values(each.confint(method=method)) for each in (copy, fit)))
            assert_array_equal(*(f.parallel_reliability(1, method=method) for f in (copy, fit)))
        default = fit.confint(method="auto" if with_data else "transformed")
        assert_array_equal(values(copy.confint()), values(default))
    assert repr(copy.censoring) == repr(fit.censoring)
    # The ends of the intervals follow the name, the estimate and its error.
    shown = None if with_data else 3
    ours, theirs = ([line.split()[:shown] for line in str(f).splitlines()] for f in (copy, fit))
    assert ours[: 4 + len(fit.params)] == theirs[: 4 + len(fit.params)]
    assert str(copy) == str(fit) or not with_data


def test_round_trip_is_exact(case):
    fit = case.estimator().fit(case.sample(80), case.random)
    for with_data in (True, False):
        text = fit.to_json(data=with_data)
        assert strict_json(text)["params"] == fit.params
        assert_same(fit, bl.Fit.from_json(text), with_data)
        assert bl.Fit.from_json(text).to_json() == text


@pytest.mark.parametrize(
    ("data", "censoring"),
    [
        (SAMPLE, bl.TypeI(16.5, np.full(30, np.inf))),
        (SAMPLE.rounded(0.5), bl.RandomCensoring.common(0.1, 2)),
        (bl.Pairs(SAMPLE.x, SAMPLE.y, weights=np.arange(30), x_entry=SAMPLE.x / 9), None),
        (bl.Pairs(SAMPLE.x, SAMPLE.y + 0.01), None),
        (
            bl.Pairs.from_claims(
                SAMPLE.x, SAMPLE.y, unclaimed=[9, 4], x_limit=17, y_limit=[10, np.inf]
            ),
            None,
        ),
    ],
)
def test_every_kind_of_data_comes_back(data, censoring):
    fit = bl.MarshallOlkinEstimator(shape=1).fit(data, censoring)
    copy = bl.Fit.from_json(json.dumps(strict_json(fit.to_json())))
    assert_same(fit, copy)
    assert copy.data._columns().keys() == data._columns().keys()
    for name, column in data._columns().items():
        assert_array_equal(getattr(copy.data, name), column, strict=True)


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_files_of_every_released_format_open_whole(path):
    """These files are permanent: never change or remove one."""
    saved, fit = json.loads(path.read_text()), bl.Fit.from_json(path.read_bytes())
    law = (fit.at(fit.data) if saved.get("regression") else fit).distribution
    assert (type(law).__name__, fit.status) == (saved["model"], saved["status"])
    assert dict(fit.params) == pytest.approx(saved["params"], rel=1e-13)
    assert_allclose(values(fit.se), values(saved["se"]).astype(float), rtol=1e-13)
    if saved["version"] == 2:
        assert (law.margins and list(law.margins), law.joins) == (saved["margins"], saved["joins"])
        assert list(fit.shared) == saved["shared"]
    assert (fit.censoring is None) == (saved["censoring"] is None)
    if saved["data"] is not None:
        terms = law.loglik_terms(fit.data)
        assert terms @ saved["data"].get("weights", np.ones(len(terms))) == pytest.approx(
            saved["loglik"]
        )


@pytest.fixture(scope="module")
def text():
    return bl.DowntonEstimator(shape1=1).fit(SAMPLE).to_json()


def test_a_store_may_reformat_the_text(text):
    rewritten = json.dumps(json.loads(text), indent=2, sort_keys=True).replace(".0,", ",")
    for form in (rewritten, "\ufeff" + text, text.encode("utf-16")):
        assert_same(bl.Fit.from_json(text), bl.Fit.from_json(form))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:-40], "not valid JSON"),
        (lambda text: "[" * 100_000, "not valid JSON"),
        (lambda text: "fit.json", "not a file's name"),
        (lambda text: "[1, 2]", "not a saved fit"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "Upgrade bivlife"),
        (lambda text: text.replace("Downton", "Plackett"), "no model 'Plackett'"),
        (lambda text: text.replace("1.657", "1.667"), "damaged.*checksum"),
    ],
)
def test_damaged_or_newer_text(text, damage, words):
    with pytest.raises(bl.DataError, match=words):
        bl.Fit.from_json(damage(text))


@pytest.mark.parametrize(
    "change",
    [
        {"working": {"coordinates": [0], "log_unit": 0, "covariance": 0}},
        {"fixed": {"rho": 2}},
        {"fixed": {"load": 2}},
        {"units": -1},
        {"units": 10**400},
        {"data": {"x": [1], "y": [1]}},
        {"data": {"x": [0], "y": [1], "x_event": [1], "y_event": [1]}},
        {"censoring": {"scheme": "type2"}},
    ],
)
def test_nonsense_under_a_valid_checksum(text, change):
    document = json.loads(text) | change
    with pytest.raises(bl.DataError, match="damaged"):
        bl.Fit.from_json(json.dumps(document | {"checksum": _checksum(document)}))


def test_what_needs_the_data_says_so(text):
    fit = bl.Fit.from_json(bl.Fit.from_json(text).to_json(data=False))
    with pytest.raises(bl.DataError, match="data=True"):
        fit.data  # noqa: B018


def test_sample_without_a_maximum_is_not_saved():
    fits = bl.DowntonEstimator().fit_many(bl.Pairs([[1]], [[1]], [[0]], [[0]]))
    with pytest.raises(bl.FitError, match="Nothing failed"):
        fits[0].to_json()


@pytest.mark.parametrize(
    ("estimator", "version"),
    [
        (bl.ClaytonEstimator(margins="weibull", joins="survival", shape1=1), 1),
        (bl.LoadSharingEstimator(shared=("shape", "scale")), 1),
        (bl.GaussianEstimator(), 2),
        (bl.JoeEstimator(), 2),
        (bl.GumbelEstimator(joins="cdf"), 2),
        (bl.DowntonEstimator(margins=("weibull", "lognormal")), 2),
        (bl.FrankEstimator(shared=("shape", "scale"), shape1=1), 2),
        (bl.MarshallOlkinEstimator(shared="scale"), 2),
    ],
    ids=repr,
)
def test_the_oldest_version_that_holds_the_fit_is_written(estimator, version):
    fit = estimator.fit(bl.Pairs(SAMPLE.x, SAMPLE.y + 0.01))
    saved, released = strict_json(text := fit.to_json()), json.loads(SAVED[0].read_text())
    added = {"margins", "joins", "shared", "regression"} if version == 2 else set()
    assert (saved["version"], saved.keys()) == (version, released.keys() | added)
    copy = bl.Fit.from_json(text)
    assert_same(fit, copy)
    assert (repr(copy), copy.shared, copy.to_json()) == (repr(fit), fit.shared, text)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"regression": {"both": ["load"]}}, "damaged"),
        ({"margins": ["gamma", "gamma"]}, "damaged"),
        ({"margins": None}, "damaged"),
        ({"joins": None}, "damaged"),
        ({"model": "Frank"}, "damaged"),
        ({"model": "Freund"}, "damaged"),
        ({"shared": ["shape", "scale"]}, "estimate of its own"),
        ({"shared": "shape"}, "damaged"),
        ({"shared": ["shape"], "fixed": {"shape1": 1}}, "not stated in full"),
        ({"version": 1.5}, "damaged"),
    ],
)
def test_version_2_leaves_nothing_to_guess(change, words):
    path = Path(__file__).parent / "version_2" / "joe_mixed_cdf.json"
    document = json.loads(path.read_text()) | change
    with pytest.raises(bl.DataError, match=words):
        bl.Fit.from_json(json.dumps(document | {"checksum": _checksum(document)}))
