from .codes cimport Life
from .point cimport JET_SIZE
from .quadrature cimport NODES
from .sample cimport Columns, Span
from .terms cimport Law

# A row's state is its censoring pattern, plus BETWEEN if a failure is known only to an interval.
cdef enum:
    BETWEEN = 2
    STATES = 5
    SORTED_ROWS = 1024  # At a time.

# The rows of a block that are in one state. Arrays of two are for X and for Y.
cdef struct Group:
    int count
    int pattern
    bint between
    bint ages[2]  # Whether the component works, and its failure matters to the system.
    int nodes[NODES]
    Py_ssize_t which[NODES]
    double times[2][NODES]
    double logs[2][NODES]
    Span failures[NODES]  # If `between`.
    double recorded[JET_SIZE * NODES]  # The log chance, or density, of each row.

# A block of rows, and the system whose further life is wanted. Failed ones are in no group.
cdef struct Units:
    Life life
    bint rough  # A chance of failure needs no digits beyond those of 1.
    bint working[NODES]
    Group groups[STATES]


cdef int sort_rows(
    Life life, Columns* columns, Py_ssize_t first, int count, Py_ssize_t* rows
) noexcept nogil
cdef void gather_units(
    Law* law, Life life, Columns* columns, const Py_ssize_t* rows, int count, Units* units
) noexcept nogil
cdef void log_remaining(
    Law* law, Units* units, const double* log_t, int count, bint as_odds, double* jets
) noexcept nogil
cdef void log_remaining_density(
    Law* law, Units* units, const double* log_t, int count, double* values
) noexcept nogil
cdef void find_kinks(Units* units, double* log_t) noexcept nogil
