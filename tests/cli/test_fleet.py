"""`bivlife warranty` on the tables that a manufacturer has."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bivlife as bl

LINE = "warranty claims.csv --model independent --warranty 730 60 --json"
DATED = f"{LINE} --start sold --x claimed --y Mm --unit days --sales sales.csv --as-of 2024-12-31"
CUTOFF = pd.Timestamp("2024-12-31")


def fleet(dates):
    """A row a unit, with its age at the cut-off and its true lives."""
    lives = bl.Independent(1.5, 2500, 1.4, 90).sample(4000, rng=1)
    units = pd.DataFrame({"days": np.ceil(lives.x), "Mm": lives.y.round(3)})
    units["sold"] = np.random.default_rng(1).choice(dates, len(units))
    units["age"] = (CUTOFF - units.sold).dt.days
    units["claimed"] = units.sold + pd.to_timedelta(units.days, "D")
    units["claim"] = (units.days <= units.age.clip(upper=730)) & (units.Mm <= 60)
    units.loc[units.claim, ["sold", "claimed", "Mm"]].to_csv("claims.csv", index=False)
    return units


def fitted(units, ages):
    """With a cohort for each unit without a claim."""
    claims, limits = units[units.claim], np.minimum(ages[~units.claim], 730)
    data = bl.Pairs.from_claims(claims.days, claims.Mm, unclaimed=1, x_limit=limits, y_limit=60)
    return pytest.approx(bl.IndependentEstimator().fit(data).loglik, abs=1e-6)


@pytest.fixture
def units():
    units = fleet(pd.date_range("2022-03-05", "2024-11-30", freq="17D"))
    sales = units.groupby("sold").size().rename("Quantity").rename_axis("Date")
    sales.to_csv("sales.csv")
    return units


def test_sales_by_date_or_by_unit(run, units):
    ran = run(DATED)
    assert ran.json["fit"]["loglik"] == fitted(units, units.age)
    assert ran.json["fit"]["data"]["units"] == len(units)
    units.sold.rename_axis("serial").to_csv("sales.csv")
    assert run(DATED).json == ran.json


def test_sales_by_month(run):
    units = fleet(pd.date_range("2022-03-01", "2024-10-31"))
    units.groupby(units.sold.dt.to_period("M").rename("month")).size().rename("qty").to_csv(
        "sales.csv"
    )
    middles = units.age + units.sold.dt.day - (1 + units.sold.dt.days_in_month) / 2
    ran = run(DATED)
    assert ran.json["fit"]["loglik"] == fitted(units, middles)
    assert "whole months" in ran.err


def test_an_earlier_cutoff_leaves_out_what_came_later(run, units):
    ran = run(DATED.replace("2024-12-31", "2024-06-30"))
    units = units.assign(claim=units.claim & (units.claimed <= "2024-06-30"))[units.age >= 184]
    assert ran.json["fit"]["loglik"] == fitted(units, units.age - 184)
    assert "Claims after --as-of are left out" in ran.err
    assert "units were sold after --as-of" in ran.err


def test_every_unit_in_one_file(run, units):
    rows = {"x": units.days.where(units.claim, units.age), "y": units.Mm.where(units.claim)}
    pd.DataFrame(rows | {"x_event": units.claim, "manual": 1}).to_csv("claims.csv", index=False)
    assert run(LINE).json["fit"]["loglik"] == fitted(units, units.age)
    assert "leave out --sold" in run(f"{LINE} --sold 4000", 3).err
    rows = {"start": units.sold, "x": units.claimed.where(units.claim), "y": rows["y"]}
    pd.DataFrame(rows).to_csv("claims.csv", index=False)
    ran = run(f"{LINE} --unit days --as-of 2024-12-31")
    assert ran.json["fit"]["loglik"] == fitted(units, units.age)


@pytest.mark.parametrize(
    ("sales", "claim", "message"),
    [
        ("date,qty\n2024-01-05,9", "2024-01-06,2024-03-01,5", "claims.csv: Line 2, column 'sold'"),
        ("date,qty\n2024-01-05,0", "2024-01-05,2024-03-01,5", "more claims than sales"),
        ("date,qty\n2024-01-05,-2", "2024-01-05,2024-03-01,5", "sales.csv: Line 2, column 'qty'"),
        ("date,cars\n2024-01-05,9", "2024-01-05,2024-03-01,5", "--sales-quantity cars if so"),
        ("date,qty\n05/01/2024,9", "2024-01-05,2024-03-01,5", "--date-order dmy"),
        ("when,qty\n2024-01-05,9", "2024-01-05,2024-03-01,5", "Choose with --sales-date"),
        ("date,qty\n2024-01-05,9", "2024-01-05,2024-03-01,", "the usage is missing"),
        ("date,qty\n2024-01-05,9", "2024-01-05,2024-03-01,5\n2024-01-05,,5", "has no date"),
    ],
)
def test_mistakes(run, sales, claim, message):
    Path("sales.csv").write_text(sales)
    Path("claims.csv").write_text(f"sold,claimed,Mm\n{claim}\n")
    assert message in run(DATED, 3).err


def test_claims_in_month_zero(run):
    line = "warranty - --sold 500 --warranty 36 60 --model independent --json"
    months, usage = np.array([0, 3, 8, 14, 21, 33]), np.array([0.4, 5, 9, 30, 18, 52])

    def loglik(lower, upper, half=0.0):
        ends = {"x_upper": upper, "y_upper": usage + half, "x_limit": 36, "y_limit": 60}
        data = bl.Pairs.from_claims(lower, usage - half, unclaimed=494, **ends)
        return pytest.approx(bl.IndependentEstimator().fit(data).loglik)

    plain = pd.DataFrame({"x": months, "y": usage}).to_csv(index=False)
    advice = run(line, 3, plain).err
    assert "x_lower and x_upper" in advice
    assert "--step" in advice
    ends = pd.DataFrame({"x_lower": months, "x_upper": months + 1, "y": usage}).to_csv(index=False)
    assert run(line, 0, ends).json["fit"]["loglik"] == loglik(months, months + 1)
    rounded = run(f"{line} --step 1:0.1", 0, plain).json["fit"]["loglik"]
    assert rounded == loglik(np.maximum(months - 0.5, 0), months + 0.5, 0.05)


@pytest.mark.usefixtures("_no_plots")
def test_a_header_in_a_code_page_reaches_every_output(run):
    Path("c.csv").write_bytes("x (années),y\n1,2\n2,5\n2.5,3\n".encode("cp1252"))
    run("warranty c.csv --sold 50 --warranty 3 6 --new-units 9 --report r.html -o r.txt")
    for name in ("r.html", "r.txt"):
        assert "x (ann\ufffdes)" in Path(name).read_text(encoding="utf-8")
