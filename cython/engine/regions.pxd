from .point cimport Total
from .sample cimport Region
from .terms cimport Law


cdef void region_terms(Law* law, Region* regions, Py_ssize_t count, Total* terms) noexcept nogil
cdef void region_term(Law* law, Region* region, Total* term) noexcept nogil
cdef void add_regions(Law* law, Region* regions, Py_ssize_t count, Total* total) noexcept nogil
