import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import bivlife as bl

X, Y, FLAGS = [3.0, 1.0, 4.0, 2.0], [2.0, 7.0, 1.0, 8.0], [1, 0, 1, 1]


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        lambda v: np.array(v, np.int16),
        lambda v: np.array(v, np.float32),
        lambda v: np.array(v, ">f8"),
        lambda v: np.repeat(v, 2)[::2],
        lambda v: np.broadcast_to(np.array(v, float), 4),
        np.ma.array,
        lambda v: pd.Series(v, index=list("dcba")),
        lambda v: pd.Series(v, dtype=object),
        lambda v: pd.Series(v, dtype="Int64"),
        pl.Series,
        pa.array,
    ],
)
def test_any_form_of_column(form):
    data = bl.Pairs(form(X), form(Y), form(FLAGS), weights=form(X))
    assert_array_equal(
        [data.x, data.y, data.x_event, data.y_event, data.weights], [X, Y, FLAGS, [1] * 4, X]
    )


def test_input_is_copied_and_left_alone():
    x, flags = np.array(X), np.array(FLAGS, bool)
    data = bl.Pairs(x, Y, flags)
    x[0], flags[0] = 9, False
    assert (data.x[0], data.x_event[0]) == (3, True)


def test_column_major_batch():
    batch = bl.Pairs(np.array([X, Y]).T, np.array([Y, X]).T, np.array([FLAGS, FLAGS]).T)
    assert_array_equal(bl.failure_counts(batch).D1, [1, 0, 1, 1])


@pytest.mark.parametrize(
    ("y", "problem"),
    [
        ([1, 0, 0, 1], "failure at time 0"),
        ([1, -2, -1, 1], "negative"),
        ([1, np.nan, np.nan, 1], "missing"),
        ([1, np.inf, np.inf, 1], "infinite"),
        ([1, None, None, 1], "missing"),
        (np.ma.array([1, 2, 3, 4], mask=[0, 1, 1, 0]), "masked"),
        (pd.Series([1, None, None, 1], dtype="Int64"), "missing"),
        (pd.Series([1, "2+", pd.NA, 1], dtype=object), "not a number"),
    ],
)
def test_bad_times_give_column_row_and_count(y, problem):
    with pytest.raises(
        bl.DataError, match=f"^y .*{problem}.* in 2 rows, first in row 1 "
    ) as caught:
        bl.Pairs(X, y)
    assert (caught.value.column, caught.value.row, caught.value.count) == ("y", 1, 2)


def test_bad_value_in_a_batch_names_its_sample():
    with pytest.raises(bl.DataError, match="row 0 of sample 1"):
        bl.Pairs([[1, 2], [-1, 2]], [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    "flags",
    [
        [1, 2, 2, 1],
        [1, -1, 0, 1],
        [1, np.nan, 0, 1],
        [1, 0.5, 0, 1],
        list("FSFF"),
        [True, None, True, True],
    ],
)
def test_bad_flags_state_the_convention(flags):
    with pytest.raises(bl.DataError, match=r"x_event .*1 or True where the failure was seen"):
        bl.Pairs(X, Y, flags)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"y": Y[:3]}, "x and y have unequal lengths"),
        ({"y_event": [1]}, "y and y_event have unequal lengths"),
        ({"x": [], "y": []}, "no rows"),
        ({"x": 1, "y": 2}, "0 dimensions"),
        ({"x": [[1, 2], [3]]}, "groups="),
        ({"weights": [1, -1, 1, 1]}, "weights is negative"),
        ({"weights": [0] * 4}, "weights are all 0"),
        ({"x": np.array([3, 1, 4, 2], "timedelta64[D]")}, "plain numbers"),
        ({"y": [True] * 4}, "booleans"),
    ],
)
def test_malformed_input_is_named(arguments, words):
    with pytest.raises(bl.DataError, match=words):
        bl.Pairs(**{"x": X, "y": Y, **arguments})


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_frames(make):
    frame = make(
        {"age": X, "y": Y, "x_event": FLAGS, "status": FLAGS[::-1], "gap": [1, None, 2, 3]}
    )
    data = bl.Pairs.from_frame(frame, x="age", y_event="status")
    assert_array_equal([data.x, data.y, data.x_event, data.y_event], [X, Y, FLAGS, FLAGS[::-1]])
    assert bl.Pairs.from_frame(frame, x="age", y_event=None).y_event.all()
    with pytest.raises(bl.DataError, match="'status' may hold censoring flags"):
        bl.Pairs.from_frame(frame, x="age")
    with pytest.raises(bl.DataError, match="no column 'x'"):
        bl.Pairs.from_frame(frame)
    with pytest.raises(bl.DataError, match="column 'gap': x is missing"):
        bl.Pairs.from_frame(frame, x="gap", y_event=None)


