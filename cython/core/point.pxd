# A family's parameters, and numbers that carry their derivatives in them.
#
# Kernels work on log times, and their densities are with respect to log time. Parameters are in
# working coordinates, such as the logarithm of a shape: see docs/architecture.md.
# Pointers to structs are not const, because Cython mishandles the arrays inside a const struct.

from libc.math cimport INFINITY

from .codes cimport ASSOCIATION, LOG_RATE, LOG_SCALE, LOG_SHAPE, PLAIN_RATE, Kind


cdef extern from *:
    """
    #define BIVLIFE_LOG_ZERO (-1e100)
    #define BIVLIFE_LEAST_SHARE 1e-4
    """
    # Stands for log(0). Being finite, it gives 0 and not NaN when multiplied by its own exp.
    const double LOG_ZERO "BIVLIFE_LOG_ZERO"
    # A difference that is less than this share of its larger term has lost too many digits.
    const double LEAST_SHARE "BIVLIFE_LEAST_SHARE"


cdef enum:
    # Of one row's law. A search may have any number of unknowns.
    MAX_PARAMETERS = 5
    HESSIAN_SIZE = 15
    JET_SIZE = 21
    POINT_SIZE = 16
    # Arrays of rows are padded to a multiple of the widest vector.
    PADDING = 8


cdef struct Point:
    double working[MAX_PARAMETERS]
    # The log of the unit of time that scales and rates refer to.
    double centre
    # exp and expm1 of the working coordinates, filled in by complete_point.
    double exp[MAX_PARAMETERS]
    double expm1[MAX_PARAMETERS]

# A scalar with its gradient and the lower triangle of its Hessian, by rows.
cdef struct Total:
    double value
    double gradient[MAX_PARAMETERS]
    double hessian[HESSIAN_SIZE]

cdef struct Coordinate:
    Kind kind
    # A search that presses on a limit has no maximum, unless it is a closed lower one.
    double lower
    double upper
    bint closed
    double reach  # The longest step of a search.
    int counterpart  # The coordinate that this one becomes when X and Y change places.

cdef struct Constraints:
    bint free[MAX_PARAMETERS]
    double fixed[MAX_PARAMETERS]


cdef inline int packed(int i, int j) noexcept nogil:
    return i * (i + 1) // 2 + j if i >= j else j * (j + 1) // 2 + i


cdef inline int entries_of(int order) noexcept nogil:
    """How many of a jet's first entries may not be 0, as src/mixture.hpp counts them."""
    return 1 if order == 0 else 1 + MAX_PARAMETERS + packed(3, 0) if order <= 3 else JET_SIZE


cdef inline Py_ssize_t padded(Py_ssize_t count) noexcept nogil:
    return (count + PADDING - 1) // PADDING * PADDING


cdef inline void add_total(Total* total, double weight, Total* term) noexcept nogil:
    cdef int k
    for k in range(JET_SIZE):
        (<double*>total)[k] += weight * (<const double*>term)[k]


# Beyond a shape of 1e9, rounding in the log times decides the fit.
cdef inline Coordinate shape_coordinate() noexcept nogil:
    return Coordinate(LOG_SHAPE, -9, 21, False, 1.5, 0)


cdef inline Coordinate scale_coordinate() noexcept nogil:
    return Coordinate(LOG_SCALE, -700, 700, False, 50, 0)


cdef inline Coordinate rate_coordinate() noexcept nogil:
    return Coordinate(PLAIN_RATE, 0, INFINITY, True, INFINITY, 0)


cdef inline Coordinate log_rate_coordinate() noexcept nogil:
    return Coordinate(LOG_RATE, -700, 700, False, 3, 0)


cdef inline Coordinate dependence_coordinate(
    double lower, double upper, double reach
) noexcept nogil:
    """A range that starts at 0 starts at independence, and includes it."""
    return Coordinate(ASSOCIATION, lower, upper, lower == 0, reach, 0)
