"""Joe's survival copula on Weibull margins, which ties early failures alone.

With p = F1^theta and q = F2^theta, the powers of the margins' chances of failure,

    S = 1 - W^(1 / theta),   W = p + q - p q = 1 - (1 - p) (1 - q).

Each of p and 1 - p can underflow, so both are kept as logarithms. c stands for 1 - 1 / theta.

The working coordinate of dependence is log theta, from 0.
"""

from libc cimport math

from .margin cimport Curve, along, reflections
from .numerics cimport derivative, softplus, triangle_decay
from .point cimport dependence_coordinate

include "reversible.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 0


cdef struct Power:
    Jet depth  # log(-log p)
    Jet log_p
    Jet log_rest  # log(1 - p)


cdef void reflect(Curve* curves, int count) noexcept nogil:
    """Not inlined, as every term has it."""
    cdef int k
    for k in range(count):
        curves[k].value = minimum(Vec(690.0), curves[k].value)
    reflections(curves, count)


cdef inline Jet reflected(Jet w) noexcept nogil:
    cdef Curve curve
    curve.value = w.value
    reflect(&curve, 1)
    return along(&curve, w)


cdef inline void raise_margins(Model* m, Jet z1, Jet z2, Power* p, Power* q) noexcept nogil:
    cdef Curve curves[2]
    curves[0].value, curves[1].value = z1.value, z2.value
    reflect(curves, 2)
    p.depth, q.depth = along(&curves[0], z1) + dependence(m), along(&curves[1], z2) + dependence(m)
    p.log_p, q.log_p = -exp(p.depth), -exp(q.depth)
    p.log_rest, q.log_rest = log_failed_by(p.depth), log_failed_by(q.depth)


cdef inline void raise_in_order(Model* m, Jet z1, Jet z2, Power* low, Power* high) noexcept nogil:
    cdef Mask ordered = z1.value < z2.value
    raise_margins(m, select(ordered, z1, z2), select(ordered, z2, z1), low, high)


cdef inline Jet exponent(Model* m) noexcept nogil:
    """c."""
    cdef Vec inverse = 1.0 / m.exp[DEPENDENCE]
    return chain(dependence(m), m.expm1[DEPENDENCE] * inverse, inverse, -inverse)


cdef inline Jet log_gain(Power* own, Power* other) noexcept nogil:
    """log(W / p - 1), where p is the first's."""
    return other.log_p - own.log_p + own.log_rest


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    """Late, -log W is in proportion to (1 - p) (1 - q)."""
    cdef Power low, high
    raise_in_order(m, z1, z2, &low, &high)
    cdef Jet log_both = low.log_rest + high.log_rest
    cdef Mask late = log_both.value < -0.7
    cdef Jet log_w = high.log_p + softplus(log_gain(&high, &low))
    cdef Jet factor = select(late, log1p_ratio(-exp(log_both)), -log_w)
    return log_failed_by(select(late, log_both, constant(Vec(0.0))) + log(factor) - dependence(m))


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored, bint given) noexcept nogil:
    """The other outlives its time with the chance (p / W)^c (1 - q)."""
    cdef Power own, other
    raise_margins(m, z_failed, z_censored, &own, &other)
    cdef Jet outlives = other.log_rest - exponent(m) * softplus(log_gain(&own, &other))
    return log_margin(z_failed, exp(z_failed), given) + outlives


cdef inline Jet log_conditional_hazard(Model* m, Jet z_given, Jet z) noexcept nogil:
    cdef Power own, other
    raise_margins(m, z_given, z, &own, &other)
    cdef Jet shared = log_softplus(log_gain(&own, &other))
    return log_weighted_sum(exponent(m), shared, reflected(other.depth))


cdef inline Jet log_density(Model* m, Jet z1, Jet z2, bint given) noexcept nogil:
    """The copula's density is (p q / W)^c (1 + (theta - 1) / W)."""
    cdef Power low, high
    raise_in_order(m, z1, z2, &low, &high)
    cdef Jet t = softplus(log_gain(&high, &low))
    cdef Jet peak = log_weighted_sum(expm1_dependence(m), -(high.log_p + t), constant(Vec(0.0)))
    cdef Jet margins = log_margin(z1, exp(z1), given) + log_margin(z2, exp(z2), False)
    return margins + exponent(m) * (low.log_p - t) + peak


cdef inline Jet log_cdf(Model* m, Jet z_low, Jet z_high) noexcept nogil:
    """F = F1 + F2 - W^(1 / theta). Let p <= q, g = log(q / p) and t = log(W / q). In positive terms

    F / F1 = q + c (1 - q) (g mean_decay(c g) + exp(-c g) (1 + d / theta)),

    where d = t triangle_decay(c t, t) / mean_decay(t).
    """
    cdef Power low, high
    raise_margins(m, z_low, z_high, &low, &high)
    cdef Jet c = exponent(m), g = high.log_p - low.log_p, t = softplus(log_gain(&high, &low))
    cdef Jet d = t * triangle_decay(c * t, t) / mean_decay(t)
    cdef Jet bracket = g * mean_decay(c * g) + exp(-(c * g)) * (1.0 + (1.0 - c) * d)
    return log_failed_by(z_low) + log_weighted_sum(c, high.log_rest + log(bracket), high.log_p)


cdef Vec inverse_softplus(Vec x) noexcept nogil:
    return x + log_failed_by(log(x))


cdef void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    """In the log odds s of q, the conditional cumulative hazard is the convex function
    c softplus(s - log p) + softplus(s) / theta. Where one part alone meets the noise the sum is at
    most twice that, and from there Newton's steps descend to the last digit in six."""
    z1[0] = log(noise[0])
    cdef Vec c = exponent(m).value, theta = m.exp[DEPENDENCE]
    cdef Vec log_p = -theta * exp(reflected(constant(z1[0])).value)
    cdef Vec s = minimum(log_p + inverse_softplus(noise[1] / c), inverse_softplus(noise[1] * theta))
    cdef Jet hazard
    cdef int _step
    for _step in range(7):
        hazard = c * softplus(variable(0, s - log_p)) + softplus(variable(0, s)) / theta
        s = s - (hazard.value - noise[1]) / derivative(hazard, 0)
    z2[0] = reflected(log_softplus(constant(-s)) - m.working[DEPENDENCE]).value


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* log_theta
) noexcept nogil:
    if attempt:
        return restart_dependence(tally, attempt, 0, 2, 4.5, log_theta)
    # With r the correlation of u and v, log(theta) / -log(1 - r) is near 1.6 for a theta up to 5.
    log_theta[0] = -1.5 * math.log1p(-min(max(correlation, 0.0), 0.95))
    return True


declare(DEPENDENCE, dependence_coordinate(0, RIDGE_LIMIT, 2))
