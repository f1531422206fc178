# A sample with late entry, condensed for the many passes that only look for a peak.
#
# Where both components of a unit have one age, the terms of its entry and of its survival lie on
# one smooth curve, log S(t, t). A polynomial through a few points of that curve stands for it, and
# the sum over the rows becomes a weighted sum over those points.

from libc.math cimport M_PI, cos, exp, log

from .codes cimport NONE_FAILED
from .point cimport LOG_ZERO
from .sample cimport ENTRIES, Rows, Sample

cdef enum:
    KNOTS = 8  # A whole number of vectors, so that they need no padding.

cdef struct Knots:
    double log_time[KNOTS]
    double weight[KNOTS]

cdef struct Condensed:
    Knots entries
    Knots survivors


cdef inline bint condense_rows(Rows* rows, Knots* knots) noexcept nogil:
    """Onto Chebyshev's points in the root of time, in which a hazard is smoother near 0."""
    cdef double moments[KNOTS]
    cdef double latest = LOG_ZERO, earliest = -LOG_ZERO, at
    cdef Py_ssize_t row
    cdef int knot
    if rows.count <= 2 * KNOTS:
        return False
    for row in range(rows.count):
        if rows.log_x[row] != rows.log_y[row]:
            return False
        earliest, latest = min(earliest, rows.log_x[row]), max(latest, rows.log_x[row])
    cdef double radius = (1 - exp((earliest - latest) / 2)) / 2
    if not radius > 1e-6:
        return False
    for knot in range(KNOTS):
        moments[knot] = 0
    for row in range(rows.count):
        at = 1 + (exp((rows.log_x[row] - latest) / 2) - 1) / radius
        add_chebyshev(at, rows.weight[row], moments)
    for knot in range(KNOTS):
        at = cos(M_PI * (knot + 0.5) / KNOTS)
        knots.log_time[knot] = latest + 2 * log(1 + (at - 1) * radius)
        knots.weight[knot] = weight_at(at, moments)
    rows[0] = Rows(&knots.log_time[0], &knots.log_time[0], &knots.weight[0], KNOTS)
    return True


cdef inline void add_chebyshev(double at, double weight, double* sums) noexcept nogil:
    cdef double before = weight * at, term = weight
    cdef int degree
    for degree in range(KNOTS):
        sums[degree] += term
        before, term = term, 2 * at * term - before


cdef inline double weight_at(double at, const double* moments) noexcept nogil:
    cdef double polynomials[KNOTS]
    cdef double total = -moments[0]
    cdef int degree
    for degree in range(KNOTS):
        polynomials[degree] = 0
    add_chebyshev(at, 2, polynomials)
    for degree in range(KNOTS):
        total += polynomials[degree] * moments[degree]
    return total / KNOTS


cdef inline bint condense(Sample* sample, Sample* sketch, Condensed* knots) noexcept nogil:
    """Whether the entries could be. The sketch then points into `knots`."""
    cdef Rows* groups = sketch.groups
    if sample.groups[ENTRIES].count == 0:
        return False
    sketch[0] = sample[0]
    if not condense_rows(&groups[ENTRIES], &knots.entries):
        return False
    condense_rows(&groups[NONE_FAILED], &knots.survivors)
    return True
