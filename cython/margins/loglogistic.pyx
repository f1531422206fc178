"""The log-logistic margin: z is the log odds of failure, and H = log(1 + exp(z))."""

from .margin cimport BLOCK_VECTORS, Curve, Margin, capsule_of
from .numerics cimport (
    Jet, Mask, Vec, absolute, constant, derivative, exp, log, log1p_ratio, log_failed_by, log_gamma,
    minimum, select, softplus, variable,
)


cdef inline void complete(Curve* curve, Vec odds, Vec ratio) noexcept nogil:
    """The slope is F / H. Early, both are taken relative to the odds, which may underflow."""
    cdef Vec z = curve.value
    cdef Mask early = z < 0.0
    cdef Vec size = select(early, ratio, z + odds * ratio), log_size = log(size)
    cdef Vec slope = 1.0 / ((1.0 + odds) * size), larger = slope * size, smaller = odds * larger
    curve.value, curve.slope = minimum(Vec(0.0), z) + log_size, slope
    curve.log_slope = -(odds * ratio + log_size)
    curve.rise = select(early, larger, smaller) - slope
    curve.bend = -(larger * smaller + slope * curve.rise)


cdef void log_hazards(Curve* curves, int count) noexcept nogil:
    cdef Vec odds[BLOCK_VECTORS]  # Of the less likely side.
    cdef Vec ratio[BLOCK_VECTORS]
    cdef int k
    for k in range(count):
        odds[k] = exp(-absolute(curves[k].value))
    for k in range(count):
        ratio[k] = log1p_ratio(constant(odds[k])).value
    for k in range(count):
        complete(&curves[k], odds[k], ratio[k])


cdef void scores(Curve* curves, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        curves[k].value = exp(curves[k].value) + log_failed_by(curves[k].value)


cdef void log_densities(Curve* curves, int count) noexcept nogil:
    cdef Jet z, density
    cdef int k
    for k in range(count):
        z = variable(0, curves[k].value)
        density = z - 2.0 * softplus(z)
        curves[k].log_slope, curves[k].rise = density.value, derivative(density, 0)
        curves[k].bend = derivative(density, 0, 0)


cdef Jet log_moment(Jet order) noexcept nogil:
    """Gamma(1 + order) Gamma(1 - order)."""
    return log_gamma(1.0 + order) + log_gamma(2.0 - order) - log(1.0 - order)


cdef Margin margin = Margin(
    log_hazards, scores, log_densities, log_moment,
    tail_index=1, symmetric=True, is_log_hazard=False
)
capsule = capsule_of(&margin)
