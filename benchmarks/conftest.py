"""Collects the benchmarks' figures and prints them as tables when the run ends."""

import platform
from collections import defaultdict

import numpy as np
import pytest
import scipy

import bivlife as bl

# By table, row and column: seconds by side for a ratio, or the text of any other figure.
TABLES = defaultdict(lambda: defaultdict(dict))


@pytest.fixture
def race(benchmark):
    """Time one side of a ratio, "theirs" or "ours", by its best round for each of `units`."""

    def run(table, row, column, side, function, units=1, rounds=7):
        result = benchmark.pedantic(function, rounds=rounds)
        for name in row if isinstance(row, list) else [row]:
            TABLES[table][name].setdefault(column, {})[side] = benchmark.stats["min"] / units
        return result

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


def cell(figure):
    if isinstance(figure, str):
        return figure
    if len(figure) < 2:
        return duration(*figure.values())
    ratio = figure["theirs"] / figure["ours"]
    times = f"{duration(figure['theirs'])} / {duration(figure['ours'])}"
    return f"{ratio:,.{0 if ratio >= 10 else 2}f}x ({times})"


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
            write(f"| {' | '.join([name, *(cell(row.get(column, '')) for column in columns)])} |")
