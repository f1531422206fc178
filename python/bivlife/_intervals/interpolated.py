"""The ends of very many intervals, from searches for a few of them.

An end costs several passes over the data, so one for each row would take a time that grows with
the square of the rows. But its distance from the estimate changes smoothly from row to row. In a
cell of like rows, that distance is found for some probes, and a plane is laid through its
logarithm. A cell whose probes do not lie on the plane is cut in two, and its probes serve again in
the halves. With many features, most rows end up as probes.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bivlife._types import Floats, Indices

_PROBES = 24
# How far a probe may lie from the plane, as a share of its distance.
_TOLERANCE = 0.003


def interpolated(
    distances: Callable[[Indices], Floats], features: Floats, cells: list[Indices]
) -> Floats:
    """What `distances` would give for all elements: a row each, with a number for each end.

    `features` has a finite row for each element, on which its distances depend smoothly within
    each of the first `cells`.
    """
    found, searched = None, np.zeros(len(features), bool)
    while cells:
        probes = [_probes_of(cell, features) for cell in cells]
        wanted = np.concatenate(probes)
        if len(wanted := wanted[~searched[wanted]]):
            exact = distances(wanted)
            found = np.empty((len(features), exact.shape[1])) if found is None else found
            found[wanted], searched[wanted] = exact, True
        assert found is not None
        rough = []
        for cell in cells:
            known, rest = cell[searched[cell]], cell[~searched[cell]]
            if not len(rest):
                continue
            guesses = _on_plane(features[known], found[known], features[rest])
            if guesses is None:
                rough += _halves(cell, features)
            else:
                found[rest] = guesses
        cells = rough
    assert found is not None
    return found


def _probes_of(cell: Indices, features: Floats) -> Indices:
    """The extremes of each feature, and others from all through the cell."""
    if len(cell) <= 2 * _PROBES:
        return cell
    own = features[cell]
    extremes = np.concatenate([own.argmin(axis=0), own.argmax(axis=0)])
    if not np.ptp(own[extremes], axis=0).any():
        return cell[:1]
    evenly = np.linspace(0, len(cell) - 1, max(_PROBES - len(extremes), len(extremes)), dtype=int)
    return cell.take(np.union1d(extremes, evenly))


def _on_plane(probes: Floats, values: Floats, wanted: Floats) -> Floats | None:
    """None if the probes do not show what lies between them."""
    if not np.ptp(probes, axis=0).any():
        return values[:1]
    if not np.all((values > 0) & (values < np.inf)):
        return None
    logs, middle = np.log(values), probes.mean(axis=0)
    level = logs.mean(axis=0)
    slopes = np.linalg.lstsq(probes - middle, logs - level, rcond=1e-3)[0]
    if np.abs((probes - middle) @ slopes + level - logs).max() > _TOLERANCE:
        return None
    return np.asarray(np.exp(wanted @ slopes + (level - middle @ slopes)))


def _halves(cell: Indices, features: Floats) -> list[Indices]:
    """Across the middle of the widest feature, so that stray elements are soon on their own."""
    own = features[cell]
    widest = own[:, np.ptp(own, axis=0).argmax()]
    below = (widest <= (widest.min() + widest.max()) / 2) & (widest < widest.max())
    return [cell[below], cell[~below]]
