"""Estimates that assume no model, to set beside a fit."""

from bivlife.nonparametric._dabrowska import dabrowska
from bivlife.nonparametric._frequency import series_reliability, stress_strength
from bivlife.nonparametric._kaplan_meier import kaplan_meier

__all__ = ["dabrowska", "kaplan_meier", "series_reliability", "stress_strength"]
