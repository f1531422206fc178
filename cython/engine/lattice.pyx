"""Integrals over the plane by the trapezoid rule, for values alone.

Where the integrand is analytic and falls fast on every side, halving the step doubles the digits.
That takes a tenth of the nodes of one adaptive integral inside another. It gives up on a narrow
ridge, which those can follow.
"""

from libc.math cimport INFINITY, NAN, fabs, pow

from .numerics cimport LANES, Vec, exp, lane_sum, load, store
from .point cimport padded


cdef double add_row(
    Lattice* lattice, double first, const double* second, int count, double* ends
) noexcept nogil:
    """Gives its sum, and adds its first and last terms to `ends`."""
    cdef double terms[MOST_COLUMNS]
    cdef Vec total = Vec(0.0)
    cdef int k
    lattice.at_row(lattice.context, first, second, count, terms)
    for k in range(count, padded(count)):
        terms[k] = -INFINITY
    for k in range((count + LANES - 1) // LANES):
        store(terms + k * LANES, exp(load(terms + k * LANES)))
        total = total + load(terms + k * LANES)
    ends[0] += terms[0] + terms[count - 1]
    return lane_sum(total)


cdef double integrate_on_lattice(Lattice* lattice) noexcept nogil:
    """NaN if the sums do not settle, or the integrand has not died away at the edges."""
    cdef double columns[2][MOST_COLUMNS]  # All of them, and those that the last step lacked.
    cdef double step = 1, total = 0, edges = 0, change = INFINITY, unused = 0, before, part
    cdef int level, rows, count, row, k
    cdef bint known
    for level in range(lattice.levels):
        step, before = step / 2, 4 * total
        rows = <int>((lattice.upper[0] - lattice.lower[0]) / step) + 1
        count = <int>((lattice.upper[1] - lattice.lower[1]) / step) + 1
        for k in range(padded(count)):
            columns[0][k] = lattice.lower[1] + step * min(k, count - 1)
            columns[1][k] = lattice.lower[1] + step * min(2 * k + 1, count - 1)
        for row in range(rows):
            known = level and row % 2 == 0
            part = add_row(
                lattice, lattice.lower[0] + step * row, columns[known],
                count // 2 if known else count, &unused if known else &edges,
            )
            total += part
            edges += part if row in (0, rows - 1) else 0
        if not (edges < 1e-13 * total and 1e-250 < total < INFINITY):
            return NAN
        before, change = change, fabs(before / total - 1)
        # Two sums can agree by chance, but then the two before them are far apart.
        if change < lattice.agreement and before * before * before < lattice.agreement:
            return total * step * step
        if level and pow(change, pow(1.7, lattice.levels - 1 - level)) > lattice.agreement:
            break
    return NAN
