"""Plots of a fit, on matplotlib. Each takes `ax=None` and returns the axes."""

from bivlife.plot._warranty import warranty

__all__ = ["warranty"]
