"""Newton's method on a box of any size, with damping and a line search.

It tells apart a maximum inside the range, one on a closed boundary, and a likelihood that keeps
rising or stays level as a coordinate runs off. The caller gives the workspace.
"""

from libc.math cimport INFINITY, NAN, fabs
from libc.string cimport memcpy, memset

from .box cimport longest_share, move, presses_outwards
from .cholesky cimport (
    Factors, choose_moving, factorise, factorise_damped, factors_in, factors_space, is_finite,
    jet_length, solve,
)
from .codes cimport (
    ASSOCIATION, BOUNDARY, CONVERGED, FAILED, FLAT, IMPOSSIBLE, LOG_SCALE, LOG_SHAPE, PLAIN_RATE,
    RUNS_DOWN, RUNS_UP,
)
from .point cimport Coordinate, packed
from .ridges cimport MOST_RIDGES, Ridge, bend_hessian, bent_scale, keep_open, share_on_ridge

cdef enum:
    MAX_PASSES = 500
    MAX_HALVINGS = 40
    MAX_RETURNS = 3
    STRAIGHT_PASSES = 10  # An ordinary search has ended by then.

cdef struct Step:
    double* change
    bint* stopped
    double decrement  # Twice the gain that the quadratic model expects.
    int weak  # As in Factors, before any damping.

# A step from a point, which bends with the ridges.
cdef struct Line:
    const double* at
    double height
    Step* step
    Ridges* ridges
    int returns  # How often a trial may move back to its ridge.
    Factors* factors
    double* scratch

cdef enum Ending:
    GAINED, STUCK, ABANDONED


cdef Py_ssize_t search_space(int size) noexcept nogil:
    return 7 * size + 2 * jet_length(size) + factors_space(size)


cdef void find_step(
    Box* box, Ridges* ridges, const double* at, double* jet, Factors* factors, Step* step
) noexcept nogil:
    """Newton's step in the coordinates that no limit stops. The jet is bent to the ridges."""
    cdef const double* gradient = jet + 1
    cdef bint* stopped = step.stopped
    cdef bint again = True
    cdef int k
    keep_open(box, at, ridges)
    for k in range(ridges.count):
        bend_hessian(&ridges.each[k], box.size, at, jet)
    for k in range(box.size):
        stopped[k] = not box.free[k] or presses_outwards(&box.coordinates[k], at[k], gradient[k])
    while again:
        choose_moving(factors, stopped)
        factorise(factors, jet, 0)
        step.weak = factors.weak
        if step.weak >= 0:
            factorise_damped(factors, jet)
        solve(factors, gradient, step.change)
        again, step.decrement = False, 0
        for k in range(box.size):
            if not stopped[k] and step.change[k] != 0:
                step.decrement += step.change[k] * gradient[k]
                stopped[k] = presses_outwards(&box.coordinates[k], at[k], step.change[k])
                again |= stopped[k]


cdef double pivot_of(
    int size, int scale, const double* start, const double* at, const double* jet
) noexcept nogil:
    """The starting scale is near the data. But a shape that runs up makes a step at one precise
    age, which the Hessian shows."""
    cdef const double* hessian = jet + 1 + size
    cdef double bend = hessian[packed(scale, scale)]
    if at[scale - 1] > start[scale - 1] + 1 and bend < 0:
        return at[scale] - (hessian[packed(scale, scale - 1)] - jet[1 + scale]) / bend
    return start[scale]


cdef Ridges ridges_from(
    Box* box, const double* start, const double* at, const double* jet
) noexcept nogil:
    """For a slow search without a guide."""
    cdef Ridges ridges
    cdef int k
    ridges.count = 0
    for k in range(1, box.size):
        if box.coordinates[k].kind == LOG_SCALE and box.coordinates[k - 1].kind == LOG_SHAPE:
            if ridges.count < MOST_RIDGES:
                ridges.each[ridges.count] = Ridge(
                    k - 1, k, pivot_of(box.size, k, start, at, jet), False
                )
                ridges.count += 1
    return ridges


