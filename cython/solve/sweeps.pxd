from .box cimport Box
from .regressed cimport Regressed


cdef Py_ssize_t sweep_space(int size) noexcept nogil
cdef void refine_pilot(
    Regressed* regressed, Box* box, Py_ssize_t parts, double* at, double* space
) noexcept nogil
