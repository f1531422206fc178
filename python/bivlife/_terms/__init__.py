"""A regression's terms: how they are written, and the columns of numbers that they stand for."""

from bivlife._terms.design import Column, Design
from bivlife._terms.terms import Terms

__all__ = ["Column", "Design", "Terms"]
