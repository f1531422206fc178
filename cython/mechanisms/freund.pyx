"""Freund's model on a Weibull clock: a failure changes the survivor's hazard.

On the clock t^shape, X and Y fail at rate1 and rate2 while both work, and a survivor at its
rate_after. Let `first` be the earlier of the two clocks, `gap` their difference and total =
rate1 + rate2. With X the later, and the mirror image otherwise,

    density = exp(-total first) rate2 after1 exp(-after1 gap),
    S = exp(-total first) (exp(-total gap) + rate2 W),
    -dS/dx = exp(-total first) (rate1 exp(-total gap) + rate2 after1 W),

where W is the integral over t in (0, gap) of exp(-total t - after1 (gap - t)): Y fails unwatched
at t, and X works on. Two failures at one time count as X first.

Working coordinates: the logs of the four rates in the unit exp(centre), then log shape.
"""

from libc cimport math

from .codes cimport CONVERGED, FAILURES_AT_END, FLAT, RUNS_DOWN, Verdict
from .family cimport MEAN_OF_SERIES, MEAN_OF_X, ODDS_X_FIRST
from .numerics cimport (
    Mask, capped, constant, expm1, log, maximum, mean_decay, minimum, softplus, triangle_decay,
)
from .point cimport Constraints, log_rate_coordinate, shape_coordinate
from .sample cimport Tally
from .starts cimport EARLIER, FIRST, POOLED, Margins, choose_unit, fit_margins, shape_runs_off

include "term_loops.pxi"

cdef enum:
    RATE1, RATE2, AFTER1, AFTER2, SHAPE

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0


cdef struct Parts:
    Jet log_first
    Jet log_second
    Jet first
    Jet gap
    # In exponents. Given a failure of X, both are less the smaller, at which its density decays.
    Jet total
    Jet after1


cdef inline void split(Model* m, Vec log_x, Vec log_y, bint given, Parts* p) noexcept nogil:
    cdef Vec least
    p.total = exp_coordinate(m, RATE1) + exp_coordinate(m, RATE2)
    p.after1 = exp_coordinate(m, AFTER1)
    if given:
        least = minimum(p.total.value, p.after1.value)
        p.total, p.after1 = p.total - least, p.after1 - least
    p.log_first = exp_coordinate(m, SHAPE) * (minimum(log_x, log_y) - m.centre)
    p.log_second = exp_coordinate(m, SHAPE) * (maximum(log_x, log_y) - m.centre)
    p.first = exp(p.log_first)
    p.gap = exp(p.log_second) - p.first


cdef inline Jet after_both_worked(Parts* p, Jet rest) noexcept nogil:
    """The factor exp(-total first), in logarithms."""
    return vanishing_beyond(rest - p.total * p.first, p.log_second.value)


cdef inline Jet log_unwatched(Jet together, Jet alone, Jet weight) noexcept nogil:
    """log(exp(-together) + weight W / gap), for together = total gap and alone = after gap."""
    cdef Mask relieved = together.value > alone.value
    cdef Jet least = select(relieved, alone, together)
    cdef Jet difference = select(relieved, together, alone) - least
    cdef Jet intact = select(relieved, exp(-difference), constant(Vec(1.0)))
    return log(intact + weight * mean_decay(difference)) - least


cdef inline Jet both_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Parts p
    split(m, log_x, log_y, given, &p)
    cdef Mask x_first = log_x <= log_y
    cdef Jet log_rates = select(
        x_first,
        coordinate(m, RATE1) + coordinate(m, AFTER2),
        coordinate(m, RATE2) + coordinate(m, AFTER1),
    )
    cdef Jet after = select(x_first, exp_coordinate(m, AFTER2), p.after1)
    cdef Jet log_clock_speeds = 2.0 * coordinate(m, SHAPE) + p.log_first + p.log_second
    return after_both_worked(&p, log_rates + log_clock_speeds - after * p.gap)


