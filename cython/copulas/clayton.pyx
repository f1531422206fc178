"""Clayton's survival copula on Weibull margins: a shared gamma frailty.

With u = exp(z1) and v = exp(z2), S = (exp(theta u) + exp(theta v) - 1)^(-1 / theta). Taking out the
larger of u and v leaves log S = -max(u, v) - excess, in a form that neither overflows for a large
theta nor divides by a small one.

The working coordinate of dependence is log(1 + theta), from 0.
"""

from libc cimport math

from .numerics cimport Mask, expm1, log, log1p_ratio, mean_decay, softplus
from .point cimport dependence_coordinate

include "weibull_margins.pxi"
include "lower_tails.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0


cdef struct Parts:
    Jet larger  # max(u, v)
    Jet lead  # theta |u - v|
    Jet excess  # log(1 + exp(-lead) (1 - exp(-theta min(u, v)))) / theta


cdef inline void split(Model* m, Jet z1, Jet z2, Parts* parts) noexcept nogil:
    cdef Jet theta = expm1_dependence(m), u = exp(z1), v = exp(z2)
    cdef Mask u_larger = z1.value > z2.value
    cdef Jet smaller = select(u_larger, v, u)
    parts.larger = select(u_larger, u, v)
    parts.lead = theta * (parts.larger - smaller)
    cdef Jet first_order = exp(-parts.lead) * (smaller * mean_decay(theta * smaller))
    parts.excess = first_order * log1p_ratio(theta * first_order)


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    cdef Parts parts
    split(m, z1, z2, &parts)
    return -(parts.larger + parts.excess)


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored) noexcept nogil:
    """-dS/du = exp(theta u) S^(1 + theta)."""
    cdef Parts parts
    split(m, z_failed, z_censored, &parts)
    cdef Jet failed_later = z_failed - parts.larger - exp_dependence(m) * parts.excess
    return select(z_failed.value > z_censored.value, failed_later, failed_later - parts.lead)


cdef inline Jet log_density(Model* m, Jet z1, Jet z2) noexcept nogil:
    """The density of (u, v) is (1 + theta) exp(theta (u + v)) S^(1 + 2 theta)."""
    cdef Parts parts
    split(m, z1, z2, &parts)
    cdef Jet power = 1.0 + 2.0 * expm1_dependence(m)
    return z1 + z2 + dependence(m) - parts.larger - parts.lead - power * parts.excess


cdef inline Vec positive_theta(Model* m) noexcept nogil:
    """For values alone, 1e-20 is independence to the last digit."""
    return maximum(Vec(1e-20), m.expm1[DEPENDENCE])


cdef inline Vec log_cdf(Model* m, Vec z1, Vec z2) noexcept nogil:
    """The gain is -log(rest) / theta, where rest = 1 - p q, p = 1 - exp(-theta u) and q alike."""
    cdef Vec theta = positive_theta(m), log_theta = log(theta)
    cdef Vec low = minimum(z1, z2), high = maximum(z1, z2), smaller = exp(low)
    cdef Vec log_p = log_failed_by(log_theta + low), log_q = log_failed_by(log_theta + high)
    cdef Vec log_rest = softplus(log_p - theta * (exp(high) - smaller)) - theta * smaller
    return log_cdf_by_gain(z1, z2, log_softplus(log_p + log_q - log_rest) - log_theta)


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    """The cumulative hazard is (1 + 1 / theta) log(1 + exp(-theta u) expm1(theta v))."""
    cdef Vec theta = positive_theta(m), log_theta = log(theta)
    cdef Vec log_odds = theta * (exp(z) - exp(z_given)) + log_failed_by(log_theta + z)
    return log_failed_by(m.working[DEPENDENCE] - log_theta + log_softplus(log_odds))


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    """Solves P(V > v | u) = exp(-noise)."""
    cdef Vec theta = positive_theta(m), u = noise[0]
    cdef Vec growth = expm1(noise[1] * theta / m.exp[DEPENDENCE])
    z1[0], z2[0] = log(u), log(softplus(theta * u + log(growth)) / theta)


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* working
) noexcept nogil:
    if attempt:
        return restart_dependence(tally, attempt, 0, 2, 5, working)
    # Censoring hides the late failures, which carry most of the correlation.
    cdef double either_failed = tally.failures[0] + tally.failures[1] - tally.both_failed
    cdef double seen = tally.both_failed / either_failed
    working[0] = -0.68 / max(seen, 0.3) * math.log1p(-min(max(correlation, 0.0), 0.99))
    return True


declare(DEPENDENCE, dependence_coordinate(0, RIDGE_LIMIT, 2))
