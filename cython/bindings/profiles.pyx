"""What Python calls for maxima of many samples' likelihoods under constraints."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, NAN, copysign
from libc.string cimport memcmp, memcpy

from .arrays cimport columns_of, doubles, indices, question_of, writable
from .cholesky cimport jet_length
from .codes cimport EFFECT, LOG_RATE, MEAN, NEW_CLAIM, PARAMETER
from .constrained cimport search_length, set_deviations, step_space, trial_of
from .extremes cimport advance, begin, retarget
from .modified_root cimport modified_root, root_space
from .newton cimport record_length, working_of
from .point cimport Coordinate, packed
from .products cimport products_in, products_length
from .quadratic cimport expand, is_quadratic, quadratic_space
from .sample cimport failures_of

cdef enum:
    # Rows of the samples between two looks for Ctrl-C.
    ROWS_A_CHUNK = 4096
    # Fewer are seldom quadratic, and quick anyway.
    ROWS_FOR_QUADRATIC = 4000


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


cdef int patience_for(Sample* sample) noexcept nogil:
    """Few failures can leave several extremes however quick the first search was. So can claims."""
    if min(sample.tally.failures[0], sample.tally.failures[1]) < 12:
        return 0
    return 6 if sample.region_count else 9


cdef void set_ranges(Box* whole, const double* estimate, Coordinate* ranges) noexcept nogil:
    """A rate that can change by a factor of e^100 has no bound. Further out, squares overflow."""
    cdef int k
    for k in range(whole.size):
        ranges[k] = whole.coordinates[k]
        if ranges[k].kind == LOG_RATE:
            ranges[k].lower = max(ranges[k].lower, estimate[k] - 100)
            ranges[k].upper = min(ranges[k].upper, estimate[k] + 100)


cdef void products_of(
    void* profiles, const double* first, const double* second, double* products
) noexcept nogil:
    (<Profiles>profiles).write_products(first, second, products)


cdef class Profiles:
    """The fits `records` of the rows offsets[i] to offsets[i + 1], each prepared when asked for.

    `which` gives each search's sample, which must have a maximum. A subclass gives the likelihood
    of `size` unknowns, in the first three methods.
    """

    def __init__(self, int size, pairs, offsets, records, Correction correction):
        self.correction, self.columns = correction, columns_of(pairs)
        self.count, self.current, self.longest = len(offsets) - 1, -1, 1
        self.ends = indices(offsets, self.count + 1)
        if self.ends[self.count] > pairs.x.size:
            raise IndexError("The rows are not all in the data.")
        cdef Py_ssize_t length = jet_length(size), i
        for i in range(self.count):
            self.longest = max(self.longest, self.ends[i + 1] - self.ends[i])
        self.chunk = ROWS_A_CHUNK // self.longest + 1
        self.stride = max(records.itemsize // sizeof(double), record_length(size))
        self.fits = doubles(records, self.count * self.stride)
        cdef Py_ssize_t of_search = max(root_space(size), step_space(size), quadratic_space(size))
        space = np.empty(3 * length + of_search + size * sizeof(Coordinate) // sizeof(double))
        self.at_estimate = writable(space, 0)
        self.loglik, self.quantity = self.at_estimate + length, self.at_estimate + 2 * length
        self.of_search = self.at_estimate + 3 * length
        self.box = Box(size, <Coordinate*>(self.of_search + of_search), NULL)
        self.evidence.sum_products, self.evidence.context = products_of, <void*>self
        self.failures = np.full((self.count, 2), NAN)
        self.tallied = writable(self.failures, 2 * self.count)
        self.kept_alive = pairs, offsets, records, space

    cdef Objective load(self, Py_ssize_t first, Py_ssize_t rows) noexcept nogil:
        """Prepare `sample` from these rows, whose record is `fit`, and give their likelihood."""

    cdef void answer(
        self, Question* question, double first, double second, const double* conditions,
        const double* working, double* jet,
    ) noexcept nogil:
        """Write the answer's jet in the unknowns."""

    cdef void write_products(
        self, const double* first, const double* second, double* products
    ) noexcept nogil:
        """As in Evidence."""

    cdef Py_ssize_t* checked(self, which) except? NULL:
        cdef Py_ssize_t* samples = indices(which, len(which))
        cdef Py_ssize_t i
        for i in range(len(which)):
            if not 0 <= samples[i] < self.count:
                raise IndexError("A search's sample is not in the batch.")
        return samples

    cdef void select(self, Py_ssize_t index) noexcept nogil:
        cdef Py_ssize_t first = self.ends[index], rows = self.ends[index + 1] - first
        cdef Objective* objective = &self.evidence.objective
        if index == self.current:
            return
        self.fit = <Outcome*>(self.fits + index * self.stride)
        self.current, self.knows_estimate = index, False
        objective[0] = self.load(first, rows)
        self.evidence.both_failed = self.tallied[2 * index + 1] = self.sample.tally.both_failed
        self.tallied[2 * index] = failures_of(&self.sample) - self.sample.tally.both_failed
        self.box.free = objective.box.free
        set_ranges(&objective.box, working_of(self.fit), self.box.coordinates)
        self.quadratic = self.correction == MODIFIED and rows >= ROWS_FOR_QUADRATIC and (
            is_quadratic(objective, working_of(self.fit), self.top(), self.of_search)
        )

    cdef const double* top(self) noexcept nogil:
        """The jet at the estimate, where every search begins."""
        cdef Objective* objective = &self.evidence.objective
        if not self.knows_estimate:
            objective.evaluate(objective.context, working_of(self.fit), self.at_estimate)
            self.knows_estimate = True
        return self.at_estimate

    cdef void evaluate(self, Search* search) noexcept nogil:
        """Write `loglik`, the jet of the selected sample's log-likelihood at the trial."""
        cdef Objective* objective = &self.evidence.objective
        cdef const double* trial = trial_of(search)
        cdef int size = self.box.size
        if self.quadratic:
            expand(self.top(), working_of(self.fit), trial, size, self.loglik)
        elif memcmp(trial, working_of(self.fit), size * sizeof(double)):
            objective.evaluate(objective.context, trial, self.loglik)
        else:
            memcpy(self.loglik, self.top(), jet_length(size) * sizeof(double))

    cdef double worth(self, Search* search) noexcept nogil:
        cdef Evidence* evidence = <Evidence*>NULL if self.quadratic else &self.evidence
        return modified_root(search, &self.box, evidence, self.top(), self.of_search)

    cdef void go_on(self, Search* search) noexcept nogil:
        """To the next trial at which the quantity is needed."""
        while search.scouting or (search.waiting and self.correction == MODIFIED):
            if search.scouting:
                self.evaluate(search)
                advance(search, &self.box, self.loglik, NULL, self.of_search)
            else:
                retarget(search, &self.box, self.worth(search), self.of_search)

    cdef void step(self, Search* search) noexcept nogil:
        """From `quantity`, which holds its jet at the trial."""
        self.evaluate(search)
        advance(search, &self.box, self.loglik, self.quantity, self.of_search)
        self.go_on(search)

    cdef void follow(
        self, Search* search, Question* question, double first, double second,
        const double* conditions,
    ) noexcept nogil:
        cdef bint logarithm = question.topic not in (PARAMETER, EFFECT)
        while not search.finished:
            self.answer(question, first, second, conditions, trial_of(search), self.quantity)
            # Beyond this logarithm, a float has reached the end of its range.
            if logarithm and copysign(1, search.root) * self.quantity[0] > 750:
                self.quantity[0] = copysign(INFINITY, search.root)
            self.step(search)

    def search(
        self, which, roots, searches, question=None, first=None, second=None, conditions=None
    ):
        """Search for the ends at these signed `roots`, or go on with those under way.

        Without a `question` and its arguments, they only begin: `advance` takes them on.
        `conditions` has a row for each search; for NEW_CLAIM, one for each of its units or cohorts.
        """
        cdef Py_ssize_t count = len(which), length = search_length(self.box.size), i = 0, end
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* wanted = doubles(roots, count)
        cdef const double* firsts = doubles(first, count)
        cdef const double* seconds = doubles(second, count)
        cdef Py_ssize_t stride = self.conditions, wanted_rows = count
        cdef double* table = writable(searches, count * length)
        cdef bint named = question is not None
        cdef Question asked
        cdef Search* search
        if named:
            asked = question_of(question)
            asked.hessian = True
            if asked.topic == NEW_CLAIM:
                stride, wanted_rows = 0, asked.row_count or asked.cohort_count
        cdef const double* rows = doubles(conditions, wanted_rows * self.conditions)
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
                        search.may_diverge = self.power_tails and (
                            not named or asked.topic == MEAN
                        )
                    if named:
                        self.follow(
                            search, &asked, 1 if firsts == NULL else firsts[i],
                            1 if seconds == NULL else seconds[i],
                            rows if rows == NULL else rows + i * stride,
                        )
                    elif search.steps == 0:
                        set_deviations(search, &self.box, self.top())
                    i += 1

    def advance(self, which, searches, value, gradient, hessian):
        """One step of each search, from the quantity and its derivatives at the search's point."""
        cdef Py_ssize_t count = len(which), size = self.box.size, i, row, column
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* values = doubles(value, count)
        cdef const double* gradients = doubles(gradient, count * size)
        cdef const double* hessians = doubles(hessian, count * size * size)
        cdef double* table = writable(searches, count * search_length(size))
        cdef double* quantity = self.quantity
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
                self.step(search)

    def retarget(self, which, searches, worths):
        """Tell each waiting search the normal quantile that the size of its root is worth."""
        cdef Py_ssize_t count = len(which), length = search_length(self.box.size), i
        cdef Py_ssize_t* samples = self.checked(which)
        cdef const double* told = doubles(worths, count)
        cdef double* table = writable(searches, count * length)
        with nogil:
            for i in range(count):
                self.select(samples[i])
                retarget(<Search*>(table + i * length), &self.box, told[i], self.of_search)
                self.go_on(<Search*>(table + i * length))

    def worths(self, which, searches):
        """What the default method would tell each waiting search; NaN for any other."""
        cdef Py_ssize_t count = len(which), length = search_length(self.box.size), i
        cdef Py_ssize_t* samples = self.checked(which)
        cdef double* table = writable(searches, count * length)
        result = np.full(count, NAN)
        cdef double* out = writable(result, count)
        with nogil:
            for i in range(count):
                if (<Search*>(table + i * length)).waiting:
                    self.select(samples[i])
                    out[i] = self.worth(<Search*>(table + i * length))
        return result

    def score_squares(self, which):
        """For each sample, the weighted sum over its rows of their scores' outer products."""
        cdef Py_ssize_t count = len(which), size = self.box.size, i
        cdef Py_ssize_t* samples = self.checked(which)
        result, space = np.empty((count, size, size)), np.empty(products_length(size))
        cdef double* out = writable(result, 0)
        cdef double* products = writable(space, 0)
        for i in range(count):
            PyErr_CheckSignals()
            with nogil:
                self.select(samples[i])
                self.write_products(working_of(self.fit), working_of(self.fit), products)
                memcpy(
                    out + i * size * size, products_in(products, size).with_first,
                    size * size * sizeof(double),
                )
        return result
