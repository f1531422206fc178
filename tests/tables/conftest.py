import csv
import io
import warnings

import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest

import bivlife as bl


def _csv(columns):
    file = io.StringIO()
    csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    return io.StringIO(file.getvalue())


def _xlsx(columns):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        book.active.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


def _parquet(columns):
    file = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), file)
    return io.BytesIO(file.getvalue())


class Way:
    """One way in: `way(columns, **options)` gives the pairs of a table of Python values."""

    def __init__(self, make, is_frame):
        self.make, self.is_frame = make, is_frame

    def __call__(self, columns, **options):
        take = bl.Pairs.from_long if "id" in options else bl.Pairs.from_frame
        return (take if self.is_frame else bl.read)(self.make(columns), **options)

    def refusal(self, columns, **options):
        with pytest.raises(bl.DataError) as caught:
            self(columns, **options)
        return str(caught.value)

    def doubt(self, columns, **options):
        """The words of the error or the warning."""
        with warnings.catch_warnings(), pytest.raises((bl.DataError, bl.DataWarning)) as caught:  # noqa: PT012
            warnings.simplefilter("error")
            self(columns, **options)
        return str(caught.value)


WAYS = {
    "csv": Way(_csv, False),
    "xlsx": Way(_xlsx, False),
    "parquet": Way(_parquet, False),
    "pandas": Way(pd.DataFrame, True),
    "polars": Way(lambda columns: pl.DataFrame(columns, strict=False), True),
    "arrow": Way(pa.table, True),
}


@pytest.fixture(params=WAYS)
def way(request):
    return WAYS[request.param]


@pytest.fixture
def ways():
    return WAYS
