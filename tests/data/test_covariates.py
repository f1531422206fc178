"""Covariates stay with their rows, whatever is done to the pairs."""

import copy
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import bivlife as bl
from bivlife._fitting import replicates
from bivlife._results.results import fitted_of

TIMES = {"x": [1.0, 2, 3], "y": [4.0, 5, 6]}
ORDER = ["low", "mid", "unused", "high"]
GRADES = ["high", "low", "mid"]


def pairs(**covariates):
    return bl.Pairs(**TIMES, covariates=covariates)


def tagged(shape, **options):
    """Each row's covariates can be told from its x."""
    x = np.arange(1.0, np.prod(shape) + 1).reshape(shape)
    position = np.arange(shape[-1])
    covariates = {"own": -x, "shared": position, "odd": np.array(["no", "yes"])[position % 2]}
    return bl.Pairs(x, x + 0.5, covariates=covariates, **options)


def assert_tagged(data, n):
    found = {name: np.broadcast_to(each, data.shape) for name, each in data.covariates.items()}
    assert_array_equal(found["own"], -data.x)
    assert_array_equal(found["shared"], (data.x - 1) % n)
    assert_array_equal(found["odd"] == "yes", (data.x - 1) % n % 2)


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_numbers_flags_and_text(frame):
    columns = {"n": [3, 1, 2], "dead": [True, False, True], "site": ["b", "None", "a"]}
    made = [bl.Pairs(**TIMES, covariates=frame(columns))]
    if frame is not dict:
        made.append(bl.Pairs.from_frame(frame(TIMES | columns), covariates=list(columns)))
    for data in made:
        assert data.covariates == columns
        assert data.covariates["n"].dtype == data.covariates["dead"].dtype == np.float64
        assert data.covariates.levels == {"site": ("None", "a", "b")}
        assert repr(data).endswith("; covariates n, dead, site>")


@pytest.mark.parametrize(
    ("column", "levels"),
    [
        (pd.Categorical(GRADES, ORDER), ORDER),
        (pd.Series(pd.Categorical(GRADES, ORDER)), ORDER),
        (pl.Series(GRADES, dtype=pl.Enum(ORDER)), ORDER),
        (pa.array(pd.Categorical(GRADES, ORDER)), ORDER),
        (pa.chunked_array([pa.array([each]).dictionary_encode() for each in GRADES]), GRADES),
        (pl.Series(GRADES, dtype=pl.Categorical), sorted(GRADES)),
        (pd.Series(GRADES, dtype="string"), sorted(GRADES)),
        (np.array(GRADES), sorted(GRADES)),
    ],
)
def test_categories_keep_their_order(column, levels):
    found = pairs(grade=column).covariates
    assert found.levels == {"grade": tuple(levels)}
    assert found["grade"].tolist() == GRADES


def test_other_kinds_of_number():
    found = pairs(a=[Decimal("1.5"), 2, True], b=pd.array([1, 2, 3]), c=7, d="A").covariates
    assert found == {"a": [1.5, 2, 1], "b": [1, 2, 3], "c": [7] * 3, "d": ["A"] * 3}
    assert pairs(a=pd.Categorical([10, 2, 2])).covariates.levels == {"a": ("2", "10")}


@pytest.mark.parametrize(
    "column",
    [
        [1, np.nan, 2],
        [1, None, 2],
        ["a", np.nan, "b"],
        ["a", " ", "b"],
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
        *(pd.Series([1, None, 0], dtype=kind) for kind in ("Int64", "boolean", "category")),
        *(pd.Series(["a", None, "b"], dtype=kind) for kind in (object, "string", "category")),
        *(make([a, None, a]) for make in (pl.Series, pa.array) for a in (1, 1.5, True, "a")),
        pa.array(["a", None, "b"]).dictionary_encode(),
    ],
)
def test_a_missing_value_is_named(column):
    with pytest.raises(bl.DataError, match=r"Row 1 .*'temp' is missing") as caught:
        pairs(temp=column)
    assert (caught.value.column, caught.value.row, caught.value.count) == ("temp", 1, 1)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([1, 2, np.inf], "Row 2 .* is infinite"),
        ([1, 2, 10**400], "Row 2 .* is infinite"),
        ([1, "n/a", 3], "Row 1 .* is 'n/a'. Make the column all numbers"),
        (np.array([1, 2, 3], "M8[D]"), "holds dates"),
        ([[1], [2, 3], [4]], "holds a collection"),
        (np.array([1j, 2, 3]), "all numbers, or all text"),
        ([1, 2], r"shape \(2,\), and needs \(3,\)"),
    ],
)
def test_unusable_columns(column, message):
    with pytest.raises(bl.DataError, match=message):
        pairs(temp=column)


def test_mistakes_in_a_frame():
    frame = pd.DataFrame(TIMES | {"temp_c": [1, 2, None]})
    with pytest.raises(bl.DataError, match=r"Row 2 .*'temp_c': the covariate is missing"):
        bl.Pairs.from_frame(frame, covariates=["temp_c"])
    with pytest.raises(bl.DataError, match="Did you mean 'temp_c'"):
        bl.Pairs.from_frame(frame, covariates=["tmp_c"])
    with pytest.raises(TypeError, match="names of columns"):
        bl.Pairs.from_frame(frame, covariates=frame)
    with pytest.raises(TypeError, match="mapping of names"):
        bl.Pairs(**TIMES, covariates=["temp_c"])
    with pytest.warns(bl.DataWarning, match="paired by position"):
        bl.Pairs(frame.x, frame.y, covariates=frame[["x"]][::-1])


