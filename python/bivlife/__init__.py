"""Lifetimes of two dependent components."""

from bivlife import _families, datasets
from bivlife._data.censoring import RandomCensoring, TypeI
from bivlife._data.counts import failure_counts
from bivlife._data.pairs import Pairs
from bivlife._distribution.base import Distribution
from bivlife._distribution.lifetime import Lifetime
from bivlife._errors import BivlifeWarning, DataError, FitError, RangeWarning, TiesWarning
from bivlife._families import *  # noqa: F403
from bivlife._files import read
from bivlife._inference.estimator import Estimator
from bivlife._inference.fit import Fit
from bivlife._inference.fits import Fits
from bivlife._inference.intervals import Estimate
from bivlife._kernels import instruction_set
from bivlife._simulation.simulate import simulate
from bivlife._simulation.study import Study

__version__ = "0.1.0"

__all__ = [
    "BivlifeWarning",
    "DataError",
    "Distribution",
    "Estimate",
    "Estimator",
    "Fit",
    "FitError",
    "Fits",
    "Lifetime",
    "Pairs",
    "RandomCensoring",
    "RangeWarning",
    "Study",
    "TiesWarning",
    "TypeI",
    "datasets",
    "failure_counts",
    "instruction_set",
    "read",
    "simulate",
]
__all__ += _families.__all__
