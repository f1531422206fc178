"""Spurrier and Weier's load-sharing model.

Two like components have the cumulative hazard H(t) = (t / scale)^shape. After the first failure at
u, the survivor's age at time t is u + load (t - u).

Working coordinates: log shape, log scale, log load.
"""

from libc cimport math

from .model cimport (
    CONVERGED, FAILURES_AT_END, Constraints, Tally, Verdict, log_scale_range,
    log_shape_range, open_range,
)
from .numerics cimport log, maximum, minimum
from .starts cimport COMMON, EARLIER, FIRST, LATER, Margins, fit_margins

include "term_loops.pxi"

cdef enum:
    SHAPE, SCALE, LOAD


cdef inline Jet first_failure(Model* m, Vec log_first) noexcept nogil:
    """log(u h(u) exp(-H(u)))."""
    cdef Jet z = log_hazard_sum(m, SHAPE, log_first)
    return coordinate(m, SHAPE) + z - exp(z)


cdef inline Jet log_age_ratio(Model* m, Vec log_first, Vec log_t) noexcept nogil:
    """log(age / t)."""
    cdef Vec ratio = exp(log_first - log_t)
    return log(ratio + exp_coordinate(m, LOAD) * (1.0 - ratio))


cdef inline Jet survivor_z(Model* m, Vec log_t, Jet log_ratio) noexcept nogil:
    """log H(age)."""
    return exp_coordinate(m, SHAPE) * ((log_t - m.centre) - coordinate(m, SCALE) + log_ratio)


cdef inline Jet both_failed(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    cdef Vec first = minimum(log_x, log_y), second = maximum(log_x, log_y)
    cdef Jet log_ratio = log_age_ratio(m, first, second)
    cdef Jet z = survivor_z(m, second, log_ratio)
    cdef Jet log_hazard = coordinate(m, LOAD) + coordinate(m, SHAPE) + z - log_ratio
    return first_failure(m, first) + log_hazard - exp(z)


cdef inline Jet x_failed(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    cdef Vec later = maximum(log_x, log_y)
    return first_failure(m, log_x) - exp(survivor_z(m, later, log_age_ratio(m, log_x, later)))


cdef inline Jet y_failed(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    return x_failed(m, log_y, log_x)


cdef inline Jet none_failed(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    return -2.0 * exp(log_hazard_sum(m, SHAPE, maximum(log_x, log_y)))


cdef inline void draw_pair(Model* m, Streams* streams, Vec* log_x, Vec* log_y) noexcept nogil:
    """Draw two independent lives; the longer is the survivor's age at its failure."""
    cdef Vec x = log(streams.exponential()) / m.exp[SHAPE]
    cdef Vec y = log(streams.exponential()) / m.exp[SHAPE]
    cdef Vec age = maximum(x, y), ratio = exp(minimum(x, y) - age)
    cdef Vec second = age + log(ratio + (1.0 - ratio) / m.exp[LOAD])
    log_x[0] = m.working[SCALE] + select(x < y, x, second)
    log_y[0] = m.working[SCALE] + select(x < y, second, y)


cdef void extent(Point* point, int axis, double* bulk, double* spread) noexcept nogil:
    bulk[0] = point.centre + point.working[SCALE]
    spread[0] = 1 / point.exp[SHAPE]


cdef Verdict screen(Tally* tally, Constraints* held, int* culprit) noexcept nogil:
    cdef double latest = max(tally.latest[0], tally.latest[1])
    if held.free[SHAPE] and held.free[SCALE]:
        if min(tally.earliest_failure[0], tally.earliest_failure[1]) >= latest:
            culprit[0] = SHAPE
            return FAILURES_AT_END
    return CONVERGED


cdef bint start(Sample* sample, Constraints* held, int attempt, Point* point) noexcept nogil:
    """The first failures give the shape and scale, and the second ones the load."""
    cdef Margins margins
    cdef const double* counts = sample.tally.counts
    cdef double firsts = counts[0] + counts[1] + counts[2], seconds = counts[3] + counts[4]
    # Few failures of either kind can leave several peaks.
    if attempt > 3 or attempt and not (held.free[LOAD] and min(firsts, seconds) < 15):
        return False
    fit_margins(sample, FIRST if firsts > 3 and not attempt else COMMON, held, SHAPE, SCALE, &margins)
    point.working[SHAPE], point.working[SCALE] = margins.log_shape[0], margins.log_scale[0]
    if attempt:
        point.working[LOAD] = 3 * (attempt - 2)
        return True
    cdef double exposure = math.exp(margins.log_sums[LATER] - margins.log_sums[EARLIER]) - 1
    cdef double speed_up = 2 * (seconds + 0.5) / ((firsts + 0.5) * max(exposure, 1e-9))
    # The hazard grows by the load at first, and by load^shape in the end.
    point.working[LOAD] = math.log(speed_up) / (0.7 + 0.3 * math.exp(margins.log_shape[0]))
    return True


family.size = 3
family.ranges[SHAPE] = log_shape_range()
family.ranges[SCALE] = log_scale_range()
family.ranges[LOAD] = open_range(-60, 30, 3)
family.shared_clock = family.ordered_terms = True
