"""Gumbel's survival copula on Weibull margins: a shared positive stable frailty.

With u = exp(z1) and v = exp(z2), S = exp(-r), where r^theta = u^theta + v^theta. The share of
either term in that sum is uniform, and independent of r, whose density is
exp(-r) (r + theta - 1) / theta.

The working coordinate of dependence is log theta, from 0.
"""

from libc cimport math

from .numerics cimport Mask, capped, constant, expm1, log, log1p_ratio, mean_decay, softplus
from .point cimport dependence_coordinate

include "reversible.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 2


cdef struct Parts:
    Jet lead  # theta |z1 - z2|
    Jet log_share  # Of the larger term; that of the smaller is less by `lead`.
    Jet log_r
    Jet log_growth  # log(r / u)


cdef inline void split(Model* m, Jet z1, Jet z2, Parts* parts) noexcept nogil:
    cdef Vec inverse = 1.0 / m.exp[DEPENDENCE]
    cdef Mask u_larger = z1.value > z2.value
    parts.lead = exp_dependence(m) * select(u_larger, z1 - z2, z2 - z1)
    parts.log_share = -softplus(-parts.lead)
    cdef Jet over_theta = chain(dependence(m), inverse, -inverse, inverse)
    cdef Jet above_larger = -parts.log_share * over_theta
    parts.log_r = select(u_larger, z1, z2) + above_larger
    parts.log_growth = select(u_larger, above_larger, above_larger + (z2 - z1))


cdef inline Jet log_radial(Parts* parts, Jet r, bint given) noexcept nogil:
    """log(r exp(-r)); if `given`, over u exp(-u)."""
    if given:
        return parts.log_growth + r * expm1(-parts.log_growth)
    return parts.log_r - r


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    cdef Parts parts
    split(m, z1, z2, &parts)
    return -exp(parts.log_r)


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored, bint given) noexcept nogil:
    """-dS/dz is r exp(-r) times the failed component's share."""
    cdef Parts parts
    split(m, z_failed, z_censored, &parts)
    cdef Jet shortfall = select(z_failed.value > z_censored.value, constant(Vec(0.0)), parts.lead)
    return log_radial(&parts, exp(parts.log_r), given) + parts.log_share - shortfall


cdef inline Jet log_density(Model* m, Jet z1, Jet z2, bint given) noexcept nogil:
    """r (r + theta - 1) exp(-r) times both shares."""
    cdef Parts parts
    split(m, z1, z2, &parts)
    cdef Jet r = exp(parts.log_r), factor = log(r + expm1_dependence(m))
    # At independence r stands alone in that logarithm, and it may have underflowed.
    cdef Mask independent = m.working[DEPENDENCE] == Vec(0.0)
    factor = with_value(factor, select(independent, parts.log_r.value, factor.value))
    return log_radial(&parts, r, given) + factor + 2.0 * parts.log_share - parts.lead


cdef inline Jet log_cdf(Model* m, Jet z_low, Jet z_high) noexcept nogil:
    """The gain is u + v - r = (u + v) (1 - exp(-t)). With w = u / v <= 1, in positive terms,

    theta t = (theta - 1) log(1 + w) + log(1 + (w - w^theta) / (1 + w^theta)).
    """
    cdef Jet theta = exp_dependence(m), excess = expm1_dependence(m), gap = z_high - z_low
    cdef Jet w = exp(-gap), fall = gap * mean_decay(excess * gap) / (1.0 + exp(-(theta * gap)))
    # t over w (theta - 1), then the gain over u.
    cdef Jet rate = (log1p_ratio(w) + fall * log1p_ratio(w * excess * fall)) / theta
    cdef Jet gain = excess * (1.0 + w) * rate * mean_decay(w * excess * rate)
    # At independence only the derivatives have the factor 1 / v, which may overflow.
    cdef Vec shift = select(excess.value > 0.0, -z_high.value, Vec(0.0))
    cdef Jet over_v = exp(capped(-z_high - shift, Vec(300.0)))
    return log_cdf_by_gain(z_low, z_high, gain * exp(z_low), gain * over_v, shift)


cdef inline Jet log_conditional_hazard(Model* m, Jet z_given, Jet z) noexcept nogil:
    """With t = log(r / u), the cumulative hazard is r (1 - exp(-t)) + (theta - 1) t."""
    cdef Parts parts
    split(m, z_given, z, &parts)
    cdef Jet log_t = log_softplus(exp_dependence(m) * (z - z_given)) - dependence(m)
    cdef Jet radial = parts.log_r + log(mean_decay(parts.log_growth))
    return log_t + log_weighted_sum(expm1_dependence(m), constant(Vec(0.0)), radial)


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
    # With r the correlation of u and v, log(theta) / -log(1 - r) falls from 0.97 at a theta of 1.1
    # to 0.63 at 15, and 0.8 is its value near 2.
    log_theta[0] = -0.8 * math.log1p(-min(max(correlation, 0.0), 0.99))
    return True


declare(DEPENDENCE, dependence_coordinate(0, RIDGE_LIMIT, 2))
family.precise_near_one = True
