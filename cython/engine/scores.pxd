from .family cimport Family
from .point cimport MAX_PARAMETERS, Point
from .sample cimport Columns, Sample


# Weighted sums over a sample's rows, which compare two points. A row's gain is its term at the
# first less that at the second.
cdef struct Products:
    double with_gain[MAX_PARAMETERS]  # The scores at the first point times the gain,
    double with_first[MAX_PARAMETERS][MAX_PARAMETERS]  # times themselves,
    double with_second[MAX_PARAMETERS][MAX_PARAMETERS]  # and times those at the second.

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
