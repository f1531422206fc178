"""What an answer costs, beside the fit that it follows."""

from functools import partial

import numpy as np
import pytest

import baseline
import bivlife as bl
from field_data import CASES, SIZES, case, plain
from workloads import columns, estimator, type1_sample

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.BivlifeWarning")
each_case = pytest.mark.parametrize(("model", "form"), CASES)
each_size = pytest.mark.parametrize("pairs", SIZES, ids="pairs{}_".format)

REPLICATES = 99
# With the rows of data whose fits are asked at once. None asks one fit, and counts its replicates.
METHODS = {"wald": 10**5, "transformed": 10**5, "profile": 2000, "adjusted": 2000, "auto": 2000}
METHODS |= {"bootstrap": None, "calibrated": None}


def questions(truth):
    """Each is the name of a call and its arguments."""
    return {
        "`confint`": ["confint"],
        "`series_reliability`": ["series_reliability", truth.series.ppf(0.01)],
        "`parallel_reliability`": ["parallel_reliability", truth.parallel.ppf(0.001)],
        "`stress_strength`": ["stress_strength"],
        "`warranty_probability`": ["warranty_probability", 0.5, 0.8],
    } | {
        f"`{name}`, {system}": [name, *times, system]
        for name, *times in (["hazard", 0.7], ["b_life"], ["mean_life"])
        for system in ("series", "parallel")
    }


SLOWER = {
    "`correlation`": lambda fits: fits.distribution.correlation(),
    "`kendall_tau`": lambda fits: fits.distribution.kendall_tau(),
    "`parallel.sf(1e-9)`": lambda fits: fits.distribution.parallel.sf(1e-9),
}


@each_case
@pytest.mark.parametrize("method", METHODS)
@each_size
def test_answers(duel, pairs, method, model, form):
    truth, ours = case(model, form)
    # A copula searches a small sample from several starts, so few make a long enough time.
    samples = 300 if pairs == 20 and truth.margins else 50_000 // pairs
    data, how = plain(truth, (samples, pairs)), {"method": method}
    if METHODS[method]:
        asked = min(max(METHODS[method] // pairs, 1), samples)
        fits = ours.fit_many(data[:asked])
    else:
        asked, first = REPLICATES, np.argmax(ours.fit_many(data).status == "converged")
        fits = ours.fit(data[first], bl.TypeI(1, 1))
        how |= {"replicates": REPLICATES, "rng": 1, "side": "lower"}
    table = f"`{method}` over `fit_many`, {pairs:,} pairs, {form or 'Weibull'}"
    summary = "An answer over `fit_many`", f'`method="{method}"`', f"{pairs:,} pairs"
    for row, (name, *arguments) in questions(truth).items():
        sides = partial(getattr(fits, name), *arguments, **how), partial(ours.fit_many, data)
        rounds = 2 if METHODS[method] else 1
        duel(table, row, model, *sides, (asked, len(data)), rounds, among=summary)


@each_case
@pytest.mark.parametrize("question", SLOWER)
def test_value_alone(duel, question, model, form):
    truth, ours = case(model, form)
    data = plain(truth, (1000, 100))
    sides = partial(SLOWER[question], ours.fit_many(data[:100])), partial(ours.fit_many, data)
    table = f"A value over `fit_many`, 100 pairs, {form or 'Weibull'}"
    duel(table, question, model, *sides, (100, len(data)), rounds=3)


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
