"""The coverage of every kind of interval, and the size of the tests, as Markdown tables.

    python studies/coverage.py intervals     # docs/intervals.md, "Coverage"
    python studies/coverage.py tests         # docs/intervals.md, "Size"

Every method sees the same samples; the bootstrap sees only the first of them. Their number halves
at each larger n. A sample that has a maximum and no interval counts as a miss.
"""

import argparse
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import get_args

import numpy as np

import bivlife as bl
from bivlife._intervals import intervals as intervals_of
from bivlife._intervals.estimate import Method, Request
from bivlife._intervals.quantity import ParameterValue
from bivlife._model.distribution import points_of
from bivlife._results.results import fitted_of, reliability

METHODS = get_args(Method)
SIZES = (20, 50, 200)
CENSORED = (0.0, 0.3)
SYSTEMS = ("series", "parallel")
RELIABILITIES = (0.9, 0.5)
# Each truth, with its dependence parameter.
MODELS = [
    (bl.MarshallOlkin(1, 0.7, 0.5, 1.7), "rate3"),
    (bl.Downton(1.5, 1, 0.8, 2, 0.6), "rho"),
    (bl.LoadSharing(1.8, 1, 2.5), "load"),
]
NULLS = {
    "independence": [
        bl.MarshallOlkin(1, 0.7, 0, 1.7),
        bl.Downton(1.5, 1, 0.8, 2, 0),
        bl.LoadSharing(1.8, 1, 1),
        bl.Freund(1, 0.6, 1, 0.6, 1.5),
        bl.Clayton(1.5, 1, 0.8, 2, 0),
        bl.Gumbel(1.5, 1, 0.8, 2, 1),
        bl.Frank(1.5, 1, 0.8, 2, 0),
    ],
    "symmetry": [
        bl.MarshallOlkin(1, 1, 0.5, 1.7),
        bl.Downton(1.5, 1, 1.5, 1, 0.6),
        bl.Freund(1, 1, 2.5, 2.5, 1.5),
        bl.Clayton(1.5, 1, 1.5, 1, 2),
        bl.Gumbel(1.5, 1, 1.5, 1, 2),
        bl.Frank(1.5, 1, 1.5, 1, 5),
        bl.Independent(1.5, 1, 1.5, 1),
    ],
}


def name_of(truth):
    return type(truth).__name__


def fitted(truth, n, censored, samples, seed):
    """Type I limits leave the share `censored` of each component unfailed."""
    limits = (margin.ppf(1 - censored) for margin in (truth.marginal_x, truth.marginal_y))
    scheme = bl.TypeI(*limits) if censored else None
    estimator = getattr(bl, f"{name_of(truth)}Estimator")()
    data = truth.sample((samples, n), scheme, rng=[seed, n])
    return estimator.fit_many(data, censoring=scheme)


def misses(fits, truth, dependence, **options):
    """By target, the percentages that miss the truth, and whose lower end is above it."""
    targets = {
        f"{system} {level}": reliability(system, getattr(truth, system).ppf(1 - level))
        for system, level in product(SYSTEMS, RELIABILITIES)
    }
    targets["dependence"] = ParameterValue.of(points_of(truth).model, dependence)
    # Asked for together, the targets share the bootstrap's replicates.
    estimates = intervals_of(fitted_of(fits), list(targets.values()), Request(**options))
    found, scores = ~np.isnan(fits.loglik), {}
    for (name, quantity), estimate in zip(targets.items(), estimates, strict=True):
        value, lower, upper = (
            quantity.value(points_of(truth)),
            estimate.lower[found],
            estimate.upper[found],
        )
        covered = (lower <= value) & (value <= upper)
        scores[name] = 100 * np.mean(~covered), 100 * np.mean(lower > value)
    return scores


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*cells):
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def compare_methods(arguments, setting):
    """Each method's misses, and the number of samples without a maximum."""
    (truth, dependence), n, censored = setting
    thinning = 2 ** SIZES.index(n)
    fits = fitted(truth, n, censored, arguments.samples // thinning, arguments.seed)
    few = fitted(truth, n, censored, arguments.bootstrapped // thinning, arguments.seed)
    options = {"replicates": arguments.replicates, "rng": arguments.seed}
    # A replicate without a maximum is routine at n = 20, and the tables show what it costs.
    with warnings.catch_warnings(action="ignore", category=bl.IntervalWarning):
        scores = {
            m: misses(few if m == "bootstrap" else fits, truth, dependence, method=m, **options)
            for m in METHODS
        }
    return scores, np.count_nonzero(np.isnan(fits.loglik))


def intervals(arguments):
    extremes, without_maximum = defaultdict(list), 0
    print("Each cell: " + ", ".join(METHODS))
    targets = [f"{s} {r}" for s, r in product(SYSTEMS, RELIABILITIES)]
    print_heading("Model", "n", "Censored", *targets, "dependence")
    settings = list(product(MODELS, SIZES, CENSORED))
    with ProcessPoolExecutor(arguments.workers) as pool:
        outcomes = pool.map(partial(compare_methods, arguments), settings)
        for ((truth, _), n, censored), (by_method, lost) in zip(settings, outcomes, strict=True):
            without_maximum += lost
            cells = defaultdict(list)
            for method, scores in by_method.items():
                for target, (missed, too_high) in scores.items():
                    cells[target].append(f"{100 - missed:.1f}")
                    extremes[method, n, target == "dependence"].append((100 - missed, too_high))
            print_row(name_of(truth), n, f"{censored:.0%}", *map(" ".join, cells.values()))

    for title, of_dependence, column in (
        ("Reliabilities covered", False, 0),
        ("Lower end above the true reliability", False, 1),
        ("Dependence covered", True, 0),
    ):
        print_heading(title, *(f"n = {n}" for n in SIZES))
        for method in METHODS:
            seen = (np.array(extremes[method, n, of_dependence])[:, column] for n in SIZES)
            print_row(f'`"{method}"`', *(f"{each.min():.1f} to {each.max():.1f}" for each in seen))
    print(f"\nSamples without a maximum: {without_maximum}")


def tests(arguments):
    cells = list(product(SIZES[:2], CENSORED))
    print_heading("Test", "Model", *(f"n = {n}, {censored:.0%} censored" for n, censored in cells))
    for hypothesis, truths in NULLS.items():
        for truth in truths:
            sizes = []
            for n, censored in cells:
                fits = fitted(truth, n, censored, arguments.samples, arguments.seed)
                pvalues = getattr(fits, f"test_{hypothesis}")().pvalue[~np.isnan(fits.loglik)]
                sizes.append(f"{100 * np.mean(~(pvalues > 0.05)):.1f}")
            print_row(hypothesis, name_of(truth), *sizes)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=2)
    studies = parser.add_subparsers(required=True)
    first, second = studies.add_parser("intervals"), studies.add_parser("tests")
    first.add_argument("--samples", type=int, default=10_000)
    first.add_argument("--bootstrapped", type=int, default=1000, help="samples for the bootstrap")
    first.add_argument("--replicates", type=int, default=399, help="of each bootstrap interval")
    first.add_argument("--workers", type=int, default=2, help="processes; the result is the same")
    first.set_defaults(study=intervals)
    second.add_argument("--samples", type=int, default=20_000)
    second.set_defaults(study=tests)
    arguments = parser.parse_args()
    arguments.study(arguments)


if __name__ == "__main__":
    main()
