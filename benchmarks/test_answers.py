"""What an answer costs, beside the fit that it follows."""

import pytest

import baseline
import bivlife as bl
from workloads import FAMILIES, columns, estimator, type1_sample

TABLE, SAMPLES = "An answer over `fit_many`, 100 pairs", 4000
BOUNDS, CALIBRATED = "An interval over `fit_many`, a sample", 8
QUESTIONS = {
    "`series_reliability`": lambda fits, d, **how: fits.series_reliability(
        d.series.ppf(0.01), **how
    ),
    "`parallel_reliability`": lambda fits, d, **how: fits.parallel_reliability(
        d.parallel.ppf(0.001), **how
    ),
    "`hazard`, series": lambda fits, d, **how: fits.hazard(0.7, "series", **how),
    "`hazard`, parallel": lambda fits, d, **how: fits.hazard(0.7, "parallel", **how),
    "`b_life`, series": lambda fits, d, **how: fits.b_life("series", **how),
    "`b_life`, parallel": lambda fits, d, **how: fits.b_life("parallel", **how),
    "`mean_life`, series": lambda fits, d, **how: fits.mean_life("series", **how),
    "`mean_life`, parallel": lambda fits, d, **how: fits.mean_life("parallel", **how),
    "`stress_strength`": lambda fits, d, **how: fits.stress_strength(**how),
    "`warranty_probability`": lambda fits, d, **how: fits.warranty_probability(0.5, 0.8, **how),
}
both_sides = pytest.mark.parametrize("side", ["theirs", "ours"])


@both_sides
@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("model", FAMILIES)
def test_answer(race, model, question, side):
    data, ours = type1_sample(model, (SAMPLES, 100)), estimator(model)
    fits, ask = ours.fit_many(data), QUESTIONS[question]
    sides = {
        "theirs": lambda: ask(fits, FAMILIES[model][0], method="transformed"),
        "ours": lambda: ours.fit_many(data),
    }
    race(TABLE, question, model, side, sides[side], SAMPLES, rounds=5)


@both_sides
@pytest.mark.parametrize("question", list(QUESTIONS)[:2])
@pytest.mark.parametrize("model", FAMILIES)
def test_default_interval(race, model, question, side):
    data, ours = type1_sample(model, (SAMPLES, 100)), estimator(model)
    fits, ask = ours.fit_many(data), QUESTIONS[question]
    sides = {"theirs": lambda: ask(fits, FAMILIES[model][0]), "ours": lambda: ours.fit_many(data)}
    race(BOUNDS, f"{question}, default, 100 pairs", model, side, sides[side], SAMPLES, rounds=5)


@both_sides
@pytest.mark.parametrize("model", FAMILIES)
def test_calibrated_bound(race, model, side):
    """The mean over several samples, since those on a boundary take the longest."""
    data, ours = type1_sample(model, (SAMPLES, 30)), estimator(model)
    fits, how = (
        ours.fit_many(data[:CALIBRATED]),
        {"method": "calibrated", "side": "lower", "rng": 1},
    )
    sides = {
        "theirs": lambda: QUESTIONS["`parallel_reliability`"](fits, FAMILIES[model][0], **how),
        "ours": lambda: ours.fit_many(data),
    }
    count = CALIBRATED if side == "theirs" else SAMPLES
    race(BOUNDS, "A calibrated bound, 30 pairs", model, side, sides[side], count, rounds=2)


@both_sides
def test_whole_job(race, side):
    """From arrays to a reliability with its default interval, against the baseline's fit alone."""
    model, arrays = "MarshallOlkin", columns(type1_sample("MarshallOlkin", 100))
    sides = {
        "theirs": lambda: baseline.FITS[model](*arrays),
        "ours": lambda: estimator(model, "newton").fit(bl.Pairs(*arrays)).parallel_reliability(0.3),
    }
    row = "Arrays to one `parallel_reliability`, 100 pairs"
    race("Against NumPy and SciPy", row, model, side, sides[side], rounds=200)
