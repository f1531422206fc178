"""A fit under its conditions, and the part of its data that may be drawn against it."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._model.regression import RegressionModel
from bivlife._results.conditions import setting_in_words, singly
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of
from bivlife._types import Floats, as_floats
from bivlife.plot._axis import counted, recorded
from bivlife.plot._canvas import Key, require_fit

# Fewer say nothing of a law, and would set the axes badly.
_FEWEST_UNITS = 5


class Scene(NamedTuple):
    """`data` has the rows that follow the fit's law: in a regression, some of them or none."""

    fit: Fit
    data: Pairs | None
    where: str = ""  # The conditions, in words.
    remark: str = ""  # What that means for the data.

    @classmethod
    def of(cls, fit: Fit) -> Scene:
        require_fit(fit)
        fitted = singly(fitted_of(fit), "A plot")
        fit, data, model = Fit(fitted), counted(fit.data), fitted.model
        if not isinstance(model, RegressionModel):
            return cls(fit, data)
        if fitted.conditions is None:
            example = ", ".join(f"{name}=..." for name in model.design.variables)
            raise ValueError(
                "This plot shows one law, and a regression has one for each value of its "
                f"covariates. Plot fit.at({example}); or see all of the data with "
                "plot.life_stress, plot.residuals or plot.pairs(fit.data)."
            )
        there = (model.conditions(data.covariates) == fitted.conditions).all(axis=-1)
        where, units = (
            f"At {setting_in_words(fitted.setting or {}) or 'the given conditions'}.",
            data._count(there),
        )
        if units < _FEWEST_UNITS:
            few = "too few pairs were" if units else "no pair was"
            return cls(fit, None, where, f"Fit only: {few} tested there.")
        return cls(fit, data[there], where, f"Drawn against the {units:,.12g} pairs tested there.")

    def times(self, name: Literal["x", "y"]) -> Floats:
        """Those that an axis should show: the data's, or else the bulk of the fitted law."""
        if self.data is not None:
            return recorded(self.data, name)
        law = getattr(self.fit.distribution, f"marginal_{name}")
        return as_floats(law.ppf(np.linspace(0.01, 0.99, 11)))

    def introduce(self, key: Key, with_data: bool = True) -> None:
        if self.where:
            key.note(f"{self.where} {self.remark}" if with_data else self.where)