cdef inline Jet x_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    """With X the earlier, nothing is unwatched and Y outlives the gap at after2."""
    cdef Parts p
    split(m, log_x, log_y, given, &p)
    cdef Mask x_later = log_x > log_y
    cdef Jet unwatched = select(x_later, p.gap, constant(Vec(0.0))), watched = p.gap - unwatched
    cdef Jet alone = p.after1 * unwatched
    cdef Vec ratio = m.exp[RATE2] / m.exp[RATE1]
    cdef Jet odds = chain(coordinate(m, RATE2) - coordinate(m, RATE1), ratio, ratio, ratio)
    cdef Jet weight = odds * (exp_coordinate(m, AFTER1) * unwatched)
    cdef Jet log_clock_speed = coordinate(m, SHAPE) + select(x_later, p.log_second, p.log_first)
    cdef Jet failure = coordinate(m, RATE1) + log_clock_speed - exp_coordinate(m, AFTER2) * watched
    return after_both_worked(&p, failure + log_unwatched(p.total * unwatched, alone, weight))


cdef inline Jet none_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Parts p
    split(m, log_x, log_y, False, &p)
    cdef Mask x_later = log_x > log_y
    cdef Jet after = select(x_later, p.after1, exp_coordinate(m, AFTER2))
    cdef Jet other = select(x_later, exp_coordinate(m, RATE2), exp_coordinate(m, RATE1))
    return after_both_worked(&p, log_unwatched(p.total * p.gap, after * p.gap, other * p.gap))


cdef inline Jet both_failed_by(Model* m, Vec log_x, Vec log_y, bint derivatives) noexcept nogil:
    """Both fail by the earlier time, in either order; or its component does, and the other within
    the gap. Each chance is over the product of the two clocks."""
    cdef Jet total = exp_coordinate(m, RATE1) + exp_coordinate(m, RATE2)
    cdef Vec slowest = minimum(total.value, minimum(m.exp[AFTER1], m.exp[AFTER2]))
    cdef Vec certain = log(1e3 / slowest)  # By then both have failed.
    cdef Jet shape = exp_coordinate(m, SHAPE)
    cdef Jet log_first = capped(shape * (minimum(log_x, log_y) - m.centre), certain)
    cdef Jet log_second = capped(shape * (maximum(log_x, log_y) - m.centre), certain)
    cdef Jet first = exp(log_first), gap_share = -expm1(log_first - log_second)
    cdef Mask x_earlier = log_x < log_y
    cdef Jet own = select(x_earlier, exp_coordinate(m, RATE1), exp_coordinate(m, RATE2))
    cdef Jet other = select(x_earlier, exp_coordinate(m, RATE2), exp_coordinate(m, RATE1))
    cdef Jet own_after = select(x_earlier, exp_coordinate(m, AFTER1), exp_coordinate(m, AFTER2))
    cdef Jet other_after = select(x_earlier, exp_coordinate(m, AFTER2), exp_coordinate(m, AFTER1))
    cdef Jet together = total * first, in_gap = other_after * exp(log_second) * gap_share
    cdef Jet first_share = exp(log_first - log_second)
    cdef Jet in_order = gap_share * mean_decay(in_gap) * mean_decay(together) + (
        first_share * exp(-in_gap) * triangle_decay(together, other_after * first)
    )
    cdef Jet reversed_order = first_share * triangle_decay(together, own_after * first)
    # Rates over the total, whose product with another could leave a float's range.
    cdef Jet either = (own / total) * other_after * in_order
    either = either + (other / total) * own_after * reversed_order
    return log_first + log_second + log(total) + log(either)


