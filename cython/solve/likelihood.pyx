"""The log-likelihood of a prepared sample, and its maximum from each of the family's starts."""

from libc.math cimport INFINITY, NAN
from libc.string cimport memcpy, memset
from libc.time cimport CLOCKS_PER_SEC, clock

from .box cimport Box
from .codes cimport (
    BOTH_FAILED, BOUNDARY, CONVERGED, FAILED, FAILURES_AT_END, FLAT, IMPOSSIBLE, LOG_SCALE,
    NONE_FAILED, NO_FAILURE, ONE_TIME, RUNS_DOWN, X_FAILURES_AT_END, Y_FAILURES_AT_END, Verdict,
)
from .newton cimport record_length, search_space
from .patches cimport ROUGH_RULES, SHARED_RULES
from .point cimport MAX_PARAMETERS, add_total, packed
from .prepare cimport complete_point
from .regions cimport add_regions
from .restarts cimport MAX_MOVES, Move, list_moves
from .sample cimport ENTRIES, STAND_INS, UNSEEN, Region, Rows, Span, Tally, failures_of
from .sharing cimport (
    constrain, fold, follow, merges_of, pool_tally, shared_point, ties_counterparts,
)
from .terms cimport Law, add_rows, law_at


cdef void add_entries(Law* law, Rows* entries, Total* total) noexcept nogil:
    """As the survivors of a sample of their own, for the family's fastest loop."""
    cdef Sample survivors
    cdef Total own
    if law.family.ordered_terms:
        add_rows(law, NONE_FAILED, entries, total)
        return
    memset(&survivors, 0, sizeof(Sample))
    survivors.groups[NONE_FAILED] = entries[0]
    law.family.sum_terms(law.family, &survivors, law.point, &own)
    add_total(total, 1, &own)


cdef void log_likelihood(
    Family* family, Sample* sample, Point* point, Total* total
) noexcept nogil:
    cdef Law law = law_at(family, point, family.size)
    cdef int pattern
    law.rules = ROUGH_RULES if sample.rough else SHARED_RULES
    complete_point(point)
    family.sum_terms(family, sample, point, total)
    total.value += sample.log_jacobian
    for pattern in range(BOTH_FAILED):
        if sample.groups[UNSEEN + pattern].count:
            add_rows(&law, pattern, &sample.groups[UNSEEN + pattern], total)
    if sample.region_count:
        add_regions(&law, sample.regions, sample.region_count, total)
    # A sample whose regions are set aside has their stand-ins instead.
    for pattern in range(0 if sample.region_count else BOTH_FAILED + 1):
        if sample.groups[STAND_INS + pattern].count:
            add_rows(&law, pattern, &sample.groups[STAND_INS + pattern], total)
    if sample.groups[ENTRIES].count:
        add_entries(&law, &sample.groups[ENTRIES], total)


cdef Verdict screen(Family* family, Tally tally, Unknowns* unknowns, int* culprit) noexcept nogil:
    if unknowns.shared:
        pool_tally(family, unknowns, &tally)
    cdef Verdict verdict = family.screen(&tally, &unknowns.held, culprit)
    if culprit[0] >= 0:
        culprit[0] = unknowns.leaders[culprit[0]]
    if verdict == X_FAILURES_AT_END and ties_counterparts(family, unknowns, True):
        return FAILURES_AT_END
    return verdict


cdef Verdict screen_regions(
    Family* family, Sample* sample, Unknowns* unknowns, int* culprit
) noexcept nogil:
    """The family's screen, with each failure as late and each survival as short as it can be."""
    cdef Tally tally = sample.tally
    cdef double* earliest = tally.earliest_failure
    cdef Span* spans
    cdef Py_ssize_t row
    cdef int axis
    for axis in range(2):
        earliest[axis] = sample.exact.earliest_failure[axis]
        tally.latest[axis] = sample.exact.latest[axis]
        for row in range(sample.region_count):
            spans = sample.regions[row].span
            if not sample.regions[row].outside:
                earliest[axis] = min(earliest[axis], spans[axis].upper)
                tally.latest[axis] = max(tally.latest[axis], spans[axis].lower)
            # Otherwise the other component alone may have spared these units a claim.
            elif family.shared_clock or spans[1 - axis].upper == INFINITY:
                tally.latest[axis] = max(tally.latest[axis], spans[axis].upper)
    if family.shared_clock:
        tally.latest[0] = tally.latest[1] = max(tally.latest[0], tally.latest[1])
    cdef Verdict verdict = screen(family, tally, unknowns, culprit)
    # Stand-ins need not keep the order of two intervals.
    if verdict in (FLAT, RUNS_DOWN):
        return CONVERGED
    return ONE_TIME if FAILURES_AT_END <= verdict <= Y_FAILURES_AT_END else verdict


