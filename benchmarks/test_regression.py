"""Regressions: against lifelines on the margins apart, beside the plain fit, and as they grow."""

import tracemalloc
from functools import cache

import numpy as np
import pandas
import pytest

import bivlife as bl
from workloads import FAMILIES, columns

TABLE = "Regression"
NAMES = [f"z{number}" for number in range(10)]
SAMPLES = 4000


@cache
def frame_of(size):
    """Clayton pairs with ten effects on each margin, about 35% censored."""
    generator = np.random.default_rng(1)
    table = generator.normal(size=(size, len(NAMES)))
    x, y = np.exp(table @ generator.normal(0, 0.2, (len(NAMES), 2))).T
    data = bl.Clayton(1.5, x, 0.8, 2 * y, 2).sample(size, bl.TypeI(1.15, 2.5), rng=1)
    lives = dict(zip(("x", "y", "x_event", "y_event"), columns(data), strict=True))
    return pandas.DataFrame(lives | dict(zip(NAMES, table.T, strict=True)))


def joint(frame, estimator=bl.ClaytonEstimator):
    data = bl.Pairs.from_frame(frame, covariates=NAMES)
    fit = bl.Regression(estimator(), x=NAMES, y=NAMES).fit(data)
    return fit, fit.se


def apart(frame):
    from lifelines import WeibullAFTFitter

    fits = [WeibullAFTFitter().fit(frame[[c, f"{c}_event", *NAMES]], c, f"{c}_event") for c in "xy"]
    return fits, [fit.standard_errors_ for fit in fits]


@pytest.mark.parametrize("side", ["theirs", "ours"])
def test_against_lifelines(race, side):
    frame, job = frame_of(100_000), apart if side == "theirs" else joint
    row = "lifelines on the two margins, over one joint fit: 100,000 pairs, 10 + 10 terms"
    fits, _ = race(TABLE, row, "", side, lambda: job(frame), rounds=3 if side == "theirs" else 15)
    if side == "theirs":
        ours = joint(frame, bl.IndependentEstimator)[0]
        assert sum(fit.log_likelihood_ for fit in fits) == pytest.approx(ours.loglik, abs=0.05)


@pytest.mark.parametrize("side", ["theirs", "ours"])
@pytest.mark.parametrize("arguments", [("both",), ("x", "y")], ids="-".join)
def test_batch_beside_the_plain_fit(race, arguments, side):
    truth, limits = FAMILIES["Clayton"]
    table = dict(zip("ab", np.random.default_rng(1).normal(size=(2, SAMPLES, 100)), strict=True))
    model, effect = bl.ClaytonEstimator(), np.ones((SAMPLES, 100))
    if side == "theirs":
        model = bl.Regression(model, **dict.fromkeys(arguments, "a + b"))
        effect = np.exp(0.3 * table["a"] - 0.2 * table["b"])
    drawn = truth.sample((SAMPLES, 100), rng=1)
    data = columns(bl.Pairs(drawn.x * effect, drawn.y * effect).censor(bl.TypeI(*limits)))
    table = table if side == "theirs" else None
    row = (
        f"`fit_many` with two covariates under {' and '.join(arguments)}, over Clayton's plain one"
    )
    errors = race(
        TABLE, row, "", side, lambda: model.fit_many(bl.Pairs(*data, covariates=table)).se, SAMPLES
    )
    assert np.isfinite(errors["shape1"]).all()


@pytest.mark.parametrize("side", ["theirs", "ours"])
def test_time_is_linear(race, side):
    frame = frame_of(1_000_000 if side == "theirs" else 100_000)
    race(TABLE, "Time at 1e6 pairs, over that at 1e5", "", side, lambda: joint(frame), rounds=5)


def test_memory_is_linear(report):
    peaks = []
    for frame in map(frame_of, (1_000_000, 100_000)):
        tracemalloc.start()
        joint(frame)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    figure = f"{peaks[0] / peaks[1]:.2g}x ({peaks[0]:.0f} MB / {peaks[1]:.0f} MB)"
    report(TABLE, "Peak memory at 1e6 pairs, over that at 1e5", "", figure)
