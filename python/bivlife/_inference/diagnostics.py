"""Warnings about fits that exist but may mislead."""

import numpy as np

from bivlife._errors import ExtrapolationWarning, RangeWarning, TiesWarning, warn
from bivlife._inference.results import Results


def warn_of_trouble(results: Results) -> None:
    _warn_of_ties(results)
    _warn_of_range(results)
    _warn_of_unseen_lives(results)


def _warn_of_ties(results: Results) -> None:
    family, solution = results._problem.family, results._solution
    # A few ties come from rounding alone.
    many = (solution.ties >= 3) & (solution.ties >= 0.05 * solution.both_failed)
    if family._joint_failures or not many.any():
        return
    if many.ndim:
        found = f"In {np.count_nonzero(many):,} of {many.size:,} samples, many pairs"
    else:
        found = f"{solution.ties:,.12g} of the {solution.both_failed:,.12g} pairs with two failures"
    warn(
        TiesWarning(
            f"{found} failed at exactly the same time, which {family.__name__} cannot produce. "
            "If one cause kills both, fit the Marshall-Olkin model (MarshallOlkinEstimator); if "
            "the times are rounded, fit data.rounded(step)."
        )
    )


def _warn_of_range(results: Results) -> None:
    law = results.distribution
    rates = [parameter for parameter in law._parameters if parameter.domain.unit == "rate"]
    factor = law._unit_factor(rates[0]) if rates else 1.0
    if np.any((factor < 1e-300) | (factor > 1e300)):
        warn(
            RangeWarning(
                "At this shape the rates are beyond the range of a float in the data's unit of "
                "time, and read as 0 or inf. Reliabilities, lives and the fitted distribution are "
                "right. To read the rates, use a unit in which the times are near 1."
            )
        )


def _warn_of_unseen_lives(results: Results) -> None:
    """Of a single fit that rests on the model's form where the data shows nothing."""
    data = results._data
    if results._solution.loglik.ndim or results._solution.both_failed or data is None:
        return
    if data.kind != "right-censored" or not results._problem.free.any():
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
        if np.isinf(getattr(results.distribution, f"marginal_{name}")._typical_log_time()):
            warn(
                ExtrapolationWarning(
                    f"{name} never failed, so it is estimated to last for ever. Ask for "
                    'method="profile" to get a bound on anything that depends on its life.'
                )
            )
