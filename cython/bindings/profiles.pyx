"""What Python calls for maxima of many samples' likelihoods under constraints."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, NAN, copysign, fmax
from libc.string cimport memcmp, memcpy, memset

from .answers cimport answer_at
from .arrays cimport columns_of, constraints_of, doubles, family_of, indices, question_of, writable
from .box cimport Box
from .cholesky cimport jet_length
from .codes cimport FAILED, LOG_RATE, MEAN, PARAMETER
from .constrained cimport Search, search_length, set_deviations, step_space, trial_of
from .extremes cimport advance, begin, retarget
from .family cimport Family, point_of
from .likelihood cimport (
    Likelihood, fit_space, flatten, log_likelihood, objective_of, start_point,
)
from .modified_root cimport modified_root
from .newton cimport Objective, Outcome, maximise, record_length, working_of
from .point cimport JET_SIZE, MAX_PARAMETERS, Constraints, Coordinate, Point, Total, packed
from .prepare cimport complete_point, prepare, sample_space
from .quadratic cimport expand, is_quadratic
from .question cimport Question
from .sample cimport Columns, Sample, failures_of
from .scores cimport Observed
from .terms cimport Law, law_at

cdef enum:
    # Rows of the samples between two looks for Ctrl-C.
    ROWS_A_CHUNK = 4096
    # Fewer are seldom quadratic, and quick anyway.
    ROWS_FOR_QUADRATIC = 4000

# What is done to the root of the likelihood ratio. SIMULATED leaves that to the caller. HASTY is
# PLAIN from the estimate alone, so that its end may fall short.
cpdef enum Correction:
    PLAIN, MODIFIED, SIMULATED, HASTY

# A likelihood in which coordinate k equals coordinate leaders[k], usually itself.
cdef struct Shared:
    Family* family
    Sample* sample
    double centre
    Py_ssize_t* leaders


def search_type(int size):
    """The public fields of Search in cython/solve/constrained.pxd, and its first two arrays."""
    found = np.dtype([
        ("finished", np.intc), ("waiting", np.intc), ("end", float), ("root", float),
        ("private", float, (sizeof(Search) // sizeof(double) - 3,)),
        ("working", float, (size,)), ("deviation", float, (size,)),
        ("best", float, (3 * size + 2 * jet_length(size),)),
    ])
    assert found.itemsize == search_length(size) * sizeof(double)
    return found


cdef bint evaluate_shared(void* context, const double* working, double* jet) noexcept nogil:
    cdef Shared* shared = <Shared*>context
    cdef Py_ssize_t* leaders = shared.leaders
    cdef Point point = point_of(shared.family, working, shared.centre)
    cdef Total apart, total
    cdef int size = shared.family.size, i, j
    for i in range(size):
        point.working[i] = working[leaders[i]]
    log_likelihood(shared.family, shared.sample, &point, &apart)
    memset(&total, 0, sizeof(Total))
    total.value = apart.value
    for i in range(size):
        total.gradient[leaders[i]] += apart.gradient[i]
        for j in range(size):
            if leaders[i] >= leaders[j]:
                total.hessian[packed(leaders[i], leaders[j])] += apart.hessian[packed(i, j)]
    flatten(&total, size, jet)
    return True


cdef double highest_from(
    Shared* shared, Constraints* held, const double* start, double* space
) noexcept nogil:
    """Where a parameter runs off this is the supremum, and NaN if the search fails."""
    cdef Constraints leading = held[0]
    cdef int size = shared.family.size, k
    cdef Box box = Box(size, &shared.family.coordinates[0], &leading.free[0])
    cdef Objective objective = Objective(
        evaluate_shared, shared, box, failures_of(shared.sample), 1e-9
    )
    cdef Outcome* outcome = <Outcome*>space
    cdef double* working = working_of(outcome)
    memcpy(working, start, size * sizeof(double))
    for k in range(size):
        if not held.free[k]:
            working[k] = held.fixed[k]
        elif shared.leaders[k] != k:
            working[shared.leaders[k]] = (working[shared.leaders[k]] + working[k]) / 2
            leading.free[k] = False
    maximise(&objective, space + record_length(size), outcome)
    return NAN if outcome.verdict == FAILED else outcome.loglik


cdef double highest_shared(
    Shared* shared, Constraints* held, Outcome* estimate, double* space
) noexcept nogil:
    """The best from the family's starts, and from the estimate if it is in their unit of time."""
    cdef Point start
    cdef double best = NAN
    cdef int attempt = 0
    while start_point(shared.family, shared.sample, held, attempt, &start):
        shared.centre = start.centre
        best = fmax(best, highest_from(shared, held, start.working, space))
        if attempt == 0 and start.centre == estimate.centre:
            best = fmax(best, highest_from(shared, held, working_of(estimate), space))
        attempt += 1
    return best


