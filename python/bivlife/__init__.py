"""Lifetimes of two dependent components."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from bivlife import _families
from bivlife._data.censoring import Censoring, RandomCensoring, TypeI
from bivlife._data.counts import failure_counts
from bivlife._data.pairs import Pairs
from bivlife._errors import (
    BivlifeWarning,
    CensoringWarning,
    DataError,
    DataWarning,
    ExtrapolationWarning,
    FitError,
    IntervalWarning,
    RangeWarning,
    TiesWarning,
)
from bivlife._families import *  # noqa: F403
from bivlife._intervals.estimate import Estimate
from bivlife._kernels import instruction_set
from bivlife._model.distribution import Distribution
from bivlife._model.lifetime import Lifetime
from bivlife._results.effects import Coefficient
from bivlife._results.estimator import Estimator
from bivlife._results.fit import Fit
from bivlife._results.fits import Fits
from bivlife._results.forecast import Forecast
from bivlife._results.hypotheses import Significance
from bivlife._results.regression import Regression
from bivlife._results.results import likelihood_ratio_test

__version__ = "0.1.0"

__all__ = [
    "BivlifeWarning",
    "Censoring",
    "CensoringWarning",
    "Coefficient",
    "Comparison",
    "DataError",
    "DataWarning",
    "Distribution",
    "Estimate",
    "Estimator",
    "ExtrapolationWarning",
    "Fit",
    "FitError",
    "Fits",
    "Forecast",
    "IntervalWarning",
    "Lifetime",
    "Pairs",
    "RandomCensoring",
    "RangeWarning",
    "Regression",
    "Significance",
    "Study",
    "TiesWarning",
    "TypeI",
    "compare",
    "datasets",
    "failure_counts",
    "instruction_set",
    "likelihood_ratio_test",
    "nonparametric",
    "read",
    "sample_size",
    "simulate",
]
__all__ += _families.__all__

# What a plain fit does not need is imported when first used. `plot` stays out of __all__ because
# matplotlib is optional.
if _TYPE_CHECKING:
    from bivlife import datasets, nonparametric
    from bivlife import plot as plot
    from bivlife._files import read
    from bivlife._selection.compare import compare
    from bivlife._selection.comparison import Comparison
    from bivlife._simulation.sample_size import sample_size
    from bivlife._simulation.simulate import simulate
    from bivlife._simulation.study import Study
else:
    _LATE_MODULES = "datasets", "nonparametric", "plot"
    _LATE_NAMES = {
        "read": "_files",
        "sample_size": "_simulation.sample_size",
        "compare": "_selection.compare",
        "Comparison": "_selection.comparison",
        "simulate": "_simulation.simulate",
        "Study": "_simulation.study",
    }

    def __getattr__(name: str) -> object:
        if name in _LATE_MODULES:
            return _import_module(f"bivlife.{name}")
        if name in _LATE_NAMES:
            return getattr(_import_module(f"bivlife.{_LATE_NAMES[name]}"), name)
        raise AttributeError(f"module 'bivlife' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
