"""Plots of a fit, on matplotlib. Each takes `ax=None` and returns the axes."""

from bivlife.plot._curves import hazard, probability, reliability, weibull
from bivlife.plot._forest import forest
from bivlife.plot._joint import joint_survival, warranty
from bivlife.plot._life_stress import life_stress
from bivlife.plot._pairs import pairs
from bivlife.plot._profile import profile
from bivlife.plot._residuals import residuals

__all__ = [
    "forest",
    "hazard",
    "joint_survival",
    "life_stress",
    "pairs",
    "probability",
    "profile",
    "reliability",
    "residuals",
    "warranty",
    "weibull",
]
