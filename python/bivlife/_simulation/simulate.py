"""Sample, fit and summarise, in chunks."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack, cast

import numpy as np

from bivlife._data.censoring import Censoring, TypeI, require_scheme, stream_keys
from bivlife._docs import documented
from bivlife._errors import BivlifeWarning, IntervalWarning, warn
from bivlife._families import ESTIMATORS
from bivlife._fitting.batch import Samples, solve_many
from bivlife._fitting.fitted import Fitted
from bivlife._intervals import intervals
from bivlife._intervals.estimate import BY_SIMULATION, Choices, Options, Request
from bivlife._intervals.function import (
    Function,
    UserFunction,
    require_elementwise,
    require_function,
)
from bivlife._intervals.quantity import ParameterValue, Quantity
from bivlife._model.distribution import Distribution, points_of
from bivlife._model.model import Model
from bivlife._model.points import Points
from bivlife._model.sampling import draw_pairs
from bivlife._parallel import in_order, pool, positive_integer
from bivlife._results.estimator import Estimator, model_to_fit
from bivlife._results.fits import Fits
from bivlife._results.regression import refuse_regression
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

    truth: Points
    n: int
    replicates: int
    censoring: Censoring | None
    keys: tuple[int, int]
    model: Model
    request: Request
    quantities: Mapping[str, tuple[Quantity, float]]

    def __call__(self, replicates: range) -> tuple[dict[str, int], Floats, list[BivlifeWarning]]:
        shape, first = (len(replicates), self.n), replicates.start * self.n
        censoring, whole = self._censoring_of(replicates), (self.replicates, self.n)
        data = draw_pairs(self.truth, shape, self.censoring, self.keys, first, whole=whole)
        samples = Samples.of(data)
        fitted = Fitted(solve_many(self.model, samples), data, censoring, samples)
        request = replace(self.request, rng=np.random.SeedSequence([*self.keys, replicates.start]))
        quantities, true_values = zip(*self.quantities.values(), strict=True)
        troubles: list[BivlifeWarning] = []
        # What a boundary or few failures do to an interval is what the study measures.
        estimates = intervals(fitted, quantities, request, troubles.append, cautious=False)
        sums = np.array(list(map(replicate_sums, estimates, true_values)))
        return Fits(fitted).counts, sums, troubles

    def _censoring_of(self, replicates: range) -> Censoring | None:
        """With only these replicates' share of limits that differ by replicate."""
        scheme, whole = self.censoring, (self.replicates, self.n)
        if not isinstance(scheme, TypeI) or max(map(np.ndim, (scheme.x_limit, scheme.y_limit))) < 2:
            return scheme
        limits = scheme._limits(0, replicates.start * self.n, len(replicates) * self.n, whole)
        return TypeI(
            *(np.reshape(each, (-1, self.n)) if np.ndim(each) else each for each in limits)
        )


def _quantities(
    truth: Points, model: Model, targets: Mapping[str, Function]
) -> dict[str, tuple[Quantity, float]]:
    own = model.free_names if model.has_law_of(truth.model) else ()
    quantities: dict[str, Quantity] = {name: ParameterValue.of(model, name) for name in own}
    two = truth.moved(truth.working + np.array([[0], [0.1]]))
    for name, function in targets.items():
        if name in quantities:
            raise ValueError(f"The target {name!r} has the name of a parameter: rename it.")
        require_function(function, f"The target {name!r}")
        if np.ndim(true_value := function(truth.distribution)):
            raise ValueError(f"The target {name!r} must give one number: make a target of each.")
        if np.isinf(true_value):
            raise ValueError(
                f"The target {name!r} is infinite for this truth, so it has no bias or error. "
                "Study a quantile in place of a mean that does not exist."
            )
        require_elementwise(function, two, f"The target {name!r}")
        quantities[name] = UserFunction.of(function, truth)
    if not quantities:
        raise ValueError(
            "There is nothing to study: no free parameter of the truth, and no targets."
        )
    return {name: (quantity, float(quantity.value(truth))) for name, quantity in quantities.items()}


@contextmanager
def _progress_bar(total: int, wanted: bool | None) -> Iterator[Callable[[int], object]]:
    """Gives a function that advances the bar; by default it shows on a terminal or notebook."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not (on_terminal or "ipykernel" in sys.modules if wanted is None else wanted):
        yield lambda done: None
        return
    # The text bar works in notebooks too, with no widgets to install.
    from tqdm import tqdm

    with tqdm(
        total=total, unit="fit", unit_scale=True, leave=False, delay=0 if wanted else 0.5
    ) as bar:
        yield bar.update


@documented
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

    The samples are those of `truth.sample((replicates, n), censoring, rng)`, and are fitted as by
    `fit_many`.

    Parameters
    ----------
    truth : Distribution
        The true law, with scalar parameters.
    n : int
        The number of pairs in a sample.
    replicates : int
        The number of samples.
    estimator : Estimator, optional
        By default that of the truth's family, with every parameter free.
    {censoring}
    targets : mapping of str to callable, optional
        Functions of the distribution by name, studied beside the parameters. They are called with
        arrays of parameters.
    {rng}
    {workers}
    {executor}
    {level}
    bootstrap_replicates : int, default 2000
        The `replicates` of each bootstrap or calibrated interval, drawn from `rng` too.
    progress : bool, optional
        Whether to show a bar; by default on a terminal and in a notebook.
    method : str, default "transformed"
        The kind of interval, as for `Fit.confint`, whose own default is "auto".
    {information}
    {side}
    {resample}

    Returns
    -------
    Study
        The `Performance` of each target, and of each free parameter if the estimator's model is the
        truth's.

    Warns
    -----
    IntervalWarning
        If some samples' intervals are in doubt.

    Examples
    --------
    >>> import bivlife as bl
    >>> study = bl.simulate(bl.LoadSharing(2, 1, 3), n=200, replicates=2000, rng=1)
    >>> 0.93 < study["load"].coverage < 0.97
    True
    """
    refuse_regression(estimator, "simulate")
    if not isinstance(truth, Distribution) or points_of(truth).shape:
        raise ValueError(f"truth must be one distribution with scalar parameters, not {truth!r}.")
    if estimator is None:
        kind = next(kind for kind in ESTIMATORS.values() if isinstance(truth, kind.family))
        estimator = kind(**points_of(truth).model.form)
    if not isinstance(estimator, Estimator):
        raise TypeError(f"estimator must be an instance, like DowntonEstimator(): {estimator!r}.")
    require_scheme(censoring)
    n, replicates = positive_integer(n, "n"), positive_integer(replicates, "replicates")
    model, points = model_to_fit(estimator), points_of(truth)
    keywords = cast(Options, {**options, "replicates": bootstrap_replicates})
    request = Request.of(level, keywords, has_data=False)
    quantities = _quantities(points, model, targets or {})
    experiment = _Experiment(
        points, n, replicates, censoring, stream_keys(rng), model, request, quantities
    )

    refits = request.replicates if request.method in BY_SIMULATION else 1
    size = min(max(_PAIRS_A_CHUNK // (n * refits), 1), _REPLICATES_A_CHUNK)
    chunks = (range(first, min(first + size, replicates)) for first in range(0, replicates, size))
    counts: Counter[str] = Counter()
    sums = np.zeros((len(quantities), 4, 3))
    troubles: list[BivlifeWarning] = []
    with (
        pool(workers, executor) as runner,
        _progress_bar(replicates, progress) as advance,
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
