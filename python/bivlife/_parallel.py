"""Run tasks on threads or on an executor, with results in the order of the tasks.

A pool lives for one call, so there is none to inherit across `fork` or to share between callers.
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

# Enough to keep a cluster busy, few enough that memory does not grow with the job.
_TASKS_IN_FLIGHT = 256
# In a pool's thread, `abandoned` is the event that says that nobody waits for its results.
_worker = threading.local()


def positive_integer(value: object, name: str) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}.")
    return int(value)


def checkpoint() -> None:
    """For long work to call often. Python handles Ctrl-C here, and an abandoned task ends."""
    if hasattr(_worker, "abandoned") and _worker.abandoned.is_set():
        raise KeyboardInterrupt


def _processors() -> int:
    """Those that this process may use, which taskset or a cluster's scheduler can restrict."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def pool(workers: int, executor: Executor | None = None) -> Iterator[Executor | None]:
    """`executor` if given, else threads (one a processor for -1), or None for this thread alone."""
    count = _processors() if workers == -1 else positive_integer(workers, "workers")
    if executor is not None:
        if hasattr(executor, "get_executor"):  # A Dask client.
            executor = executor.get_executor(pure=False)
        if not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}.")
        yield executor
    elif count == 1:
        yield None
    else:
        from concurrent.futures import ThreadPoolExecutor

        abandoned = threading.Event()
        with ThreadPoolExecutor(
            count, "bivlife", setattr, (_worker, "abandoned", abandoned)
        ) as threads:
            try:
                yield threads
            finally:
                abandoned.set()
                threads.shutdown(cancel_futures=True)


def in_order(
    function: Callable[[_Task], _Result], tasks: Iterable[_Task], executor: Executor | None
) -> Generator[_Result, None, None]:
    """`function` of each task; those still waiting are cancelled if the caller stops early."""
    if executor is None:
        for task in tasks:
            checkpoint()
            yield function(task)
        return
    futures = (executor.submit(function, task) for task in tasks)
    waiting = deque(islice(futures, _TASKS_IN_FLIGHT))
    try:
        while waiting:
            result = waiting[0].result()
            waiting.popleft()
            waiting.extend(islice(futures, 1))
            yield result
    finally:
        for future in waiting:
            future.cancel()


def in_runs(
    function: Callable[[_Task], _Result], tasks: Sequence[_Task], threads: Executor | None
) -> Iterator[_Result]:
    """As `in_order`, for tasks so short that to hand each to a thread of its own would show."""
    length = min(1 + len(tasks) // 32, 4)
    runs = (tasks[first : first + length] for first in range(0, len(tasks), length))
    for results in in_order(lambda run: list(in_order(function, run, None)), runs, threads):
        yield from results
