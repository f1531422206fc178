from .point cimport Total
from .sample cimport Region
from .terms cimport Law

cdef enum:
    MOST_REGIONS = 128


cdef int difference_corners(
    Law* law, Region* regions, const int* rows, int count, Total* terms, int* cancelled
) noexcept nogil
