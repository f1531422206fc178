import io

import numpy as np
import pytest

from bivlife._files import read, source, text

CLEAN = "x,y,x_event,y_event\n1.5,1200.25,1,0\n16.125,3,0,1\n"
PAIRS = ["1.5 1200.25+", "16.125+ 3"]
SEMICOLONS = CLEAN.replace(",", ";")
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("Prüfstand 3\n" + CLEAN).encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1200", "1.200"),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("1200", "1\u00a0200"),
    "thousands commas": CLEAN.replace("1200.25", '"1,200.25"'),
    "title": "Rig 4, spring; 2024\n\nsep=;\n" + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n\n , ,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "loose header": CLEAN.replace("x,y,x_event,y_event", '# X (h), Y [km],"X\nEvent",EVENT-Y'),
    "full-width brackets": CLEAN.replace("x,", "x\uff08h\uff09,", 1),
    "units": CLEAN.replace("y_event\n", "y_event\n[h],km,,\n"),
    "no units": CLEAN.replace("y_event\n", "y_event\n-,-,,-\n"),
    "remarks left off": CLEAN.replace("y_event", "y_event,Notes").replace(",1,0", ",1,0,leak"),
    "full-width digits": CLEAN.replace("1.5", "\uff11\uff0e\uff15"),
}


@pytest.fixture(params=["whole", "by line"])
def _either_parser(request, monkeypatch):
    """Tiny blocks send all but the first row the way of a long file."""
    if request.param == "by line":
        monkeypatch.setattr(text, "_BLOCK_SIZE", 1)


pytestmark = pytest.mark.usefixtures("_either_parser")


