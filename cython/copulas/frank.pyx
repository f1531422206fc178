"""Frank's survival copula on Weibull margins, whose dependence takes either sign.

With the margins' reliabilities a = exp(-u) and b = exp(-v), S = C(a, b), where

    C = -log(1 + q) / theta,   q = expm1(-theta a) expm1(-theta b) / expm1(-theta).

For either sign let k = |theta| and G(t) = (1 - exp(-k t)) / k. The mass gathers about the line
b = a, or b = 1 - a for a negative theta; let D be k times the height of b over that line. Then

    dC/da = exp(D) G(b) / N,   density = exp(D) G(1) / N^2,   N = exp(D) G(b) + G(1 - b),

in which nothing cancels and theta = 0 is an ordinary point.

The working coordinate of dependence is asinh(theta / 4).
"""

from libc cimport math

from .numerics cimport (
    Mask, absolute, constant, expm1, log, log1p, log1p_ratio, log_failed_by, log_quotient, maximum,
    mean_decay, softplus,
)
from .point cimport dependence_coordinate

include "weibull_margins.pxi"

cdef enum:
    EXPONENTIALS = 1
    UNIFORMS = 1


cdef struct Parts:
    Jet k
    Jet a
    Jet b
    Jet g_of_one
    Jet g_of_b_over_b
    Jet d
    # N = exp(n_exponent) n_mantissa, which does not overflow.
    Jet n_exponent
    Jet n_mantissa


cdef inline Mask is_negative(Model* m) noexcept nogil:
    return m.working[DEPENDENCE] < 0.0


cdef inline Jet strength(Model* m) noexcept nogil:
    """|theta|, continued from the side on which theta lies."""
    cdef Vec inverse = 1.0 / m.exp[DEPENDENCE], slope = 2.0 * (m.exp[DEPENDENCE] + inverse)
    cdef Vec k = absolute(2.0 * m.expm1[DEPENDENCE] * (1.0 + inverse))
    return chain(dependence(m), k, select(is_negative(m), -slope, slope), k)


cdef inline void split(Model* m, Jet u, Jet v, Parts* p) noexcept nogil:
    p.k = strength(m)
    p.a, p.b = exp(-u), exp(-v)
    p.g_of_one, p.g_of_b_over_b = mean_decay(p.k), mean_decay(p.k * p.b)
    p.d = p.k * (p.b - select(is_negative(m), 1.0 - p.a, p.a))
    cdef Mask above = p.d.value > 0.0
    cdef Jet g_of_b = p.b * p.g_of_b_over_b, g_of_rest = (1.0 - p.b) * mean_decay(p.k * (1.0 - p.b))
    cdef Jet damping = exp(select(above, -p.d, p.d))
    p.n_exponent = select(above, p.d, constant(Vec(0.0)))
    p.n_mantissa = select(above, g_of_b, g_of_rest) + damping * select(above, g_of_rest, g_of_b)


cdef inline Jet log_density(Model* m, Jet z1, Jet z2, bint given) noexcept nogil:
    cdef Parts p
    cdef Jet u = exp(z1), v = exp(z2)
    split(m, u, v, &p)
    cdef Jet log_rest = log_quotient(p.g_of_one, p.n_mantissa * p.n_mantissa)
    return log_margin(z1, u, given) + z2 - v + (p.d - 2.0 * p.n_exponent) + log_rest


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored, bint given) noexcept nogil:
    cdef Parts p
    cdef Jet u = exp(z_failed), v = exp(z_censored)
    split(m, u, v, &p)
    cdef Jet log_rest = log_quotient(p.g_of_b_over_b, p.n_mantissa)
    return log_margin(z_failed, u, given) - v + (p.d - p.n_exponent) + log_rest


cdef inline Jet log_copula(Model* m, Jet u, Jet v) noexcept nogil:
    """In proportion to q where that is small. Otherwise 1 + q is N / G(1), times exp(-k b) for a
    positive theta."""
    cdef Parts p
    split(m, u, v, &p)
    cdef Mask negative = is_negative(m)
    # -q / theta = exp(log_size) decays.
    cdef Jet log_size = select(negative, p.d, constant(Vec(0.0))) - (u + v)
    cdef Jet decays = mean_decay(p.k * p.a) * p.g_of_b_over_b / p.g_of_one
    cdef Jet q = select(negative, p.k, -p.k) * exp(log_size) * decays
    cdef Jet from_n = (p.n_exponent + log_quotient(p.n_mantissa, p.g_of_one)) / p.k
    cdef Mask small = (q.value > -0.5) & (q.value < 1.0)
    cdef Jet factor = select(small, decays * log1p_ratio(q), select(negative, from_n, p.b - from_n))
    return log(factor) + select(small, log_size, constant(Vec(0.0)))


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    return log_copula(m, exp(z1), exp(z2))


cdef inline Jet log_cdf(Model* m, Jet z_low, Jet z_high) noexcept nogil:
    """The copula is symmetric about its centre, so this is C(1 - b, 1 - a)."""
    return log_copula(m, -log_failed_by(z_high), -log_failed_by(z_low))


cdef Vec positive_strength(Model* m) noexcept nogil:
    """For values alone, 1e-20 is independence to the last digit."""
    return maximum(Vec(1e-20), strength(m).value)


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    """The odds of a failure by z are G(1 - b) against exp(D) G(b)."""
    cdef Vec k = positive_strength(m), log_k = log(k), v = exp(z), a = exp(-exp(z_given))
    cdef Vec d = k * (exp(-v) - select(is_negative(m), 1.0 - a, a))
    return -softplus(d + log_failed_by(log_k - v) - log_failed_by(log_k + log_failed_by(z)))


cdef Vec quantile(Vec k, Vec a, Vec not_a, Vec p, Vec not_p) noexcept nogil:
    """The b at which dS/da = p, for theta = k."""
    return softplus(k * a + log(-p * expm1(-k) / (p * exp(-k * not_a) + not_p))) / k


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    """By symmetry 1 - b has a formula too, which keeps its digits."""
    cdef Vec k = positive_strength(m), p = noise[1]
    cdef Vec alive = exp(-noise[0]), failed = -expm1(-noise[0])
    cdef Mask negative = is_negative(m)
    cdef Vec a = select(negative, failed, alive), not_a = select(negative, alive, failed)
    cdef Vec b = quantile(k, a, not_a, p, 1.0 - p), not_b = quantile(k, not_a, a, 1.0 - p, p)
    z1[0], z2[0] = log(noise[0]), log(-select(b < 0.5, log(b), log1p(-not_b)))


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* working
) noexcept nogil:
    if attempt:
        return restart_dependence(tally, attempt, -3, 0, 3, working)
    # With r the correlation of u and v, asinh(theta / 4) / atanh(r) lies between 1.78 and 1.96 for
    # a theta from 1 to 40, and is somewhat greater for a negative one.
    working[0] = 1.85 * math.atanh(min(max(correlation, -0.99), 0.99))
    return True


declare(DEPENDENCE, dependence_coordinate(-RIDGE_LIMIT, RIDGE_LIMIT, 2))
