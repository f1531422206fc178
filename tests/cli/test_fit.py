import json
import math
import warnings
from pathlib import Path

import numpy as np
import pytest

import bivlife as bl
from bivlife._families import ESTIMATORS

LOG = bl.datasets.load("parallel_type1")
TRUTH = bl.LoadSharing(1.8, 1, 2.5)
HOPELESS = bl.Pairs([1, 2], [1, 2], [0, 0], [0, 0])


def ends(record):
    return [record[key] for key in ("value", "se", "lower", "upper")]


def test_a_sample_reaches_fit_with_every_digit(run, case):
    model = next(name for name, kind in ESTIMATORS.items() if kind.family is case.model.family)
    model += f" --margins {':'.join(case.model.margins or ['weibull'])} --joins {case.model.joins}"
    settings = " ".join(f"{name}={value}" for name, value in case.truth.params.items())
    sample = run(f"sample --model {model} {settings} -n 80 --censoring random:0.3:0.2:2 --seed 5")
    (fit,) = run(f"fit - --model {model} --json --save fit.json", stdin=sample.out).json["fits"]
    data = case.truth.sample(80, bl.RandomCensoring(0.3, 0.2, 2), rng=5)
    saved = bl.Fit.from_json(Path("fit.json").read_text())
    for column in ("x", "y", "x_event", "y_event"):
        np.testing.assert_array_equal(getattr(saved.data, column), getattr(data, column))
    expected = case.estimator().fit(data).params
    assert {name: each["value"] for name, each in fit["parameters"].items()} == expected


def test_an_answer_in_closed_form(run):
    """Independent exponential lives have rates of failures over total time."""
    line = "fit log.csv --model Downton --fix shape1=1 --fix shape2=1 --fix rho=0 --series 2"
    reliability = math.exp(-2 * (25 / LOG.x.sum() + 28 / LOG.y.sum()))
    assert run(line).prose.startswith(
        f"The chance that both components outlive 2 (series reliability) is {reliability:.3f};"
    )
    (row,) = run(f"{line} --csv").rows
    assert float(row["series_reliability_2"]) == pytest.approx(reliability, rel=1e-8)
    assert (row["x_failed"], row["shape1"], row["shape1_se"]) == ("25", "1.0", "")


def test_the_keys_of_version_1(run):
    document = run("fit log.csv --model load-sharing --warranty 3 inf --json").json
    assert (document["format"], document["version"]) == ("bivlife.result", 1)
    assert {"bivlife", "command", "file", "interval", "fits", "warnings"} <= set(document)
    (fit,) = document["fits"]
    assert {"group", "model", "status", "reason", "loglik", "aic", "bic", "models"} <= set(fit)
    assert fit["data"].items() >= {"units": 30, "x_failed": 25, "y_failed": 28}.items()
    assert set(fit["parameters"]["load"]) >= {"value", "se", "lower", "upper", "fixed"}
    assert fit["answers"][0]["arguments"] == {"x_limit": 3, "y_limit": None}


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--level 0.8 --method wald", {"level": 0.8, "method": "wald"}),
        ("--side lower --method profile", {"side": "lower", "method": "profile"}),
        ("--information expected", {"information": "expected"}),
        (
            "--method bootstrap --replicates 200 --seed 3 --resample pairs",
            {"method": "bootstrap", "replicates": 200, "rng": 3, "resample": "pairs"},
        ),
    ],
)
def test_every_question_gets_the_interval_asked_for(run, flags, options):
    data = TRUTH.sample(60, bl.TypeI(1.2, 1.1), rng=2)
    model = "--model load-sharing --censoring type1:1.2:1.1"
    text = run(f"sample {model} shape=1.8 scale=1 load=2.5 -n 60 --seed 2").out
    asked = "--b-life series 5 --series 0.5 --parallel 0.5 --warranty 1 2 --mean-life parallel"
    line = f"fit - {model} {asked} {flags}"
    (record,) = run(f"{line} --json", stdin=text).json["fits"]
    fit = bl.LoadSharingEstimator().fit(data, bl.TypeI(1.2, 1.1))
    load = fit.confint(**options)["load"]
    expected = [
        fit.b_life("series", 5, **options),
        fit.series_reliability(0.5, **options),
        fit.parallel_reliability(0.5, **options),
        fit.warranty_probability(1, 2, **options),
        fit.mean_life("parallel", **options),
        load,
    ]
    for given, wanted in zip(
        [*record["answers"], record["parameters"]["load"]], expected, strict=True
    ):
        assert ends(given) == [end if math.isfinite(end) else None for end in wanted]
    assert f"{load.lower:.6g}" in run(line, stdin=text).out


