from .box cimport Box
from .constrained cimport Search
from .scores cimport Observed


cdef double modified_root(
    Search* search, Box* box, Observed* observed, double centre, const double* at_estimate,
    double* space,
) noexcept nogil
