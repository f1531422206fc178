# Lower tails in closed form, for a family that includes weibull_margins.pxi and defines
#
#     Vec log_cdf(Model*, Vec z1, Vec z2)
#     Vec log_conditional_cdf(Model*, Vec z_given, Vec z)
#
# Both must keep their digits where the probability underflows. Without this file, a lower tail too
# small for differences of the survival terms is found by quadrature.

from .codes cimport NONE_FAILED, Y_FAILED
from .family cimport Task
from .numerics cimport absolute, constant, expm1, log, minimum, softplus


cdef Vec log_failed_by(Vec z) noexcept nogil:
    """log(1 - exp(-exp(z))), the chance of a failure by a log cumulative hazard of z."""
    return select(z < -40.0, z, log(-expm1(-exp(z))))


cdef Vec log_softplus(Vec x) noexcept nogil:
    return select(x < -40.0, x, log(softplus(x)))


cdef Vec log_sum(Vec log_a, Vec log_b) noexcept nogil:
    cdef Vec gap = select(log_a == log_b, Vec(0.0), absolute(log_a - log_b))
    return maximum(log_a, log_b) + softplus(-gap)


cdef inline Vec log_cdf_by_gain(Vec z1, Vec z2, Vec log_gain) noexcept nogil:
    """In positive terms, where log S = gain - u - v and the gain is not negative."""
    cdef Vec log_sf = exp(log_gain) - exp(z1) - exp(z2)
    return log_sum(log_failed_by(z1) + log_failed_by(z2), log_sf + log_failed_by(log_gain))


cdef inline Jet lower_quadrant(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    cdef Vec z1 = z_of_x(m, log_x).value, z2 = z_of_y(m, log_y).value
    return constant(log_cdf(m, minimum(Vec(600.0), z1), minimum(Vec(600.0), z2)))


cdef inline Jet x_failed_y_below(Model* m, Vec log_x, Vec log_y) noexcept nogil:
    cdef Vec z1 = z_of_x(m, log_x).value, z2 = minimum(Vec(690.0), z_of_y(m, log_y).value)
    cdef Vec log_margin = m.working[0] + z1 - exp(z1)
    return vanishing_beyond(constant(log_margin + log_conditional_cdf(m, z1, z2)), z1)


cdef void lower_tails(int pattern, Task* task) noexcept nogil:
    if pattern == NONE_FAILED:
        run_values(lower_quadrant, task, False)
    else:
        run_values(x_failed_y_below, task, pattern == Y_FAILED)


family.lower_tails = lower_tails
