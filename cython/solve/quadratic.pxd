# In many data the log-likelihood is its own Taylor expansion, and a search needs no more passes.

from libc.math cimport sqrt
from libc.string cimport memcpy

from .box cimport Box
from .cholesky cimport (
    Factors, choose_moving, factorise, factors_in, factors_space, jet_length, solve,
)
from .newton cimport Objective
from .point cimport packed


cdef inline void expand(
    const double* top, const double* estimate, const double* at, int size, double* jet
) noexcept nogil:
    """The jet at `at` of the quadratic whose jet at the estimate is `top`."""
    cdef int i, j
    memcpy(jet, top, jet_length(size) * sizeof(double))
    for i in range(size):
        for j in range(size):
            jet[1 + i] += top[1 + size + packed(i, j)] * (at[j] - estimate[j])
        jet[0] += (top[1 + i] + jet[1 + i]) * (at[i] - estimate[i]) / 2


cdef inline bint is_inside(Box* box, const double* at) noexcept nogil:
    cdef int k
    for k in range(box.size):
        if not box.coordinates[k].lower <= at[k] <= box.coordinates[k].upper:
            return False
    return True


cdef inline Py_ssize_t quadratic_space(int size) noexcept nogil:
    return 3 * size + 2 * jet_length(size) + factors_space(size)


cdef inline bint is_quadratic(
    Objective* objective, const double* estimate, const double* top, double* space
) noexcept nogil:
    """Whether the gradient is within 5% of the quadratic's, three standard errors along each axis.

    The axes are uncorrelated. A Poisson count passes from a thousand or so on, where the skew would
    move the root of a 95% bound by less than 0.02.
    """
    cdef Box* box = &objective.box
    cdef int size = box.size, i, k
    cdef bint* stopped = <bint*>space
    cdef double* axis = space + size
    cdef double* at = space + 2 * size
    cdef double* found = space + 3 * size
    cdef double* expected = found + jet_length(size)
    cdef Factors factors = factors_in(expected + jet_length(size), size)
    cdef double departure
    for k in range(size):
        stopped[k] = not box.free[k]
    # Each axis holds the coordinates after its own, so the last one moves the dependence, inwards.
    for k in reversed(range(size)):
        if stopped[k]:
            continue
        choose_moving(&factors, stopped)
        if not factorise(&factors, top, 0):
            return False
        for i in range(size):
            at[i] = i == k
        solve(&factors, at, axis)
        for i in range(size):
            at[i] = estimate[i] + 3 * axis[i] / sqrt(axis[k])
        if not is_inside(box, at):
            return False
        objective.evaluate(objective.context, at, found)
        expand(top, estimate, at, size, expected)
        for i in range(size):
            found[1 + i] -= expected[1 + i]
        solve(&factors, &found[1], axis)
        departure = 0
        for i in range(size):
            departure += 0 if stopped[i] else axis[i] * found[1 + i]
        if not sqrt(departure) < 0.05 * 3:
            return False
        stopped[k] = True
    return True
