"""Downton's model of accumulated shocks, on Weibull margins.

With u = exp(z1), v = exp(z2) and k = 1 / (1 - rho), the density of (u, v) is
k exp(-k (u + v)) I0(2 k sqrt(rho u v)). Given u, k v is a gamma variable of shape
1 + Poisson(k rho u), so its tails are Marcum's function (src/marcum.hpp).

The working coordinate of dependence is log k, from 0; k - 1 = k rho is called the odds.
Davies, Mitra and Volterman, "A bivariate Weibull distribution and its applications in reliability".
"""

from libc cimport math

from .numerics cimport (
    Mask, Scaled, any_lane, constant, expm1, lane_max, log, log_marcum, log_noncentral_density,
    marcum, minimum, quarter_sine, sqrt,
)
from .point cimport dependence_coordinate

include "weibull_margins.pxi"
include "lower_tails.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 1


cdef inline Jet log_density(Model* m, Jet z1, Jet z2) noexcept nogil:
    cdef Jet u = exp(z1), v = exp(z2), k = exp_dependence(m), odds = expm1_dependence(m)
    return z1 - u + z2 + dependence(m) + log_noncentral_density(odds * u, k * v)


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored) noexcept nogil:
    cdef Jet u = exp(z_failed), v = exp(z_censored)
    return z_failed - u + log_marcum(expm1_dependence(m) * u, exp_dependence(m) * v, False)


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    """S = exp(-u) (1 - M(k v, k rho u)) + exp(-v) M(k rho v, k u)."""
    cdef Jet u = exp(z1), v = exp(z2), k = exp_dependence(m), odds = expm1_dependence(m)
    cdef Scaled first = marcum(k * v, odds * u, True), second = marcum(odds * v, k * u, False)
    cdef Jet of_first = first.exponent - u, of_second = second.exponent - v
    cdef Vec top = maximum(of_first.value, of_second.value)
    return top + log(first.mantissa * exp(of_first - top) + second.mantissa * exp(of_second - top))


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    # Where v would underflow the probability is proportional to it.
    cdef Vec shortfall = minimum(Vec(0.0), z + 600.0), v = exp(maximum(Vec(-600.0), z))
    cdef Jet c = constant(m.expm1[DEPENDENCE] * exp(z_given)), d = constant(m.exp[DEPENDENCE] * v)
    return shortfall + log_marcum(c, d, True).value


cdef inline Vec log_cdf_by_series(Model* m, Vec z_low, Vec z_high) noexcept nogil:
    """F = E[1 - rho^min(A, B)] for A, B Poisson of means a = k u <= b = k v, summed over A."""
    cdef Vec log_a = z_low + m.working[DEPENDENCE], log_b = z_high + m.working[DEPENDENCE]
    cdef Vec a = exp(log_a), b = exp(minimum(Vec(7.0), maximum(Vec(-600.0), log_b)))
    cdef Vec rho = m.expm1[DEPENDENCE] / m.exp[DEPENDENCE], b_positive = -expm1(-b)
    # Each is relative to its first value: P(A = i), P(B = i), P(B >= i) and rho^(i - 1).
    cdef Vec a_mass = Vec(1.0), b_mass = b * exp(-b) / b_positive, b_tail = Vec(1.0)
    cdef Vec rho_power = Vec(1.0), inner = Vec(0.0), total = Vec(0.0)
    cdef double largest = lane_max(select(a < 40.0, a, Vec(0.0)))
    cdef int i
    for i in range(1, 14 + <int>(largest + 9 * math.sqrt(largest))):
        inner = inner + rho_power * b_tail
        total = total + a_mass * inner
        rho_power, b_tail = rho_power * rho, b_tail - b_mass
        a_mass, b_mass = a_mass * a * (1.0 / (i + 1)), b_mass * b * (1.0 / (i + 1))
    return z_low - a + log(total * b_positive) + minimum(Vec(0.0), log_b + 600.0)


cdef inline Vec log_cdf_by_marcum(Model* m, Vec z_low, Vec z_high) noexcept nogil:
    """F = 1 - exp(-u) + exp(-u) (1 - M(k v, k rho u)) - exp(-v) (1 - M(k rho v, k u))."""
    cdef Jet u = constant(exp(z_low)), v = constant(exp(z_high))
    cdef Vec k = m.exp[DEPENDENCE], odds = m.expm1[DEPENDENCE]
    cdef Vec gained = exp(log_marcum(k * v, odds * u, True) - u).value
    cdef Vec lost = exp(log_marcum(odds * v, k * u, True) - v).value
    return log(gained - lost - expm1(-u.value))


cdef inline Vec log_cdf(Model* m, Vec z1, Vec z2) noexcept nogil:
    cdef Vec low = minimum(z1, z2), high = maximum(z1, z2), result = Vec(0.0)
    # The closed form cancels for small k u, and the series grows long for large.
    cdef Mask near = low + m.working[DEPENDENCE] < 3.5
    if any_lane(near):
        result = log_cdf_by_series(m, low, high)
    if any_lane(~near):
        result = select(near, result, log_cdf_by_marcum(m, low, high))
    return result


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    """k v is the squared length of (sqrt(k rho u), 0) plus a normal vector, drawn in polar form."""
    cdef Vec u = noise[0], offset = sqrt(m.expm1[DEPENDENCE] * u), radius = sqrt(noise[1])
    cdef Vec sine = quarter_sine(noise[2]), gap = offset - radius
    z1[0] = log(u)
    z2[0] = log(gap * gap + 4.0 * offset * radius * sine * sine) - m.working[DEPENDENCE]


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* log_k
) noexcept nogil:
    if attempt:
        return restart_dependence(tally, attempt, 0, 2, 6, log_k)
    log_k[0] = -math.log1p(-min(max(correlation, 0.0), 0.999))
    return True


# The Hessian loses its digits as 1 - rho falls below 1e-9.
declare(DEPENDENCE, dependence_coordinate(0, 21, 2))
