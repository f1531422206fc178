"""Lifetimes of two dependent components."""

from bivlife import datasets
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError, FitError

__all__ = ["DataError", "FitError", "Pairs", "datasets"]
