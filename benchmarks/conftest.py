"""Collects the benchmarks' figures and prints them as tables when the run ends."""

import platform
import time
from collections import defaultdict

import numpy as np
import pytest
import scipy

import bivlife as bl

# By table, row and column: seconds by side for a ratio, a list of ratios, or any other text.
TABLES = defaultdict(lambda: defaultdict(dict))


@pytest.fixture
def race(benchmark):
    """Time what has no other side, by its best round for each of `units`."""

    def run(table, row, column, function, units=1, rounds=7):
        result = benchmark.pedantic(function, rounds=rounds)
        TABLES[table][row][column] = duration(benchmark.stats["min"] / units)
        return result

    return run


@pytest.fixture
def duel():
    """Time both sides of a ratio turn by turn, so that a noisy spell slows both.

    Each is its best round, for each of its `units`. Gives what the two returned. The ratio also
    counts in a cell `among` others, which shows their median and their largest.
    """

    def run(
        table, row, column, theirs, ours, units=(1, 1), rounds=7, clock=time.process_time, among=()
    ):
        best, results = {"theirs": np.inf, "ours": np.inf}, {}
        for _ in range(rounds):
            for side, function, count in zip(best, (theirs, ours), units, strict=True):
                results[side] = None  # Its memory is not to be freed on the clock.
                start = clock()
                results[side] = function()
                best[side] = min(best[side], (clock() - start) / count)
        TABLES[table][row][column] = best
        if among:
            ratios = TABLES[among[0]][among[1]].setdefault(among[2], [])
            ratios.append(best["theirs"] / best["ours"])
        return results["theirs"], results["ours"]

    return run


@pytest.fixture
def report():
    def note(table, row, column, text):
        TABLES[table][row][column] = text

    return note


def duration(seconds):
    scale, unit = next(
        u for u in [(1, "s"), (1e-3, "ms"), (1e-6, "us"), (0, "ns")] if seconds >= u[0]
    )
    return f"{seconds / (scale or 1e-9):.3g} {unit}"


def two_figures(ratio):
    rounded = float(f"{ratio:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def cell(figure, with_times):
    if isinstance(figure, str):
        return figure
    if isinstance(figure, list):
        return f"{two_figures(np.median(figure))}, {two_figures(max(figure))}"
    ratio = figure["theirs"] / figure["ours"]
    times = f"{duration(figure['theirs'])} / {duration(figure['ours'])}"
    return f"{two_figures(ratio)}x ({times})" if with_times else two_figures(ratio)


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    write = terminalreporter.write_line
    write(
        f"\n{platform.machine()}, {bl.instruction_set}; Python {platform.python_version()}, ",
    )
    write(f"NumPy {np.__version__}, SciPy {scipy.__version__}")
    for title, rows in TABLES.items():
        columns = list(dict.fromkeys(column for row in rows.values() for column in row))
        write(f"\n| {' | '.join([title, *columns])} |\n{'|---' * (len(columns) + 1)}|")
        for name, row in rows.items():
            cells = (cell(row.get(column, ""), len(columns) < 7) for column in columns)
            write(f"| {' | '.join([name, *cells])} |")
