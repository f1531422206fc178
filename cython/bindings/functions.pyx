"""What Python calls to evaluate and sample a distribution.

`points` is a table of Point rows. `which` gives each element's row in it, or is None when there is
one row. Times are not negative, and infinite only as the end of a lower tail.
"""

import numpy as np

from libc.math cimport NAN
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from .arrays cimport columns_of, doubles, family_of, indices, writable
from .codes cimport BOTH_FAILED
from .family cimport Draws, Family, Task
from .point cimport LOG_ZERO, MAX_PARAMETERS, POINT_SIZE, Point, Total, padded
from .prepare cimport complete_point, region_of, take_logs
from .regions cimport region_term
from .sample cimport Columns, Region, Span
from .terms cimport Law, evaluate, log_x_fails_first

cdef enum:
    BLOCK = 256


cdef inline Point* points_of(object points) except NULL:
    return <Point*>doubles(points, POINT_SIZE * len(points))


def make_points(working, centre):
    """The table for working coordinates of shape (count, size) and centres of shape (count,)."""
    cdef Py_ssize_t count = len(working), row
    table = np.zeros((count, POINT_SIZE))
    table[:, :working.shape[1]], table[:, MAX_PARAMETERS] = working, centre
    cdef Point* points = <Point*>writable(table, count * POINT_SIZE)
    with nogil:
        for row in range(count):
            complete_point(&points[row])
    return table


cdef void lower_tails(Family* family, int pattern, Task* task) noexcept nogil:
    cdef Law law = Law(family, task.points, 0)
    cdef Region region
    cdef Total term
    cdef Py_ssize_t row
    cdef double x, y
    region.outside = False
    for row in range(task.count):
        x, y = task.log_x[row], task.log_y[row]
        if task.which != NULL:
            law.point = task.points + task.which[row]
        region.span[0] = Span(x if pattern & 1 else LOG_ZERO, x, 0)
        region.span[1] = Span(y if pattern & 2 else LOG_ZERO, y, 0)
        region_term(&law, &region, &term)
        task.out[row] = term.value if x == x and y == y else NAN


def log_terms(capsule, int pattern, bint lower, points, which, x, y, bint in_logs):
    """Log terms of one pattern, as densities in log time.

    A component outside the pattern outlives its time, or has failed by then if `lower`.
    """
    cdef Family* family = family_of(capsule)
    cdef Py_ssize_t count = x.size, first = 0, row, k
    cdef const double* x_in = doubles(x, count)
    cdef const double* y_in = doubles(y, count)
    cdef Py_ssize_t* rows = indices(which, count)
    result = np.empty(count)
    cdef double* out = writable(result, count)
    cdef double log_x[BLOCK]
    cdef double log_y[BLOCK]
    cdef double block[BLOCK]
    cdef Task task = Task(points_of(points), NULL, &log_x[0], &log_y[0], 0, &block[0], 0)
    with nogil:
        while first < count:
            task.count = min(count - first, <Py_ssize_t>BLOCK)
            task.which = rows + first if rows != NULL else NULL
            for row in range(padded(task.count)):
                k = first + min(row, task.count - 1)
                log_x[row], log_y[row] = x_in[k], y_in[k]
            if not in_logs:
                take_logs(log_x, log_y, padded(task.count))
            if not lower or pattern == BOTH_FAILED:
                evaluate(family, pattern, &task)
            elif family.lower_tails != NULL:
                family.lower_tails(pattern, &task)
            else:
                lower_tails(family, pattern, &task)
            memcpy(out + first, block, task.count * sizeof(double))
            first += BLOCK
    return result


def region_terms(capsule, points, which, pairs):
    """The log probability of each row's rectangle, as a density in log time where it is exact."""
    cdef Columns columns = columns_of(pairs)
    cdef Py_ssize_t count = pairs.x.size, row
    cdef Point* table = points_of(points)
    cdef Py_ssize_t* rows = indices(which, count)
    cdef Law law = Law(family_of(capsule), table, 0)
    cdef Region region
    cdef Total term
    result = np.empty(count)
    cdef double* out = writable(result, count)
    with nogil:
        for row in range(count):
            law.point = table + (rows[row] if rows != NULL else 0)
            region = region_of(&columns, row)
            region_term(&law, &region, &term)
            out[row] = term.value
    return result


def log_stress_strength(capsule, points):
    """log P(X < Y) at each point."""
    cdef Family* family = family_of(capsule)
    cdef Point* table = points_of(points)
    cdef Py_ssize_t count = len(points), row
    result = np.empty(count)
    cdef double* out = writable(result, count)
    with nogil:
        for row in range(count):
            out[row] = log_x_fails_first(family, &table[row])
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
            family.draw(&draws)
