"""Frank's survival copula on Weibull margins, whose dependence takes either sign.

With a = exp(-exp(z1)) and b = exp(-exp(z2)), the margins' reliabilities,
S = -log(1 + expm1(-theta a) expm1(-theta b) / expm1(-theta)) / theta.

For either sign let k = |theta| and G(t) = (1 - exp(-k t)) / k. The mass gathers about the line
b = a, or b = 1 - a for a negative theta; let `lead` be k times the height of b over that line. Then

    dS/da = exp(lead) G(b) / N,   density = exp(lead) G(1) / N^2,   N = exp(lead) G(b) + G(1 - b),

in which nothing cancels and theta = 0 is an ordinary point.

The working coordinate of dependence is asinh(theta / 4).
"""

from libc cimport math

from .numerics cimport (
    Mask, absolute, constant, expm1, log, log1p, log1p_ratio, log_quotient, mean_decay, softplus,
)
from .point cimport dependence_coordinate

include "weibull_margins.pxi"
include "lower_tails.pxi"

cdef enum:
    EXPONENTIALS = 1
    UNIFORMS = 1


cdef struct Parts:
    Jet k
    Jet whole  # G(1)
    Jet u
    Jet v
    Jet a
    Jet b
    Jet lead
    Jet rise  # max(lead, 0)
    Jet b_decay  # G(b) / b
    Jet total  # N exp(-rise)


cdef inline Mask is_negative(Model* m) noexcept nogil:
    return m.working[DEPENDENCE] < 0.0


cdef inline Jet strength(Model* m) noexcept nogil:
    """|theta|, continued from the side on which theta lies."""
    cdef Vec inverse = 1.0 / m.exp[DEPENDENCE], slope = 2.0 * (m.exp[DEPENDENCE] + inverse)
    cdef Vec k = absolute(2.0 * m.expm1[DEPENDENCE] * (1.0 + inverse))
    return chain(dependence(m), k, select(is_negative(m), -slope, slope), k)


cdef inline void split(Model* m, Jet z1, Jet z2, Parts* p) noexcept nogil:
    cdef Jet zero = constant(Vec(0.0))
    p.k = strength(m)
    p.whole = mean_decay(p.k)
    p.u, p.v = exp(z1), exp(z2)
    p.a, p.b = exp(-p.u), exp(-p.v)
    p.lead = p.k * (p.b - select(is_negative(m), 1.0 - p.a, p.a))
    p.b_decay = mean_decay(p.k * p.b)
    cdef Mask above = p.lead.value > 0.0
    cdef Jet lower = p.b * p.b_decay, upper = (1.0 - p.b) * mean_decay(p.k * (1.0 - p.b))
    cdef Jet damping = exp(select(above, -p.lead, p.lead))
    p.rise = select(above, p.lead, zero)
    p.total = select(above, lower, upper) + damping * select(above, upper, lower)


cdef inline Jet log_density(Model* m, Jet z1, Jet z2) noexcept nogil:
    cdef Parts p
    split(m, z1, z2, &p)
    return z1 - p.u + z2 - p.v + (p.lead - 2.0 * p.rise) + log_quotient(p.whole, p.total * p.total)


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored) noexcept nogil:
    cdef Parts p
    split(m, z_failed, z_censored, &p)
    return z_failed - p.u - p.v + (p.lead - p.rise) + log_quotient(p.b_decay, p.total)


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    """S = -log(1 + q) / theta: in proportion to q where that is small, and otherwise from N."""
    cdef Parts p
    split(m, z1, z2, &p)
    cdef Mask negative = is_negative(m)
    cdef Jet log_size = select(negative, p.lead, constant(Vec(0.0))) - (p.u + p.v)
    cdef Jet decays = mean_decay(p.k * p.a) * p.b_decay / p.whole
    cdef Jet q = select(negative, p.k, -p.k) * exp(log_size) * decays
    cdef Jet spread = (p.rise + log_quotient(p.total, p.whole)) / p.k
    cdef Mask small = (q.value > -0.5) & (q.value < 1.0)
    cdef Jet factor = select(small, decays * log1p_ratio(q), select(negative, spread, p.b - spread))
    return log(factor) + select(small, log_size, constant(Vec(0.0)))


cdef Vec positive_strength(Model* m) noexcept nogil:
    """For values alone, 1e-20 is independence to the last digit."""
    return maximum(Vec(1e-20), strength(m).value)


cdef Vec log_odds_below(Model* m, Vec z_given, Vec z) noexcept nogil:
    """Of a failure by z, given the other's: G(1 - b) against exp(lead) G(b)."""
    cdef Vec k = positive_strength(m), log_k = log(k), v = exp(z), a = exp(-exp(z_given))
    cdef Vec lead = k * (exp(-v) - select(is_negative(m), 1.0 - a, a))
    return log_failed_by(log_k + log_failed_by(z)) - log_failed_by(log_k - v) - lead


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    return -softplus(-log_odds_below(m, z_given, z))


cdef inline Vec log_cdf(Model* m, Vec z1, Vec z2) noexcept nogil:
    """The copula is symmetric about its centre, so this is S at 1 - a and 1 - b: log(1 + q) / k."""
    cdef Vec k = positive_strength(m), log_k = log(k)
    cdef Vec log_not_a = log_failed_by(z1), log_not_b = log_failed_by(z2), not_a = exp(log_not_a)
    cdef Vec log_q = log_failed_by(log_k + log_not_a) + select(
        is_negative(m),
        log_failed_by(log_k + log_not_b) - log_failed_by(log_k) + k * (not_a - exp(-exp(z2))),
        log_conditional_cdf(m, z1, z2) + k * not_a,
    )
    return log_softplus(log_q) - log_k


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
    working[0] = 1.85 * math.atanh(min(max(correlation, -0.99), 0.99))
    return True


declare(DEPENDENCE, dependence_coordinate(-RIDGE_LIMIT, RIDGE_LIMIT, 2))
