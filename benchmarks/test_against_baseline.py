"""Ratios to baseline.py on one thread. Ours includes validation and standard errors."""

import numpy as np
import pytest

import baseline
import bivlife as bl
from workloads import MODELS, columns, estimator, randomly_censored, type1_sample

TABLE = "Against NumPy and SciPy"
# The two sides of a ratio run one after the other, so a noisy spell tends to slow both.
pytestmark = [
    pytest.mark.parametrize("model", MODELS),
    pytest.mark.parametrize("side", ["theirs", "ours"]),
]


def race_batch(race, row, model, side, data, shape=None):
    shapes = [name for name in MODELS[model][0].params if "shape" in name]
    ours = estimator(model, **dict.fromkeys(shapes, shape))
    if side == "ours":
        race(TABLE, row, model, side, lambda: ours.fit_many(bl.Pairs(*columns(data))).se, len(data))
        return
    few, fit = [columns(data[index]) for index in range(25)], baseline.FITS[model]
    found = race(TABLE, row, model, side, lambda: [fit(*c, shape)[1] for c in few], len(few), 5)
    assert np.median(np.abs(ours.fit_many(data[:25]).loglik - found)) < 1e-3, "not the same fits"


def test_fit_many(race, model, side):
    race_batch(race, "`fit_many`, 100 pairs", model, side, type1_sample(model, (20_000, 100)))


def test_large_fit(race, model, side):
    data, row = columns(type1_sample(model, 1_000_000)), "`fit`, 1,000,000 pairs"

    def ours():
        fit = estimator(model).fit(bl.Pairs(*data))
        return fit.se, fit.loglik

    if side == "ours":
        race(TABLE, row, model, side, ours, rounds=25)
    else:
        found = race(TABLE, row, model, side, lambda: baseline.FITS[model](*data), rounds=2)
        assert found[1] == pytest.approx(ours()[1], abs=0.01), "not the same fit"


def test_sample(race, model, side):
    (truth, limits), n = MODELS[model], 1_000_000
    sides = {
        "theirs": lambda: baseline.sample(model, truth.params, n, limits, 1),
        "ours": lambda: columns(type1_sample(model, n)),
    }
    x = race(TABLE, "`sample`, a pair", model, side, sides[side], n, 15)[0]
    assert np.mean(x <= 0.5) == pytest.approx(truth.marginal_x.cdf(0.5), abs=0.003)


def test_complete_data(race, model, side):
    data = MODELS[model][0].sample((10_000, 100), rng=1)
    race_batch(race, "`fit_many`, complete data", model, side, data)


def test_random_censoring(race, model, side):
    data = randomly_censored(model, (3000, 100))
    race_batch(race, "`fit_many`, random censoring", model, side, data)


def test_strong_dependence(race, model, side):
    if model != "Downton":
        pytest.skip("about rho")
    data = bl.Downton(1.5, 1, 0.8, 2, 0.99).sample((5000, 100), bl.TypeI(1.15, 2.5), rng=1)
    race_batch(race, "`fit_many`, rho = 0.99", model, side, data)


def test_fixed_shape(race, model, side):
    data = type1_sample(model, (10_000, 100))
    race_batch(
        race,
        "`fit_many`, fixed shape",
        model,
        side,
        data,
        shape=1.2 if model == "Downton" else 1.75,
    )


def test_twenty_pairs(race, model, side):
    race_batch(race, "`fit_many`, 20 pairs", model, side, type1_sample(model, (20_000, 20)))


@pytest.mark.parametrize("optimizer", ["trust-exact", "newton"])
def test_latency(race, model, side, optimizer):
    data, ours = columns(type1_sample(model, 100)), estimator(model, optimizer)
    sides = {
        "theirs": lambda: baseline.FITS[model](*data),
        "ours": lambda: ours.fit(bl.Pairs(*data)).se,
    }
    race(TABLE, f"One `fit` of 100 pairs, {optimizer}", model, side, sides[side], rounds=30)
