"""Gumbel's survival copula on Weibull margins: a shared positive stable frailty.

With u = exp(z1) and v = exp(z2), S = exp(-r), where r^theta = u^theta + v^theta. The share of
either term in that sum is uniform, and independent of r, whose density is
exp(-r) (r + theta - 1) / theta.

The working coordinate of dependence is log theta, from 0.
"""

from libc cimport math

from .numerics cimport Mask, constant, log, softplus
from .point cimport dependence_coordinate

include "weibull_margins.pxi"
include "lower_tails.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 2


cdef struct Parts:
    Jet lead  # theta |z1 - z2|
    Jet log_share  # Of the larger term; that of the smaller is less by `lead`.
    Jet log_r


cdef inline void split(Model* m, Jet z1, Jet z2, Parts* parts) noexcept nogil:
    cdef Vec inverse = 1.0 / m.exp[DEPENDENCE]
    cdef Mask u_larger = z1.value > z2.value
    parts.lead = exp_dependence(m) * select(u_larger, z1 - z2, z2 - z1)
    parts.log_share = -softplus(-parts.lead)
    cdef Jet over_theta = chain(dependence(m), inverse, -inverse, inverse)
    parts.log_r = select(u_larger, z1, z2) - parts.log_share * over_theta


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    cdef Parts parts
    split(m, z1, z2, &parts)
    return -exp(parts.log_r)


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored) noexcept nogil:
    """-dS/dz is r exp(-r) times the failed component's share."""
    cdef Parts parts
    split(m, z_failed, z_censored, &parts)
    cdef Jet shortfall = select(z_failed.value > z_censored.value, constant(Vec(0.0)), parts.lead)
    return parts.log_r - exp(parts.log_r) + parts.log_share - shortfall


cdef inline Jet log_density(Model* m, Jet z1, Jet z2) noexcept nogil:
    """r (r + theta - 1) exp(-r) times both shares."""
    cdef Parts parts
    split(m, z1, z2, &parts)
    cdef Jet r = exp(parts.log_r), factor = log(r + expm1_dependence(m))
    # At independence r stands alone in that logarithm, and it may have underflowed.
    cdef Mask independent = m.working[DEPENDENCE] == Vec(0.0)
    factor = with_value(factor, select(independent, parts.log_r.value, factor.value))
    return parts.log_r + factor - r + 2.0 * parts.log_share - parts.lead


cdef inline Vec log_cdf(Model* m, Vec z1, Vec z2) noexcept nogil:
    """The gain is u + v - r = (u + v) (1 - exp(-t)), and theta t is a sum of two positive terms."""
    cdef Vec gap = absolute(z1 - z2), log_excess = log(m.expm1[DEPENDENCE])
    cdef Vec log_odds = (
        log_failed_by(log_excess + log(gap)) - gap - softplus(-m.exp[DEPENDENCE] * gap)
    )
    cdef Vec log_t = (
        log_sum(log_excess + log_softplus(-gap), log_softplus(log_odds)) - m.working[DEPENDENCE]
    )
    return log_cdf_by_gain(z1, z2, log_sum(z1, z2) + log_failed_by(log_t))


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    """With t = log(r / u), the cumulative hazard is r (1 - exp(-t)) + (theta - 1) t."""
    cdef Vec theta = m.exp[DEPENDENCE], log_r = log_sum(theta * z_given, theta * z) / theta
    cdef Vec log_t = log_softplus(theta * (z - z_given)) - m.working[DEPENDENCE]
    return log_failed_by(log_sum(log_r + log_failed_by(log_t), log(m.expm1[DEPENDENCE]) + log_t))


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    """r is exponential, or with probability 1 / theta the sum of two exponentials."""
    cdef Vec inverse = 1.0 / m.exp[DEPENDENCE], share = noise[3]
    cdef Vec log_r = log(noise[0] + select(noise[2] < inverse, noise[1], Vec(0.0)))
    z1[0], z2[0] = log_r + log(share) * inverse, log_r + log(1.0 - share) * inverse


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* log_theta
) noexcept nogil:
    if attempt:
        return restart_dependence(tally, attempt, 0, 1.5, 4, log_theta)
    log_theta[0] = -0.8 * math.log1p(-min(max(correlation, 0.0), 0.99))
    return True


declare(DEPENDENCE, dependence_coordinate(0, RIDGE_LIMIT, 2))
