# Steps that stay within the ranges of the coordinates.

from libc.math cimport fabs

from .point cimport Coordinate


cdef struct Box:
    int size
    Coordinate* coordinates
    bint* free


cdef inline bint presses_outwards(Coordinate* limits, double at, double towards) noexcept nogil:
    return (at <= limits.lower and towards <= 0) or (at >= limits.upper and towards >= 0)


cdef inline double longest_share(Box* box, const double* at, const double* step) noexcept nogil:
    """The share of the step, at most 1, that stays within every coordinate's reach and range."""
    cdef Coordinate* limits
    cdef double share = 1, distance
    cdef int k
    for k in range(box.size):
        limits = &box.coordinates[k]
        distance = min(fabs((limits.upper if step[k] > 0 else limits.lower) - at[k]), limits.reach)
        if step[k] != 0 and share * fabs(step[k]) > distance:
            share = distance / fabs(step[k])
    return share


cdef inline void move(
    Box* box, const double* at, const double* step, double share, double* moved
) noexcept nogil:
    cdef Coordinate* limits
    cdef double change
    cdef int k
    for k in range(box.size):
        limits, change = &box.coordinates[k], share * step[k]
        moved[k] = at[k] + change
        # A step cut short by a limit lands on it exactly, whatever the rounding.
        if change < 0 and moved[k] <= limits.lower - 1e-12 * change:
            moved[k] = limits.lower
        elif change > 0 and moved[k] >= limits.upper - 1e-12 * change:
            moved[k] = limits.upper
