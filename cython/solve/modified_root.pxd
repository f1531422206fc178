from .box cimport Box
from .constrained cimport Search
from .likelihood cimport Likelihood
from .scores cimport Observed


cdef double modified_root(
    Search* search, Box* box, Observed* observed, Likelihood* likelihood,
    const double* at_estimate, double* space,
) noexcept nogil
