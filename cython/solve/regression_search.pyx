"""The maximum of a regression's likelihood on one sample.

Least squares give the coefficients a start, and the family's own starts come from the times with
those effects taken out. Terms of the dependence join in last, as they mean nothing at independence.
"""

from libc.math cimport INFINITY, copysign, exp, fabs, isnan, sqrt
from libc.string cimport memcpy

from .blocks cimport blocks_space, lay_out, sum_moments
from .box cimport Box
from .codes cimport (
    ASSOCIATION, BOUNDARY, COEFFICIENT, COLLINEAR, FAILED, FLAT, LOG_SHAPE, ON_DEPENDENCE,
    RUNS_DOWN, RUNS_UP,
)
from .design cimport acts_on, is_of_dependence
from .frame cimport choose_frame, times_space, without_effects
from .least_squares cimport least_squares, least_squares_space
from .likelihood cimport may_go_on, rule_out, start_point
from .newton cimport covariance_of, keep_better, maximise, search_space, working_of
from .point cimport Point, scale_coordinate
from .prepare cimport prepare, sample_space
from .regressed cimport attach, regressed_space, sum_blocks
from .sample cimport failures_of
from .sharing cimport follow
from .sweeps cimport refine_pilot, sweep_space

cdef enum:
    BLOCKS_FOR_PILOT = 2048  # A sample of more starts from the fit of one part.


cdef inline Py_ssize_t coordinates_space(int size) noexcept nogil:
    return size * sizeof(Coordinate) // sizeof(double)


cdef Py_ssize_t problem_space(Design* design, Columns* columns, Py_ssize_t count) noexcept nogil:
    cdef int size = design.size
    cdef Py_ssize_t of_rows = sample_space(columns, count) + blocks_space(design, columns, count)
    cdef Py_ssize_t of_search = record_length(size) + search_space(size)
    of_search = max(of_search, size + least_squares_space(size), sweep_space(size))
    cdef Py_ssize_t fixed = regressed_space(design) + coordinates_space(size) + 2 * size
    return fixed + 4 * design.columns + of_rows + times_space(count) + of_search


cdef void set_up(
    Problem* problem, Design* design, Columns* columns, Sample* sample, Py_ssize_t count,
    double* space,
) noexcept nogil:
    """For samples of up to `count` rows. The caller then fills in `covariates`."""
    attach(&problem.regressed, design, space)
    problem.columns, problem.sample = columns, sample
    problem.checkpoints = NULL
    problem.step = 1
    space += regressed_space(design)
    problem.coordinates, space = <Coordinate*>space, space + coordinates_space(design.size)
    problem.free, problem.guess = <bint*>space, space + design.size
    problem.covariates = <Covariates>(space + 2 * design.size)
    problem.of_sample = space + 2 * design.size + design.columns
    problem.of_blocks = problem.of_sample + sample_space(columns, count)
    problem.of_times = problem.of_blocks + blocks_space(design, columns, count)
    problem.of_search = problem.of_times + times_space(count) + 3 * design.columns


cdef void prepare_as_given(Problem* problem) noexcept nogil:
    prepare(
        problem.regressed.design.family, problem.columns, problem.first, problem.count,
        problem.of_sample, problem.sample,
    )


cdef Py_ssize_t parts_of(Problem* problem) noexcept nogil:
    """So many that each has a hundred failures for each unknown; a prime, as rows may repeat."""
    cdef int[5] primes = [7, 13, 23, 47, 97]
    cdef double most = problem.failures / (100 * problem.regressed.design.size)
    cdef Py_ssize_t blocks = problem.regressed.blocks.count, parts = 1
    cdef int k
    for k in range(5 if blocks >= BLOCKS_FOR_PILOT else 0):
        parts = primes[k] if primes[k] <= min(most, blocks / 100.0) else parts
    return parts


