from .point cimport Constraints, Point
from .sample cimport PowerSums, Sample, Tally


# The series of PowerSums after those of x and y.
cdef enum:
    LATER = 2
    EARLIER = 3

cdef enum Pooling:
    SEPARATE  # A shape and a scale for each margin.
    COMMON  # One shape for both.
    POOLED  # One shape and one scale.
    FIRST  # The first failure of each pair, as that of two like components.

cdef struct Margins:
    double log_shape[2]
    double log_scale[2]
    # Unless SEPARATE: the logs of the four power sums about `centre` at the fitted shape.
    double centre
    double log_sums[4]
    double mean_log_failure


cdef inline bint failures_at_end(Tally* tally, int axis) noexcept nogil:
    return tally.earliest_failure[axis] >= tally.latest[axis]


cdef inline bint shape_runs_off(
    Tally* tally, Constraints* held, int shape, bint holds_a_rate
) noexcept nogil:
    """On one clock, unless a held rate pins its unit of time."""
    if holds_a_rate or not held.free[shape]:
        return False
    return failures_at_end(tally, 0) and failures_at_end(tally, 1)


cdef void power_sums(Sample* sample, int groups, int series, PowerSums* powers) noexcept nogil
cdef void fit_margins(
    Sample* sample, Pooling pooling, Constraints* held, int shape, int scale,
    Margins* margins,
) noexcept nogil
cdef void choose_unit(
    double* rates, const double* held_rates, int count, int attempt, double shape, Point* point
) noexcept nogil
cdef double residual_correlation(Sample* sample, Margins* margins) noexcept nogil
