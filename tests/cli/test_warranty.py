from pathlib import Path

import numpy as np
import pytest

import bivlife as bl

TRUTH = bl.Downton(1.5, 12, 1.4, 250, 0.7)
SOLD = 5000
LINE = "warranty claims.csv --model downton --warranty 3 60 --x years --y Mm"


@pytest.fixture
def claims():
    fleet = TRUTH.sample(SOLD, rng=1)
    claims = fleet[(fleet.x <= 3) & (fleet.y <= 60)]
    rows = np.column_stack([claims.x, claims.y])
    np.savetxt("claims.csv", rows, delimiter=",", header="years,Mm", comments="")
    return claims


def test_the_price_of_an_extension(run, claims):
    line = f"{LINE} --sold {SOLD} --extend-to 5 100 --cost 400"
    present, extension = run(f"{line} --json").json["forecasts"]
    assert present["claims"]["value"] == 0
    assert extension["units"] == SOLD - len(claims)
    fleet = TRUTH.sample(SOLD, rng=1)
    to_come = np.count_nonzero((fleet.x <= 5) & (fleet.y <= 100)) - len(claims)
    assert extension["cost"]["lower"] < 400 * to_come < extension["cost"]["upper"]
    assert run(line).prose.startswith(
        f"Going from 3 years / 60 Mm to 5 years / 100 Mm adds {extension['claims']['value']:.0f} "
    )
    by_count = run(line.replace(f"--sold {SOLD}", f"--unclaimed {SOLD - len(claims)}") + " --csv")
    assert float(by_count.rows[1]["cost"]) == extension["cost"]["value"]


def test_new_units_claim_as_often_as_the_old(run, claims):
    (present,) = run(f"{LINE} --sold {SOLD} --new-units 1000 --json").json["forecasts"]
    assert present["claims"]["value"] == pytest.approx(1000 * len(claims) / SOLD, rel=0.01)
    assert present["cost"]["value"] is None


def test_the_choice_of_model_does_not_depend_on_the_unit_of_usage(run, claims):
    rows = np.column_stack([claims.x, 1000 * claims.y])
    np.savetxt("km.csv", rows, delimiter=",", header="years,km", comments="")
    line = f"warranty --x years --sold {SOLD} --json"
    in_km = run(f"{line} km.csv --y km --warranty 3 6e4 --extend-to 5 1e5").json
    in_mm = run(f"{line} claims.csv --y Mm --warranty 3 60 --extend-to 5 100").json
    gaps = [{m["model"]: m["delta_aic"] for m in each["fit"]["models"]} for each in (in_km, in_mm)]
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-5)
    assert "depend on their units" in run(f"{LINE} --sold {SOLD} --model load-sharing").err


def test_cohorts(run, claims):
    Path("cohorts.csv").write_text(
        "Sold in;Unclaimed;X limit;Y limit\n2020;4000;3;60\n2022;900;1,5;60\n"
    )
    ran = run(f"{LINE} --cohorts cohorts.csv --json --report report.html")
    data = bl.Pairs.from_claims(
        claims.x, claims.y, unclaimed=[4000, 900], x_limit=[3, 1.5], y_limit=60
    )
    expected = bl.DowntonEstimator().fit(data).forecast(3, 60).claims
    assert list(ran.json["forecasts"][0]["claims"].values()) == list(expected)
    assert "will still bring" in Path("report.html").read_text(encoding="utf-8")
    assert "replace the input" in run(f"{LINE} --cohorts cohorts.csv -o cohorts.csv", 2).err


def test_a_count_stands_for_repeated_claims(run):
    line = "warranty - --model marshall-olkin --fix shape=1 --warranty 3 6 --sold 50 --json"
    counted = run(f"{line} --weights n", stdin="x,y,n\n1,2,2\n2,1,1\n").json["fit"]
    repeated = run(line, stdin="x,y\n1,2\n1,2\n2,1\n").json["fit"]
    assert counted["loglik"] == pytest.approx(repeated["loglik"])


@pytest.mark.parametrize(
    ("claims", "flags", "code", "message"),
    [
        ("1,2\n\n4,2", "--sold 9", 3, "claims.csv: Line 4, column 'years': x is beyond x_limit"),
        ("1,70", "--cohorts cohorts.csv", 3, "claims.csv: Line 2, column 'Mm': y is beyond"),
        ("1,2\n2+,3", "--sold 9", 3, "Line 3, column 'years': x is censored"),
        ("1,2\n2,3", "--sold 1", 3, "only 1 units"),
        ("1,2", "--cohorts bad.csv", 3, "error: bad.csv: Line 3, column 'unclaimed'"),
        ("1,2", "--cohorts claims.csv", 3, "no column 'unclaimed'"),
        ("1,2", "", 2, "--sold --unclaimed --cohorts"),
        ("1,2", "--sold 9 --extend-to 5 50", 2, "lower neither"),
    ],
)
def test_mistakes(run, claims, flags, code, message):
    Path("claims.csv").write_text(f"years,Mm\n{claims}\n")
    Path("cohorts.csv").write_text("unclaimed,x_limit,y_limit\n9,3,60\n")
    Path("bad.csv").write_text("unclaimed,x_limit,y_limit\n9,3,60\n-1,2,60\n")
    assert message in run(f"{LINE} {flags}", code).err


@pytest.mark.usefixtures("claims")
def test_an_age_beyond_the_warranty_is_questioned(run):
    Path("cohorts.csv").write_text("unclaimed,x_limit,y_limit\n4000,4.5,60\n")
    assert "x_limit 4.5, beyond the warranty's 3" in run(f"{LINE} --cohorts cohorts.csv").err
