# Families written on Weibull margins, where z is the log cumulative hazard. The including file
# gives the terms, the draw and the start that two_margins.pxi lists, and
#
#     Jet log_cdf(Model*, Jet z_low, Jet z_high)

from .family cimport MEAN_OF_X, MEAN_OF_Y
from .numerics cimport any_lane, capped, log, log_failed_by, mean_decay

include "two_margins.pxi"


cdef inline double largest_z() noexcept nogil:
    return 690


cdef inline Jet log_margin(Jet z, Jet u, bint given) noexcept nogil:
    """The density of z, where u = exp(z); a conditional term leaves it out."""
    if given:
        return constant(Vec(0.0))
    return z - u


cdef inline Jet log_cdf_by_gain(Jet z1, Jet z2, Jet gain, Jet ratio, Vec shift) noexcept nogil:
    """In positive terms, where log S = gain - u - v and gain = ratio exp(shift) u v >= 0."""
    cdef Jet u = exp(z1), v = exp(z2)
    cdef Jet apart = mean_decay(u) * mean_decay(v) * exp(-shift)
    return z1 + z2 + shift + log(apart + ratio * mean_decay(gain) * exp(gain - u - v))


cdef inline Jet both_failed_by(Model* m, Vec log_x, Vec log_y, bint derivatives) noexcept nogil:
    """A component with a cumulative hazard of exp(4.5) = 90 has failed, to the last digit."""
    cdef Jet z1 = capped(z_of_x(m, log_x), Vec(4.5)), z2 = capped(z_of_y(m, log_y), Vec(4.5))
    cdef Jet low = select(z1.value < z2.value, z1, z2), high = select(z1.value < z2.value, z2, z1)
    if not any_lane(high.value < 4.5):
        return log_failed_by(low)
    if not derivatives:
        return log_cdf(m, constant(low.value), constant(high.value))
    return on_margins(m, log_cdf(m, variable(0, low.value), variable(1, high.value)), low, high)


cdef inline bint known_constant(Model* m, Constant wanted, Jet* found) noexcept nogil:
    if wanted == MEAN_OF_X:
        found[0] = log_weibull_mean(m, 0, coordinate(m, 1))
    elif wanted == MEAN_OF_Y:
        found[0] = log_weibull_mean(m, 2, coordinate(m, 3))
    return wanted == MEAN_OF_X or wanted == MEAN_OF_Y
