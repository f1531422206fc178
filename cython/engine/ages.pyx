"""A large fleet's reliabilities, from a table over age.

In most rows both components work and are of one age. Under one law and for one horizon, the answer
is then a smooth function of that age alone, and may cost an integral. The leading bits of an age
name one of 16 pieces of its octave. A piece is computed at Chebyshev's nodes when it is first met,
and serves only if its series has died out half way. All other rows are left to the caller.
"""

from libc.math cimport M_PI, cos, exp, fabs
from libc.string cimport memcpy, memset

from .point cimport JET_SIZE
from .quadrature cimport NODES
from .remaining cimport Units, gather_units, log_remaining

cdef enum:
    WITHIN = 48  # The bits of a float that lie within a piece.

cdef double waves[NODES][NODES]  # Each Chebyshev polynomial at each node.


cdef inline long long bits_of(double age) noexcept nogil:
    cdef long long bits
    memcpy(&bits, &age, sizeof(double))
    return bits


cdef inline double start_of(long long leading) noexcept nogil:
    cdef double age
    leading <<= WITHIN
    memcpy(&age, &leading, sizeof(double))
    return age


cdef void begin_table(AgeTable* table, Law* law, Life life, double log_t) noexcept nogil:
    """It reaches 16 octaves to either side of the horizon."""
    table.law, table.life, table.log_t = law, life, log_t
    table.first = (bits_of(exp(max(-600.0, min(log_t, 600.0)))) >> WITHIN) - PIECES // 2
    memset(table.fits, 0, sizeof(table.fits))


cdef Fit fit_piece(AgeTable* table, int piece) noexcept nogil:
    cdef double start = start_of(table.first + piece), end = start_of(table.first + piece + 1)
    cdef double ages[NODES]
    cdef double log_t[NODES]
    cdef double found[JET_SIZE * NODES]
    cdef unsigned char events[NODES]
    cdef Py_ssize_t rows[NODES]
    cdef Columns columns
    cdef Units units
    cdef double term, rest = 0
    cdef int node, k
    memset(&columns, 0, sizeof(Columns))
    columns.x = columns.y = &ages[0]
    columns.x_event = columns.y_event = &events[0]
    for node in range(NODES):
        ages[node] = start + (end - start) * (1 + waves[1][node]) / 2
        log_t[node], events[node], rows[node] = table.log_t, False, node
    gather_units(table.law, table.life, &columns, rows, NODES, &units)
    log_remaining(table.law, &units, log_t, NODES, False, found)
    for k in range(NODES):
        term = 0
        for node in range(NODES):
            term += waves[k][node] * (found[node] - found[0])
        if k < TERMS:
            table.series[piece][k] = term * 2 / NODES if k else found[0] + term / NODES
        else:
            rest += fabs(term) * 2 / NODES
    # As good as an integral, and for a small risk nearly to the last digit of 1.
    return SMOOTH if rest < 1e-14 + 1e-11 * min(-found[0], 1.0) else ROUGH


cdef inline double sum_series(const double* series, double at) noexcept nogil:
    """By Clenshaw's recurrence."""
    cdef double last = 0, before = 0
    cdef int k
    for k in range(TERMS - 1, 0, -1):
        last, before = 2 * at * last + (series[k] - before), last
    return at * last + (series[0] - before)


cdef int look_up(
    AgeTable* table, Columns* columns, Py_ssize_t* rows, int count, double* out
) noexcept nogil:
    """Write out[row] for the rows that it can. Only the others stay listed; gives their number."""
    cdef long long bits, piece, width = <long long>1 << WITHIN
    cdef Py_ssize_t row
    cdef int left = 0, k
    for k in range(count):
        row = rows[k]
        bits = bits_of(columns.x[row])
        piece = (bits >> WITHIN) - table.first
        if not (columns.x_event[row] | columns.y_event[row]) and (
            columns.x[row] == columns.y[row] and 0 <= piece < PIECES
        ):
            if table.fits[piece] == UNTRIED:
                table.fits[piece] = fit_piece(table, piece)
            if table.fits[piece] == SMOOTH:
                out[row] = min(
                    sum_series(table.series[piece], (bits & (width - 1)) * (2.0 / width) - 1), 0.0
                )
                continue
        rows[left], left = row, left + 1
    return left


for degree in range(NODES):
    for place in range(NODES):
        waves[degree][place] = cos(M_PI * degree * (place + 0.5) / NODES)
