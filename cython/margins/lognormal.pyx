"""The lognormal margin: z is a standard normal variable.

All follows from the normal hazard h at x = |z|, for the smaller tail is the density over h.
"""

from libc.math cimport M_LN2

from .numerics cimport (
    LOG_ROOT_TWO_PI, Mask, absolute, constant, exp, log, log1p_ratio, log_failed_by, maximum,
    normal_density, normal_excess, select, sqrt,
)

include "margin_loops.pxi"


cdef inline Curve log_hazard(Vec z) noexcept nogil:
    """Early, the cumulative hazard is the smaller tail times `ratio`."""
    cdef Curve curve
    cdef Mask early = z < 0.0
    cdef Vec x = absolute(z), excess = normal_excess(x), h = x + excess
    cdef Vec density = normal_density(x), tail = density / h, depth = 0.5 * x * x + LOG_ROOT_TWO_PI
    # The slope is a quotient, whose two logarithms give the value too.
    cdef Vec above = select(early, h / log1p_ratio(constant(-tail)).value, h), log_above = log(above)
    cdef Vec below = select(early, 1.0 - tail, depth + log_above), log_below = log(below)
    cdef Vec inverse = 1.0 / below, hazard = select(early, density * inverse, h)
    curve.value = select(early, -(depth + log_above), log_below)
    curve.slope, curve.log_slope = above * inverse, log_above - log_below
    curve.rise = select(early, (h - curve.slope) + (hazard - excess), excess - curve.slope)
    curve.bend = hazard * select(early, hazard + x, excess) - 1.0 - curve.slope * curve.rise
    return curve


cdef inline Vec score(Vec w) noexcept nogil:
    """Abramowitz and Stegun's 26.2.23 is within 5e-4, and each of Halley's steps cubes that."""
    cdef Vec u = exp(w), excess, h, step
    cdef Mask early = u < M_LN2
    cdef Vec depth = select(early, -log_failed_by(w), u), t = sqrt(2.0 * depth)
    cdef Vec above = 2.515517 / t + 0.802853 + 0.010328 * t
    cdef Vec x = t - above / (1.0 / t + 1.432788 + t * (0.189269 + 0.001308 * t))
    cdef int _step
    for _step in range(2):
        x = maximum(Vec(0.0), x)
        excess = normal_excess(x)
        h = x + excess
        step = (0.5 * x * x - depth) + (LOG_ROOT_TWO_PI + log(h))
        x = x - step / (h - 0.5 * excess * step)
    return select(early, -x, x)


cdef Jet log_moment(Jet order) noexcept nogil:
    return 0.5 * order * order


margin.symmetric = True
