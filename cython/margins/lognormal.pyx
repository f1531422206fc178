"""The lognormal margin: z is a standard normal variable.

All follows from the normal hazard h at x = |z|, for the smaller tail is the density over h.
"""

from libc.math cimport INFINITY, M_LN2

from .margin cimport BLOCK_VECTORS, Curve, Margin, capsule_of
from .numerics cimport (
    LOG_ROOT_TWO_PI, Jet, Mask, Vec, absolute, constant, exp, log, log1p_ratio, log_failed_by,
    maximum, normal_density, normal_excess, select, sqrt,
)


cdef struct Tail:
    Vec x
    Vec excess  # h - x
    Vec log_h
    Vec chance
    Vec ratio  # -log(1 - chance) / chance


cdef inline void complete(Curve* curve, Tail* tail) noexcept nogil:
    """The cumulative hazard is `size`, and early that times the smaller tail."""
    cdef Mask early = curve.value < 0.0
    cdef Vec x = tail.x, h = x + tail.excess, depth = 0.5 * x * x + LOG_ROOT_TWO_PI + tail.log_h
    cdef Vec size = select(early, tail.ratio, depth), log_size = log(size)
    cdef Vec slope = h / select(early, size * (1.0 - tail.chance), size)
    cdef Vec early_hazard = tail.chance * tail.ratio * slope
    curve.value, curve.slope = log_size - select(early, depth, Vec(0.0)), slope
    curve.log_slope = tail.log_h - log_size + select(early, tail.chance * tail.ratio, Vec(0.0))
    curve.rise = select(early, (h - slope) + (early_hazard - tail.excess), tail.excess - slope)
    cdef Vec hazard_slope = select(early, early_hazard * (early_hazard + x), h * tail.excess)
    curve.bend = hazard_slope - 1.0 - slope * curve.rise


cdef void log_hazards(Curve* curves, int count) noexcept nogil:
    cdef Tail tails[BLOCK_VECTORS]
    cdef int k
    for k in range(count):
        tails[k].x = absolute(curves[k].value)
        tails[k].excess = normal_excess(tails[k].x)
    for k in range(count):
        tails[k].chance = normal_density(tails[k].x) / (tails[k].x + tails[k].excess)
    for k in range(count):
        tails[k].log_h = log(tails[k].x + tails[k].excess)
    for k in range(count):
        tails[k].ratio = log1p_ratio(constant(-tails[k].chance)).value
    for k in range(count):
        complete(&curves[k], &tails[k])


cdef inline Vec rough_score(Vec depth) noexcept nogil:
    """The x whose tail is exp(-depth), within 5e-4: Abramowitz and Stegun's 26.2.23."""
    cdef Vec t = sqrt(2.0 * depth), inverse = 1.0 / t
    cdef Vec above = 2.515517 * inverse + 0.802853 + 0.010328 * t
    return t - above / (inverse + 1.432788 + t * (0.189269 + 0.001308 * t))


cdef inline Vec halley_step(Vec x, Vec excess, Vec depth) noexcept nogil:
    """It cubes the error."""
    cdef Vec h = x + excess, miss = (0.5 * x * x - depth) + (LOG_ROOT_TWO_PI + log(h))
    return x - miss / (h - 0.5 * excess * miss)


cdef void scores(Curve* curves, int count) noexcept nogil:
    cdef Vec depth[BLOCK_VECTORS]
    cdef Vec x[BLOCK_VECTORS]
    cdef Vec excess[BLOCK_VECTORS]
    cdef Mask early[BLOCK_VECTORS]
    cdef int k, _step
    for k in range(count):
        depth[k] = exp(curves[k].value)
        early[k] = depth[k] < M_LN2
    for k in range(count):
        depth[k] = select(early[k], -log_failed_by(curves[k].value), depth[k])
    for k in range(count):
        x[k] = rough_score(depth[k])
    for _step in range(2):
        for k in range(count):
            x[k] = maximum(Vec(0.0), x[k])
            excess[k] = normal_excess(x[k])
        for k in range(count):
            x[k] = halley_step(x[k], excess[k], depth[k])
    for k in range(count):
        curves[k].value = select(early[k], -x[k], x[k])


cdef void log_densities(Curve* curves, int count) noexcept nogil:
    cdef Vec z
    cdef int k
    for k in range(count):
        z = curves[k].value
        curves[k].log_slope = -0.5 * z * z - LOG_ROOT_TWO_PI
        curves[k].rise, curves[k].bend = -z, Vec(-1.0)


cdef Jet log_moment(Jet order) noexcept nogil:
    return 0.5 * order * order


cdef Margin margin = Margin(
    log_hazards, scores, log_densities, log_moment,
    tail_index=INFINITY, symmetric=True, is_log_hazard=False
)
capsule = capsule_of(&margin)
