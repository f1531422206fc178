"""How often one-sided 95% bounds hold, in life tests drawn at random: docs/intervals.md.

    python studies/bounds.py

A cell is one bound on one quantity of one life test. Those that do worst may only have been
unlucky, so they are measured again on new samples, and the worst of these with the calibrated bound
too. A sample without a maximum makes no claim, so it is no miss; one with a maximum and no bound is
a miss. The constants of the default method were chosen on the tests of seeds 1 and 2.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

import bivlife as bl
from printing import print_heading, print_row
from truths import LifeTest, Target, life_test

SIDES = ("lower", "upper")
LEAST, MOST, WIDEST = 93.5, 96.5, 3
SAMPLES_FOR_WIDTH = 200
THINNING = 8  # Of a costly test's samples.
PAIRS_AT_ONCE = 2_000_000
# No corrected root is less than half the normal quantile, so its bound holds where this one does.
SURE = NormalDist().cdf(NormalDist().inv_cdf(0.95) / 2)


class Cell(NamedTuple):
    test: LifeTest
    target: Target
    side: str
    holds: float  # Percentages: of all samples,
    holds_if_fitted: float  # and of those with a maximum.
    fitted: float
    unsettled: float
    width: float  # The median bound on a failure probability, over the plain profile's.


def missed(target, estimate, side):
    return ~(estimate.lower <= target.truth if side == "lower" else estimate.upper >= target.truth)


def measure(arguments, number):
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    test, cells = life_test(number, arguments.seed), []
    data = test.sample(arguments.samples // (THINNING if test.costly else 1), [arguments.seed])
    fits, few = test.fit(data), test.fit(data[:SAMPLES_FOR_WIDTH])
    found = ~np.isnan(fits.loglik)
    for target in test.targets if found.any() else ():
        estimate, width = target.estimate(fits, 0.9), np.nan
        if target.method.endswith("reliability") and found[:SAMPLES_FOR_WIDTH].any():
            ours, plain = estimate.lower, target.estimate(few, 0.9, method="profile").lower
            width = np.nanmedian(1 - ours[:SAMPLES_FOR_WIDTH]) / np.nanmedian(1 - plain)
        for side in SIDES:
            wrong, unsettled = missed(target, estimate, side), np.isnan(getattr(estimate, side))
            shares = ~(wrong & found), ~wrong[found], found, unsettled[found]
            cells.append(Cell(test, target, side, *(100 * s.mean() for s in shares), width))
    return cells


def remeasure(seed, samples, cell, **options):
    """The percentage of new samples in which a method's bound holds."""
    warnings.simplefilter("ignore", bl.BivlifeWarning)
    test, target, side = cell[:3]
    samples //= THINNING if test.costly else 1
    batches, misses = -(-samples * test.pairs // PAIRS_AT_ONCE), 0
    for batch in range(batches):
        data = test.sample(samples // batches, [seed, 1 + batch])
        fits = test.fit(data)
        sure = target.estimate(fits, SURE, side=side, method="profile")
        doubtful = missed(target, sure, side) & ~np.isnan(fits.loglik)
        if doubtful.any():
            bound = target.estimate(test.fit(data[doubtful]), 0.95, side=side, **options)
            misses += missed(target, bound, side).sum()
    return 100 - 100 * misses / (samples // batches * batches)


def describe(cell):
    return cell.test.number, cell.test, f"{cell.target.label}, {cell.side}"


def report_all(cells, samples):
    holds, error = np.array([cell.holds for cell in cells]), 100 * np.sqrt(0.05 * 0.95 / samples)
    print(f"{len(cells):,} cells; the Monte Carlo error of each is {error:.1f}.")
    print("Hold, least to median:", np.percentile(holds, [0, 1, 5, 50]).round(1))
    print(f"Below {LEAST}: {np.sum(holds < LEAST)}")
    unsettled = [cell.unsettled for cell in cells]
    print(f"Ends that are NaN: {np.mean(unsettled):.3f}%, at most {max(unsettled):.1f}%")
    widths = sorted((c for c in cells if c.side == "lower" and c.width > 0), key=lambda c: -c.width)
    print(f"The widest of {len(widths):,}, where {WIDEST} is allowed:")
    for cell in widths[: 1 + sum(cell.width > WIDEST for cell in widths)]:
        print(f"  {cell.width:.2f}, from {cell.test.failures:.0f} failures:", *describe(cell))
    for least, most in ((90, 101), (50, 90), (0, 50)):
        part = [cell.holds_if_fitted for cell in cells if least <= cell.fitted < most]
        print(
            f"With a maximum in {least}% of samples or more, {len(part)} cells hold in at least "
            f"{min(part, default=np.nan):.1f}% of those samples."
        )

    moderate = [c for c in cells if c.test.strength == "moderate" and c.test.failures >= 20]
    doubles = {cell.test.number: cell.test for cell in moderate}
    doubles = {number: test.double_failures for number, test in doubles.items()}
    print_heading("Moderate dependence, 20 failures", "Cells", "Median", f"Above {MOST}", "Most")
    for label, many in (("10 double failures or more", True), ("fewer", False)):
        part = [c.holds_if_fitted for c in moderate if (doubles[c.test.number] >= 10) == many]
        if part:
            above = sum(each > MOST + 2 * error for each in part)
            print_row(label, len(part), f"{np.median(part):.1f}", above, f"{max(part):.1f}")


def report_worst(cells, arguments, pool):
    """The cells of one life test share their luck, so each test gives only its worst."""
    by_test = {cell.test.number: cell for cell in reversed(cells)}
    worst = sorted(by_test.values(), key=lambda cell: cell.holds)[: arguments.worst]

    def again(cells, samples, **options):
        return pool.map(partial(remeasure, arguments.seed, samples, **options), cells)

    rows = sorted(zip(again(worst, arguments.again), worst, strict=True), key=lambda row: row[0])
    print_heading("Test", "", "Bound", "At first", "auto")
    for holds, cell in rows:
        print_row(*describe(cell), f"{cell.holds:.1f}", f"{holds:.1f}")

    worst = [cell for _, cell in rows[: arguments.compared]]
    calibration = {"replicates": arguments.replicates, "rng": arguments.seed}
    columns = (
        again(worst, arguments.again, method="profile"),
        again(worst, arguments.calibrated, method="calibrated", **calibration),
    )
    print_heading("Test", "", "Bound", "profile", "calibrated")
    for cell, *holds in zip(worst, *columns, strict=True):
        print_row(*describe(cell), *(f"{each:.1f}" for each in holds))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default, purpose in (
        ("seed", 3, "of the life tests and their samples"),
        ("tests", 240, "life tests"),
        ("samples", 1500, "of each test"),
        ("worst", 16, "cells that are measured again"),
        ("again", 20_000, "samples for them"),
        ("compared", 6, "of those cells that other methods are tried on"),
        ("calibrated", 2000, "samples for their calibrated bound"),
        ("replicates", 199, "of each calibrated bound"),
        ("workers", 2, "processes; the result is the same"),
    ):
        parser.add_argument(f"--{name}", type=int, default=default, help=purpose)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.workers) as pool:
        tests = pool.map(partial(measure, arguments), range(arguments.tests))
        cells = sorted((cell for test in tests for cell in test), key=lambda cell: cell.holds)
        report_all(cells, arguments.samples)
        report_worst(cells, arguments, pool)


if __name__ == "__main__":
    main()
