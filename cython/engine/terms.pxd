from .family cimport Family, Task
from .point cimport Point, Total
from .sample cimport Rows

cdef enum:
    WIDE = 104  # The rows of a block for loops that gain from length; an odd number of cache lines.


# A family at one point, or at a point for each node of a block.
cdef struct Law:
    Family* family
    Point* point
    int order  # The number of variables to differentiate in.
    Py_ssize_t* which  # Each node's point, or NULL.
    bint given  # As in Task.
    bint rough  # Short integrals need only about six digits.


cdef inline Law laws_at(Family* family, Point* points, int order, Py_ssize_t* which) noexcept nogil:
    return Law(family, points, order, which, False, False)


cdef inline Law law_at(Family* family, Point* point, int order) noexcept nogil:
    return laws_at(family, point, order, NULL)


cdef inline Law given_x(Law* law) noexcept nogil:
    return Law(law.family, law.point, 0, law.which, True, False)


cdef inline Point* point_of_node(Law* law, int node) noexcept nogil:
    return law.point if law.which == NULL else law.point + law.which[node]


cdef inline Law law_of_node(Law* law, int node) noexcept nogil:
    return Law(law.family, point_of_node(law, node), law.order, NULL, law.given, law.rough)


cdef Task task_for(
    Law* law, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil
cdef void fill_terms(Law* law, int pattern, Task* task) noexcept nogil
cdef void terms_at(
    Law* law, int pattern, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil
cdef void term_at(
    Law* law, int pattern, double log_x, double log_y, Total* term
) noexcept nogil
cdef void lower_quadrants_at(
    Law* law, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil
cdef void add_rows(Law* law, int pattern, Rows* rows, Total* total) noexcept nogil
