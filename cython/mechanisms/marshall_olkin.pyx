"""Marshall and Olkin's common-shock model, on a Weibull clock.

S(x, y) = exp(-rate1 x^shape - rate2 y^shape - rate3 max(x, y)^shape). A failure contributes the
rate of the shocks that can have caused it: its own if the other outlives it, the common one if
both fail at once, and either if the other is no longer watched.

Working coordinates: the three rates in the unit exp(centre), each from 0, then log shape.
"""

from libc cimport math
from libc.string cimport memset

from .codes cimport CONVERGED, FAILURES_AT_END, FLAT, Verdict
from .family cimport MEAN_OF_SERIES, MEAN_OF_X, ODDS_X_FIRST
from .numerics cimport capped, constant, expm1, log, maximum, mean_decay, minimum
from .point cimport Constraints, rate_coordinate, shape_coordinate
from .sample cimport PowerSums, Tally
from .starts cimport COMMON, LATER, Margins, choose_unit, fit_margins, power_sums, shape_runs_off

include "term_loops.pxi"

cdef enum:
    RATE1, RATE2, RATE3, SHAPE

cdef enum:
    EXPONENTIALS = 3
    UNIFORMS = 0


cdef inline Jet log_clock(Model* m, Vec log_t) noexcept nogil:
    return exp_coordinate(m, SHAPE) * (log_t - m.centre)


cdef inline Jet log_tick(Model* m, Vec log_t) noexcept nogil:
    """The log of the clock's speed in log time."""
    return coordinate(m, SHAPE) + log_clock(m, log_t)


cdef inline Jet exposure(Model* m, int rate, Jet clock) noexcept nogil:
    # A shock of rate 0 never comes, even where the clock overflows.
    cdef Jet product = coordinate(m, rate) * clock
    return with_value(product, select(m.working[rate] == Vec(0.0), Vec(0.0), product.value))


cdef inline Jet none_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Jet x = exp(log_clock(m, log_x)), y = exp(log_clock(m, log_y))
    cdef Jet later = select(log_x > log_y, x, y)
    if given:
        return -(exposure(m, RATE2, y) + exposure(m, RATE3, later - x))
    return -(exposure(m, RATE1, x) + exposure(m, RATE2, y) + exposure(m, RATE3, later))


cdef inline Jet lone_failure(Model* m, int rate, Vec log_t, Vec log_other) noexcept nogil:
    cdef Jet common = select(log_t > log_other, coordinate(m, RATE3), constant(Vec(0.0)))
    return log(coordinate(m, rate) + common) + log_tick(m, log_t)


cdef inline Jet x_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    return lone_failure(m, RATE1, log_x, log_y) + none_failed(m, log_x, log_y, given)


cdef inline Jet both_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Jet apart = lone_failure(m, RATE1, log_x, log_y) + lone_failure(m, RATE2, log_y, log_x)
    cdef Jet together = log(coordinate(m, RATE3)) + log_tick(m, log_x)
    return select(log_x == log_y, together, apart) + none_failed(m, log_x, log_y, given)


cdef inline Jet both_failed_by(Model* m, Vec log_x, Vec log_y, bint derivatives) noexcept nogil:
    """The common shock comes by the earlier time. Or else that component's own does, and either
    shock to the other comes by the later time."""
    cdef Vec slowest = Vec(1e300)
    cdef int k
    for k in range(3):
        slowest = select(m.working[k] > 0.0, minimum(slowest, m.working[k]), slowest)
    cdef Vec certain = log(1e3 / slowest)  # By then every shock has come.
    cdef Jet log_early = capped(log_clock(m, minimum(log_x, log_y)), certain)
    cdef Jet log_late = capped(log_clock(m, maximum(log_x, log_y)), certain)
    cdef Jet early = exp(log_early), common = coordinate(m, RATE3)
    cdef Jet own = select(log_x < log_y, coordinate(m, RATE1), coordinate(m, RATE2))
    cdef Jet other = select(log_x < log_y, coordinate(m, RATE2), coordinate(m, RATE1))
    cdef Jet either = other - common * expm1(log_early - log_late)
    # Without a common shock the chance is in proportion to both clocks, which may underflow.
    cdef Vec shift = select(common.value > 0.0, Vec(0.0), minimum(Vec(0.0), log_late.value))
    cdef Jet together = common * mean_decay(common * early) * exp(minimum(Vec(300.0), -shift))
    cdef Jet first = exp(-(common * early)) * own * mean_decay(own * early)
    cdef Jet second = exp(log_late - shift) * either * mean_decay(either * exp(log_late))
    return log_early + shift + log(together + first * second)


cdef inline bint known_constant(Model* m, Constant wanted, Jet* found) noexcept nogil:
    """The margins and the series life are Weibull, with the sum of their shocks' rates."""
    cdef Jet rate = coordinate(m, RATE3)
    rate = rate + coordinate(m, RATE1) * (1.0 if wanted in (MEAN_OF_X, MEAN_OF_SERIES) else 0.0)
    rate = rate + coordinate(m, RATE2) * (0.0 if wanted == MEAN_OF_X else 1.0)
    if wanted == ODDS_X_FIRST:
        found[0] = log(coordinate(m, RATE1)) - log(rate)
    else:
        found[0] = log_weibull_mean(m, SHAPE, -log(rate) / exp_coordinate(m, SHAPE))
    return True


