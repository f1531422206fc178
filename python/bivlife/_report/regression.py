"""The plots that only a regression has, with their captions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from bivlife import plot
from bivlife._intervals.estimate import Estimate
from bivlife._model.regression import RegressionModel
from bivlife._results.fit import Fit
from bivlife.plot._canvas import Names
from bivlife.plot._forest import draw_forest, height_for
from bivlife.plot._life_stress import stresses
from bivlife.plot._observed import Of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STRESSES = 4


def plots_of_terms(
    fit: Fit,
    model: RegressionModel,
    known: Mapping[str, Estimate],
    use: Mapping[str, float | str] | None,
    of: Of,
    names: Names,
    level: float,
) -> Iterator[tuple[Callable[..., Axes], str]]:
    """With the `known` intervals of the coefficients, and the lives `of` under `use`, if any."""
    for covariate in stresses(model.design)[:_MOST_STRESSES]:
        at = _typical(fit, model) if use is None else dict(use)
        own = [name for name in (covariate, f"{covariate}_x", f"{covariate}_y") if name in at]
        if use is None or len({at[name] for name in own}) > 1:
            at = {name: value for name, value in at.items() if name not in own}
        yield (
            partial(plot.life_stress, fit, covariate, of, level=level, at=at, names=names),
            "If the term suits the data, the lives scatter alike about the lines all along.",
        )

    def forest(ax: Axes) -> Axes:
        ax.figure.set(figheight=height_for(fit, 4))
        return draw_forest(fit, known, level, ax)

    yield forest, "The data shows no clear effect of a term whose bar crosses the line."
    if fit.data.kind != "claims":
        yield (
            partial(plot.residuals, fit, names=names),
            "If the margins and the terms suit the data, the points follow the line.",
        )


def _typical(fit: Fit, model: RegressionModel) -> dict[str, float | str]:
    """A value that each covariate takes: a number's median, and a factor's commonest level."""
    covariates, found = fit.data.covariates, dict[str, float | str]()
    for name in model.design.variables:
        if name in covariates.levels:
            levels, counts = np.unique(covariates[name], return_counts=True)
            found[name] = levels[counts.argmax()]
        else:
            found[name] = float(np.quantile(covariates[name], 0.5, method="lower"))
    return found
