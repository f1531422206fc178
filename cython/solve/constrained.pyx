"""Maxima of many samples' likelihoods under constraints, for profiles and for tests.

Each call works through lanes. A lane has one sample of a batch and a constraint of its own.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, fabs, fmax, sqrt
from libc.string cimport memcpy, memset

from .arrays cimport columns_of, constraints_of, doubles, family_of, indices, writable
from .box cimport Box
from .codes cimport BOUNDARY, FAILED, Verdict
from .family cimport Family, point_of
from .likelihood cimport flatten, log_likelihood, start_point
from .newton cimport Objective, Outcome, covariance_of, maximise, working_of
from .point cimport JET_SIZE, MAX_PARAMETERS, Constraints, Point, Total, packed
from .prepare cimport prepare, sample_space
from .sample cimport Columns, Sample, failures_of


cdef struct Ties:
    Family* family
    Sample* sample
    Py_ssize_t* leaders  # The coordinate that each one equals, usually itself.

# The log-likelihood less stiffness / 2 times the square of what a quadratic lacks to its aim.
# Whatever the aim, the maximum of this is the likeliest point at its own height of the quadratic.
cdef struct Spring:
    Family* family
    Sample* sample
    const double* origin
    const double* gradient
    const double* hessian
    double stiffness
    double aim

# How a lane's climb ended. bivlife._inference.profile reads these as columns.
cdef struct Climb:
    double height  # NaN if the search broke down.
    double slack  # What the signed root of the likelihood ratio lacks to its limit.
    double pull  # The fall in log-likelihood for a unit of height.


cdef struct Result:
    Verdict verdict
    double loglik
    Point point
    double covariance[MAX_PARAMETERS][MAX_PARAMETERS]

cdef struct Goal:
    bint (*evaluate)(void* context, Point* point, Total* total) noexcept nogil
    void* context
    double failures
    double tolerance
    Family* family
    double centre


cdef bint evaluate_goal(void* context, const double* working, double* jet) noexcept nogil:
    cdef Goal* goal = <Goal*>context
    cdef Point point = point_of(goal.family, working, goal.centre)
    cdef Total total
    goal.evaluate(goal.context, &point, &total)
    flatten(&total, goal.family.size, jet)
    return True


cdef void reach(Family* family, Constraints* held, Goal* goal, Result* result) noexcept nogil:
    cdef double space[200]
    cdef Outcome* outcome = <Outcome*>&space[150]
    cdef int size = family.size, k
    cdef Box box = Box(size, &family.coordinates[0], &held.free[0])
    cdef Objective objective = Objective(evaluate_goal, goal, box, goal.failures, goal.tolerance)
    goal.family, goal.centre = family, result.point.centre
    memcpy(working_of(outcome), result.point.working, size * sizeof(double))
    maximise(&objective, space, outcome)
    memcpy(result.point.working, working_of(outcome), size * sizeof(double))
    result.verdict, result.loglik = outcome.verdict, outcome.loglik
    for k in range(size):
        memcpy(result.covariance[k], covariance_of(outcome, size) + k * size, size * sizeof(double))


cdef bint evaluate_tied(void* context, Point* point, Total* total) noexcept nogil:
    cdef Ties* ties = <Ties*>context
    cdef Py_ssize_t* leaders = ties.leaders
    cdef Total untied
    cdef int i, j
    for i in range(ties.family.size):
        point.working[i] = point.working[leaders[i]]
    log_likelihood(ties.family, ties.sample, point, &untied)
    memset(total, 0, sizeof(Total))
    total.value = untied.value
    for i in range(ties.family.size):
        total.gradient[leaders[i]] += untied.gradient[i]
        for j in range(ties.family.size):
            if leaders[i] >= leaders[j]:
                total.hessian[packed(leaders[i], leaders[j])] += untied.hessian[packed(i, j)]
    return True


cdef double highest_from(Ties* ties, Constraints* held, Point* start) noexcept nogil:
    """Where a parameter runs off this is the supremum, and NaN if the search fails."""
    cdef Goal objective = Goal(evaluate_tied, ties, failures_of(ties.sample), 1e-9, NULL, 0)
    cdef Constraints leading = held[0]
    cdef Result outcome
    cdef double* working = outcome.point.working
    cdef int k
    outcome.point = start[0]
    for k in range(ties.family.size):
        if not held.free[k]:
            working[k] = held.fixed[k]
        elif ties.leaders[k] != k:
            working[ties.leaders[k]] = (working[ties.leaders[k]] + working[k]) / 2
            leading.free[k] = False
    reach(ties.family, &leading, &objective, &outcome)
    return NAN if outcome.verdict == FAILED else outcome.loglik


cdef double highest_tied(Ties* ties, Constraints* held, Point* estimate) noexcept nogil:
    """The best from the family's starts, and from the estimate if it is in their unit of time."""
    cdef Point start
    cdef double best = NAN
    cdef int attempt = 0
    while start_point(ties.family, ties.sample, held, attempt, &start):
        best = fmax(best, highest_from(ties, held, &start))
        if attempt == 0 and start.centre == estimate.centre:
            best = fmax(best, highest_from(ties, held, estimate))
        attempt += 1
    return best


