"""Two independent Weibull lifetimes: with u = exp(z1) and v = exp(z2), S = exp(-u - v)."""

from .numerics cimport log, log_failed_by

include "weibull_margins.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    return -(exp(z1) + exp(z2))


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored, bint given) noexcept nogil:
    return log_margin(z_failed, exp(z_failed), given) - exp(z_censored)


cdef inline Jet log_density(Model* m, Jet z1, Jet z2, bint given) noexcept nogil:
    return z2 + log_one_failed(m, z1, z2, given)


cdef inline Jet log_cdf(Model* m, Jet z_low, Jet z_high) noexcept nogil:
    return log_failed_by(z_low) + log_failed_by(z_high)


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    return log_failed_by(z)


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    z1[0], z2[0] = log(noise[0]), log(noise[1])


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* working
) noexcept nogil:
    return False


family.precise_near_one = True