cdef inline bint known_constant(Model* m, Constant wanted, Jet* found) noexcept nogil:
    """The first failure is Weibull, of the total rate. With r = total / after and p = 1 / shape, a
    second failure has (1 - r^(1 + p)) / (1 - r) times its mean."""
    cdef Jet total = exp_coordinate(m, RATE1) + exp_coordinate(m, RATE2), log_total = log(total)
    cdef Jet power = 1.0 / exp_coordinate(m, SHAPE)
    cdef Mask of_x = Vec(<double>wanted) == Vec(<double>MEAN_OF_X)
    cdef Jet log_r = log_total - select(of_x, coordinate(m, AFTER1), coordinate(m, AFTER2))
    cdef Jet slower = select(log_r.value > 0.0, log_r, constant(Vec(0.0)))
    cdef Jet gap = 2.0 * slower - log_r
    # Both parts of the mean are over exp(p slower), which may overflow.
    cdef Jet first = select(of_x, exp_coordinate(m, RATE1), exp_coordinate(m, RATE2))
    cdef Jet second = select(of_x, exp_coordinate(m, RATE2), exp_coordinate(m, RATE1))
    second = second * (1.0 + power) * mean_decay((1.0 + power) * gap) / mean_decay(gap)
    found[0] = log_weibull_mean(m, SHAPE, -log_total * power)
    if wanted == ODDS_X_FIRST:
        found[0] = coordinate(m, RATE1) - coordinate(m, RATE2)
    elif wanted != MEAN_OF_SERIES:
        first = first * exp(-(power * slower))
        found[0] = found[0] + power * slower + log((first + second) / total)
    return True


cdef inline Jet lag_after_x(Model* m, Vec log_waits, Vec _same, bint given) noexcept nogil:
    """On the clock, the first wait passes at the total rate and the second at after2."""
    cdef Vec log_slowing = log(m.exp[RATE1] + m.exp[RATE2]) - m.working[AFTER2]
    return constant(softplus(log_waits + log_slowing) / m.exp[SHAPE])


cdef void log_lag(int axis, Task* task) noexcept nogil:
    run_values(lag_after_x, task, axis)


cdef inline int counterpart(int index) noexcept nogil:
    return index if index == SHAPE else index ^ 1


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    """Of two independent lives, the later one's excess is exponential again, and is rescaled."""
    cdef Vec x_life = noise[0] / m.exp[RATE1], y_life = noise[1] / m.exp[RATE2]
    cdef Vec first = minimum(x_life, y_life)
    z1[0] = log(first + (x_life - first) * (m.exp[RATE1] / m.exp[AFTER1]))
    z2[0] = log(first + (y_life - first) * (m.exp[RATE2] / m.exp[AFTER2]))


cdef inline void draw_times(Model* m, Vec z1, Vec z2, Vec* x, Vec* y) noexcept nogil:
    times_on_clock(m, SHAPE, z1, z2, x, y)


cdef void extent(Point* point, int axis, double* bulk, double* spread) noexcept nogil:
    spread[0] = 1 / point.exp[SHAPE]
    bulk[0] = point.centre - math.log(point.exp[RATE1] + point.exp[RATE2]) * spread[0]


cdef double sharpness(Point* point) noexcept nogil:
    cdef double* rates = point.exp
    return max(1.0, max(rates[AFTER1], rates[AFTER2]) / (2 * (rates[RATE1] + rates[RATE2])))


cdef inline double first_failures(Tally* tally, int axis) noexcept nogil:
    return tally.counts[axis] + (0 if axis else tally.counts[2])


cdef inline double second_failures(Tally* tally, int axis) noexcept nogil:
    return tally.counts[3 + axis] + (tally.counts[2] if axis else 0)


cdef inline bint holds_a_rate(Constraints* held) noexcept nogil:
    return not (held.free[RATE1] and held.free[RATE2] and held.free[AFTER1] and held.free[AFTER2])


cdef Verdict screen(Tally* tally, Constraints* held, int* culprit) noexcept nogil:
    cdef int axis
    if shape_runs_off(tally, held, SHAPE, holds_a_rate(held)):
        culprit[0] = SHAPE
        return FAILURES_AT_END
    for axis in range(2):
        if held.free[AFTER1 + axis] and second_failures(tally, axis) == 0:
            culprit[0] = AFTER1 + axis
            return RUNS_DOWN if tally.later[axis] > 0 else FLAT
    return CONVERGED


cdef bint start(
    Family* self, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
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
family.log_lag = log_lag
family.sharpness = sharpness