def test_a_drawn_seed_repeats_the_result(run):
    line = "fit log.csv --model load-sharing --method bootstrap --replicates 100 --json"
    first = run(line).json
    assert run(f"{line} --seed {first['interval']['seed']}").json == first


def test_without_a_model_the_best_answers(run):
    ranking = bl.compare(LOG)
    (fit,) = run("fit log.csv --parallel 5 --json").json["fits"]
    assert [each["model"] for each in fit["models"]] == list(ranking)
    assert ends(fit["answers"][0]) == pytest.approx(ranking.best.parallel_reliability(5))
    assert fit["data"]["x_step"] == ranking.step
    assert f"The model is {fit['model']}" in run("fit log.csv").out


def test_compare_gives_each_model_its_answer(run):
    line = "compare log.csv --model downton --model load-sharing --step 0.5:0.25 --series 1"
    rows = {row["model"]: row for row in run(f"{line} --csv").rows}
    assert set(rows) == {"downton", "load-sharing"}
    for model, row in rows.items():
        fit = ESTIMATORS[model]().fit(LOG.rounded((0.5, 0.25)))
        assert float(row["aic"]) == pytest.approx(fit.aic)
        assert float(row["series_reliability_1"]) == pytest.approx(fit.series_reliability(1).value)
    assert sum(float(row["weight"]) for row in rows.values()) == pytest.approx(1)
    assert "series 1 (95%)" in run(line).out


def test_compare_lists_a_model_without_a_fit(run):
    table = "x,y\n5,7+\n8+,3+\n9,11+\n12,10+\n"
    (comparison,) = run("compare - --series 1 --json", stdin=table).json["comparisons"]
    downton = next(each for each in comparison["models"] if each["model"] == "downton")
    assert (downton["status"], downton["aic"]) == ("no_maximum", None)
    assert "y has no failure" in downton["reason"]
    assert comparison["models"][0]["reason"] is None


@pytest.mark.parametrize(
    "model", ["--model load-sharing", "--model load-sharing --method profile", ""]
)
def test_a_hopeless_group_does_not_stop_the_others(run, write_groups, model):
    samples = {"2": TRUTH.sample(40, rng=1), "none failed": HOPELESS, "10": TRUTH.sample(25, rng=2)}
    write_groups(samples)
    line = f"fit groups.csv --by lot --parallel 1 {model}"
    ran = run(f"{line} --json --save fits.json", code=5)
    assert [fit["group"] for fit in ran.json["fits"]] == list(samples)
    assert ran.json["fits"][1]["answers"][0]["value"] is None
    assert ran.json["fits"][1]["model"] == ("load-sharing" if model else None)
    assert "Group none failed has no fit. Nothing failed" in ran.err
    saved = json.loads(Path("fits.json").read_text())
    for fit in ran.json["fits"][::2]:
        alone = ESTIMATORS[fit["model"]]().fit(samples[fit["group"]])
        assert fit["answers"][0]["value"] == pytest.approx(alone.parallel_reliability(1).value)
        assert bl.Fit.from_json(json.dumps(saved[fit["group"]])).loglik == fit["loglik"]
    assert "No fit. Nothing failed" in run(line, code=5).out


def test_labels_that_look_alike_are_questioned(run, write_groups):
    line, data = "fit groups.csv --by lot --model load-sharing", TRUTH.sample(20, rng=1)
    write_groups(dict.fromkeys(["1.5", "15", "-15"], data))
    assert not run(line).err
    write_groups(dict.fromkeys(["North side", "NORTH  side."], data))
    assert "'North side' and 'NORTH  side.' look alike" in run(line).err


def test_when_no_group_has_a_fit(run, write_groups):
    write_groups({f"lot {number}": HOPELESS for number in range(12)})
    ran = run("fit groups.csv --by lot --model downton --series 1 --csv", code=4)
    assert [row["status"] for row in ran.rows] == ["no_maximum"] * 12
    assert ran.err.count("has no fit") == 10
    assert "12 of the 12 groups" in ran.err


