from .sample cimport Columns
from .terms cimport Law

cdef enum:
    MOST_ROWS = 256


cdef void row_terms(
    Law* law, Columns* columns, Py_ssize_t first, int count, double* out
) noexcept nogil