cdef double longest_bent_share(
    Box* box, Ridges* ridges, const double* at, const double* step, double* scratch
) noexcept nogil:
    cdef int k
    if ridges.count == 0:
        return longest_share(box, at, step)
    memcpy(scratch, step, box.size * sizeof(double))
    for k in range(ridges.count):
        scratch[ridges.each[k].scale] = 0
    cdef double share = longest_share(box, at, scratch)
    for k in range(ridges.count):
        share = share_on_ridge(box, &ridges.each[k], at, step, share)
    return share


cdef void bent_move(
    Box* box, Ridges* ridges, const double* at, const double* step, double share, double* moved
) noexcept nogil:
    cdef Coordinate* limits
    cdef double scale
    cdef int k
    move(box, at, step, share, moved)
    for k in range(ridges.count):
        limits = &box.coordinates[ridges.each[k].scale]
        scale = bent_scale(&ridges.each[k], at, step, share)
        moved[ridges.each[k].scale] = min(max(scale, limits.lower), limits.upper)


cdef bint return_to_ridge(
    Box* box, Ridges ridges, double* at, double* jet, double wanted, Factors* factors, double* space
) noexcept nogil:
    """A long step along a ridge ends on its flank. Move on from there, if that promises the height
    wanted: to shorten the step instead would lose most of its way."""
    cdef Step step = Step(space, <bint*>(space + box.size), 0, -1)
    cdef double* moved = space + 2 * box.size
    if not (wanted - 1 < jet[0] < wanted and is_finite(jet, box.size)):
        return False
    find_step(box, &ridges, at, jet, factors, &step)
    if not jet[0] + 0.7 * step.decrement > wanted:
        return False
    cdef double share = longest_bent_share(box, &ridges, at, step.change, moved)
    bent_move(box, &ridges, at, step.change, share, moved)
    memcpy(at, moved, box.size * sizeof(double))
    return True


cdef Ending search_line(
    Objective* objective, Line* line, double share, double* trial, double* jet, Py_ssize_t* passes
) noexcept nogil:
    """Shorten the step until it gains enough. `trial` and `jet` are then those of its end."""
    cdef Box* box = &objective.box
    cdef double noise = 1e-14 * (fabs(line.height) + 100 * objective.failures), wanted
    cdef int _halving, k
    for _halving in range(MAX_HALVINGS):
        bent_move(box, line.ridges, line.at, line.step.change, share, trial)
        wanted = line.height + (1e-4 * share * line.step.decrement - noise)
        for k in range(line.returns + 1):
            if k and not return_to_ridge(
                box, line.ridges[0], trial, jet, wanted, line.factors, line.scratch
            ):
                break
            passes[0] += 1
            if not objective.evaluate(objective.context, trial, jet):
                return ABANDONED
        if is_finite(jet, box.size) and jet[0] >= wanted:
            return GAINED
        share *= 0.4
    return STUCK


cdef inline double promise_of(Step* step) noexcept nogil:
    """Generously, what is left to gain. A damped step shows less of it, and a long one little."""
    return step.decrement * (3 if step.weak < 0 else 10) if step.decrement < 3 else INFINITY


cdef bint cannot_beat(
    Outcome* rival, Box* box, const double* at, const double* jet, Step* step
) noexcept nogil:
    """Whether the search is coming to rest well below the rival, or is closing in on its peak."""
    cdef double lead = rival.loglik - jet[0], miss
    cdef int k
    # Where the rival has run off too, to gain on it is of no use without overtaking it.
    cdef double safe = 0.1 if rival.verdict <= BOUNDARY else min(0.1, 10 * step.decrement)
    if step.decrement < 1e-3 and lead > safe:
        return True
    if step.weak >= 0 or rival.verdict > BOUNDARY or not step.decrement < 1:
        return False
    if not 0.3 * step.decrement < lead < 0.7 * step.decrement:
        return False
    for k in range(box.size):
        miss = at[k] + step.change[k] - working_of(rival)[k]
        if box.free[k] and miss * miss > 0.04 * covariance_of(rival, box.size)[k * box.size + k]:
            return False
        if box.free[k] and box.coordinates[k].kind != LOG_SCALE and fabs(miss) > 0.2:
            return False
    return True


cdef int longest_move(Box* box, Step* step, double threshold) noexcept nogil:
    """The coordinate that moves furthest for its reach, or -1 if none passes the threshold."""
    cdef int k, found = -1
    for k in range(box.size):
        if fabs(step.change[k]) > threshold * box.coordinates[k].reach:
            found, threshold = k, fabs(step.change[k]) / box.coordinates[k].reach
    return found