@pytest.mark.usefixtures("_no_plots")
def test_labels_do_no_harm(run, write_groups):
    labels = ["=1+1", "@A1", "-2+3", "a;=1", "-40", "\x1b[31mred", "<b>Größe</b>", "two\nlines"]
    write_groups(dict.fromkeys(labels, TRUTH.sample(30, rng=1)))
    line = "fit groups.csv --by lot --model load-sharing"
    assert [fit["group"] for fit in run(f"{line} --json").json["fits"]] == labels
    assert [row["group"] for row in run(f"{line} --csv").rows] == [
        *("'=1+1", "'@A1", "'-2+3", "a;'=1", "-40"),
        *(r"\x1b[31mred", "<b>Größe</b>", r"two\nlines"),
    ]
    assert "\x1b" not in run(f"{line} --report groups.html").out
    page = Path("groups.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Größe&lt;/b&gt;" in page
    assert "<b>Größe" not in page


@pytest.mark.usefixtures("_no_plots")
def test_a_warning_is_told_everywhere_in_the_words_of_the_command(run):
    tied = run("sample --dataset series_random_censoring").out
    ran = run("fit - --model downton --json --report report.html", stdin=tied)
    warning = ran.json["warnings"][0]
    assert "--model marshall-olkin" in warning
    assert "--step" in warning
    assert ran.err.startswith(f"bivlife: warning: {warning}\n")
    assert warning in Path("report.html").read_text(encoding="utf-8")
    assert not run("fit - --model downton --step 0.01", stdin=tied).err


@pytest.mark.parametrize(("by", "subject"), [("", ""), ("--by lot", "Group a: ")])
def test_a_warning_from_drawing_is_in_the_report(run, write_groups, monkeypatch, by, subject):
    def draw(*_):
        warnings.warn("The band is rough.", bl.IntervalWarning, stacklevel=1)
        return ""

    monkeypatch.setattr("bivlife._report.page.figures_in_html", draw)
    write_groups({"a": bl.datasets.load("parallel_type1")})
    ran = run(f"fit groups.csv --model marshall-olkin {by} --json --report report.html")
    assert ran.json["warnings"] == [f"{subject}The band is rough."]
    assert Path("report.html").read_text(encoding="utf-8").count(ran.json["warnings"][0]) == 1


@pytest.mark.usefixtures("_no_plots")
def test_the_report_names_the_file_without_its_folder(run, folder):
    run(f"fit '{folder / 'log.csv'}' --model marshall-olkin --report report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert "<title>Lifetime analysis of log.csv</title>" in page
    assert folder.name not in page


@pytest.mark.usefixtures("_no_plots")
def test_the_report_of_a_comparison_shows_the_times_as_given(run):
    run("fit - --report report.html", stdin=run("sample --dataset series_random_censoring").out)
    page = Path("report.html").read_text(encoding="utf-8")
    assert "Lifetime analysis of standard input" in page
    assert "nearest step of 0.0001" in page
    assert "0.1026 to 0.9988" in page


def test_inspections_with_weights_and_late_entry(run):
    table = "from;to;y;n;since\n0,5;1,5;2+;3;0,25\n1;2;1,5;2;0\n2;inf;0,5;1;1\n0;1;3;2;0\n"
    columns = "--x-lower from --x-upper to --weights n --x-entry since"
    line = f"fit - --model marshall-olkin --fix shape=1 {columns} --json"
    data = bl.Pairs.from_intervals(
        [0.5, 1, 2, 0],
        [1.5, 2, np.inf, 1],
        [2, 1.5, 0.5, 3],
        [np.inf, 1.5, 0.5, 3],
        weights=[3, 2, 1, 2],
        x_entry=[0.25, 0, 1, 0],
    )
    (fit,) = run(line, stdin=table).json["fits"]
    assert fit["loglik"] == bl.MarshallOlkinEstimator(shape=1).fit(data).loglik
    assert fit["data"]["units"] == 8


def test_the_word_none_rules_a_column_out(run):
    table = "Pump,Motor,cens\n5,7,0\n8,6,1\n9,4,0\n"
    line = "fit - --model load-sharing --fix shape=1 --x pump --y motor --stress-strength"
    assert "standard input: Line 1, column 'cens'" in run(line, code=3, stdin=table).err
    ran = run(f"{line} --x-event none --y-event none", stdin=table)
    assert "Pump fails before Motor" in ran.prose
    assert "x 3 failed" in ran.out
