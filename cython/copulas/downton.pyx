"""Downton's model of accumulated shocks, on Weibull margins.

With u = exp(z1), v = exp(z2) and k = 1 / (1 - rho), the density of (u, v) is
k exp(-k (u + v)) I0(2 k sqrt(rho u v)). Given u, k v is a gamma variable of shape
1 + Poisson(k rho u), so its tails are Marcum's function (src/marcum.hpp).

The working coordinate of dependence is log k, from 0; k - 1 = k rho is called the odds.
Davies, Mitra and Volterman, "A bivariate Weibull distribution and its applications in reliability".
"""

from libc cimport math

from .numerics cimport (
    Mask, Scaled, any_lane, capped, constant, derivative, expm1, has_derivatives, lane_max, log,
    log_marcum, log_noncentral_density, marcum, maximum, minimum, quarter_sine, sqrt, trivariate,
)
from .point cimport dependence_coordinate

include "weibull_margins.pxi"

cdef enum:
    EXPONENTIALS = 2
    UNIFORMS = 1


cdef inline Jet log_density(Model* m, Jet z1, Jet z2, bint given) noexcept nogil:
    cdef Jet u = exp(z1), v = exp(z2), k = exp_dependence(m), odds = expm1_dependence(m)
    cdef Jet conditional = z2 + dependence(m) + log_noncentral_density(odds * u, k * v)
    return log_margin(z1, u, given) + conditional


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored, bint given) noexcept nogil:
    cdef Jet u = exp(z_failed), v = exp(z_censored)
    cdef Jet conditional = log_marcum(expm1_dependence(m) * u, exp_dependence(m) * v, False)
    return log_margin(z_failed, u, given) + conditional


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    """S = exp(-u) (1 - M(k v, k rho u)) + exp(-v) M(k rho v, k u)."""
    cdef Jet u = exp(z1), v = exp(z2), k = exp_dependence(m), odds = expm1_dependence(m)
    cdef Scaled first = marcum(k * v, odds * u, True), second = marcum(odds * v, k * u, False)
    cdef Jet of_first = first.exponent - u, of_second = second.exponent - v
    cdef Vec top = maximum(of_first.value, of_second.value)
    return top + log(first.mantissa * exp(of_first - top) + second.mantissa * exp(of_second - top))


cdef inline Jet log_below(Jet odds, Jet k, Jet z_given, Jet z) noexcept nogil:
    """P(V <= v | u). Where v would underflow, it is proportional to v."""
    cdef Jet above_floor = -capped(-z, Vec(300.0))
    return (z - above_floor) + log_marcum(odds * exp(z_given), k * exp(above_floor), True)


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    cdef Jet odds = constant(m.expm1[DEPENDENCE]), k = constant(m.exp[DEPENDENCE])
    return log_below(odds, k, constant(z_given), constant(z)).value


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


cdef Vec log_cdf_value(Model* m, Vec z_low, Vec z_high) noexcept nogil:
    cdef Vec result = Vec(0.0)
    # The closed form cancels for small k u, and the series grows long for large.
    cdef Mask near = z_low + m.working[DEPENDENCE] < 3.5
    if any_lane(near):
        result = log_cdf_by_series(m, z_low, z_high)
    if any_lane(~near):
        result = select(near, result, log_cdf_by_marcum(m, z_low, z_high))
    return result


cdef inline Jet log_cdf(Model* m, Jet z_low, Jet z_high) noexcept nogil:
    """The slopes of F are known, and the second derivatives follow from theirs.

    dF/dz is the density of z times the other's conditional probability. By the Hille-Hardy formula,
    dF/dlog k is u exp(-u) dM/dc at (c, d) = (k rho u, k v).
    """
    cdef Vec log_f = log_cdf_value(m, z_low.value, z_high.value)
    if not has_derivatives(z_low):
        return constant(log_f)
    cdef Jet k = exp_dependence(m), odds = expm1_dependence(m), u = exp(z_low)
    # Each is a derivative of F, over the value of F.
    cdef Jet by_low = exp(z_low - u - log_f + log_below(odds, k, z_low, z_high))
    cdef Jet by_high = exp(z_high - exp(z_high) - log_f + log_below(odds, k, z_high, z_low))
    cdef Vec d = k.value * exp(maximum(Vec(-300.0), z_high.value))
    cdef Jet below = log_marcum(variable(0, odds.value * u.value), variable(1, d), True)
    cdef Vec by_c = derivative(below, 0)
    cdef Vec by_c_twice = derivative(below, 0, 0) + by_c * by_c
    cdef Vec by_c_and_d = derivative(below, 0, 1) + by_c * derivative(below, 1)
    cdef Vec slopes[3]
    cdef Vec bends[6]
    slopes[0], slopes[1], slopes[2] = by_low.value, by_high.value, -by_low.value * by_c
    bends[0], bends[1] = derivative(by_low, 0), derivative(by_low, 1)
    bends[2], bends[3] = derivative(by_high, 1), derivative(by_low, 2)
    bends[4] = derivative(by_high, 2)
    bends[5] = -by_low.value * (by_c_twice * k.value * u.value + by_c_and_d * d)
    return log(trivariate(Vec(1.0), slopes, bends)) + log_f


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
    # rho is the correlation of u and v. The cap keeps a few pairs from starting on a narrow ridge.
    log_k[0] = -math.log1p(-min(max(correlation, 0.0), 0.999))
    return True


# The Hessian loses its digits as 1 - rho falls below 1e-9.
declare(DEPENDENCE, dependence_coordinate(0, 21, 2))
