# Paths of a search that bend with the ridge between a shape and its scale.
#
# Data that shows only the hazard near one age, as after late entry, leaves a ridge on which the log
# scale goes as log(shape) / shape, or as 1 / shape^2 under a normal tail. Straight steps follow it
# a hundredth at a time. With z = shape * log(age / scale), the log hazard at that age is
# log(shape) + z, or about log(shape) + asinh(z / 2). A path is straight in those two parts.

from libc.math cimport asinh, exp, fabs, sinh, sqrt

from .box cimport Box
from .point cimport Coordinate, packed

cdef enum:
    MOST_RIDGES = 2


cdef struct Ridge:
    int shape  # Coordinates.
    int scale
    double pivot  # The log of that age, in the unit of the scale.
    bint normal

cdef struct Ridges:
    int count
    Ridge each[MOST_RIDGES]


cdef inline void keep_open(Box* box, const double* at, Ridges* ridges) noexcept nogil:
    """Leave those along which both coordinates can move."""
    cdef Ridge ridge
    cdef Coordinate* limits
    cdef int count = ridges.count, k
    ridges.count = 0
    for k in range(count):
        ridge = ridges.each[k]
        limits = &box.coordinates[ridge.scale]
        if limits.lower < at[ridge.scale] < limits.upper:
            ridges.each[ridges.count] = ridge
            ridges.count += box.free[ridge.shape] and box.free[ridge.scale]


cdef inline void bend_hessian(
    Ridge* ridge, int size, const double* at, double* jet
) noexcept nogil:
    """Make it the Hessian along the paths."""
    cdef double* hessian = jet + 1 + size
    cdef double slope = jet[1 + ridge.scale], distance = ridge.pivot - at[ridge.scale]
    cdef double shape = exp(at[ridge.shape]), z = shape * distance
    cdef double turn = z / (z * z + 4) if ridge.normal else 0
    hessian[packed(ridge.shape, ridge.shape)] += slope * distance * (1 - turn * z)
    hessian[packed(ridge.scale, ridge.shape)] -= slope * (1 - turn * z)
    hessian[packed(ridge.scale, ridge.scale)] -= slope * turn * shape


cdef inline double rise_of(Ridge* ridge, const double* at, const double* step) noexcept nogil:
    """What a step does to z, or to asinh(z / 2), to first order."""
    cdef double shape = exp(at[ridge.shape]), z = shape * (ridge.pivot - at[ridge.scale])
    cdef double rise = z * step[ridge.shape] - shape * step[ridge.scale]
    return rise / sqrt(z * z + 4) if ridge.normal else rise


cdef inline double bent_scale(
    Ridge* ridge, const double* at, const double* step, double share
) noexcept nogil:
    cdef double z = exp(at[ridge.shape]) * (ridge.pivot - at[ridge.scale])
    cdef double rise = share * rise_of(ridge, at, step)
    z = 2 * sinh(asinh(z / 2) + rise) if ridge.normal else z + rise
    return ridge.pivot - z * exp(-(at[ridge.shape] + share * step[ridge.shape]))


cdef inline double share_on_ridge(
    Box* box, Ridge* ridge, const double* at, const double* step, double share
) noexcept nogil:
    """At most `share`: what keeps the hazard within reach, and ends just past a scale's range."""
    cdef double lower = box.coordinates[ridge.scale].lower, inside = 0, middle
    cdef double rise = fabs(rise_of(ridge, at, step))
    cdef double z = exp(at[ridge.shape]) * fabs(ridge.pivot - at[ridge.scale])
    cdef double reach = 2 if ridge.normal else 4 + z
    cdef int _halving
    share = reach / rise if share * rise > reach else share
    for _halving in range(30 if bent_scale(ridge, at, step, share) < lower else 0):
        middle = (inside + share) / 2
        if bent_scale(ridge, at, step, middle) < lower:
            share = middle
        else:
            inside = middle
    return share
