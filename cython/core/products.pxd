# Weighted sums over a sample's rows, which compare two points. A row's gain is its term at the
# first less that at the second.


# Views of one array. The matrices are square, by rows.
cdef struct Products:
    double* with_gain  # The scores at the first point times the gain,
    double* with_first  # times themselves,
    double* with_second  # and times those at the second.


cdef inline Py_ssize_t products_length(int size) noexcept nogil:
    return size * (1 + 2 * size)


cdef inline Products products_in(double* array, int size) noexcept nogil:
    return Products(array, array + size, array + size * (1 + size))
