"""How time and memory grow with the work and fall with the workers."""

import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import bivlife as bl
from workloads import MODELS, estimator, type1_sample

TABLE = "Scaling"
each_model = pytest.mark.parametrize("model", MODELS)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def in_new_process(program):
    """What `program` prints, with `memory(field)` to read its own bytes from the kernel."""
    opening = """
import re, bivlife as bl
from workloads import *
def memory(field):
    return 1024 * int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
    command = [sys.executable, "-c", opening + program]
    return float(subprocess.check_output(command, cwd=Path(__file__).parent))


@each_model
@pytest.mark.parametrize("job", ["fit_many", "simulate", "fit"])
def test_two_workers(duel, job, model):
    truth, limits = MODELS[model]
    data = type1_sample(model, {"fit_many": (50_000, 100), "fit": 10_000_000}.get(job, 1))

    def run(workers):
        if job == "simulate":
            return bl.simulate(truth, 100, 50_000, None, bl.TypeI(*limits), rng=1, workers=workers)
        return getattr(estimator(model), job)(data, workers=workers)

    row = f"`{job}`, one worker / two"
    duel(TABLE, row, model, partial(run, 1), partial(run, 2), clock=time.perf_counter)


@each_model
def test_time_per_pair(duel, model):
    sizes = 10_000_000, 1_000_000
    sides = (partial(estimator(model).fit, type1_sample(model, size)) for size in sizes)
    duel(TABLE, "Time a pair, 1e7 / 1e6 pairs", model, *sides, sizes)


@on_linux
@each_model
def test_memory_per_pair(report, model):
    extra = in_new_process(f"""
estimator("{model}").fit(type1_sample("{model}", 100))
data = type1_sample("{model}", 10_000_000)
before = memory("VmRSS")
estimator("{model}").fit(data)
print(memory("VmHWM") - before)
""")
    report(TABLE, "Bytes a pair beyond the `Pairs`, 1e7 pairs", model, f"{extra / 1e7:.0f}")


@on_linux
@each_model
def test_memory_of_a_long_study(report, model):
    replicates = 10_000_000 if model == "MarshallOlkin" else 1_000_000
    peak = in_new_process(f"""
targets = {{"R": lambda d: d.series.sf(0.5)}}
bl.simulate(MODELS["{model}"][0], 20, {replicates}, targets=targets, rng=1, workers=2)
print(memory("VmHWM"))
""")
    report(TABLE, "Peak memory of `simulate`", model, f"{peak / 1e6:.0f} MB at {replicates:.0e}")


@on_linux
@each_model
def test_memory_after_a_million_fits(report, model):
    growth = in_new_process(f"""
data, newton = type1_sample("{model}", (1000, 30)), estimator("{model}", "newton")
def work(rounds):
    for index in range(rounds):
        newton.fit_many(data).se, newton.fit(data[0]).se, estimator("{model}").fit(data[0]).se
work(50)
before = memory("VmRSS")
work(1000)
print(memory("VmRSS") - before)
""")
    report(TABLE, "Growth over a million fits", model, f"{growth / 1e6:.1f} MB")


@on_linux
@each_model
def test_ctrl_c(report, model):
    program = f"""
import signal, time, bivlife as bl
signal.signal(signal.SIGINT, signal.default_int_handler)
print(flush=True)
try:
    targets = {{"R": lambda d: d.parallel.sf(1)}}
    bl.simulate(bl.{MODELS[model][0]!r}, 20, 10**12, None, bl.TypeI(1, 1.5), targets, workers=2)
except KeyboardInterrupt:
    print(time.time())
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(2)
        sent = time.time()
        child.send_signal(signal.SIGINT)
        report(
            TABLE, "Ctrl-C stops `simulate` in", model, f"{float(child.stdout.read()) - sent:.2f} s"
        )


@pytest.mark.parametrize("rho", [0.5, 0.9, 0.99, 0.9999, 0.99999999])
@pytest.mark.parametrize("function", ["logpdf", "logsf", "logcdf"])
def test_downton_point(race, function, rho):
    law = bl.Downton(1, 1, 1, 1, rho)
    data = law.sample(200_000, rng=1)
    evaluate = getattr(law, function)
    race("Downton, a point", function, f"rho {rho}", lambda: evaluate(data.x, data.y), len(data))


@pytest.mark.parametrize("module", ["numpy", "bivlife"])
def test_import(report, module, tmp_path, monkeypatch):
    # With compiled bytecode, as after an installation.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path))
    program = f"from time import *; t = perf_counter(); import {module}; print(perf_counter() - t)"
    times = [float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(21)]
    report("Other", f"`import {module}`", "Time", f"{1e3 * np.min(times):.0f} ms")


def test_bootstrap(race):
    limits = MODELS["Downton"][1]
    fit = estimator("Downton").fit(type1_sample("Downton", 100), bl.TypeI(*limits))
    row = "Bootstrap interval, 2,000 replicates of 100 Downton pairs"
    race("Other", row, "Time", lambda: fit.series_reliability(0.5, method="bootstrap"))


def test_calibrated_interval(race):
    fit = bl.MarshallOlkinEstimator().fit(bl.datasets.load("series_random_censoring"))
    row = "Calibrated interval, 30 Marshall-Olkin pairs"
    race("Other", row, "Time", lambda: fit.series_reliability(0.3, method="calibrated"))


def test_read(race, tmp_path):
    data, path = type1_sample("Downton", 100_000), tmp_path / "large.csv"
    np.savetxt(path, np.column_stack([data.x, data.y, data.x_event, data.y_event]), "%.9g", ",")
    path.write_text("x,y,x_event,y_event\n" + path.read_text() * 100)
    row = "`read`, a CSV of 10,000,000 rows"
    assert len(race("Other", row, "Time", lambda: bl.read(path), rounds=2)) == 10_000_000
    path.unlink()
