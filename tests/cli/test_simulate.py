import io
from dataclasses import asdict

import numpy as np
import pytest

import bivlife as bl


@pytest.mark.parametrize("scale", [1e-12, 1000, 1e25])
def test_a_long_sample_reads_back_exactly(run, scale):
    line = f"sample --model load-sharing shape=2 scale={scale} load=3 -n 7e4 --seed 1"
    data = bl.read(io.StringIO(run(line).out))
    expected = bl.LoadSharing(2, scale, 3).sample(70_000, rng=1)
    np.testing.assert_array_equal([data.x, data.y], [expected.x, expected.y])


def test_simulate_is_the_study_of_the_library(run):
    line = (
        "simulate --model marshall-olkin rate1=1 rate2=2 rate3=1 --fix shape=1 -n 30 --level 0.9 "
        "--replicates 300 --censoring common:0.5 --stress-strength --workers 2"
    )
    document = run(f"{line} --json").json
    study = bl.simulate(
        bl.MarshallOlkin(1, 2, 1),
        30,
        300,
        bl.MarshallOlkinEstimator(shape=1),
        bl.RandomCensoring.common(0.5),
        {"stress_strength": lambda d: d.stress_strength()},
        rng=document["seed"],
        level=0.9,
    )
    assert document["results"] == [{"name": name, **asdict(each)} for name, each in study.items()]
    assert document["results"][-1]["truth"] == 0.25
    assert document["censoring"] == "common:0.5:1.0"
    assert run(f"{line} --seed 7").out.endswith("The seed is 7.\n")


def test_each_question_has_its_true_value(run):
    """Independent exponential lives of rate 1, fitted by another model."""
    line = (
        "simulate --model marshall-olkin rate1=1 rate2=1 rate3=0 --fit load-sharing -n 20 --seed 1 "
        "--replicates 5 --series 1 --parallel 1 --warranty 1 2 --mean-life parallel "
        "--b-life series 10 --csv"
    )
    failed = 1 - np.exp([-1, -2])
    truths = [np.exp(-2), 1 - failed[0] ** 2, failed.prod(), 1.5, -np.log(0.9) / 2]
    assert [float(row["truth"]) for row in run(line).rows] == pytest.approx(truths)


def test_a_target_that_is_infinite_is_refused():
    truth = bl.Independent(0.8, 1, 2, 1, margins="loglogistic")
    with pytest.raises(ValueError, match="'mean' is infinite for this truth"):
        bl.simulate(truth, 30, 10, targets={"mean": lambda d: d.marginal_x.mean()})
