"""What Python calls to evaluate and sample a distribution.

`points` is a table from make_points. `which` gives each element's row in it, or is None when there
is one row.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from .answers cimport answer
from .arrays cimport columns_of, doubles, family_of, indices, points_of, question_of, writable
from .codes cimport KENDALL_TAU, MOMENT
from .family cimport Draws, Family
from .point cimport JET_SIZE, MAX_PARAMETERS, PADDING, POINT_SIZE, Point, packed
from .prepare cimport complete_point, take_logs
from .quadrature cimport NODES
from .question cimport Cohort, Question
from .rows cimport MOST_ROWS, row_terms
from .sample cimport Columns
from .terms cimport Law, law_at

cdef enum:
    # Elements between two looks for Ctrl-C.
    CHUNK = 8192
    NESTED_CHUNK = 64  # Of those that may take a double integral each.

# Arrays of as many elements, and where the answers go.
cdef struct Elements:
    Py_ssize_t* which
    const double* first
    const double* second
    int width  # Of a row of answers.
    double* out


def make_points(working, centre):
    """The table for working coordinates on the last axis, and their centres."""
    cdef Py_ssize_t count = centre.size, size = working.shape[working.ndim - 1], row, k
    working, centre = np.ascontiguousarray(working), np.ascontiguousarray(centre)
    cdef const double* coordinates = doubles(working, count * size)
    cdef const double* centres = doubles(centre, count)
    if size > MAX_PARAMETERS:
        raise ValueError("No family has so many parameters.")
    table = np.zeros((count, POINT_SIZE))
    cdef Point* points = <Point*>writable(table, count * POINT_SIZE)
    with nogil:
        for row in range(count):
            for k in range(size):
                points[row].working[k] = coordinates[row * size + k]
            points[row].centre = centres[row]
            complete_point(&points[row])
    return table


def make_cohorts(units, limits, reached, beyond):
    """The table for a question. Each pair of limits has x and y on its first axis."""
    cdef Py_ssize_t count = len(units), row
    cdef double times[2][PADDING]
    cdef int k
    table = np.ascontiguousarray(np.vstack([units, limits, reached, beyond]).T, float)
    cdef Cohort* cohorts = <Cohort*>writable(table, count * (sizeof(Cohort) // sizeof(double)))
    for row in range(count):
        for k in range(2 * PADDING):
            times[k & 1][k // 2] = (<double*>cohorts[row].limits)[k % 6]
        take_logs(times[0], times[1], PADDING)
        for k in range(6):
            (<double*>cohorts[row].limits)[k] = times[k & 1][k // 2]
    return table


cdef inline bint is_known(Point* point) noexcept nogil:
    cdef double probe = point.centre
    cdef int k
    for k in range(MAX_PARAMETERS):
        probe += point.working[k]
    return probe == probe


cdef inline bint is_plain_block(Elements* elements, Py_ssize_t row, Py_ssize_t end) noexcept nogil:
    """Whether a whole block of values at one point can be answered where it lies."""
    cdef bint plain = elements.which == NULL and elements.width == 1 and row + NODES <= end
    cdef int node
    if not (plain and elements.first != NULL and elements.second != NULL):
        return False
    for node in range(NODES):
        plain &= not isnan(elements.first[row + node] + elements.second[row + node])
    return plain


cdef void answer_elements(
    Law* law, Question* question, Elements* elements, Py_ssize_t begin, Py_ssize_t end
) noexcept nogil:
    """Elements with a NaN are left out of the blocks."""
    cdef double first[NODES]
    cdef double second[NODES]
    cdef double jets[JET_SIZE * NODES]
    cdef Py_ssize_t rows[NODES]
    cdef Py_ssize_t which[NODES]
    cdef Py_ssize_t row = begin, width = elements.width
    cdef bint known = elements.which != NULL or is_known(law.point), valid
    cdef int count, node, k, entry
    law.which = <Py_ssize_t*>NULL if elements.which == NULL else &which[0]
    while row < end:
        if known and is_plain_block(elements, row, end):
            answer(law, question, elements.first + row, elements.second + row, NODES, jets)
            memcpy(elements.out + row, jets, NODES * sizeof(double))
            row += NODES
            continue
        count = 0
        while row < end and count < NODES:
            first[count] = 1 if elements.first == NULL else elements.first[row]
            second[count] = 1 if elements.second == NULL else elements.second[row]
            valid = known & (first[count] == first[count]) & (second[count] == second[count])
            if elements.which != NULL:
                which[count] = elements.which[row]
                valid &= is_known(law.point + which[count])
            for k in range(0 if valid else width):
                elements.out[row * width + k] = NAN
            rows[count], count, row = row, count + valid, row + 1
        if count == 0:
            continue
        answer(law, question, first, second, count, jets)
        for k in range(width):
            entry = k if k <= law.order else k + MAX_PARAMETERS - law.order
            for node in range(count):
                elements.out[rows[node] * width + k] = jets[entry * NODES + node]


def answers(
    capsule, question, points, which, first, second, Py_ssize_t count, int tail, int order
):
    """A row for each element: its answer, at `order` 1 its gradient too, and at 2 its whole jet.

    See engine/answers.pyx. An argument that is not used may be None.
    """
    cdef Family* family = family_of(capsule)
    cdef Law law = law_at(family, points_of(points), family.size if order else 0)
    cdef Question asked = question_of(question)
    asked.tail, asked.hessian = tail, order == 2
    cdef int width = 1 + law.order + (packed(law.order, 0) if asked.hessian else 0)
    result = np.empty((count, width))
    cdef Elements elements = Elements(
        indices(which, count), doubles(first, count), doubles(second, count), width,
        writable(result, 0),
    )
    cdef Py_ssize_t begin = 0, chunk = CHUNK
    if asked.topic in (MOMENT, KENDALL_TAU):
        chunk = NESTED_CHUNK
    while begin < count:
        with nogil:
            answer_elements(&law, &asked, &elements, begin, min(begin + chunk, count))
        PyErr_CheckSignals()
        begin += chunk
    return result


def terms(capsule, points, which, pairs, bint scores):
    """A row for each of the data's: its log-likelihood, then with `scores` the gradient."""
    cdef Family* family = family_of(capsule)
    cdef Columns columns = columns_of(pairs)
    cdef Py_ssize_t count = pairs.x.size, first = 0, end
    cdef Py_ssize_t* rows = indices(which, count)
    cdef Law law = law_at(family, points_of(points), family.size if scores else 0)
    result = np.empty((count, 1 + law.order))
    cdef double* out = writable(result, 0)
    while first < count:
        end = min(first + CHUNK, count)
        with nogil:
            while first < end:
                law.which = <Py_ssize_t*>NULL if rows == NULL else rows + first
                row_terms(
                    &law, &columns, first, min(end - first, <Py_ssize_t>MOST_ROWS),
                    out + first * (1 + law.order),
                )
                first += MOST_ROWS
        PyErr_CheckSignals()
    return result


