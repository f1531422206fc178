"""What a fit says of units in service: each one's reliability, and the failures among them all."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bivlife._data.columns import reject
from bivlife._data.pairs import Pairs
from bivlife._errors import BivlifeWarning, DataError, FitError, warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals import intervals
from bivlife._intervals.estimate import PROBABILITY, UNKNOWN, Estimate, Link, Request, Side
from bivlife._intervals.interpolated import interpolated
from bivlife._intervals.quantity import Elements, MeanChance, Named, Quantity
from bivlife._kernels.codes import Topic
from bivlife._model.points import Points, Question, flat
from bivlife._model.remaining import (
    LIVES,
    Part,
    Remaining,
    require_broadcast,
    require_units,
    row_numbers,
    still_works,
)
from bivlife._results.conditions import of_fleet
from bivlife._results.forecast import Forecast, predict, require_cost
from bivlife._types import Flags, Floats, Indices, as_floats

# With more values than this, the default interval's ends are interpolated.
MOST_SEARCHED = 1000
_OPPOSITE: dict[Side, Side] = {"lower": "upper", "upper": "lower", "two-sided": "two-sided"}


@dataclass(frozen=True, eq=False)
class _OfRows(Named):
    def elements(self, points: Points) -> Elements:
        """Those of different rows need not fall with time."""
        return replace(super().elements(points), band=None)


@dataclass(frozen=True, eq=False)
class InService:
    """Rows under a fit. Under a regression, `conditions` has each one's on a last axis."""

    fitted: Fitted
    data: Pairs
    system: Part
    conditions: Floats | None

    def __getitem__(self, rows: Indices | Flags) -> InService:
        conditions = None if self.conditions is None else self.conditions[rows]
        return replace(self, data=self.data[rows], conditions=conditions)

    def law(self) -> Remaining:
        return Remaining(self.fitted.points.under(self.conditions), self.data, self.system)

    def reliability(self, t: Floats, rows: Floats, link: Link) -> Quantity:
        """Of the rows with these numbers; with a link of the whole line, its log odds."""
        conditions = self._conditions_of(rows.astype(np.intp))
        return _OfRows(self._question(Topic.SURVIVAL), link, (t, rows), conditions)

    def mean_chance(self, t: Floats) -> Quantity:
        """Of a failure within `t`, over the rows' units."""
        question = self._question(Topic.NEW_CLAIM)
        return MeanChance(question, PROBABILITY, (t,), of_each=self.conditions)

    def features(self, t: Floats, rows: Indices) -> list[Floats]:
        """Numbers of about one scale, which between them fix these rows' reliabilities."""
        data = self.data
        ends = [data.x, data.y]
        if data.kind == "intervals":
            ends += [np.where(data.x_event, data.x_upper, np.where(data.y_event, data.y_upper, 0))]
        found = [np.log(t), *(np.log(end.ravel()[rows] + t) for end in ends)]
        if (conditions := self._conditions_of(rows)) is not None:
            distinct = {column.tobytes(): column for column in conditions.T if np.ptp(column)}
            # What is extreme on a row's own clock need not be so in its age or any one column.
            laws = self.fitted.points.under(conditions)
            scales = laws.centre[:, None] + laws.working[:, laws.model.scales]
            scales = scales if scales.size else laws.centre[:, None]
            found += [found[1] - scales[:, 0], found[2] - scales[:, -1]]
            found += [(each - each.min()) / np.ptp(each) for each in distinct.values()]
        return found

    def _conditions_of(self, rows: Indices) -> Floats | None:
        if self.conditions is None:
            return None
        return self.conditions.reshape(self.data.x.size, -1)[rows]

    def _question(self, topic: Topic) -> Question:
        return Question(topic, LIVES[self.system], rows=self.data)

    @classmethod
    def of(cls, fitted: Fitted, system: Part, data: Pairs | None) -> InService:
        if not fitted.solution.found:
            raise FitError(fitted.solution.message)
        if data is None and fitted.given is None:
            raise DataError("This fit was saved without its data: pass the units in service.")
        data = fitted.data if data is None else data
        require_units(data, system)
        conditions = of_fleet(fitted, data.shape, data)
        if fitted.conditions is not None:
            fitted = replace(fitted, conditions=None, setting=None)
        return cls(fitted, data, system, conditions)


class _Shortfall(Link):
    """For a reliability less 1, which keeps the digits of a tiny risk."""

    def inverse(self, linked: Floats) -> Floats:
        return -PROBABILITY.inverse(-linked)


def remaining_risk(units: InService, t: Floats, request: Request) -> Estimate:
    """The chance that each row's system has failed after `t`."""
    opposite = replace(request, side=_OPPOSITE[request.side])
    value, se, lower, upper = remaining_reliability(units, t, opposite, _Shortfall(-1.0, 0.0))
    return Estimate(0 - value, se, 0 - upper, 0 - lower)


