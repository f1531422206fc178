from .design cimport Design


cdef Py_ssize_t least_squares_space(int size) noexcept nogil
cdef int least_squares(
    Design* design, const double* moments, const double* frame, double* coefficients,
    double* inflations, double* space,
) noexcept nogil
