"""Regressions from the command line."""

import base64
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl

DATA = bl.datasets.load("pump_life_test")
TERMS = "arrhenius(temp_c) + supplier"
FIT = f"fit hot.csv --model clayton --both '{TERMS}'"
FOUR = ("value", "se", "lower", "upper")
pytestmark = pytest.mark.filterwarnings("ignore::bivlife.ExtrapolationWarning")


@pytest.fixture(autouse=True)
def _hot(run):
    run("sample --dataset pump_life_test -o hot.csv")


@pytest.fixture(scope="module")
def fit():
    return bl.Regression(bl.ClaytonEstimator(), both=TERMS).fit(DATA)


def four(record):
    return [record[name] for name in FOUR]


def test_the_sample_has_its_covariates():
    assert bl.read("hot.csv", covariates=["temp_c", "supplier"]).covariates == DATA.covariates


def test_answers_under_each_condition(run, fit, folder):
    line = f"{FIT} --at temp_c=50 supplier=B --at supplier=A temp_c=1e2 --b-life parallel 10"
    ran = run(f"{line} --json --save fit.json")
    (found,) = ran.json["fits"]
    conditions = [{"temp_c": 50, "supplier": "B"}, {"temp_c": 100, "supplier": "A"}]
    assert [answer["at"] for answer in found["answers"]] == conditions
    for answer, at in zip(found["answers"], conditions, strict=True):
        assert_allclose(four(answer), fit.at(**at).b_life("parallel", 10))
    assert found["terms"] == {"both": TERMS}
    for name, expected in fit.coefficients().items():
        assert_allclose(list(found["coefficients"][name].values()), expected)
    for name, expected in fit.hazard_ratios().items():
        assert_allclose(four(found["hazard_ratios"][name]), expected)
    (warning,) = ran.json["warnings"]
    assert warning.startswith("temp_c = 50 is below")
    assert bl.Fit.from_json((folder / "fit.json").read_text()).params == fit.params
    (row,) = run(f"{line} --csv").rows
    lower = float(row["b_life_parallel_10_at_temp_c=50_supplier=B_lower"])
    assert lower == found["answers"][0]["lower"]
    assert (
        float(row["both:supplier[B]_pvalue"]) == found["coefficients"]["both:supplier[B]"]["pvalue"]
    )
    assert "At temp_c = 50, supplier = B, the time by which 10%" in run(line).prose


def test_the_summary_has_the_chosen_intervals(run, fit):
    summary = fit.summary(0.9, information="sandwich", side="lower")
    assert summary in run(f"{FIT} --information sandwich --side lower --level 0.9").out


def test_ranking_with_a_held_coefficient_and_refusals(run):
    terms = "--both 'arrhenius(temp_c)' --x-terms supplier --dependence supplier"
    line = f"hot.csv {terms} --fix 'both:arrhenius(temp_c)=0.7' --at temp_c=90 supplier=B"
    (found,) = run(f"fit {line} --series 500 --json").json["fits"]
    own = {"both": "arrhenius(temp_c)", "x": "supplier", "dependence": "supplier"}
    model = bl.Regression(bl.ClaytonEstimator(), **own, fixed={"both:arrhenius(temp_c)": 0.7})
    expected, models = (
        model.fit(DATA).at(temp_c=90, supplier="B"),
        {each["model"]: each for each in found["models"]},
    )
    assert_allclose(four(models["clayton"]["answers"][0]), expected.series_reliability(500), 1e-5)
    assert_allclose(models["clayton"]["kendall_tau"], expected.distribution.kendall_tau(), 1e-5)
    assert found["parameters"]["both:arrhenius(temp_c)"]["fixed"]
    assert (models["load-sharing"]["status"], models["load-sharing"]["aic"]) == ("refused", None)
    assert "so --x-terms has nothing" in models["load-sharing"]["reason"]
    assert "no dependence for --dependence" in run(f"compare {line}").prose
    assert "--x-terms" in run(f"compare {line} --model load-sharing", code=4).err


@pytest.mark.parametrize("model", ["--model clayton", ""])
def test_groups(run, model):
    line = (
        f"fit hot.csv {model} --both 'arrhenius(temp_c)' --by supplier --at temp_c=90 --series 500"
    )
    for found in run(f"{line} --json").json["fits"]:
        own = DATA[DATA.covariates["supplier"] == found["group"]]
        fit = bl.compare(own, found["model"], both="arrhenius(temp_c)", at={"temp_c": 90}).best
        assert_allclose(four(found["answers"][0]), fit.series_reliability(500), 1e-4)
        assert_allclose(
            list(found["coefficients"]["both:arrhenius(temp_c)"].values()),
            fit.coefficients()["both:arrhenius(temp_c)"],
            1e-3,
        )


