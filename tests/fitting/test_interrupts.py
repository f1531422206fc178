"""Ctrl-C reaches the compiled loop. The tests count samples, and time nothing."""

import threading

import numpy as np
import pytest

import bivlife as bl
from bivlife._fitting.solution import Solution
from bivlife._kernels import fitting
from bivlife._parallel import checkpoint, pool
from bivlife._results.estimator import model_to_fit


def test_a_batch_stops_at_an_exception_from_its_check():
    def interrupt():
        raise KeyboardInterrupt

    rows = bl.Downton(1.5, 1, 1.4, 2, 0.7).sample(200_000, rng=1).rounded(1e-3)
    model, offsets = model_to_fit(bl.DowntonEstimator()), np.arange(0, len(rows) + 1, 1000)
    solution = Solution.blank(model, len(offsets) - 1)
    with pytest.raises(KeyboardInterrupt):
        fitting.fit_batch(
            model.kernel, rows, offsets, model.held, model.leaders, solution.records, interrupt
        )
    assert not solution.passes[1:].any()


def test_running_tasks_end_with_the_call_that_started_them():
    started, release = threading.Event(), threading.Event()

    def endless():
        started.set()
        for _ in range(6000):  # Only so that a fault cannot hang the tests.
            checkpoint()
            release.wait(0.01)

    with pool(2) as threads:
        task = threads.submit(endless)
        started.wait()
    assert isinstance(task.exception(), KeyboardInterrupt)