cdef bint rule_out(
    Family* family, Sample* sample, Unknowns* unknowns, Outcome* outcome
) noexcept nogil:
    """Whether the counts alone show that there is no maximum; `outcome` then says why."""
    memset(outcome, 0, sizeof(Outcome))
    outcome.culprit, outcome.loglik = -1, -INFINITY
    if failures_of(sample) == 0:
        outcome.verdict = NO_FAILURE
    elif sample.region_count:
        outcome.verdict = screen_regions(family, sample, unknowns, &outcome.culprit)
    else:
        outcome.verdict = screen(family, sample.tally, unknowns, &outcome.culprit)
    return outcome.verdict != CONVERGED


cdef void keep_in_range(Family* family, Unknowns* unknowns, Point* point) noexcept nogil:
    cdef int k
    for k in range(family.size):
        if unknowns.free[k]:
            point.working[k] = max(point.working[k], family.coordinates[k].lower)
            point.working[k] = min(point.working[k], family.coordinates[k].upper)
    follow(unknowns, family.size, point.working)


cdef bint choose_start(
    Family* family, Sample* sample, Unknowns* unknowns, int attempt, bint with_moves, Point* point
) noexcept nogil:
    cdef Move moves[MAX_MOVES]
    cdef Move move = Move(1, 0)
    cdef int k, count, moved = -1, merge = 0
    if unknowns.shared:
        count = merges_of(family, unknowns)
        attempt, merge = attempt // count, attempt % count
    for k in range(family.size if with_moves else 0):
        if unknowns.free[k] and attempt:
            count = list_moves(family, sample, k, moves)
            if attempt <= count:
                moved, move = k, moves[attempt - 1]
            attempt = max(attempt - count, 0)
    memset(point, 0, sizeof(Point))
    if not family.start(family, sample, &unknowns.held, attempt, point):
        return False
    constrain(family, unknowns, &sample.tally, merge, point)
    if moved >= 0:
        point.working[moved] = move.factor * point.working[moved] + move.shift
    keep_in_range(family, unknowns, point)
    return True


cdef bint start_point(
    Family* family, Sample* sample, Unknowns* unknowns, int attempt, Point* point
) noexcept nogil:
    """The family's first start, each move of it that may find another peak, then its others."""
    return choose_start(family, sample, unknowns, attempt, True, point)


cdef void flatten(Total* total, int size, double* jet) noexcept nogil:
    """As a search takes it: without the gaps that a family of few parameters leaves."""
    memcpy(jet, total, (1 + size) * sizeof(double))
    memcpy(jet + 1 + size, total.hessian, packed(size, 0) * sizeof(double))


cdef Point pass_over(Likelihood* likelihood, const double* working, double* jet) noexcept nogil:
    """Write the jet in the unknowns, and give the complete point."""
    cdef Family* family = likelihood.family
    cdef Point point = shared_point(family, likelihood.unknowns, working, likelihood.centre)
    cdef Total total
    log_likelihood(family, likelihood.sample, &point, &total)
    fold(likelihood.unknowns, family.size, &total)
    flatten(&total, family.size, jet)
    return point


cdef bint evaluate_likelihood(void* context, const double* working, double* jet) noexcept nogil:
    pass_over(<Likelihood*>context, working, jet)
    return True


cdef Objective objective_of(Likelihood* likelihood) noexcept nogil:
    cdef Family* family = likelihood.family
    cdef Box box = Box(family.size, &family.coordinates[0], &likelihood.unknowns.free[0])
    return Objective(evaluate_likelihood, likelihood, box, failures_of(likelihood.sample), 1e-9)


cdef Py_ssize_t fit_space(int size) noexcept nogil:
    """A record for the search under way, then that search's own workspace."""
    return record_length(size) + search_space(size)


cdef struct Checked:
    Likelihood* likelihood
    Checkpoints* checkpoints


cdef void run_check(Checkpoints* checkpoints) noexcept with gil:
    try:
        (<object>checkpoints.check)()
    except BaseException as error:
        (<list>checkpoints.errors).append(error)
        checkpoints.stopped = True


cdef bint may_go_on(Checkpoints* checkpoints, Py_ssize_t work) noexcept nogil:
    """The clock costs more than a small pass, and the GIL more again, so each is rationed."""
    checkpoints.work += work
    if checkpoints.work > 1 << 16:
        checkpoints.work = 0
        if clock() - checkpoints.last > CLOCKS_PER_SEC // 20:
            run_check(checkpoints)
            checkpoints.last = clock()
    return not checkpoints.stopped


cdef bint evaluate_checked(void* context, const double* working, double* jet) noexcept nogil:
    cdef Likelihood* likelihood = (<Checked*>context).likelihood
    cdef Checkpoints* checkpoints = (<Checked*>context).checkpoints
    cdef Py_ssize_t work = checkpoints.rows + 100 * likelihood.sample.region_count
    return may_go_on(checkpoints, work) and evaluate_likelihood(likelihood, working, jet)


include "peaks.pxi"


cdef void fit_sample(
    Family* family, Sample* sample, Unknowns* unknowns, double* space, Outcome* outcome,
    Checkpoints* checkpoints,
) noexcept nogil:
    if not rule_out(family, sample, unknowns, outcome):
        fit_from(Likelihood(family, sample, unknowns, 0), NULL, space, outcome, checkpoints)