def test_frame_with_flags_under_another_usual_name():
    with pytest.raises(bl.DataError, match="'X_dead' may hold"):
        bl.Pairs.from_frame(pd.DataFrame({"x": X, "y": Y, "X_dead": FLAGS}))


def test_entry_at_zero_is_not_late():
    assert repr(bl.Pairs(X, Y, x_entry=[0] * 4)) == repr(bl.Pairs(X, Y))


def test_times_an_ulp_apart_are_not_a_tie():
    x = np.geomspace(1e-5, 1e9, 101)
    assert bl.failure_counts(bl.Pairs(x, np.nextafter(x, np.inf))) == (101, 0, 0, 0, 101)


def test_unknown_sample_lists_the_names():
    with pytest.raises(ValueError, match="parallel_type1"):
        bl.datasets.load("iris")


def test_one_age_at_entry_for_all():
    assert bl.Pairs(X, Y, x_entry=0.5).x_entry.tolist() == [0.5] * 4
    assert bl.Pairs.from_intervals([0], [2], [1], [3], y_entry=0.5).y_entry.tolist() == [0.5]


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda v: np.array(v, float),
        lambda v: np.ma.masked_invalid(np.array(v, float)),
        lambda v: pd.Series(v, dtype="Int64"),
        pl.Series,
        lambda v: pa.chunked_array([pa.array(v).dictionary_encode()]),
    ],
)
def test_a_null_is_an_open_end_and_never_a_value(form):
    data = bl.Pairs.from_intervals(form([None, 4]), form([2, None]), [1, 1], [2, 2])
    assert (data.x_lower.tolist(), data.x_upper.tolist()) == ([0, 4], [2, np.inf])
    with pytest.raises(bl.DataError, match="x_lower and x_upper are missing"):
        bl.Pairs.from_intervals(form([None, 4]), form([None, 5]), [1, 1], [2, 2])
    with pytest.raises(bl.DataError, match="first in row 1"):
        bl.Pairs(form([1, None, 3]), [1, 2, 3])


def test_series_in_another_order():
    x = pd.Series(X, index=list("abcd"))
    with pytest.warns(bl.DataWarning, match="paired by position"):
        bl.Pairs(x, x[::-1])
    assert bl.Pairs(x, pd.Series(Y, index=list("efgh"))).y.tolist() == Y


def test_claims_in_completed_months():
    months, cohorts = np.array([0, 7, 36]), {"unclaimed": 90, "x_limit": 36, "y_limit": 60}
    with pytest.raises(bl.DataError, match="x_upper="):
        bl.Pairs.from_claims(months, [1, 9, 50], **cohorts)
    data = bl.Pairs.from_claims(months, [1, 9, 50], x_upper=months + 1, **cohorts)
    assert (data.kind, data.x_upper.tolist()) == ("claims", [1, 8, 36, np.inf])


def test_a_null_in_a_dictionary_is_no_group():
    lots = pa.chunked_array([pa.array(["A", "B", None, "A"]).dictionary_encode()])
    with pytest.raises(bl.DataError, match="groups is missing in 1 row, first in row 2"):
        bl.IndependentEstimator().fit_many(bl.Pairs(X, Y), lots)
