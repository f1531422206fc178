import datetime
import decimal
import io
import sys
import zipfile

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from bivlife._files import source

TABLE = [["x", "y", "x_event"], [1.125, "3+", True], [4, 5.5, False]]
PAIRS = ["1.125 3+", "4+ 5.5"]


def workbook(formats=(), **sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
        for cell, number_format in formats:
            sheet[cell].number_format = number_format
    book.save(saved)
    return saved.getvalue()


def with_xml_changed(content, old, new):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(saved, "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new), zipfile.ZIP_DEFLATED)
    return saved.getvalue()


def parquet(**columns):
    saved = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), saved)
    return saved.getvalue()


def test_the_table_is_found_in_a_workbook(rows):
    offset = [["Rig 4"], [], *([None, *row] for row in TABLE)]
    assert rows(workbook(Notes=[["Read me"]], Data=offset)) == PAIRS


def test_numeric_cells_ignore_the_decimal_mark(rows):
    assert rows(workbook(Data=TABLE), decimal=",") == PAIRS


def test_two_tables_need_a_choice(rows, refusal):
    content = workbook(Old=TABLE[:2], New=TABLE)
    assert "sheet='Old'" in refusal(content)
    assert "no sheet 'Newer'" in refusal(content, sheet="Newer")
    assert rows(content, sheet="new") == PAIRS


@pytest.mark.parametrize(
    ("number_format", "pair"), [('0.0"+"', "1+ 2"), (r"0\*", "1+ 2"), ("0.00E+00", "1 2")]
)
def test_a_mark_in_the_number_format(rows, number_format, pair):
    assert rows(workbook([("A2", number_format)], Data=[["x", "y"], [1, 2]])) == [pair]


@pytest.mark.parametrize(
    "cell", [datetime.date(2024, 5, 1), datetime.timedelta(hours=3), True, "#DIV/0!", "=1+1", None]
)
def test_cells_that_are_not_times(refusal, cell):
    assert refusal(workbook(Data=[*TABLE, [], [cell, 2, 1]])).startswith("Row 5, column 'x'")


def test_a_row_of_uncalculated_formulas_is_not_blank(refusal):
    message = refusal(workbook(Data=[*TABLE, ["=A2*2", "=A3*2", "=C2"], TABLE[1]]))
    assert message.startswith("Row 4, column 'x': the formula '=A2*2' was never calculated")


def test_a_placeholder_for_a_result_is_not_a_flag(rows, refusal):
    content = workbook(Data=[["x", "y", "x_event"], [1, 2, "=A2>5"]])
    content = with_xml_changed(content, b"<v></v>" if openpyxl.LXML else b"<v />", b"<v>0</v>")
    assert "column 'x_event': the formula" in refusal(content)
    assert rows(with_xml_changed(content, b'fullCalcOnLoad="1"', b"")) == ["1+ 2"]


def test_formulas_that_do_no_harm(rows):
    content = workbook(Data=[[*TABLE[0], "ratio"], [*TABLE[1], "=A2/B2"], TABLE[2], ['=""']])
    assert rows(with_xml_changed(content, b'<c r="A4"', b'<c r="A4" t="str"')) == PAIRS


def test_a_wrong_declared_range_loses_no_row(rows):
    assert rows(with_xml_changed(workbook(Data=TABLE), b"A1:C3", b"A1:C2")) == PAIRS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"</sheetData>", b"", "damaged"),
        (b"<v>4</v>", b"<v>" + b"9" * 400 + b"</v>", "is not a number"),
        (b'<row r="3"', b'<row r="2"', "damaged"),
        (b'<row r="3"', b'<row r="999999999999"', "damaged"),
    ],
    ids=["cut short", "huge number", "repeated row", "far row"],
)
def test_damaged_sheets(refusal, monkeypatch, old, new, message):
    monkeypatch.setattr("bivlife._files.workbook._LAST_ROW", 1000)
    assert message in refusal(with_xml_changed(workbook(Data=TABLE), old, new))


def test_the_limit_counts_unpacked_bytes(refusal, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 50_000)
    padded = with_xml_changed(workbook(Data=TABLE), b"<sheetData>", b"<sheetData>" + b" " * 10**5)
    for content in (padded, parquet(x=[1], y=[2], note=["a" * 10**5])):
        assert len(content) < 50_000
        assert "over the limit" in refusal(content)


def test_a_missing_library_names_its_extra(rows, monkeypatch):
    content = workbook(Data=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"bivlife\[xlsx\]"):
        rows(content)


def test_parquet(rows):
    assert rows(parquet(X=[1.125, 4], Y=["3+", "5.5"], x_event=[True, False])) == PAIRS
    status = pyarrow.array(["S"]).dictionary_encode()
    assert rows(parquet(x=[decimal.Decimal("1.125")], y=[3], y_status=status)) == PAIRS[:1]


@pytest.mark.parametrize(
    "column",
    [
        [None, 1.0],
        [float("nan"), 1.0],
        [True, False],
        [[1], [2]],
        [datetime.date(2024, 5, 1)] * 2,
        [datetime.timedelta(hours=3)] * 2,
    ],
)
def test_parquet_columns_that_are_not_times(refusal, column):
    assert refusal(parquet(x=column, y=[1, 2])).startswith("Row 1, column 'x'")


def test_files_cut_short(refusal):
    for content in (workbook(Data=TABLE), parquet(x=[1], y=[2])):
        assert "damaged" in refusal(content[:-30])