cdef double quadratic(Spring* spring, Point* point, double* slopes) noexcept nogil:
    cdef int i, j, size = spring.family.size
    cdef double height = 0
    for i in range(size):
        slopes[i] = spring.gradient[i]
        for j in range(size):
            slopes[i] += spring.hessian[i * size + j] * (point.working[j] - spring.origin[j])
        height += (slopes[i] + spring.gradient[i]) / 2 * (point.working[i] - spring.origin[i])
    return height


cdef inline double work_done(Spring* spring, double height) noexcept nogil:
    """The spring's term, without the constant that would swamp the likelihood at a far aim."""
    return spring.stiffness * height * (spring.aim - height / 2)


cdef bint evaluate_pulled(void* context, Point* point, Total* total) noexcept nogil:
    cdef Spring* spring = <Spring*>context
    cdef double slopes[MAX_PARAMETERS]
    cdef double height = quadratic(spring, point, slopes)
    cdef double pull = spring.stiffness * (spring.aim - height)
    cdef int i, j, size = spring.family.size
    log_likelihood(spring.family, spring.sample, point, total)
    total.value += work_done(spring, height)
    for i in range(size):
        total.gradient[i] += pull * slopes[i]
        for j in range(i + 1):
            total.hessian[packed(i, j)] += pull * spring.hessian[i * size + j]
            total.hessian[packed(i, j)] -= spring.stiffness * slopes[i] * slopes[j]
    return True


cdef bint find_aim(
    Spring* spring, Constraints* held, double top, double root, Point* point, Climb* climb
) noexcept nogil:
    """Newton's method in a bracket, for the aim at which sqrt(2 (top - loglik)) equals `root`.

    `point` and `climb` follow the last trial within that limit. Returns False if the maximum jumps
    across the limit, as it does when the spring is too soft.
    """
    cdef Goal objective = Goal(evaluate_pulled, spring, failures_of(spring.sample), 1e-9, NULL, 0)
    cdef Result outcome
    cdef double slopes[MAX_PARAMETERS]
    cdef double low = 0, high = INFINITY, height, pull, reached, variance, newton
    cdef int i, j, _trial
    outcome.point = point[0]
    for _trial in range(80):
        reach(spring.family, held, &objective, &outcome)
        height = quadratic(spring, &outcome.point, slopes)
        pull = spring.stiffness * (spring.aim - height)
        reached = sqrt(2 * max(top - outcome.loglik + work_done(spring, height), 0))
        if reached < root + 1e-6:
            low, point[0] = spring.aim, outcome.point
            climb[0] = Climb(height, root - reached, pull)
            # Under so hard a pull, the quadratic is at its own maximum.
            if climb.slack < 1e-6 or pull > 1e6:
                return True
        else:
            high = spring.aim
        if high - low < 1e-8 * low + 1e-12:
            return climb.slack < 1e-4
        variance = 0
        for i in range(spring.family.size if outcome.verdict <= BOUNDARY else 0):
            for j in range(spring.family.size):
                variance += slopes[i] * outcome.covariance[i][j] * slopes[j]
        newton = spring.aim + (root - reached) * reached / (spring.stiffness * pull * variance)
        if low < newton < min(high, 4 * low + 4 * root):
            spring.aim = newton
        else:
            spring.aim = min((low + high) / 2, 4 * low + 4 * root)
            outcome.point = point[0]
    return False


