from .family cimport Family, Task
from .patches cimport OWN_RULES, Rules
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
    Rules rules

# A line along which the failure time of the component `axis` varies.
cdef struct Line:
    Law* law
    int pattern
    int axis
    double other

cdef enum:
    LOWER_QUADRANT = -1  # As a line's pattern.


cdef inline Law laws_at(Family* family, Point* points, int order, Py_ssize_t* which) noexcept nogil:
    return Law(family, points, order, which, False, OWN_RULES)


cdef inline Law law_at(Family* family, Point* point, int order) noexcept nogil:
    return laws_at(family, point, order, NULL)


cdef inline Law given_x(Law* law) noexcept nogil:
    return Law(law.family, law.point, 0, law.which, True, OWN_RULES)


cdef inline Point* point_of_node(Law* law, int node) noexcept nogil:
    return law.point if law.which == NULL else law.point + law.which[node]


cdef inline Law law_of_node(Law* law, int node) noexcept nogil:
    return Law(law.family, point_of_node(law, node), law.order, NULL, law.given, law.rules)


cdef Task task_for(
    Law* law, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil
cdef void along_line(const void* line, const double* nodes, double* jets) noexcept nogil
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
