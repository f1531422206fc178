from .codes cimport Life
from .point cimport Total
from .remaining cimport Units
from .terms cimport Law


# One time of the pair. Under Y_GIVEN_X, `log_given` has the time of X for each node. With
# `units` it is what remains of their lives, and `log_given` has the kink of each.
cdef struct Lifetime:
    Law* law
    Life life
    const double* log_given
    Units* units


cdef void log_odds(Lifetime* life, const double* log_t, int count, double* jets) noexcept nogil
cdef void log_hazard(
    Lifetime* life, const double* log_t, int count, bint hessian, double* jets
) noexcept nogil
cdef void log_density(Lifetime* life, const double* log_t, int count, double* jets) noexcept nogil
cdef void log_quantile(
    Lifetime* life, const double* shares, int count, double* jets
) noexcept nogil
cdef void log_mean(Lifetime* life, Total* mean) noexcept nogil
