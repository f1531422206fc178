"""The weighted counts and sums of a prepared sample, which starts and screens go by."""

from libc.math cimport INFINITY
from libc.string cimport memset

from .codes cimport BOTH_FAILED, NONE_FAILED, X_FAILED, Y_FAILED
from .numerics cimport LANES, Mask, Vec, lane_max, lane_sum, load, maximum, minimum, select
from .sample cimport STAND_INS, UNSEEN, Rows, Span, Tally


cdef inline void tally_group(Tally* tally, Rows* rows, int pattern) noexcept nogil:
    cdef Vec zero = Vec(0.0), weight, t, x, y
    cdef Vec total = zero, x_later = zero, y_later = zero, first = zero, tied = zero, level = zero
    cdef Vec sums[2]
    cdef Vec squares[2]
    cdef Vec least[2]
    cdef Vec most[2]
    cdef Mask failed_first
    cdef Py_ssize_t row = 0
    cdef int axis
    for axis in range(2):
        sums[axis] = squares[axis] = zero
        least[axis], most[axis] = Vec(INFINITY), Vec(-INFINITY)
        if pattern >> axis & 1 and tally.failures[axis] == 0:
            tally.origin[axis] = rows.log_y[0] if axis else rows.log_x[0]
    while row < rows.count:
        x, y, weight = load(rows.log_x + row), load(rows.log_y + row), load(rows.weight + row)
        total = total + weight
        x_later = x_later + select(x > y, weight, zero)
        y_later = y_later + select(x < y, weight, zero)
        level = level + select(x == y, weight, zero)
        if pattern == BOTH_FAILED:
            first = first + weight * minimum(x, y)
            tied = tied + select(x == y, weight * x, zero)
        elif pattern != NONE_FAILED:
            failed_first = x <= y if pattern == X_FAILED else y <= x
            first = first + select(failed_first, weight * minimum(x, y), zero)
        for axis in range(2):
            t = y if axis else x
            most[axis] = maximum(most[axis], t)
            if pattern >> axis & 1:
                least[axis] = minimum(least[axis], t)
                t = t - tally.origin[axis]
                sums[axis], squares[axis] = sums[axis] + weight * t, squares[axis] + weight * t * t
        row += LANES

    cdef double earliest
    cdef double later[2]
    later[0], later[1] = lane_sum(x_later), lane_sum(y_later)
    for axis in range(2):
        tally.later[axis] += later[axis]
        tally.latest[axis] = max(tally.latest[axis], lane_max(most[axis]))
        if pattern >> axis & 1:
            tally.failures[axis] += lane_sum(total)
            tally.log_sum[axis] += lane_sum(sums[axis])
            tally.log_squares[axis] += lane_sum(squares[axis])
            earliest = -lane_max(-least[axis])
            tally.earliest_failure[axis] = min(tally.earliest_failure[axis], earliest)
            tally.counts[axis] += later[1 - axis]
            tally.counts[3 + axis] += later[axis]
    tally.first_log_sum += lane_sum(first)
    if pattern == BOTH_FAILED:
        tally.both_failed += lane_sum(total)
        tally.tie_log_sum += lane_sum(tied)
    if pattern != NONE_FAILED:
        tally.counts[pattern - 1] += lane_sum(level)


cdef void tally_groups(Tally* tally, Rows* groups) noexcept nogil:
    """Add four groups, each through a loop compiled for its pattern."""
    if groups[BOTH_FAILED].count:
        tally_group(tally, &groups[BOTH_FAILED], BOTH_FAILED)
    if groups[X_FAILED].count:
        tally_group(tally, &groups[X_FAILED], X_FAILED)
    if groups[Y_FAILED].count:
        tally_group(tally, &groups[Y_FAILED], Y_FAILED)
    if groups[NONE_FAILED].count:
        tally_group(tally, &groups[NONE_FAILED], NONE_FAILED)


cdef void tally_sample(Family* family, Sample* sample) noexcept nogil:
    cdef Tally* exact = &sample.exact
    cdef Span* span
    cdef Py_ssize_t row
    cdef int axis
    memset(exact, 0, sizeof(Tally))
    for axis in range(2):
        exact.earliest_failure[axis], exact.latest[axis] = INFINITY, -INFINITY
    tally_groups(exact, sample.groups)
    tally_groups(exact, sample.groups + UNSEEN)
    sample.tally = exact[0]
    tally_groups(&sample.tally, sample.groups + STAND_INS)

    sample.log_jacobian = exact.tie_log_sum if family.joint_failures else 0
    for axis in range(2):
        sample.log_jacobian -= exact.log_sum[axis] + exact.failures[axis] * exact.origin[axis]
        for row in range(sample.region_count):
            span = &sample.regions[row].span[axis]
            if span.lower == span.upper and not sample.regions[row].outside:
                sample.log_jacobian -= sample.regions[row].weight * span.lower
