"""Fits of data that says little: late entry at old ages, and few inspections.

    python studies/peaks.py [--samples 100] [--margins NAME] [MODEL ...]

It counts the statuses, and the fits that are on a lower peak: those that some fit with one
parameter held, at a value from a wide grid, beats.
"""

import argparse
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import bivlife as bl

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
from field_data import TRUTHS, entered_late, inspected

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
    youngest = truth.series.ppf(1 - survivors)
    return entered_late(truth, (m, n), (youngest, 1.6 * youngest), watch)


def inspections(truth: bl.Distribution, m: int, *, n: int, visits: int) -> bl.Pairs:
    return inspected(truth, (m, n), visits)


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
