from .family cimport Family
from .point cimport Point
from .products cimport Products
from .sample cimport Columns, Sample


# A sample both ways. Preparing parts a row from its late entry, whose score belongs to the row's.
cdef struct Observed:
    Family* family
    Sample* sample
    Columns* columns
    Py_ssize_t first
    Py_ssize_t count


cdef void sum_products(
    Observed* observed, Point* first, Point* second, Products* products
) noexcept nogil
