"""A solution with the data behind it: all that inference works from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bivlife._data.censoring import Censoring, Plans, TypeI, estimated_scheme, plans_of
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._fitting.batch import Samples
from bivlife._fitting.regression import highest_regressions, level_without_failures
from bivlife._fitting.solution import Solution
from bivlife._kernels.codes import Verdict
from bivlife._kernels.plain_profiles import PlainProfiles
from bivlife._kernels.profiles import Correction, Profiles
from bivlife._kernels.regression_profiles import RegressionProfiles
from bivlife._model.information import covariance_per_pair
from bivlife._model.model import Model
from bivlife._model.points import Points
from bivlife._model.regression import RegressionModel
from bivlife._spelling import choice, spelled
from bivlife._types import Flags, Floats, Indices, Values


@dataclass(frozen=True, eq=False)
class Fitted:
    """Of one sample or of a `batch`. A `saved` fit has its units and description, if no data."""

    solution: Solution
    given: Pairs | None
    censoring: Censoring | None = None
    batch: Samples | None = None
    saved: tuple[float, str] | None = None
    # The values of a regression's columns, on a last axis, under which questions are answered.
    conditions: Floats | None = None
    # If they are one set, the values of the covariates that they came from.
    setting: Mapping[str, float | str] | None = None

    @property
    def model(self) -> Model:
        return self.solution.model

    @cached_property
    def points(self) -> Points:
        return self.solution.points

    @cached_property
    def law(self) -> Points:
        """The family's points under the conditions."""
        return self.points.under(self.conditions)

    @property
    def message(self) -> str:
        """Why one sample's search ended as it did, and what to do about it."""
        solution, model = self.solution, self.model
        if isinstance(model, RegressionModel) and not solution.found:
            explained = solution.verdict in (Verdict.COLLINEAR, Verdict.IMPOSSIBLE)
            if not explained and (found := level_without_failures(model, self.data)):
                return found
        return solution.message

    def require_plain(self, action: str, instead: str) -> None:
        if isinstance(self.model, RegressionModel):
            raise ValueError(f"{action} is not available for a regression. {instead}")

    @property
    def data(self) -> Pairs:
        if self.given is None:
            raise DataError("This fit was saved without its data: save it with data=True.")
        return self.given

    @property
    def samples(self) -> Samples:
        return self.batch or Samples(self.data, np.array([0, len(self.data)], np.intp))

    @cached_property
    def units(self) -> Values:
        """The total weight of each sample."""
        if self.saved is not None:
            return self.saved[0]
        return self.data._count() if self.batch is None else self.batch.units()

    @property
    def description(self) -> str:
        return self.data._describe() if self.saved is None else self.saved[1]

    @cached_property
    def at_boundary(self) -> Flags | None:
        """The free coordinates within half a standard error of their boundary; None if none is."""
        if not (self.model.closed & self.model.free).any():
            return None
        variances = np.diagonal(self.solution.covariance, axis1=-2, axis2=-1)
        near = self.model.closed & self.model.free & (4 * self.points.working**2 <= variances)
        return near if near.any() else None

    def one(self, sample: int) -> Fitted:
        """With only this sample's share of limits that differ by unit."""
        if (batch := self.batch) is None:
            return self
        scheme, sorted_into_groups = self.censoring, batch.labels is not None
        if isinstance(scheme, TypeI) and not (sorted_into_groups and batch.rows is not self.data):
            first, last = batch.offsets[sample : sample + 2].tolist()
            scheme = TypeI(*scheme._limits(0, first, last - first, self.data.shape))
        conditions = self.conditions
        if conditions is not None and conditions.ndim > 1:
            conditions = conditions[..., min(sample, conditions.shape[-2] - 1), :]
        solution, data = self.solution[sample], batch[sample]
        return Fitted(solution, data, scheme, conditions=conditions, setting=self.setting)

    def profiles(self, correction: Correction = Correction.PLAIN) -> Profiles:
        """The likelihoods around their maxima. Each holds a workspace, so threads share none."""
        model, samples = self.model, self.samples
        if not isinstance(model, RegressionModel):
            return self._plain_profiles(correction)
        rows, records = samples.rows, self.solution.records.ravel()
        return RegressionProfiles(
            model.structure, rows, model.arrays(rows), samples.offsets, records, correction
        )

    def _plain_profiles(self, correction: Correction) -> PlainProfiles:
        model, samples, records = self.model, self.samples, self.solution.records.ravel()
        unknowns = model.held, model.leaders
        return PlainProfiles(
            model.kernel, samples.rows, samples.offsets, *unknowns, records, correction
        )

    def highest(self, which: Indices, held: Floats, leaders: Indices) -> Floats:
        """The greatest log-likelihood of each of these samples, with its own row of `held`."""
        if not isinstance(model := self.model, RegressionModel):
            return self._plain_profiles(Correction.PLAIN).highest(which, held, leaders)
        logliks = np.empty(len(which))
        for index, sample in enumerate(which.tolist()):
            one = self.samples.between(sample, sample + 1)
            logliks[index] = highest_regressions(
                model, one.rows, one.offsets, held[index], leaders
            )[0]
        return logliks

    @cached_property
    def expected_covariance(self) -> Floats:
        """Of the working coordinates; 0 for those that are held, follow or are on a boundary."""
        self.require_plain("Expected information", "Use the observed one, or the sandwich.")
        observed = self.solution.covariance
        moving = np.diagonal(observed, axis1=-2, axis2=-1) > 0
        per_pair = covariance_per_pair(self.points, self._plans(), moving)
        with np.errstate(divide="ignore", invalid="ignore"):
            covariance = per_pair / np.asarray(self.units)[..., None, None]
        return np.where(np.isnan(observed), np.nan, covariance)

    @cached_property
    def sandwich_covariance(self) -> Floats:
        """The robust one, by pair, with the same zeros as the others."""
        observed, found = self.solution.covariance, np.asarray(self.solution.found)
        squares = np.zeros(observed.shape)
        squares[found] = self.profiles().score_squares(np.flatnonzero(found))
        # A coordinate on its boundary may have scores that are not finite.
        moving = np.diagonal(observed, axis1=-2, axis2=-1) > 0
        squares = np.where(moving[..., :, None] & moving[..., None, :], squares, 0)
        return np.asarray(observed @ squares @ observed)

    def covariance(self, information: str) -> Floats:
        if information == "observed":
            return np.asarray(self.solution.covariance)
        return self.expected_covariance if information == "expected" else self.sandwich_covariance

    def _plans(self) -> Plans:
        data, scheme = self.data, self.censoring
        data._require("Expected information", "right-censored")
        if data._truncated:
            raise DataError(
                "No censoring scheme describes late entry, so use "
                f"{choice('information', 'observed')} for this data."
            )
        if scheme is None:
            if not (data.x_event.all() and data.y_event.all()):
                limits = spelled(
                    "censoring=TypeI(x_limit, y_limit)", "--censoring type1:X_LIMIT:Y_LIMIT"
                )
                raise ValueError(
                    "Expected information depends on how the data was censored. Name the scheme "
                    f"when fitting: {limits} or {spelled('censoring=', '')}{estimated_scheme()}."
                )
            return plans_of(None)
        scheme._require_origin_of(data)
        if not isinstance(scheme, TypeI) or not (
            np.ndim(scheme.x_limit) or np.ndim(scheme.y_limit)
        ):
            return plans_of(scheme)
        return _plans_by_sample(scheme, data, self.samples)


def _plans_by_sample(scheme: TypeI, data: Pairs, samples: Samples) -> Plans:
    """Limits that differ by unit, in one sample or in a batch."""
    if samples.labels is None:
        if data.weights is None and max(np.ndim(scheme.x_limit), np.ndim(scheme.y_limit)) == 1:
            return scheme._plans()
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
    return Plans.up_to(x, y, share, np.searchsorted(sample, np.arange(len(sizes) + 1)))
