from .model cimport MAX_PARAMETERS, Constraints, Family, Point, Total, Verdict


cdef struct Objective:
    # Returns False to abandon the search.
    bint (*evaluate)(void* context, Point* point, Total* total) noexcept nogil
    void* context
    # The weight of the failures, which sets the scale of the log-likelihood's curvature.
    double failures
    # The search ends once a step promises to gain less than half this much per failure.
    double tolerance

cdef struct Outcome:
    Verdict verdict
    int culprit  # The parameter that a verdict other than CONVERGED is about, or -1.
    int passes
    double loglik
    Point point
    # Zero for parameters that are held or on their boundary.
    double covariance[MAX_PARAMETERS][MAX_PARAMETERS]


cdef void maximise(
    Family* family, Constraints* held, Objective* objective, Outcome* outcome
) noexcept nogil
cdef bint is_better(Outcome* challenger, Outcome* holder) noexcept nogil
