"""The columns of a table that are covariates."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from bivlife._tables.factors import Covariate, covariate_of
from bivlife._tables.grid import CellError, Layout


class CovariateColumns:
    def __init__(self, layout: Layout, chosen: Mapping[str, int]) -> None:
        self._layout, self.chosen = layout, chosen

    def read(
        self, locating: Callable[[str, int, int], AbstractContextManager[None]]
    ) -> dict[str, Covariate]:
        found = {}
        typed: Any = self._layout.typed
        for name, column in self.chosen.items():
            with locating(name, 0, column):
                try:
                    found[name] = covariate_of(typed(column))
                except CellError as fault:
                    raise CellError(fault.row, f"the covariate {fault}", fault.count) from None
        return found
