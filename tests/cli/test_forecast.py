"""`bivlife forecast`, against the library and against a fleet of exponential lives."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bivlife as bl

DATED = "--id station --start installed --unit days --as-of 2024-12-31"
KNOWN = {"shape1": 1, "scale1": 10, "shape2": 1, "scale2": 20}


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def known():
    """A saved fit in which nothing was estimated."""
    write("known.json", bl.IndependentEstimator(**KNOWN).fit(bl.Pairs([40], [40])).to_json())


@pytest.fixture
def fleet():
    ages = np.linspace(2, 9, 80)
    data = bl.Clayton(2, 8, 2, 9, 2).sample(80, bl.TypeI(ages, ages), rng=1)
    rows = zip(range(80), data.x, data.y, data.x_event, data.y_event, strict=True)
    lines = (f"U{k:03},{x},{y},{a:d},{b:d}\n" for k, x, y, a, b in rows)
    write("fleet.csv", "ID,x,y,x_event,y_event\n" + "".join(lines))
    return data


def test_it_gives_the_librarys_numbers(run, fleet):
    found = run("forecast fleet.csv --horizon 3 --horizon 1 --model clayton --cost 5 --json").json
    fit = bl.ClaytonEstimator().fit(fleet)
    wanted = fit.forecast_failures([1, 3], "parallel", cost=5)
    for name in ("probability", "claims", "cost"):
        shown = [list(each[name].values()) for each in found["forecasts"]]
        assert_allclose(np.transpose(shown), getattr(wanted, name), rtol=1e-6)
    lasting = fit.remaining_reliability(1, "parallel")
    order = [k for k in np.argsort(lasting.value, kind="stable") if lasting.value[k]]
    assert [unit["id"] for unit in found["units"]] == [f"U{k:03}" for k in order]
    uppers = [unit["risks"][0]["upper"] for unit in found["units"]]
    assert_allclose(uppers, 1 - lasting.lower[order], rtol=1e-6)


@pytest.mark.usefixtures("known")
def test_a_saved_fit_ranks_a_long_table_as_a_wide_one(run):
    write("wide.csv", "tag,x,y\n007,3+,3+\n=B,2,3+\nC,3+,1\nD,1,2\n")
    parts = "007,a,3+\n007,b,3+\n=B,b,3+\n=B,a,2\nC,a,3+\nC,b,1\nD,a,1\nD,b,2\n"
    write("long.csv", f"tag,component,time\n{parts}")
    wide, long = (
        run(f"forecast {name}.csv --id tag --fit known.json --horizon 2 --csv").rows
        for name in ("wide", "long")
    )
    assert wide == long
    assert [row["id"] for row in wide] == ["C", "'=B", "007"]
    x, y = -np.expm1([-0.2, -0.1])
    assert_allclose([float(row["risk_2"]) for row in wide], [x, y, x * y])
    assert_allclose([float(row["median_life"]) for row in wide[:2]], np.log(2) * np.array([10, 20]))
    assert float(wide[0]["fleet_failures_2"]) == pytest.approx(x + y + x * y)


def test_a_saved_fit_gives_the_same_forecast(run, fleet):
    line = "forecast fleet.csv --horizon 1 --system y --side upper --top 3 --csv"
    first = run(f"{line} --model clayton --save fit.json").rows
    assert run(f"{line} --fit fit.json").rows == first
    assert all(float(row["risk_1_lower"]) == 0 < float(row["risk_1_upper"]) < 1 for row in first)
    write("bare.json", bl.ClaytonEstimator().fit(fleet).to_json(data=False))
    assert "method transformed" in run("forecast fleet.csv --horizon 1 --fit bare.json").prose


@pytest.mark.usefixtures("fleet")
def test_a_tiny_risk_keeps_its_interval(run):
    """Over so short a time, the risk of losing both grows as its square."""
    write("pair.csv", "x,y\n3+,3+\n")
    run("forecast fleet.csv --horizon 1 --model clayton --save fit.json")
    (row,) = run("forecast pair.csv --fit fit.json --horizon 1e-10 --horizon 1e-4 --csv").rows
    for part in ("", "_lower", "_upper"):
        ratio = float(row[f"risk_1e-10{part}"]) / float(row[f"risk_0.0001{part}"])
        assert ratio * 1e12 == pytest.approx(1, rel=0.01)


@pytest.mark.usefixtures("known")
def test_text_for_rows_without_names(run):
    write("seen.csv", "x_lower,x_upper,y_lower,y_upper,weights\n1,2,3,,40\n3,,3,,60\n3,,3,,0\n")
    ran = run("forecast seen.csv --fit known.json --horizon 2 --system y --cost 100")
    assert "expect 9.52 failures of y (95% prediction: 4 to 16) among the 100 that" in ran.prose
    assert "row 1 40 failed 1-2 works at 3 13.9 0.0952" in ran.prose
    assert "--id COLUMN" in ran.prose
    assert "row 3" not in ran.prose


@pytest.mark.usefixtures("known")
def test_doubts_about_the_units(run):
    rows = "A,2024-01-01,2024-12-31,0,2024-12-31,0\nA,2024-01-01,2024-03-01,1,2024-03-01,0\n"
    write("dated.csv", f"station,installed,x,x_event,y,y_event\n{rows}")
    warnings = run(f"forecast dated.csv {DATED} --fit known.json --horizon 2").err
    assert "The id 'A' is in 2 rows" in warnings
    assert "In 1 of the working units, a component was last seen before --as-of" in warnings
    assert "The ages reach 365, but those behind the saved fit only 40" in warnings


def test_report(run, fleet):
    write("fleet.csv", Path("fleet.csv").read_text(encoding="utf-8").replace("U0", "<b>$U_0"))
    run("forecast fleet.csv --horizon 1 --model clayton --save fit.json")
    run("forecast fleet.csv --horizon 1 --fit fit.json --report fleet.html")
    page = Path("fleet.html").read_text(encoding="utf-8")
    assert page.count("&lt;b&gt;$U_0") == 20
    assert 'alt="Failures to come"' in page
    assert 'alt="The units most at risk"' in page


@pytest.mark.usefixtures("fleet", "_no_plots")
def test_report_of_a_file_that_is_fitted(run):
    run("forecast fleet.csv --horizon 1 --report fleet.html")
    page = Path("fleet.html").read_text(encoding="utf-8")
    assert all(f"<h2>{part}</h2>" in page for part in ("Forecast", "Units", "Estimates", "Models"))


@pytest.mark.usefixtures("known")
@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("log.csv", 2, "--horizon"),
        ("log.csv --horizon 0", 2, "above 0"),
        ("log.csv --horizon 1 --fit known.json --model clayton", 2, "Leave out --model"),
        ("log.csv --horizon 1 --fit known.json -o known.json", 2, "would replace the input"),
        ("log.csv --horizon 1 --fit absent.json", 6, "Cannot read 'absent.json'"),
        ("log.csv --horizon 1 --fit log.csv", 3, "--save wrote"),
        ("log.csv --horizon 1 --id tag", 3, "no column 'tag'"),
        ("gone.csv --horizon 1 --fit known.json", 3, "nothing to forecast"),
        ("old.csv --horizon 1 --fit known.json", 3, "Line 3"),
    ],
)
def test_mistakes(run, options, code, message):
    write("gone.csv", "x,y\n1,2\n")
    write("old.csv", "x,y\n1+,2+\n1e13,2+\n")
    assert message in run(f"forecast {options}", code).err


def test_terms_give_each_unit_its_own_law(run):
    ages, load = np.linspace(2, 9, 120), np.tile([1.0, 2, 3], 40)
    seen = bl.Clayton(2, 12 / load, 2, 14 / load, 2).sample(120, bl.TypeI(ages, ages), rng=1)
    table = {"load": load, "site": np.tile(["A", "B"], 60)}
    columns = seen.x, seen.y, seen.x_event, seen.y_event
    lines = (",".join(map(str, row)) + "\n" for row in zip(*columns, *table.values(), strict=True))
    write("log.csv", "x,y,x_event,y_event,load,site\n" + "".join(lines))
    line = "forecast log.csv --horizon 1 --json"
    found = run(f"{line} --model clayton --both log(load) --y-terms site --save fit.json").json
    data = bl.Pairs(*columns, covariates=table)
    fit = bl.Regression(bl.ClaytonEstimator(), both="log(load)", y="site").fit(data)
    wanted = fit.forecast_failures(1, "parallel").claims
    assert_allclose(list(found["forecasts"][0]["claims"].values()), wanted, rtol=1e-6)
    assert run(f"{line} --fit fit.json").json["units"] == found["units"]

    write("new.csv", "id,x,y,load,site\nlight,1+,1+,1,B\nheavy,1+,1+,2.5,B\n")
    units = run("forecast new.csv --horizon 1 --fit fit.json --json").json["units"]
    assert [unit["id"] for unit in units] == ["heavy", "light"]
    law = fit.at(load=[2.5, 1], site="B").distribution
    life = law.remaining(bl.Pairs([1], [1], [0], [0]), "parallel")
    assert_allclose([unit["risks"][0]["value"] for unit in units], life.cdf(1), rtol=1e-6)
    assert_allclose([unit["median_life"] for unit in units], life.ppf(0.5), rtol=1e-6)