cdef int greatest_gain(Box* box, const double* at, const double* jet, Step* step) noexcept nogil:
    """Of the coordinates that still move visibly, the one that gains most, or -1."""
    cdef double rates = 0, unit, gain, most = 0
    cdef int k, found = -1
    for k in range(box.size):
        rates += at[k] if box.coordinates[k].kind == PLAIN_RATE else 0
    for k in range(box.size):
        unit = rates if box.coordinates[k].kind == PLAIN_RATE else 1
        gain = step.change[k] * jet[1 + k]
        if fabs(step.change[k]) > 2e-4 * unit and gain > most:
            found, most = k, gain
    return found


cdef inline bint has_run_off(Coordinate* limits, double at) noexcept nogil:
    return at >= limits.upper or (at <= limits.lower and not limits.closed)


cdef void blame_level(Box* box, int level, Outcome* outcome) noexcept nogil:
    """The likelihood does not change with the coordinate `level`. If that is a scale, its shape may
    have run up: that makes a step, which can stand anywhere between two times."""
    cdef int shape = level - 1
    outcome.verdict, outcome.culprit = FLAT, level
    if shape >= 0 and box.coordinates[level].kind == LOG_SCALE and box.free[shape]:
        if box.coordinates[shape].kind == LOG_SHAPE and working_of(outcome)[shape] > 7:
            outcome.verdict, outcome.culprit = RUNS_UP, shape


cdef void conclude(
    Objective* objective, Factors* factors, double* unit, Outcome* outcome
) noexcept nogil:
    """The search has come to rest: give the covariance, and say where."""
    cdef int size = objective.box.size, k, j
    cdef double* covariance = covariance_of(outcome, size)
    cdef Coordinate* limits
    cdef double at
    outcome.verdict = CONVERGED
    memset(unit, 0, size * sizeof(double))
    for k in range(size):
        if not objective.box.free[k]:
            continue
        limits, at = &objective.box.coordinates[k], working_of(outcome)[k]
        if has_run_off(limits, at):
            outcome.verdict, outcome.culprit = RUNS_UP if at >= limits.upper else RUNS_DOWN, k
            return
        if at <= limits.lower:
            outcome.verdict, outcome.culprit = BOUNDARY, k
            continue
        unit[k] = 1
        solve(factors, unit, covariance + k * size)
        unit[k] = 0
        if covariance[k * size + k] * objective.failures > 1e9 * limits.reach * limits.reach:
            blame_level(&objective.box, k, outcome)
            return
        # Close to the limit of dependence, rounding makes peaks on a slope that has all but
        # levelled off. A true one there is narrower than two steps.
        if limits.kind == ASSOCIATION and 0 < 0.9 * limits.upper < at:
            if covariance[k * size + k] > 4 * limits.reach * limits.reach:
                outcome.verdict, outcome.culprit = RUNS_UP, k
                return
    for k in range(size):
        for j in range(k):
            covariance[j * size + k] = covariance[k * size + j]


cdef void maximise(Objective* objective, double* space, Outcome* outcome) noexcept nogil:
    cdef Guide guide
    guide.ridges.count, guide.target, guide.rough = 0, NAN, False
    guide.rival = NULL
    maximise_guided(objective, &guide, space, outcome)


