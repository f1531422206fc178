"""What an answer costs, beside the fit that it follows."""

from functools import partial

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
SLOWER = {
    "`correlation`": lambda fits: fits.distribution.correlation(),
    "`kendall_tau`": lambda fits: fits.distribution.kendall_tau(),
    "`parallel.sf(1e-9)`": lambda fits: fits.distribution.parallel.sf(1e-9),
}


def beside_fit(duel, table, row, model, pairs, ask, asked=SAMPLES, rounds=5):
    """`ask` gets the fits of the first `asked` samples."""
    data, ours = type1_sample(model, (SAMPLES, pairs)), estimator(model)
    sides = partial(ask, ours.fit_many(data[:asked])), partial(ours.fit_many, data)
    duel(table, row, model, *sides, (asked, SAMPLES), rounds)


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("model", FAMILIES)
def test_answer(duel, model, question):
    ask = partial(QUESTIONS[question], d=FAMILIES[model][0], method="transformed")
    beside_fit(duel, TABLE, question, model, 100, ask)


@pytest.mark.parametrize("question", SLOWER)
@pytest.mark.parametrize("model", FAMILIES)
def test_value_alone(duel, model, question):
    beside_fit(duel, TABLE, f"{question}, no interval", model, 100, SLOWER[question], 200)


@pytest.mark.parametrize("question", list(QUESTIONS)[:2])
@pytest.mark.parametrize("model", FAMILIES)
def test_default_interval(duel, model, question):
    ask = partial(QUESTIONS[question], d=FAMILIES[model][0])
    beside_fit(duel, BOUNDS, f"{question}, default, 100 pairs", model, 100, ask)


@pytest.mark.parametrize("model", FAMILIES)
def test_calibrated_bound(duel, model):
    """The mean over several samples, since those on a boundary take the longest."""
    how = {"method": "calibrated", "side": "lower", "rng": 1}
    ask = partial(QUESTIONS["`parallel_reliability`"], d=FAMILIES[model][0], **how)
    beside_fit(duel, BOUNDS, "A calibrated bound, 30 pairs", model, 30, ask, CALIBRATED, rounds=2)


def test_whole_job(duel):
    """From arrays to a reliability with its default interval, against the baseline's fit alone."""
    model, arrays = "MarshallOlkin", columns(type1_sample("MarshallOlkin", 100))
    duel(
        "Against NumPy and SciPy",
        "Arrays to one `parallel_reliability`, 100 pairs",
        model,
        lambda: baseline.FITS[model](*arrays),
        lambda: estimator(model, "newton").fit(bl.Pairs(*arrays)).parallel_reliability(0.3),
        rounds=200,
    )