cdef int guess_coefficients(Problem* problem, Py_ssize_t step, double* inflations) noexcept nogil:
    cdef Regressed* regressed = &problem.regressed
    cdef Design* design = regressed.design
    sum_moments(
        design, &regressed.blocks, step, &problem.sample.tally, regressed.columns, regressed.sums
    )
    return least_squares(
        design, regressed.sums, regressed.frame, problem.guess, inflations, inflations + design.size
    )


cdef inline double reach_of(Design* design, int coefficient) noexcept nogil:
    """That of what it adds to: a link of dependence, or a log scale."""
    return 3 if is_of_dependence(design, coefficient) else scale_coordinate().reach


cdef int load_sample(
    Problem* problem, Py_ssize_t first, Py_ssize_t count, const double* frame
) noexcept nogil:
    """Gives -1, or the unknown whose column is collinear with those before it."""
    cdef Regressed* regressed = &problem.regressed
    cdef Design* design = regressed.design
    cdef double* inflations = problem.of_search
    cdef int size = design.family.size, k
    cdef double reach
    problem.first, problem.count, regressed.frame = first, count, frame
    prepare_as_given(problem)
    problem.failures = failures_of(problem.sample)
    regressed.log_jacobian = problem.sample.log_jacobian
    regressed.blocks = lay_out(
        design, problem.columns, problem.covariates, frame, first, count, problem.of_blocks
    )
    # Columns that are independent in some rows are so in all.
    cdef int culprit = guess_coefficients(problem, parts_of(problem), inflations)
    if culprit >= 0 and parts_of(problem) > 1:
        culprit = guess_coefficients(problem, 1, inflations)
    for k in range(size):
        problem.coordinates[k] = design.family.coordinates[k]
        problem.free[k] = design.unknowns.free[k]
    for k in range(size, design.size if culprit < 0 else 0):
        # Nearly collinear columns have large coefficients, whose effects cancel.
        reach = reach_of(design, k - size) * sqrt(inflations[k - size])
        problem.coordinates[k] = Coordinate(COEFFICIENT, -100 * reach, 100 * reach, False, reach, k)
        problem.free[k] = isnan(design.held[k - size])
    return culprit


cdef bint begin_fit(
    Problem* problem, Py_ssize_t first, Py_ssize_t count, Outcome* outcome
) noexcept nogil:
    """Whether a search may begin; if not, `outcome` says why. Either way it gets the frame."""
    cdef Design* design = problem.regressed.design
    cdef double* frame = frame_of(design, outcome)
    choose_frame(
        design, problem.columns, problem.covariates, first, count, problem.of_times, frame
    )
    cdef int culprit = load_sample(problem, first, count, frame)
    if rule_out(design.family, problem.sample, &design.unknowns, outcome):
        return False
    outcome.ties = problem.sample.exact.counts[2]
    outcome.both_failed = problem.sample.exact.both_failed
    if culprit >= 0:
        outcome.verdict, outcome.culprit = COLLINEAR, culprit
    return culprit < 0


cdef bint evaluate(void* context, const double* working, double* jet) noexcept nogil:
    cdef Problem* problem = <Problem*>context
    cdef Regressed* regressed = &problem.regressed
    cdef Py_ssize_t work = problem.count + 100 * problem.sample.region_count
    if problem.checkpoints != NULL and not may_go_on(problem.checkpoints, work):
        return False
    sum_blocks(regressed, working, 0, regressed.blocks.count, problem.step, True, jet)
    return True


cdef Objective objective_for(Problem* problem) noexcept nogil:
    cdef Box box = Box(problem.regressed.design.size, problem.coordinates, problem.free)
    return Objective(evaluate, problem, box, problem.failures, 1e-9)


cdef bint free_dependence_terms(Problem* problem, bint free) noexcept nogil:
    """Or hold them. Gives whether there are any that the model leaves free."""
    cdef Design* design = problem.regressed.design
    cdef bint found = False
    cdef int k
    for k in range(design.coefficients if design.used >> ON_DEPENDENCE else 0):
        if is_of_dependence(design, k) and isnan(design.held[k]):
            problem.free[design.family.size + k], found = free, True
    return found


