import io
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bivlife import DataError, Pairs
from bivlife._files import read, read_table
from bivlife._spelling import as_flags


def test_labels_stay_text():
    content = 'x,y,lot\n1,2,007\n3,4,7.0\n5,6,"=A1, b"\n7,8, 007 \n'
    labels = read_table(io.StringIO(content), by="Lot").labels
    assert labels.tolist() == ["007", "7.0", "=A1, b", "007"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x,y,lot\n1,2,\n", "Line 2, column 'lot': the label is missing"),
        (b"x,y,lot\n1,2,K\xf6ln\n", "--encoding cp1252"),
        (b"x,y\n1,2\n", "Choose with --by"),
        (b"x,y,lot,End state\n1,2,a,0\n", "--x-event 'End state' if .* --x-event none"),
    ],
)
def test_messages_for_the_command_line(content, message):
    with pytest.raises(DataError, match=message), as_flags():
        read_table(io.BytesIO(content), by="lot")


def test_cohorts_and_their_lines():
    content = "Cohorts\nUnclaimed;X limit;Y limit\n98;2,5;inf\n\n-1;3;60\n-2;3;60\n"
    table = read_table(io.StringIO(content), numbers=["unclaimed", "x_limit", "y_limit"])
    assert table.numbers["x_limit"].tolist() == [2.5, 3, 3]
    assert table.numbers["y_limit"].tolist() == [np.inf, 60, 60]
    message = r"Line 5, column 'Unclaimed': unclaimed is negative: -1.0 \(the first of 2"
    with pytest.raises(DataError, match=message), table.naming_lines():
        Pairs.from_claims([1], [20], **table.numbers)


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(TypeError, match="x_events"):
        read_table(io.StringIO("x,y\n1,2\n"), x_events="a")


def test_a_long_file_is_exact_and_keeps_count_of_lines():
    rng = np.random.default_rng(1)
    x, y = rng.weibull(0.3, (2, 30_000))
    failed = rng.random(len(x)) < 0.5
    lines = [f'{a},{b},{flag:d},"01"' for a, b, flag in zip(x, y, failed, strict=True)]
    lines.insert(15_000, "")
    content = "\n".join(["x,y,x_event,lot", *lines])
    table = read_table(io.StringIO(content), by="lot")
    assert_array_equal([table.pairs.x, table.pairs.y, table.pairs.x_event], [x, y, failed])
    assert set(table.labels) == {"01"}
    with pytest.raises(DataError, match="Line 30003, column 'y'"):
        read_table(io.StringIO(content + "\n1,-1,1,a"), by="lot")


def test_real_data_matches_a_plain_parse():
    if "BIVLIFE_TEST_DATA" not in os.environ:
        pytest.skip("BIVLIFE_TEST_DATA does not name the folder of real data")
    paths = sorted(Path(os.environ["BIVLIFE_TEST_DATA"]).glob("*.csv"))
    assert paths
    for path in paths:
        pairs, plain = read(path), np.genfromtxt(path, delimiter=",", names=True)
        for name in filter(
            lambda name: hasattr(Pairs, name) or name in vars(pairs), plain.dtype.names
        ):
            assert_array_equal(getattr(pairs, name), plain[name], f"{path.name}: {name}")
