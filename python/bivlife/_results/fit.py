"""The result of fitting one sample."""

from __future__ import annotations

import math
from typing import Self, Unpack

from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._intervals.estimate import Estimate, Options
from bivlife._model.regression import RegressionModel
from bivlife._model.remaining import Part
from bivlife._results.answers import Answers, _times
from bivlife._results.forecast import Forecast, fleet_of, forecast
from bivlife._results.hypotheses import Significance
from bivlife._results.in_service import InService, forecast_failures, remaining_reliability
from bivlife._results.residuals import cox_snell
from bivlife._results.results import request_for
from bivlife._results.summary import estimates_in_html, intervals_for, summarise, title
from bivlife._text import escape
from bivlife._types import Seed


@documented
class Fit(Answers):
    """A model fitted to one sample, as an estimator's `fit` gives it.

    It has the estimates, and answers questions with intervals. `print` it for a summary.

    Examples
    --------
    {a_fit}
    >>> round(fit.params["rate3"], 2), round(fit.se["rate3"], 2)
    (1.27, 0.41)
    >>> round(fit.series_reliability(0.3, side="lower").lower, 2)
    0.61
    """

    @property
    def message(self) -> str:
        """The status in words, with a next step if there is no maximum."""
        return self._fitted.message

    @documented
    def summary(self, level: float = 0.95, **options: Unpack[Options]) -> str:
        """The counts, the estimates with their intervals, and the log-likelihood.

        Parameters
        ----------
        {interval}

        Returns
        -------
        str
            With the defaults, the text that `print` shows.

        Examples
        --------
        {a_fit}
        >>> fit.summary(level=0.9).splitlines()[0]
        'MarshallOlkin model, by maximum likelihood'
        """
        if math.isnan(self.loglik):
            return summarise(self, level)
        return summarise(self, level, intervals_for(self, level, options))

    def residuals(self) -> Pairs:
        """Cox-Snell residuals: each time as its own unit's fitted cumulative hazard there.

        Returns
        -------
        Pairs
            The data on that scale, with its flags, weights and covariates. If the margins and the
            terms are right, each component is a censored sample of the standard exponential law.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Clayton(2, 100, 2, 100, 1).sample(1000, rng=1)
        >>> float(bl.ClaytonEstimator().fit(data).residuals().x.mean().round(1))
        1.0
        """
        return cox_snell(self._fitted)

    @documented
    def to_json(self, *, data: bool = True) -> str:
        """The fit as standard JSON, which every later release of bivlife reads.

        Parameters
        ----------
        data : bool, default True
            Whether to keep the rows. Without them the text is small and reveals none; the fit then
            keeps its estimates and Wald-type intervals, which become its default, but not what
            needs the data.

        Returns
        -------
        str
            The text for `from_json`.

        Examples
        --------
        {a_fit}
        >>> len(fit.to_json(data=False)) < len(fit.to_json())
        True
        """
        from bivlife._results import saving

        return saving.to_json(self, data)

    @classmethod
    @documented
    def from_json(cls, text: str | bytes) -> Self:
        """Load a saved fit. It runs no code from the text.

        Parameters
        ----------
        text : str or bytes
            What `to_json` gave.

        Returns
        -------
        Fit
            The fit that was saved.

        Raises
        ------
        DataError
            If the text is damaged, or from a later version of the format.

        Examples
        --------
        {a_fit}
        >>> bl.Fit.from_json(fit.to_json()).params == fit.params
        True
        """
        from bivlife._results import saving

        return cls(saving.from_json(text))

    @documented
    def goodness_of_fit(self, replicates: int = 999, rng: Seed = None) -> Significance:
        """Test whether the data can have come from this family.

        Three things are measured on the data, and on samples that are drawn from the fit, censored
        and rounded as the data was, and fitted again: the distance between Dabrowska's estimate and
        the fitted survival on the margins; the same inside, less what the margins explain; and,
        under a family that has no joint failures, their number. The censoring is the fit's scheme,
        or else is estimated from the data.

        Parameters
        ----------
        replicates : int, default 999
            The number of those samples, at least 19.
        {rng}

        Returns
        -------
        Significance
            The statistic is the largest excess over what is usual in those samples, in standard
            deviations. A small p-value speaks against the family.

        Raises
        ------
        DataError
            Unless the data is right-censored or rounded, without late entry, and has failures of
            both components that are not competing risks.
        ValueError
            For a regression. Plot its residuals instead.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.MarshallOlkin(1, 1, 0.1).sample(30, rng=5)
        >>> bl.DowntonEstimator().fit(data).goodness_of_fit(rng=1).pvalue < 0.05
        True
        """
        from bivlife._results.goodness import goodness_of_fit

        return goodness_of_fit(self._fitted, replicates, rng)

    @documented
    def forecast(
        self,
        x_limit: ArrayLike,
        y_limit: ArrayLike,
        level: float = 0.95,
        *,
        beyond: tuple[ArrayLike, ArrayLike] | None = None,
        units: ArrayLike | None = None,
        reached: tuple[ArrayLike, ArrayLike] | None = None,
        cost: float = 1.0,
        **options: Unpack[Options],
    ) -> Forecast:
        """The number and cost of further first claims until a fleet has reached these limits.

        Parameters
        ----------
        x_limit, y_limit : array_like
            The limits of the warranty. Like every limit here, one for all cohorts or one for each.
        beyond : (array_like, array_like), optional
            Count only claims outside this pair of limits. With the present warranty here and a
            longer one as the limits, the forecast is the price of the extension.
        units : array_like, optional
            The number of units without a claim so far, in each cohort. Without it, the fleet is the
            cohorts of the fitted claims data. Under a regression those have their own covariates,
            and `units` take theirs from `at`: one set for all, or a row for each cohort.
        reached : (array_like, array_like), optional
            The pair of limits within which those `units` have had no claim. Otherwise they are new.
        cost : float, default 1
            The cost of one claim.
        {interval}

        Returns
        -------
        Forecast
            The chance of a claim, and their number and cost with prediction intervals.

        Raises
        ------
        DataError
            Without `units`, unless the fitted data is claims.

        Warns
        -----
        ExtrapolationWarning
            For limits beyond those of claims data, where it leaves the chance poorly determined.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Clayton(2, 10, 2, 200, theta=2).sample(500, rng=1)
        >>> claims = bl.ClaytonEstimator().fit(data).forecast(3, 60, units=1000).claims
        >>> round(claims.value, -1), round(claims.upper, -1)
        (20.0, 30.0)
        """
        request = request_for(self, level, options)
        fleet = fleet_of(self._fitted, x_limit, y_limit, units, reached, beyond)
        return forecast(self._fitted, fleet, cost, request)

    @documented
    def remaining_reliability(
        self,
        t: ArrayLike,
        system: Part,
        data: Pairs | None = None,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Estimate:
        """The chance that each row's system outlives a further time `t`, given what it records.

        For the values alone, `fit.distribution.remaining(data, system).sf(t)` is much quicker. With
        over 1,000 values, the default interval's ends are searched for in some rows, and
        interpolated in the others.

        Parameters
        ----------
        t : array_like
            The further time: one, one for each row, or of shape (k, 1) for k in every row.
        {part}
        data : Pairs, optional
            The units, with their present ages as censored times. By default, the fitted data. Under
            a regression each row has its own covariates; rows without any take those of `at`.
        {interval}

        Returns
        -------
        Estimate
            Arrays over the rows. The value is 0 where the system has failed.

        Raises
        ------
        DataError
            For claims data, or without `data` for a fit that was saved without its own.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Clayton(2, 10, 2, 10, 2).sample(200, bl.TypeI(8, 8), rng=1)
        >>> fit = bl.ClaytonEstimator().fit(data)
        >>> pumps = bl.Pairs([3, 5], [5, 5], x_event=[1, 0], y_event=[0, 0])
        >>> fit.remaining_reliability(1, "parallel", pumps).lower.round(2)
        array([0.69, 0.98])
        """
        units = InService.of(self._fitted, system, data)
        return remaining_reliability(units, _times(t, "t"), request_for(self, level, options))

    @documented
    def forecast_failures(
        self,
        t: ArrayLike,
        system: Part,
        data: Pairs | None = None,
        cost: float | None = None,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Forecast:
        """How many of the systems that still work will fail within a further time `t`.

        Each system fails at most once: nothing is repaired or replaced meanwhile.

        Parameters
        ----------
        t : array_like
            One horizon, or several.
        {part}
        data : Pairs, optional
            The fleet, with its present ages as censored times, and weights that count units. By
            default, the fitted data. Leave out any rows of units that have been withdrawn. Under
            a regression each row has its own covariates; rows without any take those of `at`.
        cost : float, optional
            The cost of one failure. Without it, the forecast's cost is NaN.
        {interval}

        Returns
        -------
        Forecast
            Its `claims` is the number of failures among `units` working systems, in the shape of
            `t`. The prediction interval holds both the error of the fit and the fleet's luck.

        Raises
        ------
        DataError
            If no system still works, if the fit rules out a row, or for claims data.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Clayton(2, 10, 2, 10, 2).sample(200, bl.TypeI(8, 8), rng=1)
        >>> bl.ClaytonEstimator().fit(data).forecast_failures([1, 2], "parallel").claims.upper
        array([29., 53.])
        """
        units = InService.of(self._fitted, system, data)
        return forecast_failures(units, _times(t, "t"), cost, request_for(self, level, options))

    def _repr_html_(self) -> str:
        heading = f"<p><b>{escape(title(self))}</b><br>{escape(self._fitted.description)}</p>"
        return f"<div>\n{heading}\n{estimates_in_html(self, 0.95)}\n</div>"

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        model = self._fitted.model
        if isinstance(model, RegressionModel):
            shown = f"{model.name} on {', '.join(model.design.names)}"
        else:
            shown = repr(self._fitted.points.distribution)
        return f"<Fit: {shown}, loglik={self.loglik:.6g}, {self.status}>"
