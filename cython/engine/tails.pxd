from .terms cimport Law


cdef void quadrant(
    Law* law, bint lower, bint as_odds, const double* log_x, const double* log_y, int count,
    double* jets,
) noexcept nogil
cdef void log_odds_given_x(
    Law* law, const double* log_x, const double* log_y, int count, double* values
) noexcept nogil
cdef void unite(
    int order, int count, double* either, const double* other, const double* both
) noexcept nogil
cdef void negate(int order, int count, double* jets) noexcept nogil
cdef void odds_to_chance(int order, int count, double* jets) noexcept nogil
cdef void chance_to_odds(int order, int count, double* jets) noexcept nogil
cdef void set_constant(double* jets, int node, int order, double value) noexcept nogil
