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
_STEP = 2e-3  # Of the differences, in standard errors.
_LAST_GAIN = 2e-5  # In log-likelihood. The next gain would be about its square.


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
        self._problem, self._samples, self._shape = problem, samples, solution.loglik.shape
        self._solution = Solution(solution.records.reshape(-1))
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
        at = Solution(self._solution.records[samples[fitted]])
        starts = at.working.copy(), at.centre.copy()
        logliks[fitted] = self._batch.highest(samples[fitted], held[fitted], leaders, *starts)
        return logliks

    def inflation(self, freedom: int) -> Floats:
        """About how much a likelihood ratio exceeds chi-squared in each of these samples.

        It is Bartlett's factor for a normal linear model of as many parameters and observations,
        two to a pair.
        """
        with np.errstate(divide="ignore"):
            excess = (len(self._problem.free_names) - freedom / 2) / (2 * self._samples.units())
        return np.reshape(1 + excess, self._shape)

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
        stretch = self.inflation(1) if request.method == "adjusted" else np.ones(self._shape)
        roots = request.normal_quantile * np.sqrt(stretch).ravel()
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
            covariance=at.covariance.copy(),
            working=working,
            height=sign * elements.linked[element],
            damping=zeros,
            climbs=np.column_stack([zeros, np.abs(root), np.abs(root)]),
        )

    def _measure(self, lanes: _Lanes, chosen: Flags) -> None:
        """Renew the chosen lanes' covariance from the likelihood's local slope and bend."""
        at, free = lanes[chosen], np.flatnonzero(self._problem.free)
        jets = self._batch.jets(at.sample, at.working, at.centre)
        _, gradient, hessian = unpack(jets.T, 5)
        gradient, hessian = gradient[free].T, hessian[free[:, None], free].T
        steep = gradient[:, :, None] * gradient[:, None, :] / 4 - hessian
        size = np.sqrt(np.abs(np.diagonal(steep, axis1=1, axis2=2)))
        size = np.maximum(size, np.maximum(1 / self._problem.limits.reach[free], 1e-150))
        sizes = size[:, :, None] * size[:, None, :]
        bends, axes = np.linalg.eigh(np.nan_to_num(steep / sizes))
        inverse = axes / np.maximum(np.abs(bends), 1e-3)[:, None] @ axes.transpose(0, 2, 1)
        lanes.covariance[np.ix_(chosen, free, free)] = inverse / sizes

    def _advance(self, elements: Elements, lanes: _Lanes) -> Flags:
        """One round for every lane. Returns which have found their end, or never will."""
        # The estimate's covariance has nothing on a boundary, and misleads far from the estimate.
        stuck = (lanes.deviation[:, self._problem.free] == 0).any(axis=1)
        self._measure(lanes, stuck | (lanes.damping > 0))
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
        # them, and frees the search from the link. Bending it upwards can mislead far away.
        bend = np.einsum("li,lij,lj->l", direction, hessian, direction)
        bend = np.where(lanes.damping > 0, np.maximum(bend, 0), bend)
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
        promised, slack, pull = climbs.T
        height = lanes.sign * elements.at(trial[None], lanes.centre, lanes.element)[0]
        gain = (height - lanes.height) / error
        accepted = gain > 0
        least = np.abs(promised) / np.einsum("li,li->l", metric, (trial - lanes.working) ** 2)
        harder = np.fmax(4 * lanes.damping, np.where(np.isfinite(least), least, 1))
        lanes.damping = np.where(gain > 0.1 * np.minimum(promised, 1), lanes.damping / 4, harder)
        lanes.working[accepted], lanes.climbs[accepted] = trial[accepted], climbs[accepted]
        lanes.height[accepted] = height[accepted]

        finished |= promised * np.clip(pull, 1, 1e3) < _LAST_GAIN
        runs_off = self._presses_on_open_limit(lanes.working, gradient) & (slack > 1e-3)
        lanes.height[finished & runs_off] = np.inf
        lanes.height[broken] = np.nan
        return np.asarray(finished | np.isposinf(lanes.height))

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
        least, most = heights.min(axis=0), heights.max(axis=0)
        at_end = np.isneginf(lanes.height) | ((np.abs(lanes.height) < 60) & (most - least > 5))
        heights = np.where(at_end, np.exp(heights - most), heights)
        lanes.height[np.isposinf(most)] = np.inf
        first, second, mixed = np.split(heights[1:] - heights[0], [len(free), 2 * len(free)])
        ahead, other = ahead.T[free], other.T[free]
        curvature = 2 * (first / ahead - second / other) / (ahead - other)
        cross = (mixed - first[rows] - first[columns]) / (ahead[rows] * ahead[columns])
        gradient, hessian = np.zeros(at.shape), np.zeros(lanes.covariance.shape)
        gradient[:, free] = (first / ahead - curvature * ahead / 2).T
        hessian[:, free, free] = curvature.T
        hessian[:, free[rows], free[columns]] = hessian[:, free[columns], free[rows]] = cross.T
        return gradient, hessian
