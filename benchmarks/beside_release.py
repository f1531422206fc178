"""Time the benchmarks' workloads in this build and in another, turn by turn.

    pip install --no-deps --target released path/to/a/checkout/of/the/release
    python benchmarks/beside_release.py released [words in the rows' names ...]

Each build runs in a process of its own, and a figure is the best of the rounds.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import bivlife as bl
from workloads import FAMILIES, MODELS, columns, estimator, randomly_censored, type1_sample

# A name, and what prepares the work that is timed.
Workload = tuple[str, Callable[[], Callable[[], object]]]
SECONDS_A_ROW = 3


def batch(model: str, data: bl.Pairs, **fixed: float) -> Callable[[], object]:
    return lambda: estimator(model, **fixed).fit_many(bl.Pairs(*columns(data))).se


def single(model: str, size: int, optimizer: str = "trust-exact") -> Callable[[], object]:
    data, ours = columns(type1_sample(model, size)), estimator(model, optimizer)
    return lambda: ours.fit(bl.Pairs(*data)).se


def of_model(m: str) -> Iterator[Workload]:
    truth, limits = FAMILIES[m]
    shapes = {name: 1.2 if m == "Downton" else 1.75 for name in truth.params if "shape" in name}
    yield "fit_many", lambda: batch(m, type1_sample(m, (2000, 100)))
    yield "one fit, trust-exact", lambda: single(m, 100)
    if m not in MODELS:
        yield "fit_many, 10,000 pairs", lambda: batch(m, type1_sample(m, (20, 10_000)))
        return
    yield "one fit, newton", lambda: single(m, 100, "newton")
    yield "fit, 1e6 pairs", lambda: single(m, 1_000_000)
    yield "sample", lambda: partial(type1_sample, m, 1_000_000)
    yield "fit_many, complete", lambda: batch(m, truth.sample((2000, 100), rng=1))
    yield "fit_many, random censoring", lambda: batch(m, randomly_censored(m, (300, 100)))
    yield "fit_many, fixed shape", lambda: batch(m, type1_sample(m, (2000, 100)), **shapes)
    yield "fit_many, 20 pairs", lambda: batch(m, type1_sample(m, (2000, 20)))
    yield "simulate", lambda: partial(bl.simulate, truth, 100, 3000, None, bl.TypeI(*limits), rng=1)


def downton_points(function: str, rho: float) -> Callable[[], object]:
    law = bl.Downton(1, 1, 1, 1, rho)
    return partial(getattr(law, function), *columns(law.sample(200_000, rng=1))[:2])


def bootstrap() -> Callable[[], object]:
    fit = estimator("Downton").fit(type1_sample("Downton", 100), bl.TypeI(*MODELS["Downton"][1]))
    return partial(fit.series_reliability, 0.5, method="bootstrap", rng=1)


def reading(folder: Path) -> Callable[[], object]:
    path = folder / "large.csv"
    np.savetxt(path, np.column_stack(columns(type1_sample("Downton", 100_000))), "%.9g", ",")
    path.write_text("x,y,x_event,y_event\n" + path.read_text() * 20)
    return partial(bl.read, path)


def workloads(folder: Path) -> Iterator[Workload]:
    for model in [*MODELS, "Clayton", "Gumbel", "Frank"]:
        yield from ((f"{model}, {name}", prepare) for name, prepare in of_model(model))
    strong = partial(bl.Downton(1.5, 1, 0.8, 2, 0.99).sample, (1000, 100), bl.TypeI(1.15, 2.5), 1)
    yield "Downton, fit_many, rho 0.99", lambda: batch("Downton", strong())
    for function in ("logpdf", "logsf", "logcdf"):
        for rho in (0.5, 0.9, 0.9999):
            yield f"Downton, {function}, rho {rho}", partial(downton_points, function, rho)
    yield "bootstrap", bootstrap
    yield "read", partial(reading, folder)
    yield "import", lambda: partial(subprocess.check_call, [sys.executable, "-c", "import bivlife"])


def serve(folder: Path) -> None:
    """For each name on standard input, print the best time of a few runs."""
    table, current, work = dict(workloads(folder)), "", object
    for name in map(str.strip, sys.stdin):
        if name != current:
            current, work = name, table[name]()
        times: list[float] = []
        while sum(times) < 0.03:
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
        print(min(times), flush=True)


def compare(released: str, words: list[str]) -> None:
    command = [sys.executable, __file__, "--serve"]
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    builds = [
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=env)
        for env in (one_thread | {"PYTHONPATH": str(Path(released).resolve())}, one_thread)
    ]

    def timed(name: str) -> Iterator[float]:
        for build in builds:
            print(name, file=build.stdin, flush=True)
            yield float(build.stdout.readline())

    print("| Workload | Released | This build | Ratio of times |\n|---|---|---|---|")
    for name, _ in workloads(Path()):
        if all(word in name for word in words):
            rounds, start = [list(timed(name))], time.perf_counter()
            while len(rounds) < 5 or time.perf_counter() < start + SECONDS_A_ROW:
                rounds.append(list(timed(name)))
            old, new = 1e3 * np.min(rounds, axis=0)
            print(f"| {name} | {old:.3g} ms | {new:.3g} ms | {new / old:.2f} |", flush=True)
    for build in builds:
        build.communicate()


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        with tempfile.TemporaryDirectory() as scratch:
            serve(Path(scratch))
    else:
        compare(sys.argv[1], sys.argv[2:])
