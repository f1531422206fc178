"""What a workbook shows is what it means, and Parquet's typed values keep their types."""

import io
import os
import threading
import zipfile
from decimal import Decimal

import pyarrow
import pyarrow.parquet
import pytest
import xlsxwriter

import bivlife as bl
from bivlife._files import read_table, source


def written(fill):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        fill(book, book.add_worksheet())
    return file.getvalue()


def formatted(number_format, values, name="x", **others):
    def fill(book, sheet):
        sheet.write_column(0, 0, [name, *values], book.add_format({"num_format": number_format}))
        for at, (header, column) in enumerate(({"y": [1, 2]} | others).items(), start=1):
            sheet.write_column(0, at, [header, *column])

    return written(fill)


def parquet(**columns):
    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("number_format", "censored"),
    [
        *((each, [True, True]) for each in ('0" h+"', '0.??"+"_)', '">"0', 'General" (censored)"')),
        ('[>=1000]0"+";0', [False, True]),
        ("[<1000]0;[Red]0\\*", [False, True]),
        ('[=1000]"1000+";General', [False, True]),
        *((each, [False, False]) for each in ('0;0"+"', "+0;-0", "0.0E+00", '0" s"', ";;;")),
        *((each, [False, False]) for each in ('0" N*m"', '0" +/- 5"')),
        ('_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', [False, False]),
    ],
)
def test_every_section_of_a_number_format(number_format, censored):
    pairs = bl.read(io.BytesIO(formatted(number_format, [500, 1000])))
    assert (pairs.x.tolist(), (~pairs.x_event).tolist()) == ([500, 1000], censored)


def test_the_sections_for_zero_and_for_text(rows):
    assert rows(formatted('0;-0;0"+"', [0, 7])) == ["0+ 1", "7 2"]
    assert rows(formatted('0;0;0;@"+"', ["5", 7])) == ["5+ 1", "7 2"]


def test_words_in_place_of_flags(rows):
    content = formatted('"Censored";;"Failed"', [1, 0], "x_event", x=[5, 7])
    assert rows(content) == ["5+ 1", "7 2"]


def test_what_cannot_be_told_is_asked(rows, refusal):
    assert "'<500' is not a number" in refusal(formatted('"<"0', [500, 1000]))
    with pytest.warns(bl.DataWarning, match="in thousands"):
        assert rows(formatted("0,", [5000, 7000])) == ["5000 1", "7000 2"]

    def fill(book, sheet):
        sheet.write_row(0, 0, ["x", "y"])
        sheet.write_row(1, 0, [9, 2])
        marked = book.add_format({"num_format": '0"+"'})
        sheet.conditional_format(
            "A2", {"type": "cell", "criteria": ">", "value": 8, "format": marked}
        )

    with pytest.warns(bl.DataWarning, match="Conditional formatting"):
        rows(written(fill))


def test_elapsed_time(rows, refusal):
    assert rows(formatted("[h]:mm", [1.5, 0.25]), unit="hours") == ["36 1", "6 2"]
    assert rows(formatted('[>=1][h]:mm"+";[h]:mm', [1.5, 0.25]), unit="hours") == ["36+ 1", "6 2"]
    assert "unit=" in refusal(formatted("[h]:mm", [1.5, 0.25]))
    # It holds 36 hours and shows 12.
    assert "Row 3" in refusal(formatted("h:mm", [0.25, 1.5]), unit="hours")


def test_totals(rows, refusal):
    def table(book, sheet):
        columns = [{"header": name, "total_function": "sum", "total_value": 9} for name in "xy"]
        sheet.add_table("A1:B4", {"data": [[5, 7], [4, 2]], "total_row": True, "columns": columns})

    def by_hand(book, sheet):
        for at, name in enumerate("xy"):
            sheet.write_column(0, at, [name, 5, 4])
            sheet.write_formula(3, at, "=SUM({0}2:{0}3)".format("AB"[at]), None, 9)

    assert rows(written(table)) == ["5 7", "4 2"]
    assert "Row 4, column 'x': the formula '=SUM(A2:A3)' is a summary" in refusal(written(by_hand))


def test_a_result_of_zero_counts_beside_other_results(rows, refusal):
    def results(first):
        def fill(book, sheet):
            for at, row in enumerate([["x", "y", "x_event"], [1, 2], [9, 3]]):
                sheet.write_row(at, 0, row)
            sheet.write_formula("C2", "=IF(A2<9,1,0)", None, first)
            sheet.write_formula("C3", "=IF(A3<9,1,0)", None, 0)

        return written(fill)

    assert rows(results(1)) == ["1 2", "9+ 3"]
    assert "never calculated" in refusal(results(0))


def test_escaped_characters():
    content = formatted("General", [1, 2], lot=["A", "A\r\n"])
    assert read_table(io.BytesIO(content), by="lot").labels.tolist() == ["A", "A"]


def test_strict_open_xml(rows):
    strict = io.BytesIO()
    usual = zipfile.ZipFile(io.BytesIO(formatted("General", [5, 7])))
    with zipfile.ZipFile(strict, "w") as archive:
        for name in usual.namelist():
            xml = usual.read(name)
            for part in (b"spreadsheetml", b"officeDocument"):
                old = b"schemas.openxmlformats.org/%s/2006" % part
                xml = xml.replace(old, b"purl.oclc.org/ooxml/" + part)
            archive.writestr(name, xml)
    assert rows(strict.getvalue()) == ["5 1", "7 2"]


def test_parquet_types(rows):
    odd = pyarrow.array([1], pyarrow.timestamp("us", "No Such Zone"))
    content = parquet(
        x=[Decimal("1.125")], y=["3,5+"], x_status=[b"S"], seen=odd, visits=[[odd[0].value]]
    )
    assert rows(content, decimal=",") == ["1.125+ 3.5+"]
    with pytest.raises(bl.DataError, match="label is missing"):
        read_table(io.BytesIO(parquet(x=[1], y=[2], lot=[float("nan")])), by="lot")


def test_the_limit_counts_text_that_repeats(refusal, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 50_000)
    assert "over the limit" in refusal(parquet(x=[1] * 100, y=[2] * 100, note=["a" * 1000] * 100))


@pytest.mark.skipif(os.name != "posix", reason="needs a pipe that does not block")
def test_a_stream_that_has_nothing_yet_has_not_ended():
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    os.write(writer, b"x,y\n1,2\n")
    drained = threading.Event()

    class Watched(io.FileIO):
        def read(self, size):
            if (piece := super().read(size)) is None:
                drained.set()
            return piece

    def finish():
        drained.wait()
        os.write(writer, b"3,4\n")
        os.close(writer)

    threading.Thread(target=finish, daemon=True).start()
    with Watched(reader) as stream:
        assert bl.read(stream).x.tolist() == [1, 3]
