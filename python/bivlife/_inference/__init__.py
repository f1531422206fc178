"""Estimators, their results, and intervals for what follows from them."""
