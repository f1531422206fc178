import io
from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import bivlife as bl

FLEET = {
    "In service": [date(2023, 1, 1), date(2023, 3, 1)],
    "Pump failed": [date(2023, 1, 31), None],
    "Motor failed": [None, date(2024, 3, 1)],
}
NAMES = {"start": "in service", "x": "pump failed", "y": "motor failed"}
OPTIONS = NAMES | {"unit": "days", "as_of": "2024-03-31"}


def age(start, end, /, unit="days", **options):
    content = f"start;x;y\n{start};{end};{end}\n"
    return bl.read(io.StringIO(content), unit=unit, **options).x.item()


def test_an_empty_date_is_a_survivor(way):
    pairs = way(FLEET, **OPTIONS)
    assert (pairs.x.tolist(), pairs.x_event.tolist()) == ([30, 396], [True, False])
    assert (pairs.y.tolist(), pairs.y_event.tolist()) == ([455, 366], [False, True])
    assert way(FLEET, **OPTIONS | {"unit": "years"}).y[1] == 366 / 365.25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"unit": None}, "unit='days'"),
        ({"as_of": None}, "there is no date"),
        ({"as_of": "2024-02-29"}, "the date is after as_of="),
        ({"as_of": "04/05/2024"}, "date_order='dmy' if it is 4 May 2024"),
        ({"as_of": "soon"}, "neither a date nor a column"),
        ({"start": None}, "start="),
        ({"start": "motor failed"}, "the cell is empty"),
    ],
)
def test_what_dates_need(way, change, message):
    assert message in way.refusal(FLEET, **OPTIONS | change)


@pytest.mark.parametrize(
    ("end", "message"), [(date(2022, 1, 1), "before that in"), (date(9999, 12, 31), "placeholder")]
)
def test_impossible_dates(way, end, message):
    assert message in way.refusal(FLEET | {"Pump failed": [end, None]}, **OPTIONS)


def test_each_component_and_each_unit_may_have_its_own_dates(way):
    table = FLEET | {
        "new motor": [date(2024, 1, 1)] * 2,
        "seen": [date(2024, 1, 11), date(2024, 3, 1)],
    }
    pairs = way(table, **OPTIONS | {"y_start": "new motor", "as_of": "seen"})
    assert (pairs.x.tolist(), pairs.y.tolist()) == ([30, 366], [10, 60])


def test_flags_tell_a_removal_from_a_failure(way):
    assert not way(FLEET | {"x_event": [0, 0]}, **OPTIONS).x_event.any()
    assert "the flag says failed" in way.refusal(FLEET | {"x_event": [1, 1]}, **OPTIONS)


def test_a_failure_on_the_first_day(way):
    pairs = way(FLEET | {"Pump failed": [date(2023, 1, 1), None]}, **OPTIONS | {"unit": "hours"})
    assert (pairs.x_lower[0], pairs.x_upper[0]) == (0, 24)


@pytest.mark.parametrize(
    "written",
    [
        *("2024-02-13", "2024/2/13", "13/02/2024", "2/13/2024", "13.02.2024", "2/13/24"),
        *("13 Feb 2024", "13-Feb-24", "Feb. 13th, 2024", "Tuesday, 13 February 2024"),
        *("2024-02-13T00:00:00", "2/13/2024 12:00 AM", "2024. 2. 13.", "2024年2月13日"),
    ],
)
def test_ways_to_write_a_date(written):
    assert age("2024-01-01", written) == 43


def test_day_and_month_are_never_guessed():
    with pytest.raises(bl.DataError, match=r"Line 2, .*'dmy' if it is 3 April 2024.* 4 March"):
        age("01/01/2024", "03/04/2024")
    assert age("01/01/2024", "03/04/2024", date_order="dmy") == 93
    assert age("01/01/2024", "03/04/2024", date_order="mdy") == 63
    assert age("31/12/2023", "03/04/2024") == 94
    assert age("24-01-01", "24-03-04", date_order="ymd") == 63
    with pytest.raises(bl.DataError, match="does not fit"):
        age("31/12/2023", "03/24/2024")
    with pytest.raises(bl.DataError, match="is not a date"):
        age("2024-01-01", "45300", start="start")


def test_a_date_far_down_settles_the_order():
    rows = "01/01/2024,01/02/2024,01/02/2024\n" * 20_000 + "01/01/2024,01/13/2024,01/13/2024\n"
    assert bl.read(io.StringIO("start,x,y\n" + rows), unit="days").x[0] == 1


@pytest.mark.parametrize("name", ["csv", "parquet", "pandas", "polars", "arrow"])
def test_time_zones(ways, name):
    start = [datetime(2024, 1, 1, 12, tzinfo=timezone(timedelta(hours=2)))]
    end = [datetime(2024, 1, 1, 15, tzinfo=UTC)]
    assert ways[name]({"start": start, "x": end, "y": end}, unit="hours").x.item() == 5
    naive = {"start": [datetime(2024, 1, 1)], "x": end, "y": end}
    assert "no time zone" in ways[name].refusal(naive, unit="hours")


def test_durations_need_a_unit(way):
    table = {"x": [timedelta(hours=36, minutes=30), timedelta(minutes=45)], "y": [7, 8]}
    assert "holds durations" in way.refusal(table)
    pairs = way(table, unit="hours")
    assert (pairs.x.tolist(), pairs.y.tolist()) == ([36.5, 0.75], [7, 8])


@pytest.mark.parametrize("written", ["36:30", "36:30:00", "1 days 12:30:00", "P1DT12H30M"])
def test_durations_as_text(written):
    pairs = bl.read(io.StringIO(f"x,y\n{written}+,{written}\n"), unit="hours")
    assert (pairs.x.item(), pairs.x_event.item(), pairs.y.item()) == (36.5, False, 36.5)


def test_durations_that_cannot_be_told():
    with pytest.raises(bl.DataError, match="or minutes and seconds"):
        bl.read(io.StringIO("x,y\n36:30,1\n"), unit="seconds")
    with pytest.raises(bl.DataError, match=r"Line 3, .* not a duration"):
        bl.read(io.StringIO("x,y\n36:30,1\n1.5,1\n"), unit="hours")


@pytest.mark.parametrize("form", [list, pd.Series, lambda v: np.array(v, "m8[h]")])
def test_durations_in_arrays(form):
    spans = form([timedelta(days=1), timedelta(hours=60)])
    assert bl.Pairs(spans, [1, 2], unit="days").x.tolist() == [1, 2.5]
    assert bl.Pairs.from_intervals([0, 0], spans, spans, spans, unit="hours").y.tolist() == [24, 60]
    limits = {"unclaimed": 5, "x_limit": timedelta(weeks=1), "y_limit": 9}
    assert bl.Pairs.from_claims(spans, [1, 2], **limits, unit="days").x.tolist() == [1, 2.5, 7]
    with pytest.raises(bl.DataError, match="unit="):
        bl.Pairs(spans, [1, 2])
    with pytest.raises(ValueError, match="Choose from"):
        bl.Pairs(spans, [1, 2], unit="fortnights")
