# Minus a packed Hessian as L D L', over the coordinates that move. Any size; nothing is allocated.

from libc.math cimport fabs, isfinite

from .point cimport packed


cdef struct Factors:
    int size
    int count  # Of the moving coordinates.
    int weak  # The coordinate whose pivot was not positive, or -1.
    int* moving
    double* lower  # Packed by rows.
    double* inverse_pivot
    double* scratch


cdef inline Py_ssize_t jet_length(int size) noexcept nogil:
    """A value, its gradient and its packed Hessian, one after the other."""
    return 1 + size + packed(size, 0)


cdef inline bint is_finite(const double* jet, int size) noexcept nogil:
    cdef double probe = 0
    cdef Py_ssize_t k
    for k in range(jet_length(size)):
        probe += jet[k]
    return isfinite(probe)


cdef inline Py_ssize_t factors_space(int size) noexcept nogil:
    return 3 * size + packed(size, 0)


cdef inline Factors factors_in(double* space, int size) noexcept nogil:
    return Factors(size, 0, -1, <int*>space, space + 3 * size, space + size, space + 2 * size)


cdef inline void choose_moving(Factors* factors, const bint* stopped) noexcept nogil:
    cdef int k
    factors.count = 0
    for k in range(factors.size):
        if not stopped[k]:
            factors.moving[factors.count] = k
            factors.count += 1


cdef inline bint factorise(Factors* factors, const double* jet, double damping) noexcept nogil:
    """False if the matrix is not positive, even with `damping` times its diagonal added."""
    cdef const double* hessian = jet + 1 + factors.size
    cdef double* scaled = factors.scratch
    cdef double* row = factors.lower
    cdef const double* earlier
    cdef const double* entries
    cdef double pivot, diagonal, entry
    cdef int i, j, k, own
    for i in range(factors.count):
        own, earlier = factors.moving[i], factors.lower
        entries = hessian + packed(own, 0)
        pivot = diagonal = -entries[own]
        if damping > 0:
            # With no curvature to go by, the gradient sets the length of the step.
            pivot += damping * (fabs(diagonal) if diagonal != 0 else fabs(jet[1 + own]) + 1)
        for j in range(i):
            entry = -entries[factors.moving[j]]
            for k in range(j):
                entry -= scaled[k] * earlier[k]
            scaled[j], row[j] = entry, entry * factors.inverse_pivot[j]
            pivot -= entry * row[j]
            earlier += j + 1
        if not pivot > 1e-12 * fabs(diagonal):
            factors.weak = own
            return False
        factors.inverse_pivot[i] = 1 / pivot
        row += i + 1
    factors.weak = -1
    return True


cdef inline void factorise_damped(Factors* factors, const double* jet) noexcept nogil:
    """With twice the least damping that works, which would leave the matrix nearly singular."""
    cdef double damping = 1e-9
    while not factorise(factors, jet, damping) and damping < 1e300:
        damping *= 4
    factorise(factors, jet, 2 * damping)


cdef inline void solve(Factors* factors, const double* right, double* solution) noexcept nogil:
    """Both arrays are indexed by coordinate; those that do not move get 0."""
    cdef double* work = factors.scratch
    cdef const double* row = factors.lower
    cdef double entry
    cdef int i, j
    for i in range(factors.count):
        entry = right[factors.moving[i]]
        for j in range(i):
            entry -= row[j] * work[j]
        work[i] = entry
        row += i + 1
    for i in range(factors.count):
        work[i] *= factors.inverse_pivot[i]
    for i in range(factors.size):
        solution[i] = 0
    for i in reversed(range(factors.count)):
        row -= i + 1
        entry = solution[factors.moving[i]] = work[i]
        for j in range(i):
            work[j] -= row[j] * entry