cdef void maximise_guided(
    Objective* objective, Guide* guide, double* space, Outcome* outcome
) noexcept nogil:
    """Search from the outcome's working coordinates.

    The last step is taken without another pass. That leaves the parameters a relative error of
    about the tolerance, and the covariance one of about its square root.
    """
    cdef Box* box = &objective.box
    cdef int size = box.size, k, runaway, idle = 0
    cdef double tolerance = objective.tolerance * objective.failures, share, previous = 0
    cdef double* at = working_of(outcome)
    cdef double* trial = space
    cdef Step step = Step(space + size, <bint*>(space + 2 * size), 0, -1)
    cdef double* start = space + 3 * size
    cdef double* jet = space + 7 * size
    cdef double* tried = jet + jet_length(size)
    cdef Factors factors = factors_in(tried + jet_length(size), size)
    cdef Ridges ridges
    cdef Line line
    cdef Ending ending

    line.factors, line.scratch = &factors, space + 4 * size
    memcpy(start, at, size * sizeof(double))
    memset(covariance_of(outcome, size), 0, size * size * sizeof(double))
    outcome.verdict, outcome.culprit, outcome.passes, outcome.loglik = FAILED, -1, 1, -INFINITY
    if not objective.evaluate(objective.context, at, jet):
        return
    if not is_finite(jet, size):
        outcome.verdict = IMPOSSIBLE if jet[0] == -INFINITY else FAILED
        return

    # A remote start can use up its passes on the way to the highest ridge, so there it gets more.
    while outcome.passes < MAX_PASSES * (4 if step.decrement < 1 else 1):
        outcome.loglik = jet[0]
        ridges = guide.ridges
        if ridges.count == 0 and outcome.passes > STRAIGHT_PASSES:
            ridges = ridges_from(box, start, at, jet)
        find_step(box, &ridges, at, jet, &factors, &step)
        if guide.rival != NULL and cannot_beat(guide.rival, box, at, jet, &step):
            return
        if jet[0] > guide.target or jet[0] + promise_of(&step) < guide.target:
            return
        share = longest_bent_share(box, &ridges, at, step.change, trial)
        runaway = longest_move(box, &step, 1e-2 if guide.rough else 1e-3)
        # Near a maximum the gains vanish quadratically. Where a probability creeps up to 1, each is
        # about 1 / e of the last.
        if runaway < 0 and step.weak < 0 and previous / 4 <= step.decrement <= tolerance:
            runaway = greatest_gain(box, at, jet, &step)
        previous = step.decrement
        if step.decrement <= tolerance and runaway < 0 and step.weak < 0 and share == 1:
            move(box, at, step.change, 1, at)
            outcome.loglik += step.decrement / 2
            conclude(objective, &factors, trial, outcome)
            return
        # Long steps that gain nothing follow a ridge without a maximum.
        idle = idle + 1 if step.decrement <= tolerance else 0
        if idle > (1 if guide.rough else 6):
            break

        line.at, line.height, line.step, line.ridges = at, jet[0], &step, &ridges
        line.returns = MAX_RETURNS if guide.ridges.count and step.decrement < 1 else 0
        ending = search_line(objective, &line, share, trial, tried, &outcome.passes)
        if ending == ABANDONED:
            return
        if ending == STUCK:
            break
        memcpy(at, trial, size * sizeof(double))
        jet, tried = tried, jet

    if step.decrement <= 1e3 * tolerance:
        if runaway >= 0 and (step.weak < 0 or step.decrement > 1e-12 * tolerance):
            outcome.verdict = RUNS_UP if step.change[runaway] > 0 else RUNS_DOWN
            outcome.culprit = runaway
        elif step.weak >= 0:
            blame_level(box, step.weak, outcome)
    # At the end of a range rounding can keep the other coordinates from settling.
    if outcome.verdict == FAILED and step.decrement < 1:
        for k in range(size):
            if box.free[k] and step.stopped[k] and has_run_off(&box.coordinates[k], at[k]):
                outcome.verdict = RUNS_UP if at[k] >= box.coordinates[k].upper else RUNS_DOWN
                outcome.culprit = k
    # The ridge of a lognormal life after late entry is too bent to be followed to that end.
    if outcome.verdict == FAILED and outcome.passes >= 4 * MAX_PASSES and step.decrement < 0.01:
        for k in range(size):
            if box.coordinates[k].kind == LOG_SCALE and at[k] < start[k] - 50:
                outcome.verdict, outcome.culprit = RUNS_DOWN, k


cdef void keep_better(Outcome* challenger, Outcome* holder, int size, bint first) noexcept nogil:
    """Between searches from two starts. A near tie goes to a maximum, then to the earlier one."""
    cdef double margin = 1e-6 + 1e-12 * fabs(challenger.loglik)
    cdef Py_ssize_t passes = challenger.passes + (0 if first else holder.passes)
    if challenger.verdict <= BOUNDARY < holder.verdict:
        margin = -margin
    if first or challenger.loglik > holder.loglik + margin:
        memcpy(holder, challenger, record_length(size) * sizeof(double))
    holder.passes = passes