cdef void sum_by_statistics(
    Family* self, Sample* sample, Point* point, Total* total
) noexcept nogil:
    """The sum of the terms above, from five counts and three power sums."""
    cdef Tally* tally = &sample.exact
    cdef PowerSums* powers = &sample.remembered
    cdef const double* rates = point.working
    cdef double shape = point.exp[SHAPE], count, factor, slope
    cdef int k, own
    if powers.shape[0] != shape or powers.centre[0] != point.centre:
        powers.shape[0] = powers.shape[1] = shape
        powers.centre[0] = powers.centre[1] = point.centre
        power_sums(sample, BOTH_FAILED + 1, LATER + 1, powers)
    memset(total, 0, sizeof(Total))

    cdef double log_sum = -tally.tie_log_sum + tally.counts[2] * point.centre
    for k in range(2):
        log_sum += tally.log_sum[k] + tally.failures[k] * (tally.origin[k] - point.centre)
    count = tally.failures[0] + tally.failures[1] - tally.counts[2]
    total.value = count * point.working[SHAPE] + shape * log_sum
    slope = shape * log_sum
    for k in range(3):
        total.value -= rates[k] * powers.sums[k][0]
        total.gradient[k] = -powers.sums[k][0]
        total.hessian[packed(SHAPE, k)] = -shape * powers.sums[k][1]
        total.hessian[packed(SHAPE, SHAPE)] -= rates[k] * shape * shape * powers.sums[k][2]
        slope -= rates[k] * shape * powers.sums[k][1]
    total.gradient[SHAPE] = count + slope
    total.hessian[packed(SHAPE, SHAPE)] += slope

    cdef double logs[PADDING]
    cdef double factors[PADDING]
    for k in range(PADDING):
        factors[k] = 1
    for k in range(5):
        if tally.counts[k] > 0:
            factors[k] = rates[k % 3] + (rates[RATE3] if k >= 3 else 0)
    for k in range((4 + LANES) // LANES):
        store(logs + k * LANES, log(load(factors + k * LANES)))
    for k in range(5):
        own, factor = k % 3, 1 / factors[k]
        slope = tally.counts[k] * factor
        total.value += tally.counts[k] * logs[k]
        total.gradient[own] += slope
        total.hessian[packed(own, own)] -= slope * factor
        if k >= 3:
            total.gradient[RATE3] += slope
            total.hessian[packed(RATE3, own)] -= slope * factor
            total.hessian[packed(RATE3, RATE3)] -= slope * factor


cdef inline int counterpart(int index) noexcept nogil:
    return RATE2 if index == RATE1 else RATE1 if index == RATE2 else index


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    cdef Vec common = noise[2] / m.working[RATE3]
    z1[0] = log(minimum(noise[0] / m.working[RATE1], common))
    z2[0] = log(minimum(noise[1] / m.working[RATE2], common))


cdef inline void draw_times(Model* m, Vec z1, Vec z2, Vec* x, Vec* y) noexcept nogil:
    times_on_clock(m, SHAPE, z1, z2, x, y)


cdef void extent(Point* point, int axis, double* bulk, double* spread) noexcept nogil:
    cdef double rate = point.working[axis] + point.working[RATE3]
    spread[0] = 1 / point.exp[SHAPE]
    bulk[0] = point.centre - (math.log(rate) * spread[0] if rate > 0 else 0)


cdef Verdict screen(Tally* tally, Constraints* held, int* culprit) noexcept nogil:
    cdef int axis
    if shape_runs_off(tally, held, SHAPE, holds_a_rate(held)):
        culprit[0] = SHAPE
        return FAILURES_AT_END
    for axis in range(2):
        # A component that never fails first and always holds the later time shows only the sum
        # of its own rate and the common one.
        if held.free[axis] and held.free[RATE3] and tally.counts[3 + axis] > 0:
            if tally.counts[axis] + tally.counts[2] + tally.later[1 - axis] == 0:
                culprit[0] = RATE3
                return FLAT
    return CONVERGED


cdef bint holds_a_rate(Constraints* held) noexcept nogil:
    cdef int k
    for k in range(3):
        if not held.free[k] and held.fixed[k] > 0:
            return True
    return False


cdef bint start(
    Family* self, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
    """The margins give the shape; a few EM steps then share the later failures among the shocks."""
    cdef Tally* tally = &sample.tally
    cdef const double* counts = tally.counts
    cdef double* rates = point.working
    cdef Margins margins
    cdef double inverse_exposure[3]
    cdef double held_rates[3]
    cdef double own[2]
    cdef int k, _step
    if attempt > (holds_a_rate(held) and held.free[SHAPE]):
        return False
    fit_margins(sample, COMMON, held, SHAPE, -1, &margins)
    cdef double shape = math.exp(margins.log_shape[0]), centre = margins.mean_log_failure
    cdef bint shocks = counts[2] > 0 or sample.region_count > 0 or holds_a_rate(held)
    for k in range(3):
        inverse_exposure[k] = math.exp(shape * (centre - margins.centre) - margins.log_sums[k])
    for k in range(2):
        own[k] = (counts[k] + 0.5) / (counts[k] + counts[2] + 1) if shocks else 1
    for _step in range(4):
        rates[RATE3] = counts[2] + counts[3] * (1 - own[0]) + counts[4] * (1 - own[1])
        rates[RATE3] *= inverse_exposure[LATER]
        for k in range(2):
            rates[k] = (counts[k] + counts[3 + k] * own[k]) * inverse_exposure[k]
            own[k] = rates[k] / (rates[k] + rates[RATE3]) if rates[k] > 0 else 0
    point.centre = centre
    for k in range(3):
        held_rates[k] = 0 if held.free[k] else held.fixed[k]
    choose_unit(rates, held_rates, 3, attempt, shape, point)
    return True


declare(RATE1, rate_coordinate())
declare(RATE2, rate_coordinate())
declare(RATE3, rate_coordinate())
declare(SHAPE, shape_coordinate())
family.shared_clock = family.joint_failures = True
family.sum_terms = sum_by_statistics
family.precise_near_one = True