def remaining_reliability(
    units: InService, t: Floats, request: Request, link: Link = PROBABILITY
) -> Estimate:
    require_broadcast(t.shape, units.data)
    shape, rows = np.broadcast_shapes(t.shape, units.data.shape), row_numbers(units.data)
    t, rows = flat(t, shape), flat(rows, shape)
    alive = flat(still_works(units.data, units.system), shape) & (t < np.inf)
    # The others are certain, whatever the parameters.
    doubtful, known = np.flatnonzero(alive & (t > 0)), np.where(alive, link.upper, link.lower)
    certain = request.estimate(link, known, np.zeros(t.shape), known, known)
    if len(doubtful):
        t, rows = t[doubtful], rows[doubtful]
        if request.method == "auto" and len(doubtful) > MOST_SEARCHED:
            found = _of_many(units, t, rows, request, link)
        else:
            (found,) = intervals(units.fitted, [units.reliability(t, rows, link)], request)
        for whole, part in zip(certain, found, strict=True):
            np.put(whole, doubtful, part)
    return Estimate(*(np.reshape(each, shape) for each in certain))


def _of_many(units: InService, t: Floats, rows: Floats, request: Request, link: Link) -> Estimate:
    fitted, data, numbers = units.fitted, units.data, rows.astype(np.intp)
    linear = units.reliability(t, rows, link).delta_method(
        fitted.points, fitted.solution.covariance
    )
    signs = np.array([-1] * (request.side != "upper") + [1] * (request.side != "lower"))
    warnings: dict[str, BivlifeWarning] = {}

    def keep(warning: BivlifeWarning) -> None:
        warnings[str(warning)] = warning

    def distances(chosen: Indices) -> Floats:
        quantity = units.reliability(t[chosen], rows[chosen], Link())
        (found,) = intervals(fitted, [quantity], request, keep)
        ends = np.column_stack([found.lower if sign < 0 else found.upper for sign in signs])
        with np.errstate(invalid="ignore"):
            return np.asarray(signs * (ends - linear.linked[chosen, None]))

    regular = np.isfinite(linear.error) & (linear.error > 0)
    features = [*units.features(t, numbers), np.log(np.where(regular, linear.error, 1))]
    # Each flag may part rows whose ends follow different laws.
    flags = (data.x_event, data.y_event, data.x < data.y, data.x > data.y)
    kinds = regular + sum(flag.ravel()[numbers] * (2 << k) for k, flag in enumerate(flags))
    kinds[~np.isfinite(linear.linked)] = -1
    cells = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds) if kind >= 0]
    margins = interpolated(distances, np.column_stack(features), cells) if cells else np.zeros(1)
    margins = np.where(kinds[:, None] < 0, 0, margins)
    ends = link.inverse(linear.linked[:, None] + signs * margins)
    for warning in warnings.values():
        warn(warning)
    se = linear.standard_error(link)
    return request.estimate(link, linear.value, se, ends[:, 0], ends[:, -1])


def forecast_failures(
    units: InService, t: Floats, cost: float | None, request: Request
) -> Forecast:
    data, system = units.data, units.system
    price = None if cost is None else require_cost(cost, "a failure")
    if len(data.shape) > 1:
        raise DataError("A fleet is one sample of pairs, not a batch. Pass data[k] for sample k.")
    counted = still_works(data, system) & (data._units > 0)
    if not counted.any():
        what = system if system in "xy" else f"the {system} system"
        raise DataError(
            f"In every row {what} has failed, so there is nothing to forecast. Give the units that "
            "still work, with their ages as censored times."
        )
    fleet = units if counted.all() else units[counted]
    law, weights = fleet.law(), fleet.data._units
    chances = [_chances(law, time, weights) for time in t.flat]
    ruled_out = np.zeros(len(data), bool)
    ruled_out[counted] = np.isnan(chances).any(axis=0)
    advice = "Check that its times are in the fit's unit, or use a model that allows it."
    reject(ruled_out, "x", "and y are all but impossible under this fit", advice, data.x)
    (probability,) = intervals(units.fitted, [fleet.mean_chance(t)], request)
    counts = [
        predict(weights, each, Estimate(*(np.ravel(part)[k] for part in probability)), request)
        for k, each in enumerate(chances)
    ]
    columns: Floats = np.moveaxis(np.reshape(counts, (*t.shape, len(UNKNOWN))), -1, 0)
    claims = Estimate(*(columns if t.ndim else columns.tolist()))
    costs = Estimate(*(each * (np.nan if price is None else price) for each in claims))
    return Forecast(float(weights.sum()), probability, claims, costs)


def _chances(law: Remaining, t: float, weights: Floats) -> Floats:
    """1 less the reliability is quicker, and serves unless all the chances are tiny."""
    chances = 1 - as_floats(law.sf(t))
    return chances if weights @ chances > 1e-9 * weights.sum() else as_floats(law.cdf(t))
