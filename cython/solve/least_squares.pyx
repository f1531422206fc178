"""Least squares on the log times: a start for the coefficients, and a test of their design.

Each coordinate that a channel acts on gets one equation a row, in its intercept and those columns.
So the normal equations are singular just where the regression's own coefficients are not
identified, whatever the times.
"""

from libc.math cimport isnan, log
from libc.string cimport memset

from .cholesky cimport (
    Factors, choose_moving, factorise, factors_in, factors_space, jet_length, solve,
)
from .codes cimport LOG_RATE, LOG_SCALE, ON_X, ON_Y, PLAIN_RATE
from .design cimport acts_on, is_of_dependence, unknown_of
from .point cimport Coordinate, packed

# The rows of the moments: see sum_moments in engine/blocks.pyx.
cdef enum:
    ONES, LOG_X, LOG_Y, FIRST_COLUMN


cdef Py_ssize_t least_squares_space(int size) noexcept nogil:
    return 3 * size + jet_length(size) + factors_space(size)


cdef double held_log_time(Design* design, int k) noexcept nogil:
    """Roughly what a held coordinate says of the times, or 0."""
    cdef double at = design.unknowns.held.fixed[k]
    cdef Coordinate* limits = &design.family.coordinates[k]
    if design.unknowns.held.free[k]:
        return 0
    if limits.kind == PLAIN_RATE:
        return -log(at)
    return at if limits.kind == LOG_SCALE else -at if limits.kind == LOG_RATE else 0


cdef inline int moment_of(Design* design, int column) noexcept nogil:
    return ONES if column < 0 else FIRST_COLUMN + design.place[column]


cdef void add_equations(Design* design, const double* moments, int k, double* jet) noexcept nogil:
    """Those of coordinate k, as the jet of minus half their squares. Column -1 is its intercept."""
    cdef int size = design.family.size, i, j, own, other, row
    cdef double of_x = 0.5 + 0.5 * (acts_on(design, ON_X, k) - acts_on(design, ON_Y, k))
    cdef double offset = held_log_time(design, k), entry
    for i in range(-1, design.columns):
        if i >= 0 and not acts_on(design, design.channel[i], k):
            continue
        own, row = unknown_of(design, k if i < 0 else size + i), moment_of(design, i)
        jet[1 + own] += of_x * moments[packed(row, LOG_X)] - offset * moments[packed(row, ONES)]
        jet[1 + own] += (1 - of_x) * moments[packed(row, LOG_Y)]
        for j in range(-1, i + 1):
            if j < 0 or acts_on(design, design.channel[j], k):
                other = unknown_of(design, k if j < 0 else size + j)
                entry = moments[packed(row, moment_of(design, j))]
                jet[1 + design.size + packed(own, other)] -= entry * (1 + (own == other and i != j))


cdef int least_squares(
    Design* design, const double* moments, const double* frame, double* coefficients,
    double* inflations, double* space,
) noexcept nogil:
    """Gives -1, or the first unknown that those before it all but determine.

    Each coefficient also gets the factor by which the others inflate its variance.
    """
    cdef int size = design.size, first = design.family.size, k, j
    cdef bint* stopped = <bint*>space
    cdef double* right = space + size
    cdef double* solution = space + 2 * size
    cdef double* jet = space + 3 * size
    cdef double* hessian = jet + 1 + size
    cdef Factors factors = factors_in(jet + jet_length(size), size)
    cdef bint absent
    memset(jet, 0, jet_length(size) * sizeof(double))
    for k in range(first):
        absent = design.family.coordinates[k].closed and design.unknowns.held.fixed[k] == 0
        if design.acts[k] and not absent:
            add_equations(design, moments, k, jet)
        stopped[k] = not (design.acts[k] and design.unknowns.free[k])
    for k in range(first, size):
        stopped[k] = not isnan(design.held[k - first])
        coefficients[k - first] = design.held[k - first] * frame[design.coefficients + k - first]
        for j in range(size if stopped[k] else 0):
            jet[1 + j] += hessian[packed(j, k)] * coefficients[k - first]
    choose_moving(&factors, stopped)
    if not factorise(&factors, jet, 0):
        return factors.weak
    for j in range(factors.count):
        k = factors.moving[j]
        if -hessian[packed(k, k)] * factors.inverse_pivot[j] > 1e10:
            return k
    solve(&factors, jet + 1, solution)
    memset(right, 0, size * sizeof(double))
    for k in range(first, size):
        if not stopped[k]:
            coefficients[k - first] = 0 if is_of_dependence(design, k - first) else solution[k]
    for k in range(first, size):
        right[k] = 1
        solve(&factors, right, solution)
        right[k], inflations[k - first] = 0, max(-hessian[packed(k, k)] * solution[k], 1.0)
    return -1
