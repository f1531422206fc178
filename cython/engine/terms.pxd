from .family cimport Family, Task
from .point cimport Point, Total
from .sample cimport Rows


# A family at one point, and the number of variables to differentiate in.
cdef struct Law:
    Family* family
    Point* point
    int order


cdef void evaluate(Family* family, int pattern, Task* task) noexcept nogil
cdef void terms_at(
    Law* law, int pattern, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil
cdef void term_at(
    Law* law, int pattern, double log_x, double log_y, Total* term
) noexcept nogil
cdef void add_rows(Law* law, int pattern, Rows* rows, Total* total) noexcept nogil
cdef double log_x_fails_first(Family* family, Point* point) noexcept nogil
