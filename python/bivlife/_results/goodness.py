"""Goodness of fit: Dabrowska's estimate against the fitted survival, by parametric bootstrap."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bivlife._data.joint_survival import joint_survival
from bivlife._data.pairs import Pairs
from bivlife._data.step import joint_failures
from bivlife._errors import DataError, FitError, IntervalWarning, warn
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.replicates import Observation, refit
from bivlife._model.lifetime import Lifetime
from bivlife._model.model import Model
from bivlife._parallel import positive_integer
from bivlife._results.hypotheses import Significance
from bivlife._types import Floats, Seed, as_floats

# Dabrowska's estimate is built on this many times a side, and read at every eighth.
_GRID, _STRIDE = 64, 8
_INSTEAD = "Rank the models with compare(data) instead."


def goodness_of_fit(fitted: Fitted, replicates: int, rng: Seed) -> Significance:
    if positive_integer(replicates, "replicates") < 19:
        raise ValueError(f"replicates must be 19 or more for a p-value of 0.05, not {replicates}.")
    if not fitted.solution.found:
        raise FitError(f"There is no fit to test. {fitted.message}")
    fitted.require_plain("goodness_of_fit", "Plot its residuals, or rank models with compare.")
    observation = Observation.of(fitted, "goodness_of_fit", _INSTEAD)
    data, rounding = observation.recorded, observation.rounding
    if not (data.x_event.any() and data.y_event.any()):
        raise DataError(f"goodness_of_fit needs failures of both x and y. {_INSTEAD}")
    if observation.competing:
        raise DataError(
            "goodness_of_fit has no meaning where the first failure ends the watch on the other "
            f"component (competing risks): the joint survival is then not seen. {_INSTEAD}"
        )
    law = fitted.points.distribution
    misfit = _Misfit(fitted.model, _grid(law.marginal_x, data.x), _grid(law.marginal_y, data.y))
    observed = misfit(data[None])
    if not len(observed):
        raise DataError(f"The times are too coarse for goodness_of_fit. {_INSTEAD}")

    batches = observation.censored(fitted.points, int(replicates), np.random.default_rng(rng))
    misfits = np.concatenate([observed, *(misfit(rounding(batch)) for batch in batches)])
    _check_losses(len(misfits) - 1, replicates)

    # The data is scored as one among the replicates, so that under the model it ranks like them.
    scores = _distance_scores(misfits[:, :-1])
    if not fitted.model.joint_failures:
        scores = np.maximum(scores, _count_scores(misfits[:, -1]))
    return Significance(float(scores[0]), float(np.mean(scores >= scores[0])))


def _grid(margin: Lifetime, times: Floats) -> Floats:
    """Equal shares of the fitted failures, until a twentieth of the units is still at risk."""
    horizon = np.quantile(times, 0.95, method="lower")
    inner = margin.ppf(margin.cdf(horizon) * np.arange(1, _GRID) / _GRID)
    return np.append(np.minimum(inner, horizon), horizon)


@dataclass(frozen=True)
class _Misfit:
    model: Model
    x_grid: Floats
    y_grid: Floats

    def __call__(self, batch: Pairs) -> Floats:
        """For each sample with a fit: its residuals over the grid, then its joint failures."""
        solution = refit(self.model, [batch])
        found = solution.found
        sides = (np.append(0, grid[_STRIDE - 1 :: _STRIDE]) for grid in (self.x_grid, self.y_grid))
        x, y = (side.ravel() for side in np.meshgrid(*sides))
        laws = solution.points[found, None].distribution
        estimated = joint_survival(batch, self.x_grid, self.y_grid, x, y)[found]
        residuals = estimated - laws.sf(x, y)
        return np.column_stack([residuals, joint_failures(batch).sum(axis=-1)[found]])


def _check_losses(fitted: int, replicates: int) -> None:
    lost = (
        f"{replicates - fitted:,} of the {replicates:,} samples drawn from the fit have no maximum"
    )
    advice = "Fix a parameter, or use more data."
    if fitted < 0.5 * replicates:
        raise FitError(f"{lost}, so the fit cannot be tested. {advice}")
    if fitted < 0.9 * replicates:
        warn(IntervalWarning(f"{lost} and are left out, so the p-value is rough. {advice}"))


def _distance_scores(residuals: Floats) -> Floats:
    """The worse of the misfit of the margins and that of the dependence."""
    side = _GRID // _STRIDE + 1
    # Rounding and the grid shift every sample's residuals alike, which is no misfit.
    surface = (residuals - residuals.mean(axis=0)).T.reshape(side, side, -1)
    on_x, on_y, inside = surface[:1, 1:], surface[1:, :1], surface[1:, 1:, :, None]
    # Most of an inner residual is the noise of its two margins, which would drown the dependence.
    margins = np.stack(np.broadcast_arrays(on_x, on_y), axis=-1)
    dependence = inside - margins @ (np.linalg.pinv(margins, rtol=1e-8) @ inside)
    parts = np.concatenate([on_x[0], on_y[:, 0]]), dependence.reshape(-1, len(residuals))
    return np.maximum(*map(_standard_lengths, parts))


def _standard_lengths(columns: Floats) -> Floats:
    roots = np.sqrt(np.linalg.norm(columns, axis=0))  # Nearly normal, like the counts' scores.
    # Components that always fail together leave nothing but rounding error to their dependence.
    return as_floats((roots - roots.mean()) / max(roots.std(), 1e-6))


def _count_scores(counts: Floats) -> Floats:
    """The root of the Poisson deviance of each count that is above the mean."""
    mean, scores = counts.mean(), np.full(len(counts), -np.inf)
    high = counts[counts > mean]
    scores[counts > mean] = np.sqrt(2 * (high * np.log(high / mean) - high + mean))
    return scores
