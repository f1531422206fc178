from libc.time cimport clock_t

from .family cimport Family
from .newton cimport Objective, Outcome
from .point cimport Point, Total
from .sample cimport Sample
from .sharing cimport Unknowns


# One sample's likelihood as a function of the working coordinates, in the unit exp(centre).
cdef struct Likelihood:
    Family* family
    Sample* sample
    Unknowns* unknowns
    double centre

# Lets Python run now and then during a long search. If `check` raises, the search stops.
cdef struct Checkpoints:
    void* check
    void* errors  # A list, which gets the exception.
    Py_ssize_t rows  # Of the present sample.
    Py_ssize_t work
    clock_t last
    bint stopped


cdef void flatten(Total* total, int size, double* jet) noexcept nogil
cdef Point pass_over(Likelihood* likelihood, const double* working, double* jet) noexcept nogil
cdef Objective objective_of(Likelihood* likelihood) noexcept nogil
cdef bint rule_out(
    Family* family, Sample* sample, Unknowns* unknowns, Outcome* outcome
) noexcept nogil
cdef bint start_point(
    Family* family, Sample* sample, Unknowns* unknowns, int attempt, Point* point
) noexcept nogil
cdef bint may_go_on(Checkpoints* checkpoints, Py_ssize_t work) noexcept nogil
cdef Py_ssize_t fit_space(int size) noexcept nogil
cdef void fit_from(
    Likelihood likelihood, Point* lead, double* space, Outcome* outcome, Checkpoints* checkpoints
) noexcept nogil
cdef void fit_sample(
    Family* family, Sample* sample, Unknowns* unknowns, double* space, Outcome* outcome,
    Checkpoints* checkpoints,
) noexcept nogil
