from libc cimport math

from .numerics cimport Vec, absolute, maximum, softplus
from .quadrature cimport LogSum
from .terms cimport Law


cdef inline double log_of(LogSum* total) noexcept nogil:
    return total.scale + math.log(total.sums.value)


cdef inline double log_factorial(double order) noexcept nogil:
    return math.lgamma(1 + order)


cdef inline Vec log_sum(Vec log_a, Vec log_b) noexcept nogil:
    return maximum(log_a, log_b) + softplus(-absolute(log_a - log_b))


cdef double log_moment_of_waits(Law* law, double i, double j) noexcept nogil
cdef double kendall_tau(Law* law) noexcept nogil
