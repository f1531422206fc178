from .box cimport Box
from .constrained cimport Search
from .modified_root cimport Evidence
from .newton cimport Objective, Outcome
from .question cimport Question
from .sample cimport Columns, Sample

# What is done to the root of the likelihood ratio. SIMULATED leaves that to the caller. HASTY is
# PLAIN from the estimate alone, so that its end may fall short.
cpdef enum Correction:
    PLAIN, MODIFIED, SIMULATED, HASTY


cdef class Profiles:
    cdef Columns columns
    cdef Py_ssize_t* ends
    cdef const double* fits
    cdef Py_ssize_t count, longest, stride, current, chunk
    cdef Correction correction
    cdef object kept_alive
    # Each sample's pairs with a failure and with two; NaN until it is prepared.
    cdef readonly object failures
    cdef double* tallied
    # What a subclass sets: the number of a search's conditions, and whether a moment may not exist.
    cdef int conditions
    cdef bint power_tails
    # Of the selected sample.
    cdef Sample sample
    cdef Outcome* fit
    cdef Evidence evidence
    cdef Box box
    cdef bint knows_estimate, quadratic
    cdef double* at_estimate
    cdef double* loglik
    cdef double* quantity
    cdef double* of_search

    cdef Objective load(self, Py_ssize_t first, Py_ssize_t rows) noexcept nogil
    cdef void answer(
        self, Question* question, double first, double second, const double* conditions,
        const double* working, double* jet,
    ) noexcept nogil
    cdef void write_products(
        self, const double* first, const double* second, double* products
    ) noexcept nogil

    cdef Py_ssize_t* checked(self, which) except? NULL
    cdef void select(self, Py_ssize_t index) noexcept nogil
    cdef const double* top(self) noexcept nogil
    cdef void evaluate(self, Search* search) noexcept nogil
    cdef double worth(self, Search* search) noexcept nogil
    cdef void go_on(self, Search* search) noexcept nogil
    cdef void step(self, Search* search) noexcept nogil
    cdef void follow(
        self, Search* search, Question* question, double first, double second,
        const double* conditions,
    ) noexcept nogil
