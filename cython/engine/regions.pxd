from .point cimport Total
from .sample cimport Region
from .terms cimport Law


cdef void region_term(Law* law, Region* region, Total* term) noexcept nogil
