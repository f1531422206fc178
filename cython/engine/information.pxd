from .family cimport Family
from .plan cimport Plan
from .point cimport Point


cdef void add_information(Family* family, Point* point, Plan* plan, double* out) noexcept nogil
