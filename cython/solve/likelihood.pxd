from libc.time cimport clock_t

from .family cimport Family
from .newton cimport Objective, Outcome
from .point cimport Constraints, Point, Total
from .sample cimport Sample


# One sample's likelihood as a function of the working coordinates, in the unit exp(centre).
cdef struct Likelihood:
    Family* family
    Sample* sample
    double centre

# Lets Python run now and then during a long search. If `check` raises, the search stops.
cdef struct Checkpoints:
    void* check
    void* errors  # A list, which gets the exception.
    Py_ssize_t rows  # Of the present sample.
    Py_ssize_t work
    clock_t last
    bint stopped


cdef void log_likelihood(
    Family* family, Sample* sample, Point* point, Total* total
) noexcept nogil
cdef void flatten(Total* total, int size, double* jet) noexcept nogil
cdef Objective objective_of(Likelihood* likelihood, Constraints* held) noexcept nogil
cdef bint rule_out(
    Family* family, Sample* sample, Constraints* held, Outcome* outcome
) noexcept nogil
cdef bint start_point(
    Family* family, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil
cdef Py_ssize_t fit_space(int size) noexcept nogil
cdef void fit_sample(
    Family* family, Sample* sample, Constraints* held, double* space, Outcome* outcome,
    Checkpoints* checkpoints,
) noexcept nogil
