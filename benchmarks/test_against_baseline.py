"""Ratios to baseline.py on one thread. Ours includes validation and standard errors."""

from functools import partial

import numpy as np
import pytest

import baseline
import bivlife as bl
from workloads import MODELS, columns, estimator, randomly_censored, type1_sample

TABLE = "Against NumPy and SciPy"
pytestmark = pytest.mark.parametrize("model", MODELS)


def race_batch(duel, row, model, data, shape=None):
    shapes = [name for name in MODELS[model][0].params if "shape" in name]
    ours = estimator(model, **dict.fromkeys(shapes, shape))
    few, fit = [columns(data[index]) for index in range(25)], baseline.FITS[model]

    def fit_all():
        fits = ours.fit_many(bl.Pairs(*columns(data)))
        return fits.se, fits.loglik

    def fit_few():
        return [fit(*sample, shape) for sample in few]

    found, (_, tops) = duel(TABLE, row, model, fit_few, fit_all, (len(few), len(data)), rounds=4)
    for index, (_, top) in enumerate(found):
        # BFGS only nears a boundary, and its fixed rule for an unwatched failure has an error.
        assert tops[index] == pytest.approx(top, abs=1e-3), f"not the same fit of sample {index}"


def test_fit_many(duel, model):
    race_batch(duel, "`fit_many`, 100 pairs", model, type1_sample(model, (20_000, 100)))


def test_large_fit(duel, model):
    data, row = columns(type1_sample(model, 1_000_000)), "`fit`, 1,000,000 pairs"

    def ours():
        fits = [estimator(model).fit(bl.Pairs(*data)) for _ in range(10)]
        return [(fit.se, fit.loglik) for fit in fits]

    found, fits = duel(TABLE, row, model, lambda: baseline.FITS[model](*data), ours, (1, 10), 2)
    assert found[1] == pytest.approx(fits[0][1], abs=0.01), "not the same fit"


def test_sample(duel, model):
    (truth, limits), n = MODELS[model], 1_000_000
    theirs = partial(baseline.sample, model, truth.params, n, limits, 1)
    row, ours = "`sample`, a pair", lambda: columns(type1_sample(model, n))
    for x, *_ in duel(TABLE, row, model, theirs, ours, (n, n), rounds=15):
        assert np.mean(x <= 0.5) == pytest.approx(truth.marginal_x.cdf(0.5), abs=0.003)


def test_complete_data(duel, model):
    data = MODELS[model][0].sample((10_000, 100), rng=1)
    race_batch(duel, "`fit_many`, complete data", model, data)


def test_random_censoring(duel, model):
    data = randomly_censored(model, (3000, 100))
    race_batch(duel, "`fit_many`, random censoring", model, data)


def test_strong_dependence(duel, model):
    if model != "Downton":
        pytest.skip("about rho")
    data = bl.Downton(1.5, 1, 0.8, 2, 0.99).sample((5000, 100), bl.TypeI(1.15, 2.5), rng=1)
    race_batch(duel, "`fit_many`, rho = 0.99", model, data)


def test_fixed_shape(duel, model):
    data, shape = type1_sample(model, (10_000, 100)), 1.2 if model == "Downton" else 1.75
    race_batch(duel, "`fit_many`, fixed shape", model, data, shape)


def test_twenty_pairs(duel, model):
    race_batch(duel, "`fit_many`, 20 pairs", model, type1_sample(model, (20_000, 20)))


@pytest.mark.parametrize("optimizer", ["trust-exact", "newton"])
def test_latency(duel, model, optimizer):
    data, ours = columns(type1_sample(model, 100)), estimator(model, optimizer)

    def fit_once():
        fit = ours.fit(bl.Pairs(*data))
        return fit.se, fit.loglik

    row = f"One `fit` of 100 pairs, {optimizer}"
    found, fit = duel(TABLE, row, model, lambda: baseline.FITS[model](*data), fit_once, rounds=30)
    assert found[1] == pytest.approx(fit[1], abs=1e-3), "not the same fit"
