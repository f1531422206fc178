from .design cimport Covariates, Design
from .likelihood cimport Checkpoints
from .newton cimport Objective, Outcome, record_length
from .point cimport Coordinate
from .regressed cimport Regressed
from .sample cimport Columns, Sample


# A regression on one sample at a time. `set_up` makes it point into a workspace.
cdef struct Problem:
    Regressed regressed
    Columns* columns
    Covariates covariates
    Py_ssize_t first
    Py_ssize_t count
    Checkpoints* checkpoints  # It may be NULL.
    Py_ssize_t step  # A pass takes every block, or for a pilot only one in so many.
    double failures
    Coordinate* coordinates
    bint* free
    double* guess  # For the coefficients, by least squares.
    Sample* sample  # The rows as they are, until a search asks for starts.
    double* of_sample
    double* of_blocks
    double* of_times
    double* of_search


cdef inline Py_ssize_t regression_record(Design* design) noexcept nogil:
    """The length of an Outcome's record, which the frame follows."""
    return record_length(design.size) + 2 * design.coefficients


cdef inline double* frame_of(Design* design, Outcome* outcome) noexcept nogil:
    return <double*>outcome + record_length(design.size)


cdef Py_ssize_t problem_space(Design* design, Columns* columns, Py_ssize_t count) noexcept nogil
cdef void set_up(
    Problem* problem, Design* design, Columns* columns, Sample* sample, Py_ssize_t count,
    double* space,
) noexcept nogil
cdef int load_sample(
    Problem* problem, Py_ssize_t first, Py_ssize_t count, const double* frame
) noexcept nogil
cdef bint begin_fit(
    Problem* problem, Py_ssize_t first, Py_ssize_t count, Outcome* outcome
) noexcept nogil
cdef Objective objective_for(Problem* problem) noexcept nogil
cdef void first_start(Problem* problem, Outcome* start) noexcept nogil
cdef void finish_fit(
    Problem* problem, Objective* objective, Outcome* lead, Outcome* outcome
) noexcept nogil
