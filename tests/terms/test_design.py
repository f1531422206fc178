import itertools
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bivlife as bl
from bivlife._terms import Design, Terms

TEST = {
    "temp_c": [80, 100, 120, 120],
    "load_x": [1, 2, 4, 8],
    "load_y": [3, 3, 9, 9],
    "site": ["B", "A", "C", "A"],
    "new": [0, 1, 1, 0],
}


def covariates(shape=None, **columns):
    times = np.ones(shape or len(next(iter(columns.values()))))
    return bl.Pairs(times, times, covariates=columns).covariates


def learn(columns=TEST, one_clock=False, **written):
    return Design.learn(Terms.parse(**written), covariates(**columns), one_clock=one_clock)


@pytest.fixture
def design():
    return learn(both="arrhenius(temp_c) + log(load)", y="sqrt(load)", dependence="site")


def test_names_columns_and_values(design):
    assert design.names == (
        *("both:arrhenius(temp_c)", "both:log(load)", "y:sqrt(load)"),
        *("dependence:site[B]", "dependence:site[C]"),
    )
    assert [(each.channel, each.coefficient) for each in design.columns] == [
        *(("both", 0), ("x", 1), ("y", 1), ("y", 2), ("dependence", 3), ("dependence", 4))
    ]
    assert design.variables == ("temp_c", "load_x", "load_y", "site")
    matrix = design.matrix(covariates(**TEST))
    boltzmann = 1.380649e-23 / 1.602176634e-19
    expected = [
        1 / (boltzmann * np.array([353.15, 373.15, 393.15, 393.15])),
        np.log(2) * np.arange(4),
        np.log(3) * np.array([1, 1, 2, 2]),
        [3**0.5, 3**0.5, 3, 3],
        [1, 0, 0, 0],
        [0, 0, 1, 0],
    ]
    assert_allclose(matrix, expected, rtol=2e-8)
    assert matrix.flags.c_contiguous


def test_no_terms():
    design, plain = learn(), bl.Pairs([1, 2], [3, 4]).covariates
    assert design.matrix(plain).shape == (0, 2)
    assert design.conditions()[1] == ()
    assert Design.from_json(design.to_json()) == design


def test_a_batch():
    found = covariates((2, 3), a=[1, 2, 4], b=[[1, 2, 3], [4, 5, 6]])
    design = Design.learn(Terms.parse("inverse(a) + a:b"), found, one_clock=True)
    expected = [[[1, 0.5, 0.25], [1, 4, 12]], [[1, 0.5, 0.25], [4, 10, 24]]]
    assert_array_equal(design.matrix(found), expected)
    assert Design.learn(Terms.parse("a"), found, one_clock=True).matrix(found).shape == (1, 3)


def test_levels():
    grade = pd.Categorical(["high", "mid", "mid"], ["low", "mid", "high"])
    assert learn({"g": grade}, x="g").names == ("x:g[high]",)
    assert learn({"d": [10, 2.5, 2]}, x="C(d)").names == ("x:C(d)[2.5]", "x:C(d)[10]")
    sides = {"t_x": ["b", "c"], "t_y": ["a", "b"]}
    design = learn(sides, both="t")
    assert design.names == ("both:t[b]", "both:t[c]")
    assert design.columns == (("x", 0), ("x", 1), ("y", 0), ("y", 1))
    assert_array_equal(design.matrix(covariates(**sides)), [[1, 0], [0, 1], [0, 1], [0, 0]])


def crossed():
    rows = list(itertools.product("AB", "pqr", "yz", range(5)))
    columns = dict(zip("abc", zip(*rows, strict=True), strict=False))
    return columns | dict(zip("uv", np.random.default_rng(1).normal(size=(2, 60)), strict=True))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a*b", "a[B] b[q] b[r] a[B]:b[q] a[B]:b[r]"),
        ("a + a:b", "a[B] a[A]:b[q] a[B]:b[q] a[A]:b[r] a[B]:b[r]"),
        ("u:a", "u:a[A] u:a[B]"),
        ("u + u:a", "u u:a[B]"),
        ("a:c", "a[B]:c[y] a[A]:c[z] a[B]:c[z]"),
    ],
)
def test_interactions_are_coded_by_treatment_contrasts(text, names):
    assert learn(crossed(), x=text).names == tuple(f"x:{name}" for name in names.split())


