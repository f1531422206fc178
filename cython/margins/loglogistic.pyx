"""The log-logistic margin: z is the log odds of failure, and H = log(1 + exp(z))."""

from .numerics cimport (
    Mask, absolute, constant, exp, log, log1p_ratio, log_failed_by, log_gamma, minimum, select,
)

include "margin_loops.pxi"


cdef inline Curve log_hazard(Vec z) noexcept nogil:
    """The slope is F / H. Early, both are taken relative to the odds, which may underflow."""
    cdef Curve curve
    cdef Mask early = z < 0.0
    cdef Vec odds = exp(-absolute(z)), ratio = log1p_ratio(constant(odds)).value
    cdef Vec size = select(early, ratio, z + odds * ratio), log_size = log(size)
    cdef Vec inverse = 1.0 / ((1.0 + odds) * size), larger = inverse * size, smaller = odds * larger
    curve.value, curve.slope = minimum(Vec(0.0), z) + log_size, inverse
    curve.log_slope = -(odds * ratio + log_size)
    curve.rise = select(early, larger, smaller) - inverse
    curve.bend = -(larger * smaller + inverse * curve.rise)
    return curve


cdef inline Vec score(Vec w) noexcept nogil:
    return exp(w) + log_failed_by(w)


cdef Jet log_moment(Jet order) noexcept nogil:
    """Gamma(1 + order) Gamma(1 - order)."""
    return log_gamma(1.0 + order) + log_gamma(2.0 - order) - log(1.0 - order)


margin.tail_index, margin.symmetric = 1, True
