"""Parameters: their valid ranges, and the working coordinates in which kernels see them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bivlife._kernels.codes import DependenceLink
from bivlife._types import Floats, Values


@dataclass(frozen=True)
class Domain:
    """A range of values, and its map to a working coordinate and back."""

    lower: float
    upper: float
    to_working: Callable[[Floats], Floats]
    from_working: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]  # Of from_working.
    includes_lower: bool = False
    # For a parameter of dependence whose range is open: where a regression's terms act.
    open_link: DependenceLink = DependenceLink.IDENTITY

    @property
    def link(self) -> DependenceLink:
        return DependenceLink.LOG_EXPM1 if self.includes_lower else self.open_link


ABOVE_ZERO = Domain(0, np.inf, np.log, np.exp, np.exp)
FROM_ZERO = Domain(0, np.inf, np.positive, np.positive, np.ones_like, includes_lower=True)
WHOLE_LINE = Domain(-np.inf, np.inf, np.positive, np.positive, np.ones_like)
FROM_ONE = Domain(1, np.inf, np.log, np.exp, np.exp, includes_lower=True)


@dataclass(eq=False)
class Parameter:
    """A family's parameter: declared in its class, read from its instances."""

    domain: Domain
    name: str = ""
    _: KW_ONLY
    # Where X and Y are independent: its value there, or the name of another that it equals.
    independent: float | str | None = None
    # What kind of data drives its estimate to either end of the range.
    up: str = ""
    down: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, distribution: Any, owner: type) -> Values:
        return self if distribution is None else distribution._points.values[self.name]

    def checked(self, given: ArrayLike) -> Floats:
        """A copy of `given` as floats, all within the domain."""
        domain = self.domain
        if np.asarray(given).dtype.kind not in "iuf":
            raise ValueError(f"{self.name} must be a number, not {given!r}.")
        values = np.array(given, dtype=float)
        above = values >= domain.lower if domain.includes_lower else values > domain.lower
        valid = above & (values < domain.upper)
        if not valid.all():
            bracket = "[" if domain.includes_lower else "("
            raise ValueError(
                f"{self.name} must lie in {bracket}{domain.lower:g}, {domain.upper:g}), "
                f"not {values[~valid].flat[0]:g}."
            )
        values += 0.0  # No negative zero.
        return values
