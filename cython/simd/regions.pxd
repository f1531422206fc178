from .model cimport Region, Total
from .terms cimport Law


cdef void region_term(Law* law, Region* region, Total* term) noexcept nogil