cdef class Batch:
    """Samples of rows offsets[i] to offsets[i + 1], each prepared when a lane asks for it.

    `which` gives each lane's sample. In `fixed`, a free coordinate is NaN.
    """

    cdef Family* family
    cdef Columns columns
    cdef Py_ssize_t* ends
    cdef double* room
    cdef Sample sample
    cdef Py_ssize_t count, current
    cdef object kept_alive

    def __init__(self, capsule, pairs, offsets):
        self.family, self.columns = family_of(capsule), columns_of(pairs)
        self.count, self.current = len(offsets) - 1, -1
        self.ends = indices(offsets, self.count + 1)
        if self.ends[self.count] > pairs.x.size:
            raise IndexError("The rows are not all in the data.")
        room = np.empty(sample_space(&self.columns, np.diff(offsets).max()))
        self.room, self.kept_alive = writable(room, 0), (pairs, offsets, room)

    cdef Py_ssize_t* checked(self, which) except? NULL:
        if np.any((which < 0) | (which >= self.count)):
            raise IndexError("A lane's sample is not in the batch.")
        return indices(which, len(which))

    cdef Sample* select(self, Py_ssize_t index) noexcept nogil:
        cdef Py_ssize_t first = self.ends[index], rows = self.ends[index + 1] - first
        if index != self.current:
            prepare(self.family, &self.columns, first, rows, self.room, &self.sample)
            self.current = index
        return &self.sample

    def jets(self, which, working, centre):
        """Each lane's log-likelihood, gradient and packed Hessian at its own point."""
        cdef Py_ssize_t lanes = len(which), size = self.family.size, lane
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* coordinates = doubles(working, lanes * size)
        cdef const double* centres = doubles(centre, lanes)
        result = np.empty((lanes, JET_SIZE))
        cdef Total* totals = <Total*>writable(result, 0)
        cdef Point point
        with nogil:
            for lane in range(lanes):
                point = point_of(self.family, coordinates + lane * size, centres[lane])
                log_likelihood(self.family, self.select(samples[lane]), &point, totals + lane)
        return result

    def highest(self, which, fixed, leaders, working, centre):
        """Each lane's greatest log-likelihood, with its own row of `fixed`; NaN if none is found.

        Coordinate k equals coordinate leaders[k] throughout. `working` is the free estimate.
        """
        cdef Py_ssize_t lanes = len(which), size = self.family.size, lane
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* rows = doubles(fixed, lanes * size)
        cdef const double* estimates = doubles(working, lanes * size)
        cdef const double* centres = doubles(centre, lanes)
        cdef Point estimate
        cdef Ties ties = Ties(self.family, NULL, indices(leaders, size))
        result = np.empty(lanes)
        cdef double* logliks = writable(result, 0)
        cdef Constraints held
        with nogil:
            for lane in range(lanes):
                held = constraints_of(self.family, rows + lane * size)
                ties.sample = self.select(samples[lane])
                estimate = point_of(self.family, estimates + lane * size, centres[lane])
                logliks[lane] = highest_tied(&ties, &held, &estimate)
        return result

    def climb(self, which, fixed, working, centre, top, root, gradient, hessian, climbs):
        """Maximise a quadratic where the log-likelihood is within root^2 / 2 of `top`.

        Each lane's quadratic is 0 at its `working`, a point of that region, and is scaled to a
        standard error of about 1. Returns the maximisers, and updates the rows of `climbs`.
        """
        cdef Py_ssize_t lanes = len(which), size = self.family.size, lane
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* origins = doubles(working, lanes * size)
        cdef const double* centres = doubles(centre, lanes)
        cdef const double* tops = doubles(top, lanes)
        cdef const double* roots = doubles(root, lanes)
        cdef const double* gradients = doubles(gradient, lanes * size)
        cdef const double* hessians = doubles(hessian, lanes * size * size)
        cdef Climb* climb = <Climb*>writable(climbs, 3 * lanes)
        result = np.empty((lanes, size))
        cdef double* found = writable(result, 0)
        cdef Constraints held
        cdef Spring spring
        cdef Point point
        held = constraints_of(self.family, doubles(fixed, size))
        with nogil:
            for lane in range(lanes):
                spring = Spring(
                    self.family, self.select(samples[lane]), origins + lane * size,
                    gradients + lane * size, hessians + lane * size * size, 5, 0,
                )
                point = point_of(self.family, spring.origin, centres[lane])
                climb.height = 0
                while True:
                    spring.aim = climb.height + min(fabs(climb.slack), 2)
                    spring.aim += min(climb.pull, 100) / spring.stiffness
                    if find_aim(&spring, &held, tops[lane], roots[lane], &point, climb):
                        break
                    spring.stiffness *= 20
                    if spring.stiffness > 1e5:
                        climb.height = NAN
                        break
                memcpy(found + lane * size, point.working, size * sizeof(double))
                climb += 1
        return result
