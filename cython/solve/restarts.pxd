# Where a likelihood may have further peaks: which moves of the first start look for them.
#
# Each move costs a whole search, so a sample gets only those that its kind of data calls for.
# studies/peaks.py counts the peaks that are missed.

from libc.math cimport INFINITY, exp

from .codes cimport ASSOCIATION, LOG_RATE, LOG_SHAPE, NONE_FAILED, PLAIN_RATE
from .family cimport Family
from .point cimport LOG_ZERO, Coordinate
from .sample cimport ENTRIES, Rows, Sample, Span

cdef enum:
    MAX_MOVES = 6
    MAX_REGIONS = 3000  # With more, a search takes too long to repeat.

# A coordinate becomes factor * coordinate + shift.
cdef struct Move:
    double factor
    double shift


cdef inline bint is_truncated(Sample* sample) noexcept nogil:
    """Claims do not say which limit spared the other units, nor late entry what came before it."""
    cdef Py_ssize_t row
    for row in range(sample.region_count if sample.region_count < MAX_REGIONS else 0):
        if sample.regions[row].outside:
            return True
    return sample.groups[ENTRIES].count > 0 and sample.tally.both_failed < 100


cdef inline bint hides_order(Sample* sample) noexcept nogil:
    """Whether most pairs with two failures were found so at their first inspection."""
    cdef double hidden = 0
    cdef Span* spans
    cdef Py_ssize_t row
    for row in range(sample.region_count):
        spans = sample.regions[row].span
        if max(spans[0].lower, spans[1].lower) <= LOG_ZERO:
            hidden += sample.regions[row].weight * (max(spans[0].upper, spans[1].upper) < INFINITY)
    return 2 * hidden > sample.tally.both_failed


cdef inline bint meets_rising_line(Sample* sample) noexcept nogil:
    """Whether one rising line in log times meets every region, as complete dependence needs.

    At a given slope, each region bounds the intercept from both sides. The gap between the
    tightest bounds is convex in the slope, so bisection finds its least value.
    """
    cdef double low = -7, high = 7, slope, least, most, left = 0, right = 0
    cdef Span* spans
    cdef Py_ssize_t row
    cdef int _halving
    for _halving in range(20):
        slope, least, most = exp((low + high) / 2), -INFINITY, INFINITY
        for row in range(sample.region_count):
            spans = sample.regions[row].span
            if spans[1].lower - slope * spans[0].upper > least:
                least, left = spans[1].lower - slope * spans[0].upper, spans[0].upper
            if spans[1].upper - slope * spans[0].lower < most:
                most, right = spans[1].upper - slope * spans[0].lower, spans[0].lower
        if least < most:  # To touch a corner leaves no probability.
            return True
        if right > left:
            high = (low + high) / 2
        else:
            low = (low + high) / 2
    return False


cdef inline bint is_outlived(Sample* sample, double log_x, double log_y) noexcept nogil:
    """Whether some pair is known to have reached both times."""
    cdef Rows* survivors = &sample.groups[NONE_FAILED]
    cdef Span* spans
    cdef Py_ssize_t row
    for row in range(survivors.count):
        if survivors.log_x[row] >= log_x and survivors.log_y[row] >= log_y:
            return True
    for row in range(sample.region_count):
        spans = sample.regions[row].span
        if spans[0].lower >= log_x and spans[1].lower >= log_y:
            return True
    return False


cdef inline bint meets_falling_curve(Sample* sample) noexcept nogil:
    """Whether no pair outlived both failures of another, as complete opposition needs."""
    cdef Span* spans
    cdef Py_ssize_t row
    for row in range(sample.region_count):
        spans = sample.regions[row].span
        if max(spans[0].upper, spans[1].upper) < INFINITY:
            if is_outlived(sample, spans[0].upper, spans[1].upper):
                return False
    return True


cdef inline int list_moves(Family* family, Sample* sample, int k, Move* moves) noexcept nogil:
    """Write the moves of coordinate k, at most MAX_MOVES, and return their number."""
    cdef Coordinate* own = &family.coordinates[k]
    cdef double[4] shifts = [5, -2, 2, -5]
    # Shares of the range of dependence. The peaks there are narrow, so one start can miss them.
    cdef double[3] depths = [0.4, 0.65, 0.9]
    cdef bint few_regions = 0 < sample.region_count < MAX_REGIONS
    cdef int count = 0, j
    if is_truncated(sample):
        for j in range(4):
            if own.kind == PLAIN_RATE:
                moves[j] = Move(exp(shifts[j]), 0)
            else:  # The data fixes a shape best.
                moves[j] = Move(1, shifts[j] / 4 if own.kind == LOG_SHAPE else shifts[j])
        return 4
    if own.kind == LOG_RATE and few_regions and hides_order(sample):
        # Either component may be the one that fails first and brings the other down.
        moves[0], moves[1] = Move(1, 5), Move(1, -5)
        return 2
    # Intervals can leave complete dependence a positive likelihood, behind a dip. Three exact pairs
    # rule that out, as they do not lie on one line.
    if own.kind == ASSOCIATION and not family.shared_clock:
        if few_regions and sample.exact.both_failed < 3:
            for j in range(3 if meets_rising_line(sample) else 0):
                moves[count], count = Move(0, depths[j] * own.upper), count + 1
            for j in range(3 if own.lower < 0 and meets_falling_curve(sample) else 0):
                moves[count], count = Move(0, depths[j] * own.lower), count + 1
    return count
