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
from .sample cimport UNSEEN, PowerSums, Span, Tally
from .starts cimport EARLIER, FIRST, LATER, POOLED, Margins, fit_margins, power_sums

include "term_loops.pxi"

cdef enum:
    SHAPE, SCALE, LOAD

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0
    RUN = 16  # Vectors whose ages are found together.


# The values behind a term: of the survivor's age at a time t, and two cumulative hazards.
cdef struct Ageing:
    Vec first  # The log time of the first failure.
    Vec second  # log t.
    Vec unloaded  # The first failure's time over t.
    Vec log_ratio  # log(age / t).
    Vec loaded_share  # Of the age.
    Vec first_hazard
    Vec hazard  # At the age.


cdef inline void begin_ageing(Ageing* a, Vec first, Vec second) noexcept nogil:
    a.first, a.second, a.unloaded = first, second, exp(first - second)


cdef inline void find_age(Model* m, Ageing* a) noexcept nogil:
    cdef Vec loaded = m.exp[LOAD] * (1.0 - a.unloaded)
    a.log_ratio, a.loaded_share = log(a.unloaded + loaded), loaded / (a.unloaded + loaded)


cdef inline void find_hazards(Model* m, Ageing* a) noexcept nogil:
    a.first_hazard = exp(log_cumulative_hazard(m, SHAPE, a.first).value)
    a.hazard = exp(survivor_z(m, a).value)


cdef inline Jet log_age_ratio(Model* m, Ageing* a) noexcept nogil:
    cdef Vec share = a.loaded_share
    return chain(coordinate(m, LOAD), a.log_ratio, share, share * (1.0 - share))


cdef inline Jet survivor_z(Model* m, Ageing* a) noexcept nogil:
    """log H(age)."""
    cdef Jet log_age = (a.second - m.centre) - coordinate(m, SCALE) + log_age_ratio(m, a)
    return exp_coordinate(m, SHAPE) * log_age


cdef inline Vec hazard_given_x(Model* m, Ageing* a, Vec log_x) noexcept nogil:
    """Given a late failure of X, H(age) is less H(load x), where that is the least that the pair's
    two hazards can come to: when Y fails at once."""
    cdef Vec shape = m.exp[SHAPE], log_load = m.working[LOAD]
    cdef Vec least = exp(log_cumulative_hazard(m, SHAPE, log_x).value + shape * log_load)
    cdef Mask at_once = (log_load <= Vec(0.0)) | ((shape <= Vec(1.0)) & (shape * log_load < 0.69))
    cdef Vec extra_age = expm1(a.second - log_x) + expm1(-log_load) * exp(a.first - log_x)
    cdef Vec extra_hazard = least * expm1(shape * log1p(extra_age))
    return select(at_once & (least > 1e3), extra_hazard, a.hazard)


cdef inline Jet after_first_failure(Model* m, Ageing* a, bint fails) noexcept nogil:
    """One component fails first, and at the second log time the other `fails` or still works."""
    cdef Jet z_first = log_cumulative_hazard(m, SHAPE, a.first), z = survivor_z(m, a)
    cdef Jet first_hazard = chain(z_first, a.first_hazard, a.first_hazard, a.first_hazard)
    cdef Jet term = coordinate(m, SHAPE) + z_first - first_hazard
    term = term - chain(z, a.hazard, a.hazard, a.hazard)
    if fails:
        return term + (coordinate(m, LOAD) + coordinate(m, SHAPE) + z - log_age_ratio(m, a))
    return term


cdef inline Jet failure_term(
    Model* m, Vec log_x, Vec log_y, bint both, bint given
) noexcept nogil:
    cdef Ageing a
    begin_ageing(&a, minimum(log_x, log_y) if both else log_x, maximum(log_x, log_y))
    find_age(m, &a)
    find_hazards(m, &a)
    if given:
        a.hazard = hazard_given_x(m, &a, log_x)
    return after_first_failure(m, &a, both)


