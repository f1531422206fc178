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


# The two shapes, the scale, the spread of the coefficients, and the share that is censored.
DESIGNS = {
    "30% censored": (1.5, 0.8, 1, 0.2, 0.3),
    "30% censored, in hours": (2, 1.5, 1000, 0.2, 0.3),
    "70% censored, in hours": (2, 3, 1000, 0.4, 0.7),
}


@cache
def frame_of(size, design="30% censored"):
    """Clayton pairs with ten effects on each margin."""
    shape1, shape2, scale, spread, censored = DESIGNS[design]
    generator = np.random.default_rng(1)
    table = generator.normal(size=(size, len(NAMES)))
    x, y = scale * np.exp(table @ generator.normal(0, spread, (len(NAMES), 2))).T
    data = bl.Clayton(shape1, x, shape2, y, 2).sample(size, rng=1)
    data = data.censor(bl.TypeI(*np.quantile([data.x, data.y], 1 - censored, axis=1)))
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


@pytest.mark.parametrize("design", DESIGNS)
def test_against_lifelines(duel, design):
    frame, row = (
        frame_of(100_000, design),
        f"lifelines over one joint fit of 100,000 pairs, {design}",
    )
    # Several of ours a turn, so that both sides' times are long enough to measure.
    (fits, _), _ = duel(
        TABLE, row, "", lambda: apart(frame), lambda: [joint(frame) for _ in range(5)], (1, 5), 5
    )
    independent = joint(frame, bl.IndependentEstimator)[0]
    assert sum(fit.log_likelihood_ for fit in fits) == pytest.approx(independent.loglik, abs=0.05)


@pytest.mark.parametrize("arguments", [("both",), ("x", "y")], ids="-".join)
def test_batch_beside_the_plain_fit(duel, arguments):
    (truth, limits), plain = FAMILIES["Clayton"], bl.ClaytonEstimator()
    table = dict(zip("ab", np.random.default_rng(1).normal(size=(2, SAMPLES, 100)), strict=True))
    drawn, effect = truth.sample((SAMPLES, 100), rng=1), np.exp(0.3 * table["a"] - 0.2 * table["b"])
    stretched, unchanged = (
        columns(bl.Pairs(drawn.x * each, drawn.y * each).censor(bl.TypeI(*limits)))
        for each in (effect, 1)
    )
    model = bl.Regression(plain, **dict.fromkeys(arguments, "a + b"))
    errors, _ = duel(
        TABLE,
        f"`fit_many` with two covariates under {' and '.join(arguments)}, over the plain one",
        "",
        lambda: model.fit_many(bl.Pairs(*stretched, covariates=table)).se,
        lambda: plain.fit_many(bl.Pairs(*unchanged)).se,
        (SAMPLES, SAMPLES),
    )
    assert np.isfinite(errors["shape1"]).all()


def test_time_is_linear(duel):
    large, small = map(frame_of, (1_000_000, 100_000))
    duel(
        TABLE, "Time at 1e6 pairs, over that at 1e5", "", lambda: joint(large), lambda: joint(small)
    )


def test_memory_is_linear(report):
    peaks = []
    for frame in map(frame_of, (1_000_000, 100_000)):
        tracemalloc.start()
        joint(frame)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    figure = f"{peaks[0] / peaks[1]:.2g}x ({peaks[0]:.0f} MB / {peaks[1]:.0f} MB)"
    report(TABLE, "Peak memory at 1e6 pairs, over that at 1e5", "", figure)
