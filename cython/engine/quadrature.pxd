from .point cimport Total


cdef extern from "tables.hpp" namespace "bivlife::tables" nogil:
    const double lobatto_nodes[]
    const double lobatto_weights[]
    const double legendre14_rule[]
    const double legendre15_rule[]

cdef enum:
    NODES = 16

# A sum of positive terms, exp(scale) * sums.value, with the sum's derivatives alike.
cdef struct LogSum:
    double scale
    Total sums

# A log integrand over log time. `order` counts the variables to differentiate in, 0 for none.
cdef struct Integrand:
    # Writes JET_SIZE rows of NODES numbers, or only the first row at order 0.
    void (*at_nodes)(const void* context, const double* nodes, double* jets) noexcept nogil
    const void* context
    int order
    double bulk
    double spread


cdef void clear(LogSum* total) noexcept nogil
cdef void merge(LogSum* total, LogSum* part) noexcept nogil
cdef void add_nodes(
    LogSum* total, const double* jets, const double* weights, int count, int order
) noexcept nogil
cdef void add_term(LogSum* total, double weight, Total* term, int order) noexcept nogil
cdef void add_integral(
    LogSum* total, Integrand* integrand, double lower, double upper, double log_factor
) noexcept nogil
cdef void take_log(LogSum* total, int order, Total* result) noexcept nogil