def test_they_are_copied_and_cannot_change():
    source = np.array([1.0, 2, 3])
    data = pairs(a=source, b=GRADES)
    source[0] = 9
    for each in (data, pickle.loads(pickle.dumps(data)), copy.deepcopy(data)):
        assert each.covariates == data.covariates == {"a": [1, 2, 3], "b": GRADES}
        assert not any(column.flags.writeable for column in each.covariates.values())
        with pytest.raises(TypeError):
            each.covariates["a"] = source
    assert data.covariates != pairs(a=source, b=GRADES).covariates
    assert data.covariates != pairs(a=[1, 2, 3], b=pd.Categorical(GRADES, ORDER)).covariates
    assert bl.Pairs(**TIMES).covariates == pairs().covariates == {}


@pytest.mark.parametrize("index", [2, slice(1, 4), [4, 0, 0], np.arange(5) > 2, [[0, 1], [3, 3]]])
def test_selecting_rows(index):
    assert_tagged(tagged((5,))[index], 5)


@pytest.mark.parametrize(
    ("index", "shared"),
    [
        (1, True),
        (np.s_[1:], True),
        ([2, 0], True),
        (np.s_[:, [3, 1]], True),
        (np.s_[:, 2], True),
        (np.s_[1, 2], True),
        (np.arange(12).reshape(3, 4) % 5 == 0, True),
        (([[0], [1]], [[0, 1], [2, 3]]), False),
    ],
)
def test_selecting_from_a_batch(index, shared):
    selected = tagged((3, 4))[index]
    assert_tagged(selected, 4)
    assert selected.covariates["shared"].ndim == (1 if shared else 2)


def test_censoring_and_rounding_keep_them():
    for data in (tagged((6,)), tagged((2, 3))):
        assert data.censor(bl.TypeI(2, 3)).covariates == data.covariates
        assert data.rounded(0.5).covariates == data.covariates
    found = bl.Pairs.from_intervals([0, 1], [1, 2], [1, 1], [2, 3], covariates={"a": [5, 6]})
    assert found.covariates == {"a": [5, 6]}


@pytest.mark.parametrize("weights", [None, [1, 2, 0, 3, 1]])
def test_replicates_keep_them(weights):
    data = tagged((5,), weights=weights)
    (batch,) = replicates.resampled(data, 7, 1)
    assert_tagged(batch, 5)
    fitted = fitted_of(bl.IndependentEstimator().fit(data.censor(bl.TypeI(4.2, 4.7))))
    observed = replicates.Observation.of(fitted, "", "")
    (drawn,) = observed.samples(fitted.solution.points, 7, np.random.default_rng(1))
    assert_array_equal(drawn.covariates["own"], -np.repeat(data.x, weights or 1))


def test_a_plain_fit_ignores_them():
    plain = bl.Clayton(1.5, 1, 2, 1, 1).sample((3, 30), rng=1)
    data = bl.Pairs(plain.x, plain.y, covariates={"a": np.arange(30), "b": "A"})
    estimator = bl.ClaytonEstimator()
    assert_array_equal(estimator.fit_many(data).loglik, estimator.fit_many(plain).loglik)
    one, other = estimator.fit(data[0]), estimator.fit(plain[0])
    assert one.series_reliability(0.5) == other.series_reliability(0.5)


def claims(of_claims, of_cohorts, x=(1, 2)):
    cohorts = {"unclaimed": [10, 20, 30], "x_limit": 3, "y_limit": 9}
    return bl.Pairs.from_claims(x, x, **cohorts, covariates=of_claims, cohort_covariates=of_cohorts)


def test_claims_and_then_cohorts():
    data = claims({"a": [1, 2], "s": ["C", "B"]}, pd.DataFrame({"s": list("ABA"), "a": [3, 4, 5]}))
    assert data.weights.tolist() == [1, 1, 10, 20, 30]
    assert data.covariates == {"a": [1, 2, 3, 4, 5], "s": list("CBABA")}
    assert data.covariates.levels == {"s": ("A", "B", "C")}
    ordered = claims({"g": "mid"}, {"g": pd.Categorical(GRADES, ORDER)})
    assert ordered.covariates.levels == {"g": tuple(ORDER)}
    batch = claims({"a": [[1, 2], [3, 4]], "b": 0}, {"a": [5, 6, 7], "b": 1}, [[1, 2], [2, 1]])
    assert batch.covariates == {"a": [[1, 2, 5, 6, 7], [3, 4, 5, 6, 7]], "b": [0, 0, 1, 1, 1]}


@pytest.mark.parametrize(
    ("of_claims", "of_cohorts", "message"),
    [
        ({"a": 1}, None, "'a' is not in cohort_covariates"),
        ({"a": 1}, {"a": 1, "b": 2}, "'b' is not in covariates"),
        ({"a": 1}, {"a": [1, 2]}, "one value per cohort"),
        ({"a": [1, 2, 3]}, {"a": 1}, "one value per claim"),
        ({"a": 1}, {"a": "A"}, "Give both alike"),
    ],
)
def test_mistakes_in_claims(of_claims, of_cohorts, message):
    with pytest.raises(bl.DataError, match=message):
        claims(of_claims, of_cohorts)
