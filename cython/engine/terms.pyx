"""A family's four terms and its lower quadrant, at a block of up to NODES pairs of times.

A block of jets is JET_SIZE rows of NODES numbers. Its times are valid up to a whole vector.

A family with `ordered_terms` gives a formula only while the order of the failures is known. When a
component is censored before the other's time, it may have failed in between and changed the other's
hazard; that case is an integral of the family's own terms, and it is added here.
"""

from libc.math cimport INFINITY, M_LN2

from .codes cimport BOTH_FAILED
from .numerics cimport (
    LANES, Vec, exp, lane_sum, load, log1p, maximum, minimum, mix, select, store,
)
from .patches cimport AT, BEYOND, Patch, integrate_patches
from .point cimport JET_SIZE, LOG_ZERO, PADDING, entries_of, padded
from .quadrature cimport (
    NODES, Integrand, LogSum, add_integral, clear, integrand_of, lay_line, read_node, take_log,
    write_node,
)
from .sample cimport Span


cdef Task task_for(
    Law* law, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil:
    return Task(
        law.point, law.which, log_x, log_y, count, jets, NODES if law.order else 0, law.given
    )


cdef void along_line(const void* context, const double* nodes, double* jets) noexcept nogil:
    cdef Line* line = <Line*>context
    cdef double times[2][NODES]
    lay_line(times, line.axis, nodes, line.other)
    cdef Task task = task_for(line.law, times[0], times[1], NODES, jets)
    if line.pattern == LOWER_QUADRANT:
        line.law.family.lower_quadrant(line.law.family, line.axis, &task)
    else:
        line.law.family.terms(line.law.family, line.pattern, &task)


cdef void add_line(
    LogSum* total, Line line, double lower, double upper, double log_factor
) noexcept nogil:
    cdef Integrand integrand = integrand_of(along_line, &line, line.law.order)
    line.law.family.extent(line.law.point, line.axis, &integrand.bulk, &integrand.spread)
    add_integral(total, &integrand, lower, upper, log_factor)


cdef void add_to_terms(Task* task, int order, Patch** patches) noexcept nogil:
    """Add each node's patch, if it has one, to its term. Both are logarithms."""
    cdef double pair[JET_SIZE][2][LANES]
    cdef Vec masses[2]
    cdef Vec sums[JET_SIZE]
    cdef Vec own, added, top, lesser
    cdef double* jet
    cdef int entries = entries_of(order), first = 0, lane, k
    while first < task.count:
        jet = task.out + first
        for k in range(entries):
            store(pair[k][0], load(jet + k * task.stride))
        for lane in range(LANES):
            pair[0][1][lane] = -INFINITY
            if first + lane < task.count and patches[first + lane] != NULL:
                for k in range(entries):
                    pair[k][1][lane] = (<double*>&patches[first + lane].term)[k]
        own, added = load(pair[0][0]), load(pair[0][1])
        top = maximum(own, added)
        lesser = exp(select(added > -INFINITY, minimum(added, own) - top, Vec(0.0)))
        masses[0] = select(own == top, Vec(1.0), lesser)
        masses[1] = select(own == top, lesser, Vec(1.0))
        mix(pair[0][0], 2 * LANES, LANES, masses, 2, 1.0 + lesser, order, sums)
        sums[0] = top + log1p(lesser)
        for k in range(entries):
            store(jet + k * task.stride, select(added == Vec(-INFINITY), load(pair[k][0]), sums[k]))
        first += LANES


cdef void add_unseen(Law* law, int pattern, Task* task) noexcept nogil:
    """To each term, the chance that its censored component failed first, after its watch ended."""
    cdef Patch patches[WIDE]
    cdef Patch* of_node[WIDE]
    cdef Law own = Law(law.family, task.points, law.order, NULL, law.given, law.rules)
    cdef Point* points = <Point*>NULL if task.which == NULL else task.points
    cdef Patch* patch
    cdef LogSum total
    cdef double x, y
    cdef int count = 0, node, axis
    for node in range(task.count):
        x, y = task.log_x[node], task.log_y[node]
        of_node[node] = NULL
        if (x < y and not pattern & 1) or (y < x and not pattern & 2):
            patch = of_node[node] = &patches[count]
            patch.point = task.points + (0 if task.which == NULL else task.which[node])
            patch.axis, patch.other = y < x, AT if pattern else BEYOND
            x, y = min(x, y), max(x, y)
            patch.along, patch.across = Span(x, y, 0), Span(y, y, 0)
            patch.follows = patch.done = False
            count += 1
    if count == 0:
        return
    if not law.given:
        integrate_patches(law.family, points, law.order, law.rules, patches, count)
    for node in range(task.count):
        patch = of_node[node]
        if patch != NULL and not patch.done:
            own.point, axis = patch.point, task.log_y[node] < task.log_x[node]
            x, y = patch.along.lower, patch.along.upper
            clear(&total)
            add_line(&total, Line(&own, pattern | 1 << axis, axis, y), x, y, 0)
            take_log(&total, law.order, &patch.term)
    add_to_terms(task, law.order, of_node)


cdef void fill_terms(Law* law, int pattern, Task* task) noexcept nogil:
    """Up to WIDE of them, at the task's own points and stride."""
    law.family.terms(law.family, pattern, task)
    if law.family.ordered_terms and pattern != BOTH_FAILED:
        add_unseen(law, pattern, task)


cdef void terms_at(
    Law* law, int pattern, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil:
    cdef Task task = task_for(law, log_x, log_y, count, jets)
    fill_terms(law, pattern, &task)


cdef void lower_quadrants_at(
    Law* law, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil:
    """log P(X <= x, Y <= y)."""
    cdef Task task = task_for(law, log_x, log_y, count, jets)
    cdef Law own
    cdef LogSum total
    cdef Total term
    cdef double x, y
    cdef bint alike
    cdef int node
    if not law.family.ordered_terms:
        law.family.lower_quadrant(law.family, 0, &task)
        return
    for node in range(padded(count)):
        if node < count:
            own, x, y = law_of_node(law, node), log_x[node], log_y[node]
            alike = law.family.exchangeable and x == y
            clear(&total)
            add_line(&total, Line(&own, LOWER_QUADRANT, 0, y), LOG_ZERO, min(x, y), M_LN2 * alike)
            if not alike:
                add_line(&total, Line(&own, LOWER_QUADRANT, 1, x), LOG_ZERO, min(x, y), 0)
            take_log(&total, law.order, &term)
        write_node(jets, node, law.order, &term)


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
    read_node(jets, 0, law.order, term)


cdef void add_rows(Law* law, int pattern, Rows* rows, Total* total) noexcept nogil:
    cdef double jets[JET_SIZE * WIDE]
    cdef Task task = Task(law.point, NULL, NULL, NULL, 0, &jets[0], WIDE, False)
    cdef Vec sums[JET_SIZE]
    cdef Vec weight
    cdef Py_ssize_t first
    cdef int entries = entries_of(law.family.size), row, k
    for k in range(JET_SIZE):
        sums[k] = Vec(0.0)
    first = 0
    while first < rows.count:
        task.log_x, task.log_y = rows.log_x + first, rows.log_y + first
        task.count = min(rows.count - first, <Py_ssize_t>WIDE)
        fill_terms(law, pattern, &task)
        row = 0
        while row < task.count:
            weight = load(rows.weight + first + row)
            for k in range(entries):
                sums[k] = sums[k] + weight * load(jets + k * WIDE + row)
            row += LANES
        first += WIDE
    for k in range(entries):
        (<double*>total)[k] += lane_sum(sums[k])
