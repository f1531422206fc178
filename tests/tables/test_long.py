import io

import pytest

import bivlife as bl

NAMES = {"id": "unit", "component": "part", "time": "hours"}


def table(*rows):
    columns = zip(*(row.split() for row in rows), strict=True)
    return dict(zip(["unit", "part", "hours"], map(list, columns), strict=True))


def test_labels_say_which_is_x(way):
    rows = table("b pump 5", "a motor 8+", "a pump 3", "b motor 7")
    assert way(rows, **NAMES).x.tolist() == [7, 8]
    pairs = way(rows, **NAMES, labels=("Pump", "motor"))
    assert (pairs.x.tolist(), pairs.y_event.tolist()) == ([5, 3], [True, False])
    assert "'pump', 'motor', not 'fan'" in way.refusal(rows, **NAMES, labels=("pump", "fan"))


def test_a_component_may_be_spelled_loosely(way):
    assert way(table("a L 1", "a R 2", "b l 3", "b R. 4"), **NAMES).y.tolist() == [2, 4]


def test_numbered_components_are_sorted_as_numbers(way):
    rows = {"unit": [1, 1], "part": [10, 2], "hours": [5, 8]}
    assert way(rows, **NAMES).x.tolist() == [8]
    assert way(rows, **NAMES, labels=(10, 2)).x.tolist() == [5]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["u3 L 1"], "unit 'u3' has a row for 'L', but none for 'R'"),
        (["u3 R 1"], "unit 'u3' has a row for 'R', but none for 'L'"),
        (["u2 M 1"], "unit 'u2' has a component 'M', besides 'L' and 'R'"),
        (["u1 R 9"], "unit 'u1' has a second row for 'R'"),
    ],
)
def test_a_unit_needs_two_components(way, rows, message):
    assert message in way.refusal(table("u1 L 1", "u1 R 2", "u2 L 3", "u2 R 4", *rows), **NAMES)


def test_a_unit_has_one_weight(way):
    rows = table("u1 L 1", "u1 R 2") | {"weights": [3, 4]}
    assert "unit 'u1' has another value" in way.refusal(rows, **NAMES)


def test_a_status_of_ones_and_zeros_needs_a_direction(way):
    rows = table("u1 L 1", "u1 R 2") | {"status": [1, 0]}
    assert "event='status' if 1 or true means failed" in way.refusal(rows, **NAMES)
    assert way(rows, **NAMES, censored="status").y_event.tolist() == [True]


def test_an_error_names_the_line_of_the_component():
    content = "id,component,time\n1,a,5\n2,a,6\n2,b,-1\n1,b,3\n"
    with pytest.raises(bl.DataError, match="Line 4, column 'time': y is negative"):
        bl.read(io.StringIO(content))
    with pytest.raises(bl.DataError, match="Give x= or id=, not both"):
        bl.read(io.StringIO(content), x="time", id="id")
