"""Arithmetic on probabilities that are held as logarithms."""

import numpy as np

from bivlife._types import Floats


def log_complement(log_p: Floats) -> Floats:
    """log(1 - p)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(log_p > -0.7, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def log_union(log_a: Floats, log_b: Floats, log_both: Floats) -> Floats:
    """log(a + b - both), where `both` is at most the lesser of a and b, so nothing cancels."""
    larger, smaller = np.maximum(log_a, log_b), np.minimum(log_a, log_b)
    with np.errstate(invalid="ignore"):
        excess = np.exp(smaller - larger) - np.exp(np.minimum(log_both, smaller) - larger)
        return np.where(larger == -np.inf, larger, larger + np.log1p(excess))
