"""The Weibull margin: z has the law of the smallest extreme value, P(Z > z) = exp(-exp(z))."""

from libc.math cimport INFINITY

from .margin cimport Curve, Margin, capsule_of, straight
from .numerics cimport Jet, Vec, exp, log_gamma


cdef void log_hazards(Curve* curves, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        curves[k] = straight(curves[k].value)


cdef void scores(Curve* curves, int count) noexcept nogil:
    """The log cumulative hazard is z itself."""


cdef void log_densities(Curve* curves, int count) noexcept nogil:
    cdef Vec z, u
    cdef int k
    for k in range(count):
        z, u = curves[k].value, exp(curves[k].value)
        curves[k].log_slope, curves[k].rise, curves[k].bend = z - u, 1.0 - u, -u


cdef Jet log_moment(Jet order) noexcept nogil:
    return log_gamma(1.0 + order)


cdef Margin margin = Margin(
    log_hazards, scores, log_densities, log_moment,
    tail_index=INFINITY, symmetric=False, is_log_hazard=True
)
capsule = capsule_of(&margin)
