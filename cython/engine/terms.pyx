"""A family's four terms at any pair of times.

A family with `ordered_terms` gives a formula only while the order of the failures is known. When a
component is censored before the other's time, it may have failed in between and changed the other's
hazard; that case is an integral of the family's own terms, and it is added here.
"""

from .codes cimport BOTH_FAILED, X_FAILED
from .numerics cimport LANES, Vec, lane_sum, load
from .point cimport JET_SIZE, LOG_ZERO, PADDING
from .quadrature cimport NODES, Integrand, LogSum, add_integral, add_term, clear, take_log


# A line along which one component's failure time varies, or both when `axis` is DIAGONAL.
cdef struct Line:
    Law* law
    int pattern
    int axis
    double other

cdef enum:
    DIAGONAL = 2


cdef inline Task task_for(
    Law* law, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil:
    return Task(law.point, NULL, log_x, log_y, count, jets, NODES if law.order else 0)


cdef void along_line(const void* context, const double* nodes, double* jets) noexcept nogil:
    cdef Line* line = <Line*>context
    cdef double other[NODES]
    cdef int node
    for node in range(NODES):
        other[node] = line.other
    cdef const double* log_x = nodes if line.axis != 1 else <const double*>other
    cdef const double* log_y = nodes if line.axis != 0 else <const double*>other
    cdef Task task = task_for(line.law, log_x, log_y, NODES, jets)
    line.law.family.terms(line.pattern, &task)


cdef void add_unseen_failure(
    Law* law, int pattern, double log_x, double log_y, double* jet, int stride
) noexcept nogil:
    cdef int axis = log_y < log_x, entries = JET_SIZE if law.order else 1, k
    cdef Line line = Line(law, pattern | 1 << axis, axis, max(log_x, log_y))
    cdef Integrand integrand = Integrand(along_line, &line, law.order, 0, 0)
    cdef LogSum total
    cdef Total term
    for k in range(entries):
        (<double*>&term)[k] = jet[k * stride]
    law.family.extent(law.point, axis, &integrand.bulk, &integrand.spread)
    clear(&total)
    add_integral(&total, &integrand, min(log_x, log_y), line.other, 0)
    add_term(&total, 1, &term, law.order)
    take_log(&total, law.order, &term)
    for k in range(entries):
        jet[k * stride] = (<double*>&term)[k]


cdef void evaluate(Family* family, int pattern, Task* task) noexcept nogil:
    cdef Law law = Law(family, task.points, family.size if task.stride else 0)
    cdef Py_ssize_t row
    cdef double x, y
    family.terms(pattern, task)
    if not family.ordered_terms or pattern == BOTH_FAILED:
        return
    for row in range(task.count):
        x, y = task.log_x[row], task.log_y[row]
        if (x < y and not pattern & 1) or (y < x and not pattern & 2):
            if task.which != NULL:
                law.point = task.points + task.which[row]
            add_unseen_failure(&law, pattern, x, y, task.out + row, task.stride)


cdef void terms_at(
    Law* law, int pattern, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil:
    """Up to NODES terms, as JET_SIZE rows of NODES numbers."""
    cdef Task task = task_for(law, log_x, log_y, count, jets)
    evaluate(law.family, pattern, &task)


cdef void term_at(
    Law* law, int pattern, double log_x, double log_y, Total* term
) noexcept nogil:
    cdef double x[PADDING]
    cdef double y[PADDING]
    cdef double jets[JET_SIZE * NODES]
    cdef int k
    for k in range(PADDING):
        x[k], y[k] = log_x, log_y
    terms_at(law, pattern, x, y, 1, jets)
    for k in range(JET_SIZE):
        (<double*>term)[k] = jets[k * NODES] if law.order or k == 0 else 0


cdef void add_rows(Law* law, int pattern, Rows* rows, Total* total) noexcept nogil:
    cdef double jets[JET_SIZE * NODES]
    cdef Vec sums[JET_SIZE]
    cdef Vec weight
    cdef Py_ssize_t first = 0
    cdef int count, row, k
    for k in range(JET_SIZE):
        sums[k] = Vec(0.0)
    while first < rows.count:
        count = min(rows.count - first, <Py_ssize_t>NODES)
        terms_at(law, pattern, rows.log_x + first, rows.log_y + first, count, jets)
        for row in range((count + LANES - 1) // LANES):
            weight = load(rows.weight + first + row * LANES)
            for k in range(JET_SIZE):
                sums[k] = sums[k] + weight * load(jets + k * NODES + row * LANES)
        first += NODES
    for k in range(JET_SIZE):
        (<double*>total)[k] += lane_sum(sums[k])


cdef double log_x_fails_first(Family* family, Point* point) noexcept nogil:
    """log P(X < Y): X fails at some time, and Y outlives it."""
    cdef Law law = Law(family, point, 0)
    cdef Line line = Line(&law, X_FAILED, DIAGONAL, 0)
    cdef Integrand integrand = Integrand(along_line, &line, 0, 0, 0)
    cdef double bulk, spread
    cdef LogSum total
    cdef Total result
    family.extent(point, 0, &integrand.bulk, &integrand.spread)
    family.extent(point, 1, &bulk, &spread)
    # Seven spreads above its bulk, a component survives with probability exp(-1000).
    cdef double upper = min(integrand.bulk + 7 * integrand.spread, bulk + 7 * spread)
    integrand.bulk = min(integrand.bulk, bulk)
    clear(&total)
    add_integral(&total, &integrand, LOG_ZERO, upper, 0)
    take_log(&total, 0, &result)
    return result.value