@pytest.mark.parametrize("name", SAVED_AS)
def test_reads_as_the_clean_file(rows, name):
    assert rows(SAVED_AS[name]) == PAIRS


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("3,", "Line 4, column 'y': the cell is empty"),
        ("3,n/a", "Line 4, column 'y': 'n/a' is not a number"),
        ("3,nan", "is not a number"),
        ("3,1_0", "is not a number"),
        ("3,0x10", "is not a number"),
        ("3,4\u00b2", "is not a number"),
        ("3,1 2", "is not a number"),
        ("3,<4", "is not a number"),
        ("3,4++", "is not a number"),
        ("3,-4", "Line 4, column 'y': y is negative: -4.0. Correct"),
        ("0,4", "Line 4, column 'x': x has a failure at time 0"),
        ("3,inf", "Line 4, column 'y': y is infinite"),
        ("3,5,4,5", "Line 4 has 4 cells, but the header has 2"),
        ("3", "Line 4 has 1 cell, but"),
        ('3,"4', "Line 4 has a stray quotation mark"),
        ('3,"4"5', "Line 4 has a stray quotation mark"),
        ('3,"4,5"', "does not fit the decimal mark '.'"),
        ('3,"4,500"', "decimal='.' or decimal=','"),
        ("x,y", "Line 4, column 'x': 'x' is not a number"),
    ],
)
def test_a_bad_line_is_named(refusal, line, message):
    assert message in refusal(f"x,y\n1.5,2\n\n{line}\n5,6\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no table"),
        ("x,y\n\n", "no rows"),
        ("x,y\nh,h\n", "no rows"),
        ("1,2\n3,4\n", "Line 1 holds numbers. Add a header"),
        ("1,2\nx,y\n3,4\n", "Line 1, column 'x': there are numbers above the header"),
        ("Log, rig 4\npump;motor\n1;2\n", "Line 2 has no column 'x' or 'y', only 'pump', 'motor'"),
        ("x y\n1 2\n", "delimiter="),
        ("x,y,y\n1,2,3\n", "both 'y' (column 2) and 'y' (column 3)"),
        ("x,y\n1,2\n\ufeff3,4\n", "Line 3, column 'x'"),
        ("x,y\nn/a,n/a\n1,2\n", "Line 2, column 'x'"),
        ("id,x,y,x_event\na,1,2,1\nb,3,4,1\nSum,4,6,2\n", "Line 4, column 'id': 'Sum' marks"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "Line 4, column 'id': 'Total' marks a summary"),
        ('x,y,note\n1,2,"\n3,4,a\n5,6,"\n', "Line 2 opens a quotation"),
        ('x,y,note\n1,2,"a\nb"\n3,?,c\n', "Line 4, column 'y'"),
        ("x,y,count\n1,2,30\n", "weights='count' if so, and weights=None"),
        ("x,y,entry\n3,4,2\n", "x_entry='entry'"),
        (b"\xff\xfex\x00,", "Line 1 is not valid utf-16"),
        (b"\xd0\xcf\x11\xe0", ".xls workbook"),
        pytest.param("x,y\n" + "1" * 2**21, "not a table", id="endless line"),
    ],
)
def test_a_bad_file_is_explained(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(("mark", "other"), [".,", ",."])
def test_thousands_or_decimals_is_asked(rows, refusal, mark, other):
    content = f"x;y\n950;12{mark}500\n"
    assert "Line 2, column 'y': the mark in" in refusal(content)
    assert rows(content, decimal=mark) == ["950 12.5"]
    assert rows(content, decimal=other) == ["950 12500"]


def test_a_point_between_commas_is_decimal(rows):
    assert rows("x,y\n950,12.500\n") == ["950 12.5"]


def test_a_late_ambiguous_number_is_asked_too(refusal):
    assert "Line 4, column 'y': the mark in" in refusal("x;y\n1;2\n3;4\n5;6.500\n")


def test_options_for_the_format(rows, refusal):
    content = "Größe Dauer\n1 2\n3   4\n".encode("cp1252")
    options = {"x": "größe", "y": "dauer", "delimiter": " "}
    assert "encoding='cp1252'" in refusal(content, **options)
    assert rows(content, encoding="cp1252", **options) == ["1 2", "3 4"]
    assert "not a known encoding" in refusal(CLEAN, encoding="klingon")
    assert "one character" in refusal(CLEAN, delimiter="::")
    assert "decimal='.'" in refusal(CLEAN, decimal=";")
    assert "not an xlsx workbook" in refusal(CLEAN, sheet="Data")
    assert "both components" in refusal(CLEAN, y="x")


def test_every_kind_of_source(tmp_path, monkeypatch):
    path = tmp_path / "log.xlsx"
    path.write_text(CLEAN)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    for each in (path, str(path), "-", io.StringIO(CLEAN)):
        assert read(each).x.tolist() == [1.5, 16.125]


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
def test_size_limit(refusal, monkeypatch, limit):
    monkeypatch.setattr(source, limit, 1)
    assert "over the limit" in refusal(CLEAN)


def test_intervals_weights_and_entry():
    content = "x_lower,x_upper,y,weights,y entry\n0,2,3,5,1\n2,Inf,4+,6,0\n"
    pairs = read(io.StringIO(content))
    assert pairs.kind == "intervals"
    assert (pairs.x_lower.tolist(), pairs.x_upper.tolist()) == ([0, 2], [2, np.inf])
    assert (pairs.y_lower.tolist(), pairs.y_upper.tolist()) == ([3, 4], [3, np.inf])
    assert (pairs.weights.tolist(), pairs.y_entry.tolist()) == ([5, 6], [1, 0])


def test_intervals_are_checked(rows, refusal):
    assert "Line 2, column 'x_upper': x_upper is below" in refusal("x_lower,x_upper,y\n3,2,1\n")
    assert "Line 2, column 'y': y_lower is negative" in refusal("x_lower,x_upper,y\n1,2,-1\n")
    assert "says censored" in refusal("x_lower,x_upper,y,x_event\n1,2,1,0\n")
    both = "x,x_lower,x_upper,y\n2.5,2,4,3\n"
    assert "x='x' or x_lower='x_lower'" in refusal(both)
    assert (rows(both, x="x"), rows(both, x_lower="x_lower")) == (["2.5 3"], ["2 3"])
