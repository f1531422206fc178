"""The Weibull margin: z has the law of the smallest extreme value, P(Z > z) = exp(-exp(z))."""

from .margin cimport straight
from .numerics cimport log_gamma

include "margin_loops.pxi"


cdef inline Curve log_hazard(Vec z) noexcept nogil:
    return straight(z)


cdef inline Vec score(Vec w) noexcept nogil:
    return w


cdef Jet log_moment(Jet order) noexcept nogil:
    return log_gamma(1.0 + order)


margin.is_log_hazard = True
