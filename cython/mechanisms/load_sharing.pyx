"""Spurrier and Weier's load-sharing model.

Two like components have the cumulative hazard H(t) = (t / scale)^shape. After the first failure at
u, the survivor's age at time t is u + load (t - u).

Working coordinates: log shape, log scale, log load.
"""

from libc cimport math

from .codes cimport CONVERGED, FAILURES_AT_END, FLAT, RUNS_DOWN, Verdict
from .family cimport MEAN_OF_SERIES, ODDS_X_FIRST
from .numerics cimport (
    Mask, capped, constant, expm1, log, log1p, maximum, mean_decay, minimum, softplus,
)
from .point cimport Constraints, dependence_coordinate, scale_coordinate, shape_coordinate
from .sample cimport Tally
from .starts cimport EARLIER, FIRST, LATER, POOLED, Margins, fit_margins

include "term_loops.pxi"

cdef enum:
    SHAPE, SCALE, LOAD

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0
    RUN = 16  # Vectors whose ages are found together.


# The survivor's age at a time t.
cdef struct Ageing:
    Vec log_ratio  # log(age / t).
    Vec loaded_share  # Of the age.


cdef inline Jet first_failure(Model* m, Vec log_first) noexcept nogil:
    """log(u h(u) exp(-H(u)))."""
    cdef Jet z = log_cumulative_hazard(m, SHAPE, log_first)
    return coordinate(m, SHAPE) + z - exp(z)


cdef inline Ageing ageing_by(Model* m, Vec log_first, Vec log_t) noexcept nogil:
    cdef Vec unloaded = exp(log_first - log_t), loaded = m.exp[LOAD] * (1.0 - unloaded)
    cdef Ageing ageing
    ageing.log_ratio, ageing.loaded_share = log(unloaded + loaded), loaded / (unloaded + loaded)
    return ageing


cdef inline Jet log_age_ratio(Model* m, Ageing ageing) noexcept nogil:
    cdef Vec share = ageing.loaded_share
    return chain(coordinate(m, LOAD), ageing.log_ratio, share, share * (1.0 - share))


cdef inline Jet survivor_z(Model* m, Vec log_t, Jet log_ratio) noexcept nogil:
    """log H(age)."""
    return exp_coordinate(m, SHAPE) * ((log_t - m.centre) - coordinate(m, SCALE) + log_ratio)


cdef inline Jet survivor_hazard(
    Model* m, Jet z, Vec log_x, Vec log_first, Vec log_second, bint given
) noexcept nogil:
    """H(age) = exp(z). Given a late failure of X, it is less H(load x), where that is the least
    that the pair's two hazards can come to: when Y fails at once."""
    if not given:
        return exp(z)
    cdef Vec shape = m.exp[SHAPE], log_load = m.working[LOAD]
    cdef Vec least = exp(log_cumulative_hazard(m, SHAPE, log_x).value + shape * log_load)
    cdef Mask at_once = (log_load <= Vec(0.0)) | ((shape <= Vec(1.0)) & (shape * log_load < 0.69))
    cdef Vec extra_age = expm1(log_second - log_x) + expm1(-log_load) * exp(log_first - log_x)
    cdef Vec extra_hazard = least * expm1(shape * log1p(extra_age))
    return constant(select(at_once & (least > 1e3), extra_hazard, exp(z.value)))


cdef inline Jet after_first_failure(
    Model* m, Vec log_x, Vec first, Vec second, Ageing ageing, bint fails, bint given
) noexcept nogil:
    """One component fails first, and at the second log time the other `fails` or still works."""
    cdef Jet log_ratio = log_age_ratio(m, ageing), z = survivor_z(m, second, log_ratio)
    cdef Jet term = first_failure(m, first) - survivor_hazard(m, z, log_x, first, second, given)
    if fails:
        return term + (coordinate(m, LOAD) + coordinate(m, SHAPE) + z - log_ratio)
    return term


cdef inline Jet both_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Vec first = minimum(log_x, log_y), second = maximum(log_x, log_y)
    return after_first_failure(m, log_x, first, second, ageing_by(m, first, second), True, given)