cdef void take_out_guess(Problem* problem, Py_ssize_t step) noexcept nogil:
    cdef Design* design = problem.regressed.design
    cdef Py_ssize_t count = (problem.count + step - 1) // step
    cdef Columns columns = without_effects(
        design, problem.columns, problem.covariates, problem.regressed.frame, problem.guess,
        problem.first, step, count, problem.of_times,
    )
    prepare(design.family, &columns, 0, count, problem.of_sample, problem.sample)


cdef bint write_start(Problem* problem, int attempt, Outcome* start) noexcept nogil:
    cdef Design* design = problem.regressed.design
    cdef int size = design.family.size
    cdef Point point
    if not start_point(design.family, problem.sample, &design.unknowns, attempt, &point):
        return False
    start.centre = point.centre
    memcpy(working_of(start), point.working, size * sizeof(double))
    memcpy(working_of(start) + size, problem.guess, design.coefficients * sizeof(double))
    return True


cdef void climb(Problem* problem, Objective* objective, Outcome* outcome) noexcept nogil:
    problem.regressed.centre = outcome.centre
    maximise(objective, problem.of_search + record_length(objective.box.size), outcome)


cdef bint fit_pilot(Problem* problem, Outcome* start) noexcept nogil:
    """Whether a part of a large sample has a maximum, from which the start then comes."""
    cdef Design* design = problem.regressed.design
    cdef Objective objective = objective_for(problem)
    cdef Py_ssize_t parts = parts_of(problem)
    if parts == 1:
        return False
    take_out_guess(problem, parts)
    if problem.sample.tally.both_failed < 100 or rule_out(
        design.family, problem.sample, &design.unknowns, start
    ):
        return False
    write_start(problem, 0, start)
    problem.step, objective.tolerance = parts, 1e-3
    climb(problem, &objective, start)
    problem.step = 1
    if start.verdict <= BOUNDARY:
        refine_pilot(
            &problem.regressed, &objective.box, parts, working_of(start), problem.of_search
        )
    return start.verdict <= BOUNDARY


cdef void first_start(Problem* problem, Outcome* start) noexcept nogil:
    """After `begin_fit`. It leaves the terms of the dependence held."""
    free_dependence_terms(problem, False)
    if not fit_pilot(problem, start):
        take_out_guess(problem, 1)
        write_start(problem, 0, start)
    problem.regressed.centre = start.centre


cdef void try_starts(
    Problem* problem, Objective* objective, int attempt, Outcome* outcome
) noexcept nogil:
    cdef Outcome* challenger = <Outcome*>problem.of_search
    while write_start(problem, attempt, challenger):
        climb(problem, objective, challenger)
        keep_better(challenger, outcome, objective.box.size, False)
        attempt += 1


cdef void add_dependence_terms(
    Problem* problem, Objective* objective, Outcome* outcome
) noexcept nogil:
    """From a maximum without them.

    At independence it stays there, with their variance 0, unless they raise the likelihood to a
    maximum, or towards a limit by more than chance would.
    """
    cdef Design* design = problem.regressed.design
    cdef Outcome* challenger = <Outcome*>problem.of_search
    cdef double* at = working_of(challenger)
    cdef bint independent = False
    cdef int size = design.size, k
    memcpy(challenger, outcome, record_length(size) * sizeof(double))
    for k in range(design.family.size):
        if acts_on(design, ON_DEPENDENCE, k) and problem.coordinates[k].closed and at[k] == 0:
            independent = True
            at[k] = 0.1 if problem.coordinates[k].kind == ASSOCIATION else 0.05 * (at[0] + at[1])
    climb(problem, objective, challenger)
    challenger.passes += outcome.passes
    if not independent or challenger.loglik > outcome.loglik + (
        1e-6 if challenger.verdict <= BOUNDARY else 2
    ):
        memcpy(outcome, challenger, record_length(size) * sizeof(double))


