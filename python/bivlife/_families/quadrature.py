"""A fixed tanh-sinh rule for the moments that have no closed form.

The same nodes serve every parameter value, so an integral is a smooth function of the parameters,
as the differences of `estimate(function)` need.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from bivlife._types import Floats

_VALUES_AT_ONCE = 1 << 18


@cache
def unit_rule(density: int = 24) -> tuple[Floats, Floats]:
    """Nodes in (0, 1) and their weights, `density` of them to a unit of the rule's variable."""
    steps = np.arange(-3.1 * density // 1, 3.1 * density) / density
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    return nodes, np.pi * np.cosh(steps) / (4 * density * np.cosh(np.pi / 2 * np.sinh(steps)) ** 2)


def integrate(
    function: Callable[[Floats], Floats],
    lower: Floats | float,
    upper: Floats | float,
    shape: tuple[int, ...],
    density: int = 24,
) -> Floats:
    """Integrals of `shape` over finite limits; `function` gets the nodes on a leading axis."""
    nodes, weights = (part.reshape(-1, *[1] * len(shape)) for part in unit_rule(density))
    width, total = np.subtract(upper, lower), np.zeros(shape)
    size = max(1, _VALUES_AT_ONCE // max(total.size, 1))
    for first in range(0, len(nodes), size):
        part = slice(first, first + size)
        total += np.sum(weights[part] * function(lower + width * nodes[part]), axis=0)
    return np.asarray(total * width)


def integrate_tail(
    function: Callable[[Floats], Floats],
    lower: Floats | float,
    reach: Floats,
    shape: tuple[int, ...],
    density: int = 24,
) -> Floats:
    """Integrals from `lower` to infinity of what falls at least as exp(-t / reach) in the end."""
    return reach * integrate(
        lambda share: function(lower - reach * np.log(share)) / share, 0, 1, shape, density
    )
