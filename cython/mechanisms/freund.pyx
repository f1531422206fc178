"""Freund's model on a Weibull clock: a failure changes the survivor's hazard.

On the clock t^shape, X and Y fail at rate1 and rate2 while both work, and a survivor at its
rate_after. Two failures at one time count as X first.

Working coordinates: the logs of the four rates in the unit exp(centre), then log shape.
"""

from libc cimport math

from .codes cimport CONVERGED, FAILURES_AT_END, FLAT, RUNS_DOWN, Verdict
from .numerics cimport Mask, constant, log, maximum, mean_decay, minimum
from .point cimport Constraints, log_rate_coordinate, shape_coordinate
from .sample cimport Tally
from .starts cimport EARLIER, FIRST, POOLED, Margins, choose_unit, failures_at_end, fit_margins

include "term_loops.pxi"

cdef enum:
    RATE1, RATE2, AFTER1, AFTER2, SHAPE

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0


cdef struct Clocks:
    Jet log_first
    Jet log_second
    Jet first
    Jet gap  # From the earlier time to the later.
    Jet total_rate


cdef inline void read_clocks(Model* m, Vec log_x, Vec log_y, Clocks* c) noexcept nogil:
    c.total_rate = exp_coordinate(m, RATE1) + exp_coordinate(m, RATE2)
    c.log_first = exp_coordinate(m, SHAPE) * (minimum(log_x, log_y) - m.centre)
    c.log_second = exp_coordinate(m, SHAPE) * (maximum(log_x, log_y) - m.centre)
    c.first = exp(c.log_first)
    c.gap = exp(c.log_second) - c.first


cdef inline Jet after_both_worked(Clocks* c, Jet rest) noexcept nogil:
    return vanishing_beyond(rest - c.total_rate * c.first, c.log_second.value)


cdef inline Jet log_unwatched(Jet together, Jet alone, Jet weight) noexcept nogil:
    """A component works through a time in which the other is not watched, and may fail.

    Its hazards over that time are `together` and `alone`, so the other's failure at a share t of it
    gives log(exp(-together) + weight * the mean of exp(-t together - (1 - t) alone)).
    """
    cdef Mask relieved = together.value > alone.value
    cdef Jet least = select(relieved, alone, together)
    cdef Jet difference = select(relieved, together, alone) - least
    cdef Jet intact = select(relieved, exp(-difference), constant(Vec(1.0)))
    return log(intact + weight * mean_decay(difference)) - least


