from libc.math cimport NAN

from .point cimport JET_SIZE, Total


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

# Writes JET_SIZE rows of NODES numbers, or only the first row at order 0.
ctypedef void (*AtNodes)(const void* context, const double* nodes, double* jets) noexcept nogil

# A log integrand over log time. `order` counts the variables to differentiate in, 0 for none.
cdef struct Integrand:
    AtNodes at_nodes
    const void* context
    int order
    double bulk
    double spread
    # The tails are integrated over s, at the log time stretch * log(s) from their start. With 0, it
    # is six spreads, which makes a Weibull tail s^5.
    double stretch
    double edge  # A log time next to which a narrow peak may hide, or NaN.
    double tolerance
    # Whether the tolerance holds for the second derivatives too, which must then be positive.
    bint strict


cdef inline Integrand integrand_of(AtNodes at_nodes, const void* context, int order) noexcept nogil:
    return Integrand(at_nodes, context, order, 0, 1, 0, NAN, 1e-11, False)


cdef inline void read_node(const double* jets, int node, int order, Total* term) noexcept nogil:
    cdef int k
    for k in range(JET_SIZE):
        (<double*>term)[k] = jets[k * NODES + node] if order or k == 0 else 0


cdef inline void write_node(double* jets, int node, int order, Total* term) noexcept nogil:
    cdef int k
    for k in range(JET_SIZE if order else 1):
        jets[k * NODES + node] = (<double*>term)[k]


cdef inline void lay_line(
    double[NODES]* times, int axis, const double* nodes, double other
) noexcept nogil:
    """A block of log x and one of log y, of which only that of `axis` varies."""
    cdef int node
    for node in range(NODES):
        times[axis][node], times[1 - axis][node] = nodes[node], other


cdef void clear(LogSum* total) noexcept nogil
cdef void merge(LogSum* total, LogSum* part) noexcept nogil
cdef void add_nodes(
    LogSum* total, const double* jets, const double* weights, int count, int order
) noexcept nogil
cdef void add_logs(Total* total, Total* term, int order) noexcept nogil
cdef void add_term(LogSum* total, double weight, Total* term, int order) noexcept nogil
cdef void add_integral(
    LogSum* total, Integrand* integrand, double lower, double upper, double log_factor
) noexcept nogil
cdef void take_log(LogSum* total, int order, Total* result) noexcept nogil
