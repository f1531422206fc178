"""The covariance of estimates by expected information."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bivlife._data.censoring import TypeI, Watches
from bivlife._data.pairs import Pairs
from bivlife._distribution.expectation import watches_of, working_information
from bivlife._errors import DataError
from bivlife._fitting.batch import Samples
from bivlife._types import Flags, Floats

if TYPE_CHECKING:
    from bivlife._inference.results import Results


def expected_covariance(results: Results) -> Floats:
    """Of the working coordinates; 0 for those that are held or on their boundary."""
    observed = results._solution.covariance
    moving = np.diagonal(observed, axis1=-2, axis2=-1) > 0
    per_pair = working_information(results.distribution, _watches(results), results._problem.free)
    with np.errstate(divide="ignore", invalid="ignore"):
        covariance = invert(per_pair, moving) / np.asarray(results._units)[..., None, None]
    return np.where(np.isnan(observed), np.nan, covariance)


def invert(information: Floats, moving: Flags) -> Floats:
    """The inverse over the `moving` coordinates and 0 elsewhere; NaN where it is singular."""
    block, identity = moving[..., :, None] & moving[..., None, :], np.eye(moving.shape[-1])
    information = np.where(block, information, identity)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        size = np.sqrt(np.diagonal(information, axis1=-2, axis2=-1))
        sizes = size[..., :, None] * size[..., None, :]
        scaled = information / sizes
        finite = np.isfinite(scaled).all(axis=(-2, -1), keepdims=True)
        values, vectors = np.linalg.eigh(np.where(finite, scaled, 0))
        values = np.where(values > 1e-11, values, np.nan)
        inverse = (vectors / values[..., None, :]) @ np.swapaxes(vectors, -2, -1) / sizes
    return np.where(block, inverse, 0)


def _watches(results: Results) -> Watches:
    data, scheme = results.data, results.censoring
    data._require("Expected information", "right-censored")
    if data._truncated:
        raise DataError(
            'No censoring scheme describes late entry, so use information="observed" for this data.'
        )
    if scheme is None:
        if not (data.x_event.all() and data.y_event.all()):
            raise ValueError(
                "Expected information depends on how the data was censored. Name the scheme when "
                "fitting: censoring=TypeI(x_limit, y_limit) or censoring=RandomCensoring.fit(data)."
            )
        return watches_of(None)
    scheme._require_origin_of(data)
    if not isinstance(scheme, TypeI) or not (np.ndim(scheme.x_limit) or np.ndim(scheme.y_limit)):
        return watches_of(scheme)
    return _watches_by_sample(scheme, data, results._samples)


def _watches_by_sample(scheme: TypeI, data: Pairs, samples: Samples) -> Watches:
    """Limits that differ by unit, in one sample or in a batch."""
    if samples.labels is None:
        if data.weights is None and max(np.ndim(scheme.x_limit), np.ndim(scheme.y_limit)) == 1:
            return scheme._watches()
    elif samples.rows is not data:
        raise ValueError("With a limit for each unit, sort the rows and their limits by group.")
    sizes = np.diff(samples.offsets)
    x, y, weights = (
        np.broadcast_to(column, data.shape).ravel()
        for column in (scheme.x_limit, scheme.y_limit, 1 if data.weights is None else data.weights)
    )
    rows = np.stack([np.repeat(np.arange(len(sizes)), sizes), x, y])
    (sample, x, y), kind = np.unique(rows, axis=1, return_inverse=True)
    with np.errstate(invalid="ignore"):
        share = np.bincount(kind.ravel(), weights) / samples.units()[sample.astype(int)]
    return Watches.up_to(x, y, share, np.searchsorted(sample, np.arange(len(sizes) + 1)))
