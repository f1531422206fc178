from .box cimport Box
from .codes cimport Verdict
from .ridges cimport Ridges


cdef struct Objective:
    # Writes the value, gradient and packed Hessian in a row. Returns False to abandon the search.
    bint (*evaluate)(void* context, const double* working, double* jet) noexcept nogil
    void* context
    Box box
    # The weight of the failures, which sets the scale of the log-likelihood's curvature.
    double failures
    # The search ends once a step promises to gain less than half this much per failure.
    double tolerance

# The head of a record. The working coordinates follow it, and then their covariance, which is zero
# for those that are held or on their boundary.
cdef struct Outcome:
    Verdict verdict
    int culprit  # The coordinate that a verdict other than CONVERGED is about, or -1.
    Py_ssize_t passes
    double loglik
    double centre
    # Among the exact rows: the joint failures, and all pairs with two failures.
    double ties
    double both_failed

# What a caller may know that shortens a search.
cdef struct Guide:
    Ridges ridges  # To follow from the first step.
    # The best outcome so far, or NULL. A search that cannot beat it ends early, as FAILED.
    Outcome* rival
    # NaN, or a log-likelihood: the search ends, as FAILED, once past that or unable to get there.
    double target
    bint rough  # Another search goes on from this one, which need not follow a runaway.


cdef inline double* working_of(Outcome* outcome) noexcept nogil:
    return <double*>(outcome + 1)


cdef inline double* covariance_of(Outcome* outcome, int size) noexcept nogil:
    return working_of(outcome) + size


cdef inline Py_ssize_t record_length(int size) noexcept nogil:
    """In doubles, as every workspace is."""
    return sizeof(Outcome) // sizeof(double) + size * (size + 1)


cdef Py_ssize_t search_space(int size) noexcept nogil
cdef void maximise(Objective* objective, double* space, Outcome* outcome) noexcept nogil
cdef void maximise_guided(
    Objective* objective, Guide* guide, double* space, Outcome* outcome
) noexcept nogil
cdef void keep_better(Outcome* challenger, Outcome* holder, int size, bint first) noexcept nogil
