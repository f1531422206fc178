"""The Gaussian copula, on lognormal margins: z1 and z2 are normal, with the correlation rho.

Given z1, the score (z2 - rho z1) / sqrt(1 - rho^2) is standard normal. The tails are those of
src/normal.hpp, and the lower ones are the upper ones of -z1 and -z2.

The working coordinate of dependence is atanh(rho).
"""

from libc cimport math

from .numerics cimport (
    LOG_ROOT_TWO_PI, Correlation, absolute, capped, log, log_normal_orthant, log_normal_tail,
    quarter_sine, sqrt,
)
from .point cimport dependence_coordinate

include "two_margins.pxi"

cdef enum:
    EXPONENTIALS = 1
    UNIFORMS = 1


cdef inline double largest_z() noexcept nogil:
    return 1e150


cdef inline Correlation correlation_of(Model* m) noexcept nogil:
    return Correlation(m.exp[DEPENDENCE], m.expm1[DEPENDENCE])


cdef inline Jet conditional_score(Model* m, Jet z_given, Jet z) noexcept nogil:
    return correlation_of(m).score(z_given, z, dependence(m))


cdef inline Jet log_normal(Jet z, bint left_out) noexcept nogil:
    if left_out:
        return constant(Vec(0.0))
    return -0.5 * z * z - LOG_ROOT_TWO_PI


cdef inline Jet log_density(Model* m, Jet z1, Jet z2, bint given) noexcept nogil:
    cdef Correlation rho = correlation_of(m)
    cdef Jet log_slope = log(chain(dependence(m), rho.cosh, rho.sinh, rho.cosh))
    return log_normal(z1, given) + log_normal(conditional_score(m, z1, z2), False) + log_slope


cdef inline Jet log_one_failed(Model* m, Jet z_failed, Jet z_censored, bint given) noexcept nogil:
    return log_normal(z_failed, given) + log_normal_tail(conditional_score(m, z_failed, z_censored))


cdef inline Jet log_survival(Model* m, Jet z1, Jet z2) noexcept nogil:
    return log_normal_orthant(z1.value, z2.value, correlation_of(m))


cdef inline Jet both_failed_by(Model* m, Vec log_x, Vec log_y, bint derivatives) noexcept nogil:
    cdef Vec certain = Vec(1e140)
    cdef Jet z1 = -capped(z_of_x(m, log_x), certain), z2 = -capped(z_of_y(m, log_y), certain)
    return on_margins(m, log_survival(m, z1, z2), z1, z2)


cdef inline Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    return log_normal_tail(-conditional_score(m, constant(z_given), constant(z))).value


cdef inline bint known_constant(Model* m, Constant wanted, Jet* found) noexcept nogil:
    return False


cdef inline void draw_margins(Model* m, Vec* noise, Vec* z1, Vec* z2) noexcept nogil:
    """Box and Muller's polar form, from the sine and cosine of half the angle."""
    cdef Correlation rho = correlation_of(m)
    cdef Vec radius = sqrt(2.0 * noise[0]), turn = 2.0 * noise[1] - 1.0
    cdef Vec sine = quarter_sine(absolute(turn)), cosine = quarter_sine(1.0 - absolute(turn))
    cdef Vec across = 2.0 * radius * cosine * select(turn < 0.0, -sine, sine)
    z1[0] = radius * (cosine - sine) * (cosine + sine)
    z2[0] = (rho.sinh * z1[0] + across) / rho.cosh


cdef bint start_dependence(
    Tally* tally, double correlation, int attempt, double* working
) noexcept nogil:
    if attempt:
        return restart_dependence(tally, attempt, -2.5, 0, 2.5, working)
    # The correlation of the cumulative hazards is a little below a positive rho, and never below
    # 1 - pi^2 / 6 = -0.645.
    correlation *= 1.5 if correlation < 0 else 1
    working[0] = 1.1 * math.atanh(min(max(correlation, -0.9), 0.99))
    return True


declare(DEPENDENCE, dependence_coordinate(-RIDGE_LIMIT, RIDGE_LIMIT, 2))
