"""Covariates out of files and frames, wide and long."""

import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bivlife as bl
from bivlife._files import text

TIMES = {"x": [1.5, 2, 3], "y": [4.0, 5, 6]}
LONG = {"id": [7, 3, 3, 7], "component": ["a", "b", "a", "b"], "time": [1.0, 2, 3, 4]}


def column(*cells, first="1", **options):
    """The covariate that a file has in these cells."""
    rows = "".join(f"{first};2;{cell}\n" for cell in cells)
    return (
        bl.read(io.StringIO(f"x;y;c\n{rows}"), covariates="c", **options).covariates["c"].tolist()
    )


def test_every_format_gives_the_same(way):
    given = {"temp": [-40.5, 0, 1e9], "new": [True, False, True], "site": ["B", "none", "007"]}
    found = way(TIMES | given | {"other": ["p", "q", "r"]}, covariates=list(given)).covariates
    assert list(found) == list(given)
    assert found == given
    assert found.levels == {"site": ("007", "B", "none")}


def test_names_are_found_as_other_columns_are(way):
    table = TIMES | {"Temp (C)": [1, 2, 3], "load_x": [4, 5, 6], "Load Y": [7, 8, 9]}
    found = way(table, covariates=["temp", "load"]).covariates
    assert found == {"temp": [1, 2, 3], "load_x": [4, 5, 6], "load_y": [7, 8, 9]}
    assert "Did you mean 'load_x'" in way.refusal(table, covariates=["lod_x"])


@pytest.mark.parametrize("cells", [[1.5, None, 2], ["a", None, "b"], [True, None, False]])
def test_a_missing_value_names_its_line(way, ways, cells):
    place = "Row 1" if way.is_frame else "Row 2" if way is ways["parquet"] else " 3"
    message = way.refusal(TIMES | {"c": cells}, covariates=["c"])
    assert place in message.partition(", column 'c': the covariate is missing")[0][:25]
    assert "missing" in message


@pytest.mark.parametrize(
    "extra", [{"treated": [1, 0, 1]}, {"count": [1, 5, 2]}, {"entry": [1, 1, 2]}]
)
def test_a_covariate_raises_no_doubt(way, extra):
    assert "may hold" in way.doubt(TIMES | extra)
    with warnings.catch_warnings(action="error"):
        assert way(TIMES | extra, covariates=list(extra)).covariates == extra


def test_a_column_with_a_role_of_its_own(way, ways):
    late = way(TIMES | {"x_entry": [1, 1, 2]}, covariates=["x_entry"])
    assert late.x_entry.tolist() == late.covariates["x_entry"].tolist() == [1, 1, 2]
    states = way(LONG | {"state": ["TX", "NY", "NY", "TX"]}, id="id", covariates=["state"])
    assert states.covariates == {"state": ["TX", "NY"]}
    table = TIMES | {"weights": [70, 80, 90]}
    assert "weights=None" in way.refusal(table, covariates=["weights"])
    assert way(table, covariates=["weights"], weights=None).weights is None


def test_long_tables(way):
    table = LONG | {"age": [30, 50, 50, 30], "load": [1, 2, 2, 4], "drug": ["p", "q", "r", "p"]}
    found = way(table, id="id", covariates=["age", "load", "drug"]).covariates
    assert found == {
        "age": [30, 50],
        "load_x": [1, 2],
        "load_y": [4, 2],
        "drug_x": ["p", "r"],
        "drug_y": ["p", "q"],
    }
    swapped = way(table, id="id", labels=("b", "a"), covariates=["load"]).covariates
    assert swapped == {"load_x": [4, 2], "load_y": [1, 2]}
    table["load_x"] = table["age"]
    assert "Rename one" in way.refusal(table, id="id", covariates=["load", "load_x"])


def test_intervals(way):
    table = {"x_lower": [0, 1], "x_upper": [1, 2], "y": [3, 4], "c": [5, 6]}
    assert way(table, covariates=["c"]).covariates == {"c": [5, 6]}


def test_a_row_of_units_is_skipped(way):
    table = {"x": ["h", "1", "2"], "y": ["h", "3", "4"], "temp": ["C", "80", "120"]}
    assert way(table, covariates=["temp"]).covariates == {"temp": [80, 120]}


def test_parquet_keeps_the_order_of_categories():
    grades, file = pd.Categorical(["high", "low", "low"], ["low", "high"]), io.BytesIO()
    pd.DataFrame(TIMES | {"g": grades, "t": ["z", "a", "z"]}).to_parquet(file, row_group_size=1)
    found = bl.read(io.BytesIO(file.getvalue()), covariates=["g", "t"]).covariates
    assert found.levels == {"g": ("low", "high"), "t": ("a", "z")}
    assert found["g"].tolist() == list(grades)


def test_notation():
    assert column("1,5", "\N{MINUS SIGN}2", "1.200,5") == [1.5, -2, 1200.5]
    assert column("12,500", first="1,5") == column("12,500", decimal=",") == [12.5]
    assert column("TRUE", "false") == [1, 0]
    assert column(" a ", "-", "+", "None") == ["a", "-", "+", "None"]
    for cells, first, message in (
        (["12,500"], "1", "decimals or for thousands"),
        (["2.5"], "1,5", "does not fit the decimal mark"),
        (["1", "-"], "1", "Line 3.* is missing"),
        (["EU", "NA"], "1", "Line 3.* is missing"),
        (["1", "inf"], "1", "Line 3.* is infinite"),
        (["a", "caf\udce9"], "1", "cannot be decoded"),
        (["2,5"], "12,500", "column 'x'.*decimals or for thousands"),
    ):
        rows = "".join(f"{first};2;{cell}\n" for cell in cells).encode(errors="surrogateescape")
        with pytest.raises(bl.DataError, match=message):
            bl.read(io.BytesIO(b"x;y;c\n" + rows), covariates=["c"])


def test_text_in_the_last_block_makes_a_factor_of_all_the_rows(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_SIZE", 20)
    cells = [*["007", "7", "1.10"] * 10, "8O"]
    with pytest.warns(bl.DataWarning, match="Line 32, column 'c': '8O' is not a number"):
        assert column(*cells) == cells
    assert column(*range(-20, 20)) == np.arange(-20, 20).tolist()


def test_a_time_that_is_also_a_factor_keeps_its_spelling_in_every_block(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_SIZE", 20)
    cells = ["1.50"] * 30 + ["2+"]
    rows = "".join(f"1,{cell}\n" for cell in cells)
    with pytest.warns(bl.DataWarning, match="read as a factor"):
        found = bl.read(io.StringIO(f"x,y\n{rows}"), covariates="y")
    assert found.covariates["y"].tolist() == cells


def test_a_formula_without_a_result_is_no_level():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["x", "y", "c"], [1, 2, "a"], [3, 4, "=A2*2"]):
        book.active.append(row)
    book.save(file)
    with pytest.raises(bl.DataError, match="column 'c': the formula"):
        bl.read(io.BytesIO(file.getvalue()), covariates=["c"])
