from .point cimport Total
from .sample cimport Region
from .terms cimport Law


cdef void integrate_region(Law* law, Region* region, Total* term) noexcept nogil