def test_any_terms_have_full_rank_and_span_all_their_cells():
    columns, rng = crossed(), np.random.default_rng(2)
    plain = {
        name: [np.array(each) == level for level in set(each)] if name in "abc" else [each]
        for name, each in columns.items()
    }
    for _ in range(150):
        terms = [rng.choice(list(plain), rng.integers(1, 4), False) for _ in range(4)]
        design = learn(columns, x=[":".join(term) for term in terms])
        coded = [np.ones(60), *design.matrix(covariates(**columns))]
        every = [np.ones(60)] + [
            np.prod(cell, axis=0) for t in terms for cell in itertools.product(*map(plain.get, t))
        ]
        ranks = {np.linalg.matrix_rank(np.array(each)) for each in (coded, every, coded + every)}
        assert ranks == {len(coded)}


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (TEST, {"both": "load", "one_clock": True}, "one clock"),
        (TEST, {"dependence": "load"}, "one value for the pair"),
        (TEST, {"x": "temp"}, "Did you mean 'temp_c'"),
        (TEST, {"x": "log(site)"}, r"Row 0 .*x:log\(site\), site is 'B', which is text"),
        (TEST, {"x": "site:C(new)"}, r"No row has x:site\[C\]:C\(new\)\[0\]"),
        ({"s": ["A", "A"]}, {"y": "s"}, "y:s has the single level 'A'"),
        ({"s_x": [1, 2], "s_y": ["1", "l"]}, {"both": "s"}, "Row 1 .* s_y is 'l'"),
        ({"s": range(5000)}, {"x": "C(s)"}, "5,000 levels"),
    ],
)
def test_what_cannot_be_learned(columns, options, message):
    with pytest.raises(bl.DataError, match=message):
        learn(columns, **options)


@pytest.mark.parametrize(
    ("text", "value", "message"),
    [
        ("log(a)", 0, "is 0, but log needs a number above 0"),
        ("sqrt(a)", -1, "is -1, but sqrt needs"),
        ("inverse(a)", 0, "is 0, but inverse needs"),
        ("inverse(a)", 1e-320, "range of a float"),
        ("a:sqrt(a)", 1e300, "range of a float"),
        ("arrhenius(a)", -273.15, "absolute zero"),
        ("C(a)", 3, "is 3, a level that the fit has not seen. Its levels in the fit were '1', '2'"),
    ],
)
def test_values_that_a_term_cannot_take(text, value, message):
    with pytest.raises(bl.DataError, match=f"Row 1 .*{message}") as caught:
        learn({"a": [1, 2]}, x=text).matrix(covariates(a=[1, value]))
    assert f"x:{text}" in str(caught.value)
    assert (caught.value.column, caught.value.row) == ("a", 1)


def test_other_rows(design):
    with pytest.raises(bl.DataError, match=r"log\(load\) needs the covariate 'load_x'"):
        design.matrix(covariates(temp_c=[1]))
    with pytest.raises(bl.DataError, match="Did you mean 'B'"):
        design.matrix(covariates(temp_c=[1], load=[1], site=["b"]))
    found = design.matrix(covariates(temp_c=[1], load=[4], site=["C"]))
    assert_allclose(found[1:, 0], [np.log(4), np.log(4), 2, 0, 1])