cdef inline Jet both_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    return failure_term(m, log_x, log_y, True, given)


cdef inline Jet x_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    return failure_term(m, log_x, log_y, False, given)


cdef inline Jet none_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    return -2.0 * exp(log_cumulative_hazard(m, SHAPE, maximum(log_x, log_y)))


cdef inline void run_in_stages(
    Model* m, int pattern, bint both, Task* task, const double* weight, Vec* sums
) noexcept nogil:
    """As run_jets. A term is a chain of exp, log and exp, too long for the processor to start the
    next vector meanwhile. In a loop for each link the vectors overlap."""
    cdef const double* failed = task.log_y if pattern == Y_FAILED else task.log_x
    cdef const double* other = task.log_x if pattern == Y_FAILED else task.log_y
    cdef Ageing ages[RUN]
    cdef Vec x, y
    cdef Jet term
    cdef Py_ssize_t row = 0, count, v
    while row < task.count:
        count = min((task.count - row + LANES - 1) // LANES, <Py_ssize_t>RUN)
        for v in range(count):
            x, y = load(failed + row + v * LANES), load(other + row + v * LANES)
            begin_ageing(&ages[v], minimum(x, y) if both else x, maximum(x, y))
        for v in range(count):
            find_age(m, &ages[v])
        for v in range(count):
            find_hazards(m, &ages[v])
        for v in range(count):
            term = after_first_failure(m, &ages[v], both)
            if sums != NULL:
                accumulate(sums, load(weight + row + v * LANES), term)
            else:
                store(task.out + row + v * LANES, task.stride, term)
        row += RUN * LANES


cdef void staged_jets(
    int pattern, Model* m, Task* task, const double* weight, Vec* sums
) noexcept nogil:
    if pattern == NONE_FAILED:
        run_jets(none_failed, m, task, weight, sums)
    elif pattern == BOTH_FAILED:
        run_in_stages(m, pattern, True, task, weight, sums)
    else:
        run_in_stages(m, pattern, False, task, weight, sums)


cdef void staged_terms(Family* self, int pattern, Task* task) noexcept nogil:
    if task.stride:
        store_jets(staged_jets, pattern, task, False)
    else:
        terms(self, pattern, task)


cdef void staged_sum(Family* self, Sample* sample, Point* point, Total* total) noexcept nogil:
    cdef Model m
    cdef Vec sums[JET_SIZE]
    cdef Rows* rows
    cdef Task task
    cdef int pattern
    begin_sums(&m, point, sums)
    for pattern in range(NONE_FAILED, BOTH_FAILED + 1):
        rows = &sample.groups[pattern]
        task = Task(point, NULL, rows.log_x, rows.log_y, rows.count, NULL, 0, False)
        staged_jets(pattern, &m, &task, rows.weight, sums)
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


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    z1[0], z2[0] = log(noise[0]), log(noise[1])


cdef inline void draw_times(Model* m, Vec z1, Vec z2, Vec* x, Vec* y) noexcept nogil:
    """Two independent lives are the ages at failure; the load shortens the later one's excess."""
    cdef Vec log_scale = m.centre + m.working[SCALE], power = 1.0 / m.exp[SHAPE]
    cdef Vec x_age = exp(log_scale + z1 * power), y_age = exp(log_scale + z2 * power)
    cdef Vec first = minimum(x_age, y_age), slowness = 1.0 / m.exp[LOAD]
    x[0], y[0] = first + (x_age - first) * slowness, first + (y_age - first) * slowness


cdef void extent(Point* point, int axis, double* bulk, double* spread) noexcept nogil:
    bulk[0] = point.centre + point.working[SCALE]
    spread[0] = 1 / point.exp[SHAPE]


cdef double sharpness(Point* point) noexcept nogil:
    """The survivor's age would be 0 for a first failure at load / (load - 1) times its own time.
    Under a large shape, its reliability at that age drops sooner still."""
    cdef double excess = point.expm1[LOAD], spread = 1 / point.exp[SHAPE]
    cdef double clearance = min(math.log1p(1 / excess), 2.0) if excess > 0 else 2
    return max(1.0, spread / clearance, 1.3 * excess * (1 - spread))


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


cdef void leave_out_unseen(
    Sample* sample, Margins* margins, double* seconds, double* exposure
) noexcept nogil:
    """A component that outlives the other's watch is mostly not yet loaded, so its failure and its
    time at risk would draw the load towards 1. `exposure` is over that of the first failures."""
    cdef Sample unseen
    cdef PowerSums powers
    cdef Rows* rows
    cdef double failures = 0
    cdef Py_ssize_t row
    cdef int pattern
    for pattern in range(BOTH_FAILED):
        rows = &sample.groups[UNSEEN + pattern]
        unseen.groups[pattern] = rows[0]
        for row in range(rows.count if pattern else 0):
            failures += rows.weight[row]
    if not 0 < failures < seconds[0] - 3:
        return
    powers.shape[0] = powers.shape[1] = math.exp(margins.log_shape[0])
    powers.centre[0] = powers.centre[1] = margins.centre
    power_sums(&unseen, BOTH_FAILED, EARLIER + 1, &powers)
    cdef double hidden = powers.sums[LATER][0] - powers.sums[EARLIER][0]
    hidden *= math.exp(-margins.log_sums[EARLIER])
    if hidden < 0.95 * exposure[0]:
        seconds[0], exposure[0] = seconds[0] - failures, exposure[0] - hidden


cdef bint allows_one_first_age(Sample* sample) noexcept nogil:
    """Whether there are intervals, and they let all first failures lie near one age."""
    cdef Rows* survivors = &sample.groups[NONE_FAILED]
    cdef double intact = -math.INFINITY, failed = math.INFINITY
    cdef Span* spans
    cdef Py_ssize_t row
    for row in range(survivors.count):
        intact = max(intact, min(survivors.log_x[row], survivors.log_y[row]))
    for row in range(sample.region_count):
        spans = sample.regions[row].span
        intact = max(intact, min(spans[0].lower, spans[1].lower))
        failed = min(failed, spans[0].upper, spans[1].upper)
    return sample.region_count > 0 and intact - failed < 0.5


cdef bint start(
    Family* self, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
    """The first failures give the shape and scale, and the second ones the load."""
    cdef Margins margins
    cdef const double* counts = sample.tally.counts
    cdef double firsts = counts[0] + counts[1] + counts[2], seconds = counts[3] + counts[4]
    # Two failures in one interval have tied stand-ins.
    seconds += counts[2] - sample.exact.counts[2]
    # Few failures of either kind, or few components seen alone, can leave several peaks.
    cdef double fewest = min(firsts, seconds, sample.tally.later[0] + sample.tally.later[1])
    if attempt > 4 or attempt and not (held.free[LOAD] and fewest < 15):
        return False
    if attempt == 4 and not (held.free[SHAPE] and allows_one_first_age(sample)):
        return False
    cdef bint from_firsts = firsts > 3 and not attempt
    fit_margins(sample, FIRST if from_firsts else POOLED, held, SHAPE, SCALE, &margins)
    point.working[SHAPE], point.working[SCALE] = margins.log_shape[0], margins.log_scale[0]
    if attempt == 4:  # A steep shape, with the spread left to a small load.
        point.working[SHAPE], point.working[LOAD] = 2.5, -2
        if held.free[SCALE]:
            point.working[SCALE] = sample.tally.first_log_sum / firsts - point.centre
        return True
    if attempt:
        point.working[LOAD] = 3 * (attempt - 2)  # Loads of about 1 / 20, 1 and 20.
        return True
    cdef double exposure = math.exp(margins.log_sums[LATER] - margins.log_sums[EARLIER]) - 1
    leave_out_unseen(sample, &margins, &seconds, &exposure)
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
family.terms, family.sum_terms = staged_terms, staged_sum
