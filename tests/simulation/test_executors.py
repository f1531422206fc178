import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import pytest
from numpy.testing import assert_array_equal

import bivlife as bl
from bivlife._parallel import in_runs, pool

TRUTH = bl.Downton(1.5, 1, 0.8, 2, 0.6)


def test_process_pool():
    data = TRUTH.sample((2000, 50), rng=1)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        fits = bl.DowntonEstimator().fit_many(data, executor=processes)
        assert bl.simulate(TRUTH, 30, 100, rng=1, executor=processes) == bl.simulate(
            TRUTH, 30, 100, rng=1
        )
    assert_array_equal(fits.cov, bl.DowntonEstimator().fit_many(data).cov)


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_dask_with_a_worker_killed_in_mid_run(tmp_path):
    from dask.distributed import Client, LocalCluster

    caller, calls, victim = os.getpid(), tmp_path / "calls", tmp_path / "victim"

    def reliability(d):
        if os.getpid() != caller:
            with calls.open("a") as log:
                log.write(".")
            if calls.stat().st_size > 40 and not victim.exists():
                victim.write_text(str(os.getpid()))
                os._exit(1)
        return d.series.sf(0.5)

    def study(executor=None):
        return bl.simulate(TRUTH, 50, 25_000, targets={"R": reliability}, rng=1, executor=executor)

    data = TRUTH.sample((3000, 50), rng=1)
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, scheduler_port=0, **loopback) as cluster,
        Client(cluster) as client,
    ):
        assert study(client.get_executor()) == study()
        fits = bl.DowntonEstimator().fit_many(data, executor=client)
    assert victim.exists()
    assert_array_equal(fits.loglik, bl.DowntonEstimator().fit_many(data).loglik)


def test_all_workers_are_those_that_the_process_may_use(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr("os.sched_getaffinity", lambda process: {1, 4, 5}, raising=False)
    with pool(-1) as threads:
        assert threads._max_workers == 3


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("count", [0, 1, 33, 127, 130])
def test_runs_keep_every_task_in_its_order(count, workers):
    with pool(workers) as threads:
        assert list(in_runs(str, range(count), threads)) == [str(task) for task in range(count)]