def test_conditions(design):
    found, shape = design.conditions(temp_c=40, load=1, site="A")
    assert shape == ()
    assert found == {"temp_c": [40], "load_x": [1], "load_y": [1], "site": ["A"]}
    found, shape = design.conditions(temp_c=[[40], [50]], load=1, load_y=2, site=["A", "C", "B"])
    assert shape == (2, 3)
    assert found["temp_c"].tolist() == [40] * 3 + [50] * 3
    assert found["site"].tolist() == ["A", "C", "B"] * 2
    assert found["load_y"].tolist() == [2] * 6
    for table in (
        TEST,
        pd.DataFrame(TEST | {"note": None}),
        pl.DataFrame(TEST),
        covariates(**TEST),
    ):
        found, shape = design.conditions(table, load=5)
        assert shape == (4,)
        assert found == {name: TEST[name] for name in design.variables} | {
            "load_x": [5] * 4,
            "load_y": [5] * 4,
        }
    assert design.conditions(pd.DataFrame(TEST).iloc[1])[1] == ()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"temp": 1}, "Did you mean 'temp_c'"),
        ({"temp_c": 1, "load_x": 1}, "no value for load_y, site"),
        ({"temp_c": [1, 2], "load": [1, 2, 3], "site": "A"}, "Unequal lengths"),
        ({"temp_c": None, "load": 1, "site": "A"}, "^The covariate 'temp_c' is missing"),
        ({"temp_c": [], "load": 1, "site": "A"}, "no rows"),
    ],
)
def test_mistaken_conditions(design, values, message):
    with pytest.raises(bl.DataError, match=message):
        design.conditions(**values)


def test_extrapolation(design):
    def said(**values):
        found = design.extrapolation(design.conditions(site="A", **values)[0])
        return [sentence.partition(" tested, so ")[0] for sentence in found]

    assert design.extrapolation(covariates(**TEST)) == []
    assert said(temp_c=40, load=3) == ["temp_c = 40 is below the 80 to 120 that were"]
    assert said(temp_c=[120.0000001, 90], load=[1, 2]) == [
        "temp_c = 120.0000001 is above the 80 to 120 that were",
        "load_y = 1 (the furthest of 2 such rows) is below the 3 to 9 that were",
    ]


def test_groups():
    columns = TEST | {"on_x": [1, 1, 1, 1], "on_y": [0, 0, 0, 1]}
    design = learn(columns, both="on + temp_c", x="new", dependence="site")
    found = [
        (*named, rows.nonzero()[0].tolist())
        for *named, rows in design.groups(covariates(**columns))
    ]
    assert found == [
        ("both:on = 0", "x", []),
        ("both:on = 0", "y", [0, 1, 2]),
        ("both:on = 1", "x", [0, 1, 2, 3]),
        ("both:on = 1", "y", [3]),
        ("x:new = 0", "x", [0, 3]),
        ("x:new = 1", "x", [1, 2]),
        ("dependence:site[A]", "dependence", [1, 3]),
        ("dependence:site[B]", "dependence", [0]),
        ("dependence:site[C]", "dependence", [2]),
    ]
    cells = list(learn(crossed(), x="a:b").groups(covariates(**crossed())))
    assert [rows.sum() for *_, rows in cells] == [10] * 6


def test_saving(design):
    text = json.dumps(design.to_json(), sort_keys=True)
    for other in (Design.from_json(json.loads(text)), pickle.loads(pickle.dumps(design))):
        assert other == design
        assert other.columns == design.columns
        assert_array_equal(other.matrix(covariates(**TEST)), design.matrix(covariates(**TEST)))
    assert design != learn(TEST | {"temp_c": [1, 2, 3, 4]}, **design.terms.written)


def damaged(part):
    """Every copy of `part` with one piece replaced, removed or added."""
    yield from (None, True, "a", float("nan"), [], {}, [[]])
    if isinstance(part, dict):
        yield part | {"more": "a"}
        for key, value in part.items():
            yield {name: each for name, each in part.items() if name != key}
            yield from (part | {key: each} for each in damaged(value))
    elif isinstance(part, list):
        yield from (part[:-1], part + part[-1:], part[::-1])
        yield from ([*part[:-1], each] for each in damaged(part[-1]))


def test_a_damaged_design_is_refused(design):
    for saved in damaged(design.to_json()):
        with pytest.raises(ValueError):  # noqa: PT011
            Design.from_json(saved)
