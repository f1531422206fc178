"""Plots of a fit, on matplotlib. Each takes `ax=None` and returns the axes."""

from bivlife.plot._curves import hazard, probability, reliability, weibull
from bivlife.plot._joint import joint_survival, warranty
from bivlife.plot._pairs import pairs
from bivlife.plot._profile import profile

__all__ = [
    "hazard",
    "joint_survival",
    "pairs",
    "probability",
    "profile",
    "reliability",
    "warranty",
    "weibull",
]
