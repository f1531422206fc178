from .terms cimport Law


cdef double log_moment(Law* law, double i, double j) noexcept nogil
