"""Margins, joins and shared parameters, wherever the command names a model."""

import re
from pathlib import Path

import pytest

import bivlife as bl

TRUTH = bl.Joe(2, 900, 2, 900, 2.5, margins=("lognormal", "loglogistic"), joins="cdf")
MODEL = "--model joe --margins lognormal:loglogistic --joins cdf"
PARAMETERS = "shape1=2 scale1=900 shape2=2 scale2=900 theta=2.5"
VARIANT = {"margins": ["lognormal", "loglogistic"], "joins": "cdf"}
DATA = TRUTH.sample(150, rng=1)


@pytest.fixture(autouse=True)
def _sample(run, folder):
    run(f"sample {MODEL} {PARAMETERS} -n 150 --seed 1 -o pairs.csv")


@pytest.mark.usefixtures("_no_plots")
def test_fit_in_every_form(run):
    estimator = bl.JoeEstimator(margins=TRUTH.margins, joins="cdf", shared="scale")
    fit, line = estimator.fit(DATA), f"fit pairs.csv {MODEL} --shared scale --parallel 500"
    (found,) = run(f"{line} --json --save fit.json --report fit.html").json["fits"]
    assert found.items() >= {"model": "joe", **VARIANT, "shared": ["scale"]}.items()
    assert {name: each["value"] for name, each in found["parameters"].items()} == fit.params
    assert found["parameters"]["scale2"] == found["parameters"]["scale1"]
    assert found["answers"][0]["lower"] == fit.parallel_reliability(500).lower
    assert bl.Fit.from_json(Path("fit.json").read_text()).params == fit.params
    (row,) = run(f"{line} --csv").rows
    cells = [row[name] for name in ("model", "margins", "joins", "shared")]
    assert cells == ["joe", "lognormal:loglogistic", "cdf", "scale"]
    words = "(lognormal and log-logistic margins; the copula on the cdf; shared scale)"
    assert f"Joe model {words}" in run(line).prose
    assert f"Model joe {words}" in Path("fit.html").read_text(encoding="utf-8")


def test_groups_share_within_each(run, write_groups):
    write_groups({"a": DATA[:70], "b": DATA[70:]})
    rows = run("fit groups.csv --by lot --model gaussian --shared shape --shared scale --csv").rows
    fit = bl.GaussianEstimator(shared=("shape", "scale")).fit(DATA[70:])
    assert float(rows[1]["shape2"]) == pytest.approx(fit.params["shape1"])


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("", 8),
        ("--shared shape:scale", 8),
        ("--margins lognormal", 7),
        ("--joins cdf", 3),
        ("--all --model joe --model freund", 19),
        ("--all --margins log-logistic --model joe", 2),
        ("--all --shared shape,scale", 33),
    ],
)
def test_which_models_are_compared(run, options, count):
    rows = run(f"compare pairs.csv {options} --method wald --csv").rows
    assert len(rows) == count
    assert ("margins" in rows[0]) == bool(options)


def test_compare_all(run):
    ranking = bl.compare(DATA, "all")
    (found,) = run("compare pairs.csv --all --json").json["comparisons"]
    assert [each["aic"] for each in found["models"]] == [each.aic for each in ranking.values()]
    assert found["models"][0]["margins"] == list(ranking.best.distribution.margins)
    assert run("compare pairs.csv --all").out == f"{ranking}\n"


def test_advice_names_the_options(run, write_groups):
    assert "'bivlife compare --all'" in run("fit pairs.csv").prose
    found = run("compare pairs.csv --json").json
    assert "--margins log" in found["comparisons"][0]["advice"]
    assert "fit clearly better than" in found["warnings"][0]
    write_groups({"a": DATA, "b": bl.Gumbel(2, 900, 2, 900, 2).sample(150, rng=1)})
    assert "better in 1 of the 2 groups" in run("fit groups.csv --by lot --csv").err
    assert not run("fit pairs.csv --margins lognormal").err


def test_any_model_takes_the_defaults(run):
    for line in (
        "fit pairs.csv --model freund",
        "sample --model load-sharing shape=2 scale=9 load=3 --seed 1",
    ):
        assert run(f"{line} --margins weibull --joins survival").out == run(line).out


def test_simulate(run):
    line = f"simulate {MODEL} {PARAMETERS} -n 40 --replicates 20 --seed 1 --json"
    found = run(f"{line} --shared shape").json
    estimator = bl.JoeEstimator(margins=TRUTH.margins, joins="cdf", shared="shape")
    study = bl.simulate(TRUTH, 40, 20, estimator, rng=1)
    assert {r["name"]: r["bias"] for r in found["results"]} == {n: r.bias for n, r in study.items()}
    assert found["truth"].items() >= VARIANT.items() <= found["estimator"].items()
    wrong = run(f"{line} --fit frank --fit-margins weibull --series 500").json["estimator"]
    assert (wrong["model"], wrong["margins"]) == ("frank", ["weibull", "weibull"])
    assert "share no parameters" in run(f"{line} --fit-margins weibull", 2).err


def test_warranty(run):
    fleet = TRUTH.sample(2000, rng=1)
    claims = fleet[(fleet.x <= 900) & (fleet.y <= 1000)]
    x, y = claims.x, claims.y
    Path("claims.csv").write_text("x,y\n" + "".join(map("{},{}\n".format, x, y)))
    line = "warranty claims.csv --sold 2000 --warranty 900 1000 --method transformed --json"
    data = bl.Pairs.from_claims(x, y, unclaimed=2000 - len(x), x_limit=900, y_limit=1000)
    fit = bl.JoeEstimator(margins=TRUTH.margins, joins="cdf").fit(data)
    assert run(f"{line} {MODEL}").json["fit"]["loglik"] == pytest.approx(fit.loglik)
    usual = run(line).json["fit"]
    assert len(usual["models"]) == 5
    assert re.search(r"Fit with --margins [a-z:]+\.$", usual["advice"])
    assert "depend on their units" in run(f"{line} {MODEL} --shared scale").err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit pairs.csv --model freund --margins lognormal", "freund has no choice of margins"),
        ("compare pairs.csv --model frank --joins cdf", "These have: clayton, gumbel, joe"),
        ("fit pairs.csv --margins gamma", "weibull, lognormal, loglogistic"),
        ("fit pairs.csv --margins weibull:weibull:weibull", "one name or two"),
        ("fit pairs.csv --shared theta", "shape, scale"),
        ("fit pairs.csv --model joe --shared shape --fix shape1=1 --fix shape2=2", "Fix one"),
        ("sample --dataset parallel_type1 --margins lognormal", "go with --model"),
    ],
)
def test_mistakes(run, line, words):
    assert words in run(line, 2).err
