"""Unused columns raise the same doubts every way, and following the advice gives the right data."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import bivlife as bl

TIMES = {"x": [5, 8, 3, 9, 9], "y": [7, 6, 9, 4, 9]}
BASE = TIMES | {"x_event": [1, 1, 1, 0, 0], "y_event": [1, 1, 0, 1, 0]}
COUNTS, AGES = [1, 2, 1, 1, 400], [1, 2, 1, 1, 4]


def advised(message):
    """The options of the advice's first branch."""
    return dict(re.findall(r"(\w+)='([^']*)'", message.partition(" if ")[0].partition("Pass")[2]))


@pytest.mark.parametrize("name", ["quantity", "n", "Qty (pcs)", "NumberOfUnits", "Stück", "k"])
def test_counts(way, name):
    table = BASE | {name: COUNTS}
    message = way.doubt(table)
    assert f"{name!r} may hold counts of units" in message
    assert way(table, **advised(message)).weights.tolist() == COUNTS
    assert way(table, weights=None).weights is None


@pytest.mark.parametrize("name", ["entry", "t_enter", "Age at entry", "truncation", "start"])
def test_ages_at_entry(way, name):
    table = BASE | {name: AGES}
    pairs = way(table, **advised(way.doubt(table)))
    assert pairs.x_entry.tolist() == pairs.y_entry.tolist() == AGES
    assert way(table, x_entry=None, y_entry=None).x_entry is None


def test_ages_at_entry_under_a_name_that_says_nothing(way):
    rng = np.random.default_rng(1)
    bought = rng.uniform(0, 10, 60)
    x, y = (bought + rng.exponential(3, (2, 60))).tolist()
    assert "'bought' may hold ages" in way.doubt({"x": x, "y": y, "bought": bought.tolist()})
    assert way({"x": x, "y": y, "bought": rng.permutation(bought).tolist()}).x_entry is None


@pytest.mark.parametrize(
    "values", [[1, 1, 0, 1, 0], list("FFSFS"), [True, False, None, True, True]]
)
def test_flags_by_their_values(way, values):
    assert "'relapse' may hold censoring flags for x" in way.doubt(TIMES | {"relapse": values})
    assert way(TIMES | {"relapse": values}, x_event=None, y_event=None).x_event.all()


def test_reversed_flags(way):
    table = TIMES | {"cens": [0, 0, 1, 0, 1]}
    assert "x_censored='cens' if it means censored" in way.refusal(table)
    assert way(table, x_censored="cens", y_censored="cens").y_event.tolist() == [1, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("count", [1] * 5),
        ("Number", [1, 2, 3, 4, 5]),
        ("Serial number", [17, 4, 99, 23, 8]),
        ("n", [0.5, 1.2, 3.1, 2, 2]),
        ("weight", ["light", "heavy", "light", "light", "heavy"]),
        ("entry", [2019, 2020, 2020, 2021, 2021]),
        ("temperature", [1, 2, 3, 2, 2]),
    ],
)
def test_values_can_clear_a_name(way, name, values):
    assert way(BASE | {name: values}).x.tolist() == TIMES["x"]


@pytest.mark.parametrize(
    "extra",
    [
        {"outcome": ["failed", "ok", "ok", "failed", "removed"]},
        {"relapse": ["1", "0", "NA", "1", "1"]},
        {"wt": COUNTS},
    ],
)
def test_a_slight_doubt_is_a_warning_even_in_a_file(way, extra):
    with pytest.warns(bl.DataWarning, match=next(iter(extra))):
        assert way(TIMES | extra).x.tolist() == TIMES["x"]


@pytest.mark.parametrize(
    "extra",
    [
        {"quantity": COUNTS},
        {"x_censored": [10, 10, 10, 9, 9]},
        {"x_failed": [1] * 5},
        {"x_lower": [4, 7, 2, 9, 9]},
        {"Weights": list("abcde")},
        {"X_entry": [20] * 5},
    ],
)
def test_exact_names_are_enough_for_a_frame(extra):
    with pytest.warns(bl.DataWarning):
        pairs = bl.Pairs.from_frame(pd.DataFrame(BASE | extra))
    assert repr(pairs) == repr(bl.Pairs(**BASE))


def test_a_frame_may_have_any_names_and_any_other_columns():
    frame = pd.DataFrame({0: [1.0, 2], 1: [3, 4], 2: [True, False], "notes": [{}, [object()]]})
    assert bl.Pairs.from_frame(frame, 0, 1, 2, None).x_event.tolist() == [True, False]


def test_one_column_of_times_serves_competing_risks(way):
    table = {"t": [3, 5], "a": [1, 0], "b": [0, 1]}
    pairs = way(table, x="t", y="t", x_event="a", y_event="b")
    assert (pairs.y.tolist(), pairs.y_event.tolist()) == ([3, 5], [False, True])
    assert "both components" in way.doubt({"t": [3, 5]}, x="t", y="t")


def test_counts_far_down_a_long_file():
    content = "x,y,x_event,y_event,n\n" + "1.5,2.5,1,1,1\n" * 50_000 + "9,9,0,0,400\n"
    with pytest.warns(bl.DataWarning, match="weights='n'"):
        bl.read(io.StringIO(content))


def test_a_survivor_written_with_two_equal_ends(way):
    table = {"x_lower": [10, 40], "x_upper": [20, 40], "x_status": ["F", "S"], "y": [1, 2]}
    assert way(table, y_event=None).x_upper.tolist() == [20, np.inf]
    message = way.refusal(table | {"x_lower": [10, 30]}, y_event=None)
    assert "inf or nothing in 'x_upper'" in message
    assert "None" not in message
    table["outcome"] = table.pop("x_status")
    assert "'outcome' may hold censoring flags" in way.doubt(table, y_event=None)


def test_no_advice_drops_a_row_with_a_missing_time(way):
    message = way.refusal(BASE | {"y": [7, None, 9, 4, 9]})
    assert "last seen" in message
    assert "remove" not in message.lower()


@pytest.mark.parametrize("gap", ["", "NA", "NaN", "*", "#N/A", "-"])
def test_open_ends_in_a_file(gap):
    content = f"x_lower,x_upper,y\n{gap},2,1\n4,{gap},1\n"
    pairs = bl.read(io.StringIO(content))
    assert (pairs.x_lower.tolist(), pairs.x_upper.tolist()) == ([0, 4], [2, np.inf])
    with pytest.raises(bl.DataError, match=r"Line 4, .* both ends are missing"):
        bl.read(io.StringIO(f"{content}{gap},{gap},1\n"))
