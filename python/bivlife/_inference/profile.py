"""Profile-likelihood intervals for any quantity, for a whole batch at once.

An end of the interval is the extreme of the quantity over the region where the log-likelihood is
within root^2 / 2 of its maximum. A lane seeks one end. In each round the quantity is replaced by a
quadratic, from finite differences, whose extreme over the exact region the kernel finds. The lane
moves there if the quantity itself gains; if not, the quadratic is damped. So every point is inside
the region and inside the parameters' ranges, and a boundary needs no case of its own.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from bivlife._distribution.base import Distribution
from bivlife._errors import IntervalWarning
from bivlife._fitting.batch import Samples
from bivlife._fitting.likelihood import unpack
from bivlife._fitting.problem import Problem, Solution
from bivlife._inference.elements import Elements
from bivlife._inference.intervals import Estimate, Report, Request
from bivlife._inference.quantity import Quantity
from bivlife._kernels.constrained import Batch
from bivlife._types import Flags, Floats, Indices

_ROUNDS = 100
_LANES_AT_ONCE = 1 << 11
# In standard errors: the step of the differences, and a gain after which the next is negligible.
_STEP = 2e-3
_LAST_GAIN = 1e-4


@dataclass
class _Lanes:
    """The searches that are under way, on the first axis of every array."""

    position: Indices
    element: Indices
    sample: Indices
    sign: Floats
    root: Floats
    top: Floats
    centre: Floats
    covariance: Floats
    working: Floats
    height: Floats  # The linked quantity at `working`, times `sign`.
    damping: Floats
    climbs: Floats  # See Climb in cython/constrained.pyx.

    def __getitem__(self, kept: Flags) -> _Lanes:
        return _Lanes(*(getattr(self, field.name)[kept] for field in fields(self)))

    @property
    def deviation(self) -> Floats:
        return np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))


class Profile:
    """The likelihoods of fitted samples, around their maxima."""

    def __init__(self, problem: Problem, solution: Solution, samples: Samples) -> None:
        self._problem, self._shape = problem, solution.loglik.shape
        self._solution = Solution(solution.records.reshape(len(samples), -1))
        self._batch = Batch(problem.family._kernel(), samples.rows, samples.offsets)

    def highest(self, held: Floats, leaders: Indices | None = None) -> Floats:
        """The greatest log-likelihood with coordinates held; their rows broadcast with samples.

        NaN marks a free coordinate. Coordinate k is tied to coordinate leaders[k].
        """
        size, samples = held.shape[-1], np.arange(len(self._solution.records)).reshape(self._shape)
        shape = np.broadcast_shapes(samples.shape, held.shape[:-1])
        samples, held = np.broadcast_to(samples, shape), np.broadcast_to(held, (*shape, size))
        fitted, logliks = ~np.isnan(self._solution.loglik[samples]), np.full(shape, np.nan)
        leaders = np.arange(size) if leaders is None else leaders
        logliks[fitted] = self._batch.highest(samples[fitted], held[fitted], leaders)
        return logliks

    def interval(
        self,
        fitted: Distribution,
        quantity: Quantity,
        wald: Estimate,
        request: Request,
        report: Report,
    ) -> Estimate:
        """`wald`, with the profile's ends in place of its own."""
        elements, link = Elements(quantity, self._problem, fitted), quantity.link
        signs = np.array([request.side != "upper", request.side != "lower"]) * [-1, 1]
        roots = request.normal_quantile * np.ones(len(self._solution.records))
        ends = self._ends(elements, roots[:, None] * signs).T.reshape(2, *elements.shape)
        if lost := np.count_nonzero(np.isnan(ends) & ~np.isnan(wald.value)):
            report(
                IntervalWarning(
                    f"The search for {lost:,} of the profile's ends did not settle, and they are "
                    "NaN. The quantity may not be smooth, or the data may say too little about it."
                )
            )
        unmoved = ends == elements.linked.reshape(elements.shape)
        lower, upper = np.where(unmoved, wald.value, link.inverse(ends))
        return request.estimate(link, wald.value, wald.se, lower, upper)

    def _ends(self, elements: Elements, roots: Floats) -> Floats:
        """The linked values at which the signed root of the likelihood ratio reaches `roots`.

        `roots` has a row for each sample, and the result one for each element; NaN where the
        search broke down.
        """
        roots = roots[elements.samples]
        ends = np.repeat(elements.linked, roots.shape[1])
        fitted = ~np.isnan(self._solution.loglik[elements.samples] + elements.linked)
        ends[np.repeat(~fitted, roots.shape[1])] = np.nan
        sought = np.flatnonzero(fitted[:, None] & (roots != 0) & self._problem.free.any())
        for first in range(0, len(sought), _LANES_AT_ONCE):
            lanes = self._start(elements, roots, sought[first : first + _LANES_AT_ONCE])
            ends[lanes.position] = np.nan
            for _ in range(_ROUNDS):
                with np.errstate(all="ignore"):
                    finished = self._advance(elements, lanes)
                ends[lanes.position[finished]] = (lanes.sign * lanes.height)[finished]
                if finished.all():
                    break
                lanes = lanes[~finished]
        return ends.reshape(roots.shape)

    def _start(self, elements: Elements, roots: Floats, positions: Indices) -> _Lanes:
        element, root = positions // roots.shape[1], roots.flat[positions]
        sample, sign = elements.samples[element], np.sign(root)
        at = Solution(self._solution.records[sample])
        working, centre, zeros = at.working.copy(), at.centre.copy(), np.zeros(len(root))
        return _Lanes(
            *(positions, element, sample, sign, np.abs(root), at.loglik.copy(), centre),
            covariance=self._spread(sample, working, centre, at.covariance),
            working=working,
            height=sign * elements.linked[element],
            damping=zeros,
            climbs=np.column_stack([zeros, np.abs(root), np.abs(root)]),
        )

    def _spread(
        self, sample: Indices, working: Floats, centre: Floats, covariance: Floats
    ) -> Floats:
        """The covariance, with a variance too for each coordinate that is on its boundary."""
        stuck = self._problem.free & (np.diagonal(covariance, axis1=1, axis2=2) == 0)
        some, spread = stuck.any(axis=1), covariance.copy()
        jets = self._batch.jets(sample[some], working[some], centre[some])
        _, gradient, hessian = unpack(jets.T, working.shape[1])
        steepness = np.maximum(gradient.T**2 + np.abs(np.diagonal(hessian)), 1e-300)
        variance = np.minimum(1 / steepness, self._problem.limits.reach**2)
        spread[some] += np.where(stuck[some], variance, 0)[:, None] * np.eye(working.shape[1])
        return spread

    def _advance(self, elements: Elements, lanes: _Lanes) -> Flags:
        """One round for every lane. Returns which have found their end, or never will."""
        gradient, hessian = self._differences(elements, lanes)
        direction = np.einsum("lij,lj->li", lanes.covariance, gradient)
        error = np.sqrt(np.einsum("li,li->l", gradient, direction))
        level = ~(error > 0) | np.isposinf(lanes.height)
        broken = ~np.isfinite(hessian.sum(axis=(1, 2))) & np.isfinite(lanes.height)
        finished = level | broken
        unit = np.where(finished, np.inf, error)[:, None]
        slopes, direction = np.nan_to_num(gradient / unit), np.nan_to_num(direction / unit)
        hessian = np.nan_to_num(hessian / unit[:, None])
        # Only the quantity's level surfaces matter. Straightening it along its own direction keeps
        # them, and makes the search all but independent of the link.
        bend = np.einsum("li,lij,lj->l", direction, hessian, direction)
        hessian -= bend[:, None, None] * slopes[:, :, None] * slopes[:, None, :]
        metric = np.where(self._problem.free, lanes.deviation**-2, 0)
        hessian -= (lanes.damping[:, None] * metric)[:, None] * np.eye(metric.shape[1])

        trial, climbs = lanes.working.copy(), lanes.climbs.copy()
        going, moved = lanes[~finished], climbs[~finished]
        trial[~finished] = self._batch.climb(
            *(going.sample, self._problem.held, going.working, going.centre, going.top, going.root),
            *(slopes[~finished], hessian[~finished], moved),
        )
        climbs[~finished] = moved
        promised, slack = climbs[:, 0], climbs[:, 1]
        height = lanes.sign * elements.at(trial[None], lanes.centre, lanes.element)[0]
        gain = (height - lanes.height) / error
        accepted = gain > 0
        least = np.abs(promised) / np.einsum("li,li->l", metric, (trial - lanes.working) ** 2)
        harder = np.fmax(4 * lanes.damping, np.where(np.isfinite(least), least, 1))
        lanes.damping = np.where(gain > 0.1 * np.minimum(promised, 1), lanes.damping / 4, harder)
        lanes.working[accepted], lanes.climbs[accepted] = trial[accepted], climbs[accepted]
        lanes.height[accepted] = height[accepted]

        finished |= promised < _LAST_GAIN
        runs_off = self._presses_on_open_limit(lanes.working, gradient) & (slack > 1e-3)
        lanes.height[finished & runs_off] = np.inf
        lanes.height[broken] = np.nan
        return np.logical_or(finished, np.isposinf(lanes.height))

    def _presses_on_open_limit(self, working: Floats, gradient: Floats) -> Flags:
        """Whether the quantity is still rising where a coordinate can be followed no further."""
        limits = self._problem.limits
        above = (working >= limits.upper) & (gradient > 1e-3)
        below = (working <= limits.lower) & (gradient < -1e-3) & ~limits.closed
        return np.asarray((above | below).any(axis=1))

    def _differences(self, elements: Elements, lanes: _Lanes) -> tuple[Floats, Floats]:
        """The gradient and Hessian of each lane's height; one-sided next to a boundary."""
        limits, free, at = self._problem.limits, np.flatnonzero(self._problem.free), lanes.working
        ahead = _STEP * np.minimum(lanes.deviation, limits.reach)
        # A logarithm of a coordinate that starts at 0 bends ever more sharply near there.
        ahead = np.where(limits.closed & (at > ahead / 10), np.minimum(ahead, at / 100), ahead)
        other = np.where(limits.closed & (at < ahead), 2 * ahead, -ahead)
        axes, (rows, columns) = np.eye(at.shape[1])[free, None], np.tril_indices(len(free), -1)
        moves = np.concatenate([axes * ahead, axes * other, (axes[rows] + axes[columns]) * ahead])
        heights = lanes.sign * elements.at(at + moves, lanes.centre, lanes.element)
        heights = np.vstack([lanes.height, heights])
        # At an end of the quantity's range its link is infinite; the distance from there is not.
        heights = np.where(np.isneginf(lanes.height), np.exp(heights - heights.max(0)), heights)
        first, second, mixed = np.split(heights[1:] - heights[0], [len(free), 2 * len(free)])
        ahead, other = ahead.T[free], other.T[free]
        curvature = 2 * (first / ahead - second / other) / (ahead - other)
        cross = (mixed - first[rows] - first[columns]) / (ahead[rows] * ahead[columns])
        gradient, hessian = np.zeros(at.shape), np.zeros(lanes.covariance.shape)
        gradient[:, free] = (first / ahead - curvature * ahead / 2).T
        hessian[:, free, free] = curvature.T
        hessian[:, free[rows], free[columns]] = hessian[:, free[columns], free[rows]] = cross.T
        return gradient, hessian