cdef double leverage_of(Problem* problem, Outcome* outcome, int coefficient) noexcept nogil:
    """About what a unit of it does to the furthest row's log hazard, or to the link of dependence,
    when the other coefficients make up for what they can."""
    cdef Design* design = problem.regressed.design
    cdef double shape = INFINITY
    cdef int k
    for k in range(design.family.size):
        if problem.coordinates[k].kind == LOG_SHAPE:
            shape = min(shape, working_of(outcome)[k])
    shape = 1 if is_of_dependence(design, coefficient) else exp(shape)
    shape *= reach_of(design, coefficient)
    return shape / problem.coordinates[design.family.size + coefficient].reach


cdef void blame_coefficient(Problem* problem, Outcome* outcome) noexcept nogil:
    """A coefficient that runs off takes the intercepts with it, though they are not the cause."""
    cdef Design* design = problem.regressed.design
    cdef double furthest = 8, distance
    cdef int k
    if outcome.culprit >= 0 and problem.coordinates[outcome.culprit].kind == LOG_SHAPE:
        return
    for k in range(design.coefficients):
        distance = working_of(outcome)[design.family.size + k] - problem.guess[k]
        distance *= leverage_of(problem, outcome, k)
        if fabs(distance) > furthest:
            outcome.culprit, furthest = design.family.size + k, fabs(distance)
            outcome.verdict = RUNS_UP if distance > 0 else RUNS_DOWN


cdef void confirm_maximum(Problem* problem, Objective* objective, Outcome* outcome) noexcept nogil:
    """A bent ridge can pass for a peak. So a coefficient of huge variance is held further along."""
    cdef Design* design = problem.regressed.design
    cdef Outcome* probe = <Outcome*>problem.of_search
    cdef int size = design.size, k
    cdef double error, leverage, step
    for k in range(design.family.size, size):
        error = sqrt(covariance_of(outcome, size)[k * size + k])
        leverage = leverage_of(problem, outcome, k - design.family.size)
        if not error * leverage > 6:
            continue
        step = working_of(outcome)[k] - problem.guess[k - design.family.size]
        step = copysign(max(3 / leverage, 0.05 * error), step)
        memcpy(probe, outcome, record_length(size) * sizeof(double))
        working_of(probe)[k] += step
        problem.free[k] = False
        climb(problem, objective, probe)
        problem.free[k] = True
        if probe.loglik > outcome.loglik - 1e-5:
            outcome.verdict, outcome.culprit = RUNS_UP if step > 0 else RUNS_DOWN, k
            return


cdef void finish_fit(
    Problem* problem, Objective* objective, Outcome* lead, Outcome* outcome
) noexcept nogil:
    """After `first_start`, whose result, or a better point, is `lead`. That is overwritten."""
    cdef Design* design = problem.regressed.design
    cdef double ties = outcome.ties, both_failed = outcome.both_failed
    cdef int k
    climb(problem, objective, lead)
    keep_better(lead, outcome, design.size, True)
    try_starts(problem, objective, 1, outcome)
    if outcome.verdict > BOUNDARY:
        # Heavy censoring or late entry can mislead least squares.
        for k in range(design.coefficients):
            problem.guess[k] *= not isnan(design.held[k])
        take_out_guess(problem, 1)
        try_starts(problem, objective, 0, outcome)
    if free_dependence_terms(problem, True) and outcome.verdict <= BOUNDARY:
        add_dependence_terms(problem, objective, outcome)
    if outcome.verdict <= BOUNDARY:
        confirm_maximum(problem, objective, outcome)
    elif outcome.verdict in (FAILED, RUNS_UP, RUNS_DOWN, FLAT):
        blame_coefficient(problem, outcome)
    follow(&design.unknowns, design.family.size, working_of(outcome))
    outcome.ties, outcome.both_failed = ties, both_failed