cdef inline Jet x_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Vec later = maximum(log_x, log_y)
    return after_first_failure(m, log_x, log_x, later, ageing_by(m, log_x, later), False, given)


cdef inline Jet none_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    return -2.0 * exp(log_cumulative_hazard(m, SHAPE, maximum(log_x, log_y)))


cdef inline void add_failures(Model* m, Rows* rows, bint both, Vec* sums) noexcept nogil:
    """A term is a chain of exp, log and exp, too long for the processor to start the next vector
    meanwhile. In two loops the vectors overlap. A sample's lone failures are the earlier times."""
    cdef Vec first[RUN]
    cdef Vec second[RUN]
    cdef Ageing ages[RUN]
    cdef Vec x, y
    cdef Jet term
    cdef Py_ssize_t row = 0, count, v
    while row < rows.count:
        count = min((rows.count - row + LANES - 1) // LANES, <Py_ssize_t>RUN)
        for v in range(count):
            x, y = load(rows.log_x + row + v * LANES), load(rows.log_y + row + v * LANES)
            first[v], second[v] = minimum(x, y), maximum(x, y)
            ages[v] = ageing_by(m, first[v], second[v])
        for v in range(count):
            term = after_first_failure(m, first[v], first[v], second[v], ages[v], both, False)
            accumulate(sums, load(rows.weight + row + v * LANES), term)
        row += RUN * LANES


cdef void sum_in_two_loops(Family* self, Sample* sample, Point* point, Total* total) noexcept nogil:
    cdef Rows* rows = &sample.groups[NONE_FAILED]
    cdef Task task = Task(point, NULL, rows.log_x, rows.log_y, rows.count, NULL, 0, False)
    cdef Model m
    cdef Vec sums[JET_SIZE]
    cdef int k
    begin_sums(&m, point, sums)
    run_jets(none_failed, &m, &task, rows.weight, sums)
    for k in range(X_FAILED, Y_FAILED + 1):
        add_failures(&m, &sample.groups[k], False, sums)
    add_failures(&m, &sample.groups[BOTH_FAILED], True, sums)
    end_sums(sums, total)


cdef inline Jet both_failed_by(Model* m, Vec log_x, Vec log_y, bint derivatives) noexcept nogil:
    """X fails first at x, and Y then gains the hazard H(age) - H(x) by y."""
    cdef Jet z = log_cumulative_hazard(m, SHAPE, log_x)
    # Beyond this span the age is in proportion to y, and beyond that hazard Y has failed.
    cdef Vec span = minimum(Vec(1e50), log_y - log_x), near = minimum(Vec(600.0), span)
    cdef Jet log_ageing = log1p(exp_coordinate(m, LOAD) * expm1(near)) + (span - near)
    cdef Jet growth = exp_coordinate(m, SHAPE) * log_ageing, z_age = capped(z + growth, Vec(30.0))
    cdef Jet gained = -expm1(-growth)
    cdef Jet log_follows = z_age + log(gained * mean_decay(exp(z_age) * gained))
    return coordinate(m, SHAPE) + z - 2.0 * exp(z) + log_follows


cdef inline bint known_constant(Model* m, Constant wanted, Jet* found) noexcept nogil:
    """Each life is the first failure, plus what is left of an unloaded life over the load."""
    cdef Jet log_first_share = -math.log(2) / exp_coordinate(m, SHAPE)
    cdef Jet log_unloaded = log_weibull_mean(m, SHAPE, coordinate(m, SCALE))
    if wanted == ODDS_X_FIRST:
        found[0] = constant(Vec(0.0))
    elif wanted == MEAN_OF_SERIES:
        found[0] = log_unloaded + log_first_share
    else:
        found[0] = log_unloaded + log(
            exp(log_first_share) - expm1(log_first_share) / exp_coordinate(m, LOAD)
        )
    return True


cdef inline Jet lag_after_x(Model* m, Vec log_waits, Vec _same, bint given) noexcept nogil:
    """The first wait is 2 H(x) and the second H(age) - H(x). The load divides age - x."""
    cdef Vec log_ageing = softplus(log_waits + math.M_LN2) / m.exp[SHAPE]
    return constant(softplus(log_ageing + log(-expm1(-log_ageing)) - m.working[LOAD]))


cdef void log_lag(int axis, Task* task) noexcept nogil:
    run_values(lag_after_x, task, axis)


cdef inline int counterpart(int index) noexcept nogil:
    return index


cdef inline void draw_pair(Model* m, Vec* noise, Vec* x, Vec* y) noexcept nogil:
    """Two independent lives are the ages at failure; the load shortens the later one's excess."""
    cdef Vec log_scale = m.centre + m.working[SCALE], power = 1.0 / m.exp[SHAPE]
    cdef Vec x_age = exp(log_scale + log(noise[0]) * power)
    cdef Vec y_age = exp(log_scale + log(noise[1]) * power)
    cdef Vec first = minimum(x_age, y_age), slowness = 1.0 / m.exp[LOAD]
    x[0], y[0] = first + (x_age - first) * slowness, first + (y_age - first) * slowness


cdef void extent(Point* point, int axis, double* bulk, double* spread) noexcept nogil:
    bulk[0] = point.centre + point.working[SCALE]
    spread[0] = 1 / point.exp[SHAPE]


cdef double sharpness(Point* point) noexcept nogil:
    """The survivor's age would be 0 for a first failure at load / (load - 1) times its own time."""
    cdef double excess = point.expm1[LOAD]
    cdef double clearance = min(math.log1p(1 / excess), 2.0) if excess > 0 else 2
    return max(1.0, excess / 3, 1 / (point.exp[SHAPE] * clearance))


cdef Verdict screen(Tally* tally, Constraints* held, int* culprit) noexcept nogil:
    cdef double latest = max(tally.latest[0], tally.latest[1])
    if held.free[SHAPE] and held.free[SCALE]:
        if min(tally.earliest_failure[0], tally.earliest_failure[1]) >= latest:
            culprit[0] = SHAPE
            return FAILURES_AT_END
    if held.free[LOAD] and tally.counts[2] + tally.counts[3] + tally.counts[4] == 0:
        culprit[0] = LOAD
        return RUNS_DOWN if tally.later[0] + tally.later[1] > 0 else FLAT
    return CONVERGED


cdef bint start(
    Family* self, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
    """The first failures give the shape and scale, and the second ones the load."""
    cdef Margins margins
    cdef const double* counts = sample.tally.counts
    cdef double firsts = counts[0] + counts[1] + counts[2], seconds = counts[3] + counts[4]
    # Few failures of either kind can leave several peaks.
    if attempt > 3 or attempt and not (held.free[LOAD] and min(firsts, seconds) < 15):
        return False
    cdef bint from_firsts = firsts > 3 and not attempt
    fit_margins(sample, FIRST if from_firsts else POOLED, held, SHAPE, SCALE, &margins)
    point.working[SHAPE], point.working[SCALE] = margins.log_shape[0], margins.log_scale[0]
    if attempt:
        point.working[LOAD] = 3 * (attempt - 2)  # Loads of about 1 / 20, 1 and 20.
        return True
    cdef double exposure = math.exp(margins.log_sums[LATER] - margins.log_sums[EARLIER]) - 1
    cdef double speed_up = 2 * (seconds + 0.5) / ((firsts + 0.5) * max(exposure, 1e-9))
    # The hazard grows by the load at first, and by load^shape in the end. Most survivors fail
    # early in that change, so the power lies nearer to 1 than to the shape.
    point.working[LOAD] = math.log(speed_up) / (0.7 + 0.3 * math.exp(margins.log_shape[0]))
    return True


declare(SHAPE, shape_coordinate())
declare(SCALE, scale_coordinate())
declare(LOAD, dependence_coordinate(-60, 30, 3))
family.shared_clock = family.ordered_terms = family.exchangeable = True
family.log_lag = log_lag
family.sharpness = sharpness
family.sum_terms = sum_in_two_loops
