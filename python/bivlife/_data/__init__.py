"""Pairs of lifetimes, their validation and their censoring."""
