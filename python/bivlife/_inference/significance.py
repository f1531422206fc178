"""The outcome of a significance test."""

from typing import NamedTuple

from bivlife._distribution.lifetime import brief
from bivlife._types import Values


class Significance(NamedTuple):
    """A test's statistic, and the chance of one as large if its hypothesis holds."""

    statistic: Values
    pvalue: Values

    def __repr__(self) -> str:
        return f"Significance(statistic={brief(self.statistic)}, pvalue={brief(self.pvalue)})"
