from .family cimport Family
from .point cimport Point
from .sample cimport Columns, Region, Sample


cdef Py_ssize_t sample_space(Columns* columns, Py_ssize_t count) noexcept nogil
cdef void prepare(
    Family* family, Columns* columns, Py_ssize_t first, Py_ssize_t count, double* space,
    Sample* sample,
) noexcept nogil
cdef void take_logs(double* x, double* y, Py_ssize_t count) noexcept nogil
cdef bint is_region(Columns* columns, Py_ssize_t row) noexcept nogil
cdef void read_region(Columns* columns, Py_ssize_t row, Region* region) noexcept nogil
cdef void take_region_logs(Region* regions, Py_ssize_t count) noexcept nogil
cdef void complete_point(Point* point) noexcept nogil