cdef double delta_method(
    const double* slopes, const double* covariance, const double* held, int size, double* moving
) noexcept nogil:
    cdef double largest = 0, pinned = 0, variance = 0
    cdef int i, j
    for i in range(size):
        moving[i] = slopes[i] if covariance[i * size + i] != 0 else 0
        if covariance[i * size + i] == 0 and held[i] != held[i]:
            pinned = max(pinned, fabs(slopes[i])) if isfinite(slopes[i]) else INFINITY
        largest = max(largest, fabs(moving[i]))
    # Scaled, so that the square of a huge or tiny slope stays in range.
    for i in range(size if largest > 0 else 0):
        moving[i] /= largest
    for i in range(size):
        for j in range(size):
            variance += moving[i] * covariance[i * size + j] * moving[j]
    cdef double error = largest * sqrt(variance)
    # Rounding alone can give the others a slope.
    return error if pinned < INFINITY and error >= 1e-7 * min(pinned, 1.0) else NAN


def standard_errors(jets, covariance, which, fixed):
    """By the delta method, for rows of a value and a gradient.

    A free coordinate without variance is on its boundary, and counts as held. The result is NaN
    where the quantity depends on no other, or is the logarithm of what vanishes there.
    """
    cdef Py_ssize_t count = len(jets), row
    cdef int size = len(fixed)
    covariance = np.ascontiguousarray(covariance)
    cdef const double* slopes = doubles(jets, count * (1 + size)) + 1
    cdef const double* matrices = doubles(covariance, size * size)
    cdef const double* held = doubles(fixed, size)
    cdef Py_ssize_t* rows = indices(which, count)
    result, space = np.empty(count), np.empty(size)
    cdef double* out = writable(result, count)
    cdef double* moving = writable(space, size)
    for row in range(count):
        out[row] = delta_method(
            slopes + row * (1 + size), matrices + (0 if rows == NULL else rows[row] * size * size),
            held, size, moving,
        )
    return result


def draw(capsule, points, which, uint64_t key, Py_ssize_t first, x, y):
    """Fill x and y with the pairs from number `first` on of the endless sample that `key` names."""
    cdef Family* family = family_of(capsule)
    cdef Py_ssize_t count = x.size
    cdef Draws draws = Draws(
        points_of(points), indices(which, count), key, first, count, writable(x, count),
        writable(y, count),
    )
    if count:
        with nogil:
            family.draw(family, &draws)