cdef inline Jet both_failed(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    cdef Clocks c
    read_clocks(m, log_x, log_y, &c)
    cdef Mask x_first = log_x <= log_y
    cdef Jet log_rates = select(
        x_first,
        coordinate(m, RATE1) + coordinate(m, AFTER2),
        coordinate(m, RATE2) + coordinate(m, AFTER1),
    )
    cdef Jet after = select(x_first, exp_coordinate(m, AFTER2), exp_coordinate(m, AFTER1))
    cdef Jet log_ticks = 2.0 * coordinate(m, SHAPE) + c.log_first + c.log_second
    return after_both_worked(&c, log_rates + log_ticks - after * c.gap)


cdef inline Jet x_failed(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    cdef Clocks c
    read_clocks(m, log_x, log_y, &c)
    cdef Mask x_later = log_x > log_y
    cdef Jet unwatched = select(x_later, c.gap, constant(Vec(0.0))), watched = c.gap - unwatched
    cdef Jet alone = exp_coordinate(m, AFTER1) * unwatched
    cdef Vec ratio = m.exp[RATE2] / m.exp[RATE1]
    cdef Jet odds = chain(coordinate(m, RATE2) - coordinate(m, RATE1), ratio, ratio, ratio)
    cdef Jet log_tick = coordinate(m, SHAPE) + select(x_later, c.log_second, c.log_first)
    cdef Jet failure = coordinate(m, RATE1) + log_tick - exp_coordinate(m, AFTER2) * watched
    return after_both_worked(
        &c, failure + log_unwatched(c.total_rate * unwatched, alone, odds * alone)
    )


cdef inline Jet none_failed(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    cdef Clocks c
    read_clocks(m, log_x, log_y, &c)
    cdef Mask x_later = log_x > log_y
    cdef Jet after = select(x_later, exp_coordinate(m, AFTER1), exp_coordinate(m, AFTER2))
    cdef Jet other = select(x_later, exp_coordinate(m, RATE2), exp_coordinate(m, RATE1))
    return after_both_worked(&c, log_unwatched(c.total_rate * c.gap, after * c.gap, other * c.gap))


cdef inline int counterpart(int index) noexcept nogil:
    return index if index == SHAPE else index ^ 1


cdef inline void draw_pair(Model* m, Vec* noise, Vec* x, Vec* y) noexcept nogil:
    """Of two independent lives, the later one's excess is exponential again, and is rescaled."""
    cdef Vec x_life = noise[0] / m.exp[RATE1], y_life = noise[1] / m.exp[RATE2]
    cdef Vec first = minimum(x_life, y_life), power = 1.0 / m.exp[SHAPE]
    x[0] = exp(m.centre + log(first + (x_life - first) * (m.exp[RATE1] / m.exp[AFTER1])) * power)
    y[0] = exp(m.centre + log(first + (y_life - first) * (m.exp[RATE2] / m.exp[AFTER2])) * power)


cdef void extent(Point* point, int axis, double* bulk, double* spread) noexcept nogil:
    spread[0] = 1 / point.exp[SHAPE]
    bulk[0] = point.centre - math.log(point.exp[RATE1] + point.exp[RATE2]) * spread[0]


cdef inline double first_failures(Tally* tally, int axis) noexcept nogil:
    return tally.counts[axis] + (0 if axis else tally.counts[2])


cdef inline double second_failures(Tally* tally, int axis) noexcept nogil:
    return tally.counts[3 + axis] + (tally.counts[2] if axis else 0)


cdef inline bint holds_a_rate(Constraints* held) noexcept nogil:
    return not (held.free[RATE1] and held.free[RATE2] and held.free[AFTER1] and held.free[AFTER2])


cdef Verdict screen(Tally* tally, Constraints* held, int* culprit) noexcept nogil:
    cdef int axis
    if held.free[SHAPE] and not holds_a_rate(held):
        if failures_at_end(tally, 0) and failures_at_end(tally, 1):
            culprit[0] = SHAPE
            return FAILURES_AT_END
    for axis in range(2):
        if held.free[AFTER1 + axis] and second_failures(tally, axis) == 0:
            culprit[0] = AFTER1 + axis
            return RUNS_DOWN if tally.later[axis] > 0 else FLAT
    return CONVERGED


cdef bint start(Sample* sample, Constraints* held, int attempt, Point* point) noexcept nogil:
    """The first failures give the shape, and each rate is a count over its exposure."""
    cdef Tally* tally = &sample.tally
    cdef Margins margins
    cdef double rates[4]
    cdef double held_rates[4]
    cdef double exposure, firsts = first_failures(tally, 0) + first_failures(tally, 1)
    cdef int k
    if attempt > (holds_a_rate(held) and held.free[SHAPE]):
        return False
    fit_margins(sample, FIRST if firsts > 3 else POOLED, held, SHAPE, -1, &margins)
    cdef double shape = math.exp(margins.log_shape[0]), log_together = margins.log_sums[EARLIER]
    point.centre = margins.mean_log_failure
    cdef double unit = math.exp(shape * (point.centre - margins.centre) - log_together)
    for k in range(2):
        exposure = max(math.exp(margins.log_sums[k] - log_together) - 1, 1e-9)
        rates[k] = unit * max(first_failures(tally, k), 0.5)
        rates[AFTER1 + k] = unit * max(second_failures(tally, k), 0.5) / exposure
    for k in range(4):
        held_rates[k] = 0 if held.free[k] else math.exp(held.fixed[k])
    choose_unit(rates, held_rates, 4, attempt, shape, point)
    for k in range(4):
        point.working[k] = math.log(rates[k])
    return True


declare(RATE1, log_rate_coordinate())
declare(RATE2, log_rate_coordinate())
declare(AFTER1, log_rate_coordinate())
declare(AFTER2, log_rate_coordinate())
declare(SHAPE, shape_coordinate())
family.shared_clock = True
