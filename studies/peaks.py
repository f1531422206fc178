"""Fits of data that says little: late entry at old ages, and few inspections.

    python studies/peaks.py [--samples 100] [--margins NAME] [MODEL ...]

It counts the statuses, and the fits that are on a lower peak: those that some fit with one
parameter held, at a value from a wide grid, beats.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

import bivlife as bl

TRUTHS = {
    "MarshallOlkin": bl.MarshallOlkin(0.7, 0.7, 0.3, 2),
    "Downton": bl.Downton(2, 1, 2, 1, 0.6),
    "LoadSharing": bl.LoadSharing(2, 1, 2),
    "Freund": bl.Freund(0.7, 0.7, 2, 2, 2),
    "Clayton": bl.Clayton(2, 1, 2, 1.2, 1),
    "Gumbel": bl.Gumbel(2, 1, 2, 1.2, 1.6),
    "Frank": bl.Frank(2, 1, 2, 1.2, 4),
    "Gaussian": bl.Gaussian(2, 1, 2, 1.2, 0.55),
    "Joe": bl.Joe(2, 1, 2, 1.2, 2),
    "Independent": bl.Independent(2, 1, 2, 1.2),
}
SHAPES = [0.1, 0.5, 1.5, 4, 12]
GRIDS = {
    "MarshallOlkin": {"shape": SHAPES, "rate1": [0], "rate2": [0], "rate3": [0]},
    "Downton": {"rho": [0, 0.5, 0.9, 0.99, 0.999, 0.9999]},
    "LoadSharing": {"shape": SHAPES, "load": [0.03, 0.3, 3, 30, 300]},
    "Freund": {"shape": SHAPES},
    "Clayton": {"theta": [0, 1, 4, 15, 60, 500]},
    "Gumbel": {"theta": [1, 1.5, 3, 10, 40, 300]},
    "Frank": {"theta": [-500, -40, -5, 0, 5, 20, 80, 600]},
    "Gaussian": {"rho": [-0.9999, -0.99, -0.6, 0, 0.6, 0.95, 0.999, 0.99999]},
    "Joe": {"theta": [1, 2, 5, 20, 80, 600]},
    "Independent": {"shape1": SHAPES, "shape2": SHAPES},
}


def late_entry(
    truth: bl.Distribution, m: int, *, n: int, survivors: float, watch: float
) -> bl.Pairs:
    """Units enter from the age that a share `survivors` reaches to 1.6 times that age."""
    rng, youngest = np.random.default_rng(1), truth.series.ppf(1 - survivors)
    parts, count = [], 0
    while count < m * n:
        lives, entry = truth.sample(500_000, rng=rng), youngest * rng.uniform(1, 1.6, 500_000)
        parts.append(np.array([lives.x, lives.y, entry])[:, np.minimum(lives.x, lives.y) > entry])
        count += parts[-1].shape[1]
    x, y, entry = np.hstack(parts)[:, : m * n].reshape(3, m, n)
    end = entry + watch
    times = np.minimum(x, end), np.minimum(y, end)
    return bl.Pairs(*times, x <= end, y <= end, x_entry=entry, y_entry=entry)


def inspections(truth: bl.Distribution, m: int, *, n: int, visits: int) -> bl.Pairs:
    """Each unit is inspected at random ages of its own."""
    rng = np.random.default_rng(2)
    lives, ages = truth.sample((m, n), rng=rng), rng.uniform(0.1, 2, (visits, m, n))
    ends = []
    for life in lives.x, lives.y:
        ends += np.where(ages < life, ages, 0).max(0), np.where(ages < life, np.inf, ages).min(0)
    return bl.Pairs.from_intervals(*ends)


DESIGNS: dict[str, Callable[..., bl.Pairs]] = {
    "old, brief watch": partial(late_entry, n=100, survivors=0.2, watch=0.3),
    "very old, brief watch": partial(late_entry, n=100, survivors=0.03, watch=0.1),
    "old, long watch": partial(late_entry, n=150, survivors=0.1, watch=1),
    "middle-aged, 30 pairs": partial(late_entry, n=30, survivors=0.6, watch=0.5),
    "one inspection, 20 pairs": partial(inspections, n=20, visits=1),
    "one inspection, 50 pairs": partial(inspections, n=50, visits=1),
    "one inspection, 150 pairs": partial(inspections, n=150, visits=1),
    "three inspections, 40 pairs": partial(inspections, n=40, visits=3),
}


def study(model: str, design: str, samples: int, margins: str) -> None:
    truth, estimator = TRUTHS[model], partial(getattr(bl, f"{model}Estimator"), margins=margins)
    if margins != "weibull":
        truth = type(truth)(**truth.params, margins=margins)
    data = DESIGNS[design](truth, samples)
    fits = estimator().fit_many(data)
    held = [
        estimator(**{name: value}).fit_many(data).loglik
        for name, grid in GRIDS[model].items()
        for value in grid
    ]
    lower = np.count_nonzero(np.fmax.reduce(held) > fits.loglik + 1e-4)
    print(f"{model}, {design}: {fits.counts}; on a lower peak {lower}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(TRUTHS))
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--margins", default="weibull")
    options = parser.parse_args()
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    for name in options.models:
        for design in DESIGNS:
            study(name, design, options.samples, options.margins)
