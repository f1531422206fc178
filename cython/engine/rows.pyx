"""The log-likelihood of each row as it was given, with its score: no row is merged or moved."""

from libc.string cimport memset

from .codes cimport BOTH_FAILED, NONE_FAILED
from .point cimport JET_SIZE, Total, padded
from .prepare cimport is_region, read_region, take_logs, take_region_logs
from .quadrature cimport NODES
from .regions cimport region_terms
from .sample cimport Region, Span, is_exact
from .terms cimport terms_at

cdef enum:
    REGIONS = BOTH_FAILED + 1  # The list of rows that follows those of the four patterns.


cdef void add_pattern(
    Law* law, int pattern, const double* x, const double* y, const int* rows, int count,
    double sign, double* out,
) noexcept nogil:
    """Either column of times may be NULL for zeros."""
    cdef double log_x[NODES]
    cdef double log_y[NODES]
    cdef double jets[JET_SIZE * NODES]
    cdef Py_ssize_t which[NODES]
    cdef Law block = law[0]
    cdef int first = 0, size, node, row, k
    cdef bint tied
    block.which = <Py_ssize_t*>NULL if law.which == NULL else &which[0]
    while first < count:
        size = min(count - first, <int>NODES)
        for node in range(padded(size)):
            row = rows[first + min(node, size - 1)]
            log_x[node], log_y[node] = 0 if x == NULL else x[row], 0 if y == NULL else y[row]
            which[node] = 0 if law.which == NULL else law.which[row]
        take_logs(log_x, log_y, padded(size))
        terms_at(&block, pattern, log_x, log_y, size, jets)
        for node in range(size):
            tied = law.family.joint_failures and pattern == BOTH_FAILED
            tied &= log_x[node] == log_y[node]
            jets[node] -= log_x[node] if pattern & 1 else 0
            jets[node] -= log_y[node] if pattern & 2 and not tied else 0
            for k in range(1 + law.order):
                out[rows[first + node] * (1 + law.order) + k] += sign * jets[k * NODES + node]
        first += NODES


cdef void write_regions(
    Law* law, Columns* columns, Py_ssize_t first, const int* rows, int count, double* out
) noexcept nogil:
    cdef Region regions[MOST_ROWS]
    cdef Total terms[MOST_ROWS]
    cdef Py_ssize_t which[MOST_ROWS]
    cdef Law block = law[0]
    cdef Span* spans
    cdef int node, k
    block.which = <Py_ssize_t*>NULL if law.which == NULL else &which[0]
    for node in range(count):
        read_region(columns, first + rows[node], &regions[node])
        which[node] = 0 if law.which == NULL else law.which[rows[node]]
    take_region_logs(regions, count)
    region_terms(&block, regions, count, terms)
    for node in range(count):
        spans = regions[node].span
        for k in range(0 if regions[node].outside else 2):
            terms[node].value -= spans[k].lower if is_exact(&spans[k]) else 0
        for k in range(1 + law.order):
            out[rows[node] * (1 + law.order) + k] = (<double*>&terms[node])[k]


cdef inline const double* from_row(const double* column, Py_ssize_t first) noexcept nogil:
    return column if column == NULL else column + first


cdef void row_terms(
    Law* law, Columns* columns, Py_ssize_t first, int count, double* out
) noexcept nogil:
    """For up to MOST_ROWS rows from `first` on: the term, then `law.order` derivatives.

    `law.which` counts from `first` too.
    """
    cdef int rows[REGIONS + 1][MOST_ROWS]
    cdef int sizes[REGIONS + 1]
    cdef bint plain = columns.x_upper == NULL and columns.unclaimed == NULL
    cdef const double* x = columns.x + first
    cdef const double* y = columns.y + first
    cdef int row, pattern
    memset(sizes, 0, sizeof(sizes))
    memset(out, 0, count * (1 + law.order) * sizeof(double))
    for row in range(count):
        pattern = columns.x_event[first + row] + 2 * columns.y_event[first + row]
        pattern = REGIONS if not plain and is_region(columns, first + row) else pattern
        rows[pattern][sizes[pattern]] = row
        sizes[pattern] += 1
    write_regions(law, columns, first, rows[REGIONS], sizes[REGIONS], out)
    for pattern in range(BOTH_FAILED + 1):
        add_pattern(law, pattern, x, y, rows[pattern], sizes[pattern], 1, out)
    if columns.x_entry != NULL or columns.y_entry != NULL:
        for row in range(count):
            rows[0][row] = row
        x, y = from_row(columns.x_entry, first), from_row(columns.y_entry, first)
        add_pattern(law, NONE_FAILED, x, y, rows[0], count, -1, out)