cdef int patience_for(Sample* sample) noexcept nogil:
    """Few failures can leave several extremes however quick the first search was. So can claims."""
    if min(sample.tally.failures[0], sample.tally.failures[1]) < 12:
        return 0
    return 6 if sample.region_count else 9


cdef void set_ranges(Family* family, const double* estimate, Coordinate* ranges) noexcept nogil:
    """A rate that can change by a factor of e^100 has no bound. Further out, squares overflow."""
    cdef int k
    for k in range(family.size):
        ranges[k] = family.coordinates[k]
        if ranges[k].kind == LOG_RATE:
            ranges[k].lower = max(ranges[k].lower, estimate[k] - 100)
            ranges[k].upper = min(ranges[k].upper, estimate[k] + 100)


cdef class Profiles:
    """The fits `records` of the rows offsets[i] to offsets[i + 1], each prepared when asked for.

    `which` gives each search's sample, which must have a maximum. In `fixed`, free is NaN.
    """

    cdef Family* family
    cdef Columns columns
    cdef Constraints held
    cdef Coordinate ranges[MAX_PARAMETERS]
    cdef Box box
    cdef Py_ssize_t* ends
    cdef const double* fits
    cdef double* of_sample
    cdef double* of_search
    cdef Sample sample
    cdef Outcome* fit
    cdef Correction correction
    cdef double at_estimate[JET_SIZE]
    cdef bint knows_estimate, quadratic
    cdef Py_ssize_t count, current, chunk
    cdef object kept_alive
    # Each sample's pairs with a failure and with two; NaN until it is prepared.
    cdef readonly object failures
    cdef double* tallied

    def __init__(self, capsule, pairs, offsets, fixed, records, Correction correction=PLAIN):
        self.correction = correction
        self.family, self.columns = family_of(capsule), columns_of(pairs)
        cdef int size = self.family.size
        cdef Py_ssize_t longest = 1, i
        self.count, self.current = len(offsets) - 1, -1
        self.ends = indices(offsets, self.count + 1)
        if self.ends[self.count] > pairs.x.size:
            raise IndexError("The rows are not all in the data.")
        for i in range(self.count):
            longest = max(longest, self.ends[i + 1] - self.ends[i])
        self.chunk = ROWS_A_CHUNK // longest + 1
        self.held = constraints_of(self.family, doubles(fixed, size))
        self.box = Box(size, &self.ranges[0], &self.held.free[0])
        self.fits = doubles(records, self.count * record_length(size))
        cdef Py_ssize_t of_search = max(fit_space(size), step_space(size))
        space = np.empty(of_search + sample_space(&self.columns, longest))
        self.of_search = writable(space, 0)
        self.of_sample = self.of_search + of_search
        self.failures = np.full((self.count, 2), NAN)
        self.tallied = writable(self.failures, 2 * self.count)
        self.kept_alive = pairs, offsets, records, space

    cdef Py_ssize_t* checked(self, which) except? NULL:
        cdef Py_ssize_t* samples = indices(which, len(which))
        cdef Py_ssize_t i
        for i in range(len(which)):
            if not 0 <= samples[i] < self.count:
                raise IndexError("A search's sample is not in the batch.")
        return samples

    cdef void select(self, Py_ssize_t index) noexcept nogil:
        cdef Py_ssize_t first = self.ends[index], rows = self.ends[index + 1] - first
        if index == self.current:
            return
        prepare(self.family, &self.columns, first, rows, self.of_sample, &self.sample)
        self.tallied[2 * index] = failures_of(&self.sample) - self.sample.tally.both_failed
        self.tallied[2 * index + 1] = self.sample.tally.both_failed
        self.fit = <Outcome*>(self.fits + index * record_length(self.family.size))
        self.current, self.knows_estimate = index, False
        set_ranges(self.family, working_of(self.fit), self.ranges)
        cdef Likelihood likelihood = Likelihood(self.family, &self.sample, self.fit.centre)
        cdef Objective objective = objective_of(&likelihood, &self.held)
        self.quadratic = self.correction == MODIFIED and rows >= ROWS_FOR_QUADRATIC and (
            is_quadratic(&objective, working_of(self.fit), self.top(), self.of_search)
        )

    cdef Point pass_over(self, const double* working, double* loglik) noexcept nogil:
        cdef Point point = point_of(self.family, working, self.fit.centre)
        cdef Total total
        log_likelihood(self.family, &self.sample, &point, &total)
        flatten(&total, self.family.size, loglik)
        return point

    cdef const double* top(self) noexcept nogil:
        """The jet at the estimate, where every search begins."""
        if not self.knows_estimate:
            self.pass_over(working_of(self.fit), self.at_estimate)
            self.knows_estimate = True
        return self.at_estimate

    cdef Point evaluate(self, Search* search, double* loglik) noexcept nogil:
        """The jet of the selected sample's log-likelihood at the trial, and that point."""
        cdef const double* trial = trial_of(search)
        cdef int size = self.family.size
        if not self.quadratic and memcmp(trial, working_of(self.fit), size * sizeof(double)):
            return self.pass_over(trial, loglik)
        cdef Point point = point_of(self.family, trial, self.fit.centre)
        complete_point(&point)
        if self.quadratic:
            expand(self.top(), working_of(self.fit), trial, size, loglik)
        else:
            memcpy(loglik, self.top(), sizeof(self.at_estimate))
        return point

    cdef void go_on(self, Search* search) noexcept nogil:
        """To the next trial at which the quantity is needed."""
        cdef Py_ssize_t first = self.ends[self.current], count = self.ends[self.current + 1] - first
        cdef Observed observed = Observed(self.family, &self.sample, &self.columns, first, count)
        cdef Observed* rows = <Observed*>NULL if self.quadratic else &observed
        cdef double loglik[JET_SIZE]
        cdef double worth
        while search.scouting or (search.waiting and self.correction == MODIFIED):
            if search.scouting:
                self.evaluate(search, loglik)
                advance(search, &self.box, loglik, NULL, self.of_search)
            else:
                worth = modified_root(
                    search, &self.box, rows, self.fit.centre, self.top(), self.of_search
                )
                retarget(search, &self.box, worth, self.of_search)

    cdef void step(self, Search* search, double* loglik, const double* quantity) noexcept nogil:
        advance(search, &self.box, loglik, quantity, self.of_search)
        self.go_on(search)

    cdef void follow(
        self, Search* search, Question* question, double first, double second
    ) noexcept nogil:
        cdef double loglik[JET_SIZE]
        cdef double quantity[JET_SIZE]
        cdef Point point
        cdef Law law = law_at(self.family, &point, self.family.size)
        cdef Total total
        while not search.finished:
            point = self.evaluate(search, loglik)
            answer_at(&law, question, first, second, &total)
            # Beyond this logarithm, a float has reached the end of its range.
            if question.topic != PARAMETER and copysign(1, search.root) * total.value > 750:
                total.value = copysign(INFINITY, search.root)
            flatten(&total, self.family.size, quantity)
            self.step(search, loglik, quantity)

    def highest(self, which, fixed, leaders):
        """Each greatest log-likelihood, with its own row of `fixed`; NaN if none is found.

        Coordinate k equals coordinate leaders[k] throughout.
        """
        cdef Py_ssize_t count = len(which), size = self.family.size, i = 0, end
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* rows = doubles(fixed, count * size)
        cdef Shared shared = Shared(self.family, &self.sample, 0, indices(leaders, size))
        result = np.empty(count)
        cdef double* logliks = writable(result, 0)
        cdef Constraints held
        while i < count:
            PyErr_CheckSignals()
            end = min(i + self.chunk, count)
            with nogil:
                while i < end:
                    held = constraints_of(self.family, rows + i * size)
                    self.select(samples[i])
                    logliks[i] = highest_shared(&shared, &held, self.fit, self.of_search)
                    i += 1
        return result

    def search(self, which, roots, searches, question=None, first=None, second=None):
        """Search for the ends at these signed `roots`, or go on with those under way.

        Without a `question` and its arguments, they only begin: `advance` takes them on.
        """
        cdef Py_ssize_t count = len(which), length = search_length(self.family.size), i = 0, end
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* wanted = doubles(roots, count)
        cdef const double* firsts = doubles(first, count)
        cdef const double* seconds = doubles(second, count)
        cdef double* table = writable(searches, count * length)
        cdef bint named = question is not None
        cdef Question asked
        cdef Search* search
        if named:
            asked = question_of(question)
            asked.hessian = True
        while i < count:
            PyErr_CheckSignals()
            end = min(i + self.chunk, count)
            with nogil:
                while i < end:
                    search = <Search*>(table + i * length)
                    self.select(samples[i])
                    if search.steps == 0:
                        begin(
                            search, &self.box, working_of(self.fit), self.fit.loglik, wanted[i],
                            self.correction in (MODIFIED, SIMULATED),
                            INT_MAX if self.correction == HASTY else patience_for(&self.sample),
                        )
                        search.may_diverge = self.family.power_tails and (
                            not named or asked.topic == MEAN
                        )
                    if named:
                        self.follow(
                            search, &asked, 1 if firsts == NULL else firsts[i],
                            1 if seconds == NULL else seconds[i],
                        )
                    elif search.steps == 0:
                        set_deviations(search, &self.box, self.top())
                    i += 1

    def advance(self, which, searches, value, gradient, hessian):
        """One step of each search, from the quantity and its derivatives at the search's point."""
        cdef Py_ssize_t count = len(which), size = self.family.size, i, row, column
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* values = doubles(value, count)
        cdef const double* gradients = doubles(gradient, count * size)
        cdef const double* hessians = doubles(hessian, count * size * size)
        cdef double* table = writable(searches, count * search_length(size))
        cdef double loglik[JET_SIZE]
        cdef double quantity[JET_SIZE]
        cdef Search* search
        with nogil:
            for i in range(count):
                search, quantity[0] = <Search*>(table + i * search_length(size)), values[i]
                for row in range(size):
                    quantity[1 + row] = gradients[i * size + row]
                    for column in range(row + 1):
                        quantity[1 + size + packed(row, column)] = (
                            hessians[(i * size + row) * size + column]
                        )
                self.select(samples[i])
                self.evaluate(search, loglik)
                self.step(search, loglik, quantity)

    def retarget(self, which, searches, worths):
        """Tell each waiting search the normal quantile that the size of its root is worth."""
        cdef Py_ssize_t count = len(which), length = search_length(self.family.size), i
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* told = doubles(worths, count)
        cdef double* table = writable(searches, count * length)
        with nogil:
            for i in range(count):
                self.select(samples[i])
                retarget(<Search*>(table + i * length), &self.box, told[i], self.of_search)
                self.go_on(<Search*>(table + i * length))
