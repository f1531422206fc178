from libc.math cimport erfc, fabs, log, sqrt

from .box cimport Box
from .constrained cimport Search


cdef inline double allowance_for_zero(double quantile) noexcept nogil:
    """How much longer than the normal quantile the root of a Poisson count of 0 must be.

    The chance of that count is exp(-root^2 / 2). So is the tail of chi-squared with two degrees.
    """
    return sqrt(-2 * log(erfc(fabs(quantile) / sqrt(2)) / 2)) - fabs(quantile)


cdef void begin(
    Search* search, Box* box, const double* estimate, double top, double root, bint corrected,
    int patience,
) noexcept nogil
cdef void advance(
    Search* search, Box* box, const double* loglik, const double* quantity, double* space
) noexcept nogil
cdef void retarget(Search* search, Box* box, double worth, double* space) noexcept nogil
