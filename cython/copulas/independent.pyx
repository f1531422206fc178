"""Two independent Weibull lifetimes: with u = exp(z1) and v = exp(z2), S = exp(-u - v)."""

from .numerics cimport log

include "weibull_margins.pxi"
include "lower_tails.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    return -(exp(z1) + exp(z2))


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored) noexcept nogil:
    return z_failed + log_survival(m, z_failed, z_censored)


cdef inline Jet log_density(Model* m, Jet z1, Jet z2) noexcept nogil:
    return z1 + z2 + log_survival(m, z1, z2)


cdef inline Vec log_cdf(Model* m, Vec z1, Vec z2) noexcept nogil:
    return log_failed_by(z1) + log_failed_by(z2)


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    return log_failed_by(z)


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    z1[0], z2[0] = log(noise[0]), log(noise[1])


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* working
) noexcept nogil:
    return False
