"""The log-likelihood of a prepared sample, and its maximum from each of the family's starts."""

from libc.math cimport INFINITY, exp
from libc.string cimport memset

from .model cimport (
    BOTH_FAILED, CONVERGED, ENTRIES, FAILURES_AT_END, FLAT, NO_FAILURE, NONE_FAILED, ONE_TIME,
    RUNS_DOWN, UNSEEN, Y_FAILURES_AT_END, Range, Span, Tally, Verdict, add_total,
)
from .newton cimport Objective, is_better, maximise
from .prepare cimport complete_point
from .regions cimport region_term
from .terms cimport Law, add_rows


cdef struct Problem:
    Family* family
    Sample* sample


cdef void add_regions(Law* law, Sample* sample, Total* total) noexcept nogil:
    cdef Total term
    cdef Py_ssize_t row
    for row in range(sample.region_count):
        region_term(law, &sample.regions[row], &term)
        add_total(total, sample.regions[row].weight, &term)


cdef void add_regions_at_any_rate(
    Family* family, Sample* sample, Point* point, Total* total
) noexcept nogil:
    """A term that vanishes with a rate has no logarithm at rate 0, though it has a slope there.

    The derivatives of a region's probability are then taken as their limit from just inside.
    """
    cdef Point inside = point[0]
    cdef Law law = Law(family, &inside, family.size)
    cdef double rates = 0, value = total.value
    cdef bint moved = False
    cdef int k
    for k in range(family.size):
        rates += point.working[k] if family.ranges[k].closed else 0
    for k in range(family.size):
        if family.joint_failures and family.ranges[k].closed and point.working[k] == 0:
            inside.working[k], moved = 1e-10 * rates, True
    add_regions(&law, sample, total)
    if moved:
        law, total.value = Law(family, point, 0), value
        add_regions(&law, sample, total)


cdef void log_likelihood(
    Family* family, Sample* sample, Point* point, Total* total
) noexcept nogil:
    cdef Law law = Law(family, point, family.size)
    cdef int pattern
    complete_point(point)
    family.sum_terms(sample, point, total)
    total.value += sample.log_jacobian
    for pattern in range(BOTH_FAILED):
        if sample.groups[UNSEEN + pattern].count:
            add_rows(&law, pattern, &sample.groups[UNSEEN + pattern], total)
    if sample.groups[ENTRIES].count:
        add_rows(&law, NONE_FAILED, &sample.groups[ENTRIES], total)
    if sample.region_count:
        add_regions_at_any_rate(family, sample, point, total)


cdef Verdict screen_regions(
    Family* family, Sample* sample, Constraints* held, int* culprit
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
    cdef Verdict verdict = family.screen(&tally, held, culprit)
    # Stand-ins need not keep the order of two intervals.
    if verdict in (FLAT, RUNS_DOWN):
        return CONVERGED
    return ONE_TIME if FAILURES_AT_END <= verdict <= Y_FAILURES_AT_END else verdict


cdef bint rule_out(
    Family* family, Sample* sample, Constraints* held, Outcome* outcome
) noexcept nogil:
    """Whether the counts alone show that there is no maximum; `outcome` then says why."""
    memset(outcome, 0, sizeof(Outcome))
    outcome.culprit, outcome.loglik = -1, -INFINITY
    if sample.tally.failures[0] + sample.tally.failures[1] == 0:
        outcome.verdict = NO_FAILURE
    elif sample.region_count:
        outcome.verdict = screen_regions(family, sample, held, &outcome.culprit)
    else:
        outcome.verdict = family.screen(&sample.tally, held, &outcome.culprit)
    return outcome.verdict != CONVERGED


cdef bint hides_peaks(Sample* sample) noexcept nogil:
    """Claims do not say which limit spared the other units, nor late entry what came before it.

    With thousands of cohorts a search takes too long to repeat.
    """
    cdef Py_ssize_t row
    for row in range(sample.region_count if sample.region_count < 3000 else 0):
        if sample.regions[row].outside:
            return True
    return sample.groups[ENTRIES].count > 0 and sample.tally.both_failed < 100


cdef void displace(Range* limits, double strides, double* working) noexcept nogil:
    if limits.reach == INFINITY:
        working[0] *= exp(2 * strides)
    else:
        # A coordinate of short reach is a shape, which the data fixes best.
        working[0] += strides * (2 if limits.reach >= 2 else 0.5)


cdef bint start_point(
    Family* family, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
    """The family's starts; where peaks may hide, also its first moved each way along each axis."""
    cdef int k, moved = -1
    cdef double strides = (1 if attempt & 1 else -1) * (1 if attempt & 2 else 2.5)
    for k in range(family.size if attempt and hides_peaks(sample) else 0):
        if held.free[k] and attempt:
            moved, attempt = k if attempt <= 4 else -1, max(attempt - 4, 0)
    memset(point, 0, sizeof(Point))
    if not family.start(sample, held, attempt, point):
        return False
    for k in range(family.size):
        if k == moved:
            displace(&family.ranges[k], strides, &point.working[k])
        if held.free[k]:
            point.working[k] = max(point.working[k], family.ranges[k].lower)
            point.working[k] = min(point.working[k], family.ranges[k].upper)
        else:
            point.working[k] = held.fixed[k]
    return True


cdef bint evaluate_problem(void* context, Point* point, Total* total) noexcept nogil:
    log_likelihood((<Problem*>context).family, (<Problem*>context).sample, point, total)
    return True


cdef void fit_sample(
    Family* family, Sample* sample, Constraints* held, Outcome* outcome
) noexcept nogil:
    cdef Problem problem = Problem(family, sample)
    cdef double failures = sample.tally.failures[0] + sample.tally.failures[1]
    cdef Objective objective = Objective(evaluate_problem, &problem, failures, 1e-9)
    cdef Outcome challenger
    cdef int attempt = 0, passes = 0
    if rule_out(family, sample, held, outcome):
        return
    while start_point(family, sample, held, attempt, &challenger.point):
        maximise(family, held, &objective, &challenger)
        passes += challenger.passes
        if attempt == 0 or is_better(&challenger, outcome):
            outcome[0] = challenger
        attempt += 1
    outcome.passes = passes