def test_a_group_that_tested_less(run, folder):
    lines = (folder / "hot.csv").read_text().splitlines()
    (folder / "hot.csv").write_text("\n".join(each for each in lines if not each.endswith(",80,B")))
    ran = run("fit hot.csv --model frank --both temp_c --by supplier --at temp_c=90 --series 500")
    assert "outside what was tested in 1 of the 2 groups" in ran.err
    assert "Group A: The factor" in run("fit hot.csv --both supplier --by supplier", code=3).err


def test_wide_and_long_read_only_what_the_terms_need(run, folder):
    loads = np.random.default_rng(1).uniform(1, 4, (2, 60))
    drawn = bl.Clayton(2, 900 / loads[0], 2, 900 / loads[1], 1).sample(60, rng=1)
    data = bl.Pairs(drawn.x, drawn.y, covariates={"load_x": loads[0], "load_y": loads[1]})
    rows = list(zip(drawn.x, drawn.y, *loads, strict=True))
    wide = [f"{x},{y},{a},{b}," for x, y, a, b in rows]
    long = [
        f"{n},{side},{row[k]},{row[2 + k]}"
        for n, row in enumerate(rows)
        for k, side in enumerate("ab")
    ]
    (folder / "wide.csv").write_text("\n".join(["x,y,load_x,load_y,note", *wide]))
    (folder / "gaps.csv").write_text("\n".join(["x,y,load_x,note,load_y", *wide]))
    (folder / "long.csv").write_text("\n".join(["id,component,time,load", *long]))
    for file, flag, terms in [
        ("wide", "both", {"both": "log(load)"}),
        ("long", "both", {"both": "log(load)"}),
        ("gaps", "x-terms", {"x": "log(load)"}),
        ("long", "y-terms", {"y": "log(load_x)"}),
    ]:
        (text,) = terms.values()
        at = "load_x" if "load_x" in text else "load"
        line = f"fit {file}.csv --model clayton --{flag} '{text}' --at {at}=2 --series 99 --json"
        expected = bl.Regression(bl.ClaytonEstimator(), **terms).fit(data).at(load=2)
        assert_allclose(
            four(run(line).json["fits"][0]["answers"][0]), expected.series_reliability(99)
        )
    assert "--both acts on one clock" in run("fit wide.csv --model freund --both load", code=3).err
    long[5] = "2,b,10,0"
    (folder / "long.csv").write_text("\n".join(["id,component,time,load", *long]))
    assert re.search("Line 7.* log needs", run("fit long.csv --both 'log(load)'", code=3).err)


def test_levels_stay_text(run, folder):
    text = (folder / "hot.csv").read_text().replace(",A\n", ",a\n").replace(",B\n", ",b;=1\x1b\n")
    (folder / "hot.csv").write_text(text)
    assert "\x1b" not in run(FIT).out
    assert ";=" not in run(f"{FIT} --csv").out


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--at temp_c=50", 2, "--at is for a fit with terms"),
        ("--fix both:temp_c=1", 2, "is for a fit with terms"),
        ("--both temp_c --series 5", 2, "Add --at temp_c=VALUE"),
        ("--both temp_c --at temp=5", 2, "Did you mean 'temp_c'"),
        ("--both temp_c --at temp_c=5 temp_c=6", 2, "Repeat --at"),
        ("--both temp_c --at temp_c", 2, "NAME=VALUE"),
        ("--both temp_c --at temp_c=hot", 2, "temp_c is a number"),
        ("--both temp_c --at temp_c=nan", 2, "temp_c is a number"),
        ("--both 'log(temp_c)' --at temp_c=0", 2, "log needs"),
        ("--both supplier --at supplier=C", 2, "--at supplier=C: "),
        ("--both temp_c+supplier --at temp_c=5 --at supplier=A", 2, "temp_c=5 supplier=VALUE"),
        ("--both temp_c --fix both:temp=1", 2, "There are both:temp_c"),
        ("--x-terms 'temp_c^2'", 2, "In --x-terms 'temp_c^2'"),
        ("--model load-sharing --y-terms temp_c", 2, "--y-terms has nothing"),
        ("--both temp", 3, "no column 'temp'"),
        ("--both 'log(supplier)'", 3, "Line 2"),
        ("--model frank --both 'temp_c + C(temp_c)'", 4, "both:C(temp_c)"),
    ],
)
def test_mistakes(run, options, code, message):
    assert message in run(f"fit hot.csv {options}", code=code).err


@pytest.mark.parametrize("at", ["", "--at temp_c=50 supplier=B --parallel 5000"])
def test_report(run, folder, at):
    run(f"{FIT} {at} --information sandwich --report out.html")
    page = (folder / "out.html").read_text(encoding="utf-8")
    titles = re.findall(r'alt="(.*?)"', page)
    assert titles[1:4] == ["Effects of the terms", "Cox-Snell residuals", "Pairs"]
    assert len(titles) == (6 if at else 4)
    assert "time ratio" in page
    assert "with sandwich errors" in page
    image = base64.b64decode(re.findall(r'base64,(.*?)"', page)[0]).decode()
    assert ("B10 at 50" in image) == bool(at)
