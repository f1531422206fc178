# Copulas that can also join distribution functions, as the law of 1 / X and 1 / Y. A censored life
# is then in the copula's lower tail, so in place of log_conditional_cdf the including file gives
#
#     Jet log_conditional_hazard(Model*, Jet z_given, Jet z)
#
# which is the log cumulative hazard at z, given a failure at z_given.

from .numerics cimport Mask, log1p_ratio

include "weibull_margins.pxi"


cdef inline Jet log_softplus(Jet x) noexcept nogil:
    cdef Mask below = x.value < 0.0
    cdef Jet odds = exp(select(below, x, -x)), ratio = log1p_ratio(odds)
    return select(below, x, constant(Vec(0.0))) + log(select(below, ratio, x + odds * ratio))


cdef inline Jet log_weighted_sum(Jet weight, Jet log_a, Jet log_b) noexcept nogil:
    """log(weight a + b). At a weight of 0 only the derivatives have a / b, which may overflow."""
    cdef Mask a_larger = weight.value * exp(log_a.value - log_b.value) > 1.0
    cdef Jet ratio = exp(capped(select(a_larger, log_b - log_a, log_a - log_b), Vec(300.0)))
    cdef Jet rest = select(a_larger, weight + ratio, 1.0 + weight * ratio)
    return select(a_larger, log_a, log_b) + log(rest)


cdef Vec log_conditional_cdf(Model* m, Vec z_given, Vec z) noexcept nogil:
    return log_failed_by(log_conditional_hazard(m, constant(z_given), constant(z)).value)


cdef inline Jet x_failed_y_before(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Jet z1 = z_of_x(m, log_x), z2 = z_of_y(m, log_y), own = variable(0, z1.value)
    cdef Jet below = log_failed_by(log_conditional_hazard(m, own, variable(1, z2.value)))
    return on_margins(m, log_margin(own, exp(own), given) + below, z1, z2) + coordinate(m, 0)


cdef inline Jet slice_value(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Jet z1 = z_of_x(m, log_x)
    cdef Vec below = log_conditional_cdf(m, z1.value, z_of_y(m, log_y).value)
    return log_margin(z1, exp(z1), given) + below + coordinate(m, 0)


cdef void slice_jets(
    int pattern, Model* m, Task* task, const double* weight, Vec* sums
) noexcept nogil:
    run_jets(x_failed_y_before, m, task, NULL, NULL)


cdef void lower_slice(int axis, Task* task) noexcept nogil:
    if task.stride:
        store_jets(slice_jets, X_FAILED, task, axis)
    else:
        run_values(slice_value, task, axis)


family.lower_slice = lower_slice
