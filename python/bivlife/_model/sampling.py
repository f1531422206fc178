"""Random pairs, as slices of an endless sample: any chunking gives the same data."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from bivlife._data.censoring import Censoring, TypeI
from bivlife._data.pairs import Pairs
from bivlife._kernels import functions
from bivlife._model.points import Points
from bivlife._parallel import in_order

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A chunk is censored and checked while it is still in the processor's cache.
_CHUNK = 1 << 15
_UNCENSORED = TypeI(np.inf, np.inf)


def draw_pairs(
    points: Points,
    shape: tuple[int, ...],
    censoring: Censoring | None,
    keys: tuple[int, int],
    first: int = 0,
    threads: Executor | None = None,
    whole: tuple[int, ...] | None = None,
) -> Pairs:
    """The pairs from number `first` on of the sample that `keys` name, in an array of `shape`.

    If they are part of a batch, limits that differ by unit belong to its shape, `whole`.
    """
    count, which = math.prod(shape), points.which(shape)
    kernel, table = points.model.kernel, points.table
    scheme = _UNCENSORED if censoring is None else censoring
    times, events = np.empty((2, count)), np.empty((2, count), bool)

    def fill(start: int) -> None:
        part = slice(start, start + _CHUNK)
        x, y = times[:, part]
        rows = None if which is None else which[part]
        functions.draw(kernel, table, rows, keys[0], first + start, x, y)
        events[:, part] = True
        flags = list(events[:, part])
        if not scheme._apply(keys[1], first + start, whole or shape, [x, y], flags):
            raise ValueError(
                f"{points.distribution!r} gives times beyond the range of a float. Use a less "
                "extreme shape or scale, or censor the sample."
            )

    for _ in in_order(fill, range(0, count, _CHUNK), threads):
        pass
    times.flags.writeable = events.flags.writeable = False
    (x, y), (x_event, y_event) = times.reshape(2, *shape), events.reshape(2, *shape)
    return Pairs._trusted(x=x, y=y, x_event=x_event, y_event=y_event)
