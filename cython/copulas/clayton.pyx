"""Clayton's survival copula on Weibull margins: a shared gamma frailty.

With u = exp(z1) and v = exp(z2), S = (exp(theta u) + exp(theta v) - 1)^(-1 / theta). Taking out the
larger of u and v leaves log S = -max(u, v) - excess, in a form that neither overflows for a large
theta nor divides by a small one.

The working coordinate of dependence is log(1 + theta), from 0.
"""

from libc cimport math

from .numerics cimport Mask, expm1, log, log1p_ratio, maximum, mean_decay, softplus
from .point cimport dependence_coordinate

include "reversible.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0


cdef struct Parts:
    Jet u
    Jet larger  # max(u, v)
    Jet gap  # |u - v|
    Jet excess  # log(1 + exp(-theta gap) (1 - exp(-theta min(u, v)))) / theta


cdef inline void split(Model* m, Jet z1, Jet z2, Parts* parts) noexcept nogil:
    cdef Jet theta = expm1_dependence(m), u = exp(z1), v = exp(z2)
    cdef Mask u_larger = z1.value > z2.value
    cdef Jet smaller = select(u_larger, v, u)
    parts.u, parts.larger = u, select(u_larger, u, v)
    parts.gap = parts.larger - smaller
    cdef Jet first_order = exp(-(theta * parts.gap)) * (smaller * mean_decay(theta * smaller))
    parts.excess = first_order * log1p_ratio(theta * first_order)


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    cdef Parts parts
    split(m, z1, z2, &parts)
    return -(parts.larger + parts.excess)


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored, bint given) noexcept nogil:
    """P(V > v | u) = (exp(u) S)^(1 + theta)."""
    cdef Parts p
    split(m, z_failed, z_censored, &p)
    cdef Jet beyond_u = select(z_failed.value > z_censored.value, p.excess, p.excess + p.gap)
    return log_margin(z_failed, p.u, given) - exp_dependence(m) * beyond_u


cdef inline Jet log_density(Model* m, Jet z1, Jet z2, bint given) noexcept nogil:
    """The density of (u, v) is (1 + theta) exp(theta (u + v)) S^(1 + 2 theta)."""
    cdef Parts p
    split(m, z1, z2, &p)
    cdef Jet theta = expm1_dependence(m)
    cdef Jet slope = theta + select(z1.value > z2.value, Vec(0.0), Vec(1.0))
    cdef Jet conditional = z2 + dependence(m) - slope * p.gap - (1.0 + 2.0 * theta) * p.excess
    return log_margin(z1, p.u, given) + conditional


cdef inline Vec positive_theta(Model* m) noexcept nogil:
    """For values alone, 1e-20 is independence to the last digit."""
    return maximum(Vec(1e-20), m.expm1[DEPENDENCE])


cdef inline Jet log_cdf(Model* m, Jet z_low, Jet z_high) noexcept nogil:
    """The gain is -log(1 - p q) / theta, where p = 1 - exp(-theta u) and q alike."""
    cdef Parts parts
    split(m, z_low, z_high, &parts)
    cdef Jet theta = expm1_dependence(m), product = parts.u * parts.larger
    cdef Jet slope = theta * mean_decay(theta * parts.u) * mean_decay(theta * parts.larger)
    cdef Jet pq = theta * slope * product
    cdef Jet ratio = select(
        pq.value < 0.5, slope * log1p_ratio(-pq), (parts.u - parts.excess) / product
    )
    return log_cdf_by_gain(z_low, z_high, ratio * product, ratio, Vec(0.0))


cdef inline Jet log_conditional_hazard(Model* m, Jet z_given, Jet z) noexcept nogil:
    """The cumulative hazard is (1 + 1 / theta) log(1 + odds), with odds of
    exp(-theta u) expm1(theta v). Where those are small they may underflow."""
    cdef Parts parts
    split(m, z_given, z, &parts)
    cdef Jet theta = expm1_dependence(m), v = exp(z), lead = theta * (v - parts.u)
    cdef Jet decay = mean_decay(theta * v), odds = theta * v * decay * exp(lead)
    cdef Mask small = odds.value <= Vec(1.0)
    cdef Jet factor = select(small, decay * log1p_ratio(odds), parts.gap + parts.excess)
    return dependence(m) + select(small, lead + z, constant(Vec(0.0))) + log(factor)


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
    # With r the correlation of u and v, log(1 + theta) / -log(1 - r) falls from 0.85 at a theta of
    # 0.2 to 0.54 at 30, and 0.68 is its value near 1. Censoring hides the late failures, which
    # carry most of the correlation; the floor of 0.3 keeps the correction from magnifying noise.
    cdef double either_failed = tally.failures[0] + tally.failures[1] - tally.both_failed
    cdef double seen = tally.both_failed / either_failed
    working[0] = -0.68 / max(seen, 0.3) * math.log1p(-min(max(correlation, 0.0), 0.99))
    return True


declare(DEPENDENCE, dependence_coordinate(0, RIDGE_LIMIT, 2))
family.precise_near_one = True
