"""The base of every family's estimator."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring, require_scheme
from bivlife._data.pairs import Pairs, require_pairs
from bivlife._docs import documented
from bivlife._errors import (
    DataError,
    ExtrapolationWarning,
    FitError,
    RangeWarning,
    TiesWarning,
    warn,
)
from bivlife._fitting.batch import Samples, solve_many
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.scipy_search import METHODS
from bivlife._fitting.single import solve
from bivlife._model.distribution import Distribution
from bivlife._model.model import Margins, Model, Shared, model_of
from bivlife._model.regression import RegressionModel
from bivlife._parallel import pool
from bivlife._results.fit import Fit
from bivlife._results.fits import Fits
from bivlife._spelling import spelled
from bivlife._types import Immutable

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Fitter(Immutable):
    """What fits a model by maximum likelihood: an `Estimator` or a `Regression`."""

    optimizer: str

    def _model_for(self, data: Pairs) -> Model:
        raise NotImplementedError

    @documented
    def fit(self, data: Pairs, censoring: Censoring | None = None, *, workers: int = 1) -> Fit:
        """Fit one sample by maximum likelihood.

        Parameters
        ----------
        data : Pairs
            One sample of any kind: right-censored, intervals or claims.
        {named_scheme}
        workers : int, default 1
            Threads that share a very large sample, or -1 for one a processor. They do not change
            the result.

        Returns
        -------
        Fit
            The estimates, and the answers that follow from them.

        Raises
        ------
        FitError
            If the likelihood has no maximum, or none was found. The message says what to try.
        DataError
            For a batch; or in a regression, for covariates that do not suit the terms.

        Warns
        -----
        TiesWarning
            For many joint failures under a family that has none.
        ExtrapolationWarning
            If only first failures were seen, or a component is estimated to last for ever.
        RangeWarning
            If a parameter is beyond the range of a float in the data's units.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.datasets.load("series_random_censoring")
        >>> fit = bl.MarshallOlkinEstimator(shape=2).fit(data)
        >>> round(fit.params["rate3"], 2), fit.status
        (1.27, 'converged')
        """
        require_pairs(data)
        require_scheme(censoring)
        if len(data.shape) == 2:
            raise DataError(f"The data is a batch of {len(data):,} samples: use fit_many.")
        with pool(workers) as threads:
            solution = solve(self._model_for(data), data, self.optimizer.lower(), threads)
        fitted = Fitted(solution, data, censoring)
        if not solution.found:
            raise FitError(fitted.message)
        return Fit(with_warnings(fitted))

    @documented
    def fit_many(
        self,
        data: Pairs,
        groups: ArrayLike | None = None,
        workers: int = 1,
        executor: Executor | None = None,
        *,
        censoring: Censoring | None = None,
    ) -> Fits:
        """Fit many samples at once: each row of (m, n) data, or each group of rows.

        It ignores `optimizer`. It always runs the compiled Newton loop, and turns to SciPy only for
        a sample that this cannot finish.

        Parameters
        ----------
        data : Pairs
            A batch of shape (m, n), or with `groups` one long sample.
        groups : array_like, optional
            A label for each row. Rows with one label are one sample.
        {workers}
        {executor}
        {named_scheme}

        Returns
        -------
        Fits
            Arrays over the samples. One without a maximum gets NaN and a status that says so, and
            raises nothing.

        Warns
        -----
        TiesWarning, RangeWarning
            As in `fit`.

        Notes
        -----
        The result does not depend on how the work is shared, if every worker has the same
        `instruction_set`. Different ones round differently, and so can disagree on a sample without
        a clear maximum. To rule that out on a mixed cluster, give every worker the same value of
        the environment variable BIVLIFE_SIMD.

        Examples
        --------
        >>> import numpy as np
        >>> import bivlife as bl
        >>> batch = bl.Clayton(2, 100, 2, 100, theta=2).sample((200, 100), rng=1)
        >>> fits = bl.ClaytonEstimator().fit_many(batch)
        >>> print(len(fits), np.median(fits.params["theta"]).round(1))
        200 2.0
        """
        require_pairs(data)
        require_scheme(censoring)
        if isinstance(groups, Censoring):
            raise DataError(
                f"The second argument of fit_many is groups. Write censoring={groups!r}."
            )
        samples = Samples.of(data, groups)
        with pool(workers, executor) as runner:
            solution = solve_many(self._model_for(data), samples, runner)
        return Fits(with_warnings(Fitted(solution, data, censoring, samples)))


@documented
class Estimator(Fitter):
    """Maximum likelihood for one family: the base of `ClaytonEstimator` and the others.

    Parameters
    ----------
    {optimizer}
    {margins}
    {joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value, such as `shape=2`. None leaves one free.

    Attributes
    ----------
    family : type
        The `Distribution` that it fits.

    Examples
    --------
    >>> import bivlife as bl
    >>> estimator = bl.ClaytonEstimator(margins="lognormal", shared="shape", theta=1)
    >>> estimator.family.__name__, estimator.margins, estimator.fixed
    ('Clayton', ('lognormal', 'lognormal'), {'theta': 1.0})
    """

    family: ClassVar[type[Distribution]]
    _model: Model

    def __init__(
        self,
        optimizer: str = "trust-exact",
        *,
        margins: Margins = "weibull",
        joins: str = "survival",
        shared: Shared = None,
        **fixed: float | None,
    ) -> None:
        if not hasattr(self, "family"):
            raise TypeError(
                "Estimator is the base of every family's. Use one of those, such as "
                "ClaytonEstimator()."
            )
        if not isinstance(optimizer, str) or optimizer.lower() not in ("newton", *METHODS):
            raise ValueError(
                f"optimizer must be one of newton, {', '.join(METHODS)}; not {optimizer!r}."
            )
        model = model_of(self.family, fixed, margins=margins, joins=joins, shared=shared)
        self._set(optimizer=optimizer, _model=model)

    @property
    def margins(self) -> tuple[str, str] | None:
        """The names of the laws of X and Y; None for a family with one clock."""
        return self._model.margins

    @property
    def joins(self) -> str:
        """What a copula joins: `"survival"` or `"cdf"`."""
        return self._model.joins

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that are held, by name."""
        return self._model.fixed

    @property
    def shared(self) -> tuple[str, ...]:
        """Which of `"shape"` and `"scale"` it ties, of those that the family has two of."""
        return self._model.shared

    def _model_for(self, data: Pairs) -> Model:
        return self._model

    def __repr__(self) -> str:
        settings = [f"optimizer={self.optimizer!r}"] * (self.optimizer != "trust-exact")
        settings += [f"{name}={value!r}" for name, value in self._model.form.items()]
        settings += [f"shared={self.shared!r}"] * bool(self.shared)
        settings += [f"{name}={value:g}" for name, value in self.fixed.items()]
        return f"{type(self).__name__}({', '.join(settings)})"


def model_to_fit(estimator: Estimator) -> Model:
    return estimator._model


def with_warnings(fitted: Fitted) -> Fitted:
    """Warn of a fit that exists but may mislead."""
    _warn_of_ties(fitted)
    _warn_of_range(fitted)
    _warn_of_unseen_lives(fitted)
    return fitted


def _warn_of_ties(fitted: Fitted) -> None:
    model, solution = fitted.model, fitted.solution
    if model.joint_failures:
        return
    # A few ties come from rounding alone.
    many = (solution.ties >= 3) & (solution.ties >= 0.05 * solution.both_failed)
    if not many.any():
        return
    if many.ndim:
        found = f"In {np.count_nonzero(many):,} of {many.size:,} samples, many pairs"
    else:
        found = f"{solution.ties:,.12g} of the {solution.both_failed:,.12g} pairs with two failures"
    warn(
        TiesWarning(
            f"{found} failed at exactly the same time, which {model.name} cannot produce. "
            "If one cause kills both, fit the Marshall-Olkin model "
            f"({spelled('MarshallOlkinEstimator', '--model marshall-olkin')}); if the times are "
            f"rounded, {spelled('fit data.rounded(step)', 'give their precision with --step')}."
        )
    )


def _warn_of_range(fitted: Fitted) -> None:
    model = fitted.model
    if isinstance(model, RegressionModel):
        values = np.array([fitted.points.values[name] for name in model.base.names]).T
        sizes = np.where(fitted.points.typical.working == 0, 1, values)[
            ..., model.base.scales | model.base.rates
        ]
        message = (
            "Where every term is 0, far from the data, the scales or rates are beyond the range of "
            "a float, and read as 0 or inf. The coefficients and every answer of fit.at are right. "
            "To read them, count the covariates from a typical value."
        )
    elif model.clock is not None:
        sizes = fitted.points.unit_factors
        message = (
            "At this shape the rates are beyond the range of a float in the data's unit of "
            "time, and read as 0 or inf. Reliabilities, lives and the fitted distribution are "
            "right. To read the rates, use a unit in which the times are near 1."
        )
    else:
        return
    if ((sizes < 1e-300) | (sizes > 1e300)).any():
        warn(RangeWarning(message))


def _warn_of_unseen_lives(fitted: Fitted) -> None:
    """Of a single fit that rests on the model's form where the data shows nothing."""
    data = fitted.given
    if fitted.solution.loglik.ndim or fitted.solution.both_failed or data is None:
        return
    if data.kind != "right-censored" or not fitted.model.free.any():
        return
    if np.array_equal(data.x, data.y):
        warn(
            ExtrapolationWarning(
                "Only first failures were seen (competing risks). They fix the series life and "
                "which component fails first; the dependence, the margins and the parallel life "
                "rest on the model's form alone. Watch the survivors to learn about those."
            )
        )
    for name in "xy":
        if getattr(fitted.points.typical.distribution, f"marginal_{name}").logcdf(1e300) == -np.inf:
            warn(
                ExtrapolationWarning(
                    f"{name} never failed, so it is estimated to last for ever. For anything that "
                    "depends on its life, go by the bound and not by the estimate."
                )
            )
