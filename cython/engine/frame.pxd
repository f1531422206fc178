from .design cimport Covariates, Design
from .sample cimport Columns


cdef Py_ssize_t times_space(Py_ssize_t count) noexcept nogil
cdef void choose_frame(
    Design* design, Columns* columns, Covariates covariates, Py_ssize_t first, Py_ssize_t count,
    double* space, double* frame,
) noexcept nogil
cdef Columns without_effects(
    Design* design, Columns* columns, Covariates covariates, const double* frame,
    const double* coefficients, Py_ssize_t first, Py_ssize_t step, Py_ssize_t count, double* space,
) noexcept nogil
