from .newton cimport Outcome


cdef class Callback:
    cdef int size
    cdef object function, centre, error


cdef void blank_without_maximum(Outcome* outcome, int size) noexcept nogil
cdef object as_array(const double* values, int count)
cdef bint evaluate_in_python(void* context, const double* working, double* jet) noexcept with gil
