"""Sample, fit and summarise, in chunks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

import numpy as np

from bivlife._data.censoring import Censoring, require_scheme, stream_keys
from bivlife._distribution.base import Distribution
from bivlife._distribution.sampling import draw_pairs
from bivlife._errors import BivlifeWarning, IntervalWarning, warn
from bivlife._families import ESTIMATORS
from bivlife._fitting.batch import Samples, solve_many
from bivlife._fitting.problem import Problem
from bivlife._inference.estimator import Estimator
from bivlife._inference.fits import Fits
from bivlife._inference.intervals import Choices, Request
from bivlife._inference.quantity import (
    Function,
    Quantity,
    discover_link,
    parameter_quantity,
    require_elementwise,
    require_function,
)
from bivlife._parallel import in_order, pool, positive_integer
from bivlife._simulation.progress import progress_bar
from bivlife._simulation.study import Performance, Study, replicate_sums
from bivlife._types import Floats, Seed

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A chunk takes a fraction of a second. Its size never depends on the workers, nor do the sums.
_PAIRS_A_CHUNK = 1 << 17
_REPLICATES_A_CHUNK = 1 << 12


@dataclass(frozen=True)
class _Experiment:
    """All that a worker needs to run any range of replicates."""

    truth: Distribution
    n: int
    censoring: Censoring | None
    keys: tuple[int, int]
    problem: Problem
    request: Request
    quantities: Mapping[str, tuple[Quantity, float]]

    def __call__(self, replicates: range) -> tuple[dict[str, int], Floats, list[BivlifeWarning]]:
        shape, first = (len(replicates), self.n), replicates.start * self.n
        data = draw_pairs(self.truth, shape, self.censoring, self.keys, first)
        samples = Samples.of(data)
        fits = Fits(self.problem, solve_many(self.problem, samples), data, samples, self.censoring)
        request = replace(self.request, rng=np.random.SeedSequence([*self.keys, replicates.start]))
        quantities, true_values = zip(*self.quantities.values(), strict=True)
        troubles: list[BivlifeWarning] = []
        estimates = fits._intervals(quantities, request, troubles.append)
        return fits.counts, np.array(list(map(replicate_sums, estimates, true_values))), troubles


def _quantities(
    truth: Distribution, problem: Problem, targets: Mapping[str, Function]
) -> dict[str, tuple[Quantity, float]]:
    own = problem.free_names if isinstance(truth, problem.family) else ()
    quantities = {name: parameter_quantity(problem.family, name) for name in own}
    two = truth._at(truth._working + np.array([[0], [0.1]]), truth._centre)
    for name, function in targets.items():
        if name in quantities:
            raise ValueError(f"The target {name!r} has the name of a parameter: rename it.")
        require_function(function, f"The target {name!r}")
        if np.ndim(function(truth)):
            raise ValueError(f"The target {name!r} must give one number: make a target of each.")
        require_elementwise(function, two, f"The target {name!r}")
        quantities[name] = Quantity(function, discover_link(function, truth))
    if not quantities:
        raise ValueError(
            "There is nothing to study: no free parameter of the truth, and no targets."
        )
    return {name: (quantity, float(quantity.value(truth))) for name, quantity in quantities.items()}


def simulate(
    truth: Distribution,
    n: int,
    replicates: int,
    estimator: Estimator | None = None,
    censoring: Censoring | None = None,
    targets: Mapping[str, Function] | None = None,
    rng: Seed = None,
    workers: int = 1,
    executor: Executor | None = None,
    *,
    level: float = 0.95,
    bootstrap_replicates: int = Request.replicates,
    progress: bool | None = None,
    **options: Unpack[Choices],
) -> Study:
    """The bias, MSE, coverage and interval width of an estimator on samples from `truth`.

    Parameters
    ----------
    truth, n, replicates, censoring
        The samples are those of `truth.sample((replicates, n), censoring, rng)`.
    estimator
        By default that of the truth's family, with every parameter free.
    targets
        Functions of the distribution by name, studied beside the parameters. They are called with
        arrays of parameters.
    workers, executor
        Threads, or any `concurrent.futures.Executor`; neither changes the result.
    level, **options
        The interval, as for `Fit.confint`.
    bootstrap_replicates
        The `replicates` of each bootstrap interval, whose samples follow from `rng` too.
    progress
        Whether to show a bar; by default on a terminal and in a notebook.

    >>> from bivlife import LoadSharing
    >>> study = simulate(LoadSharing(2, 1, 3), n=200, replicates=2000, rng=1)
    >>> 0.93 < study["load"].coverage < 0.97
    True
    """
    if not isinstance(truth, Distribution) or truth._shape:
        raise ValueError(f"truth must be one distribution with scalar parameters, not {truth!r}.")
    if estimator is None:
        estimator = next(kind for kind in ESTIMATORS.values() if isinstance(truth, kind.family))()
    if not isinstance(estimator, Estimator):
        raise TypeError(f"estimator must be an instance, like DowntonEstimator(): {estimator!r}.")
    require_scheme(censoring)
    n, replicates = positive_integer(n, "n"), positive_integer(replicates, "replicates")
    problem = estimator._problem
    request = Request(level, replicates=bootstrap_replicates, **options)
    quantities = _quantities(truth, problem, targets or {})
    experiment = _Experiment(truth, n, censoring, stream_keys(rng), problem, request, quantities)

    refits = request.replicates if request.method == "bootstrap" else 1
    size = min(max(_PAIRS_A_CHUNK // (n * refits), 1), _REPLICATES_A_CHUNK)
    chunks = (range(first, min(first + size, replicates)) for first in range(0, replicates, size))
    counts: Counter[str] = Counter()
    sums = np.zeros((len(quantities), 4, 3))
    troubles: list[BivlifeWarning] = []
    with (
        pool(workers, executor) as runner,
        progress_bar(replicates, progress) as advance,
        closing(in_order(experiment, chunks, runner)) as results,
    ):
        for chunk_counts, chunk_sums, chunk_troubles in results:
            troubles = troubles or chunk_troubles
            counts.update(chunk_counts)
            sums += chunk_sums
            advance(sum(chunk_counts.values()))
    for trouble in troubles:
        warn(IntervalWarning(f"Some samples' intervals are in doubt. Among the first: {trouble}"))
    performances = {
        name: Performance._from_sums(true_value, its_sums)
        for (name, (_, true_value)), its_sums in zip(quantities.items(), sums, strict=True)
    }
    title = (
        f"{estimator!r} on {n:,} pairs from {truth!r}; {100 * level:g}% {request.method} intervals"
    )
    return Study(performances, counts, title)
