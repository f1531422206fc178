"""What Python calls for the reliabilities of a whole fleet. Its other questions go to `answers`."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from .arrays cimport columns_of, doubles, family_of, indices, points_of, writable
from .codes cimport Life
from .point cimport JET_SIZE, LOG_ZERO
from .quadrature cimport NODES
from .remaining cimport SORTED_ROWS, Units, gather_units, log_remaining, sort_rows
from .sample cimport Columns
from .terms cimport Law

cdef enum:
    CHUNK = 16 * SORTED_ROWS  # Rows between two looks for Ctrl-C.

cdef struct Job:
    Life life
    Columns columns
    Py_ssize_t* which
    const double* log_t
    int step  # From one row's time to the next one's.
    double* out


cdef void answer_rows(Law* law, Job* job, Py_ssize_t first, int count) noexcept nogil:
    cdef Py_ssize_t rows[SORTED_ROWS + 1]
    cdef Py_ssize_t which[NODES]
    cdef double log_t[NODES]
    cdef double found[JET_SIZE * NODES]
    cdef Units units
    cdef int working = sort_rows(job.life, &job.columns, first, count, rows), at = 0, size, k
    law.which = <Py_ssize_t*>NULL if job.which == NULL else &which[0]
    for k in range(count):
        job.out[first + k] = -INFINITY
    while at < working:
        size = min(working - at, <int>NODES)
        for k in range(size):
            log_t[k] = max(job.log_t[rows[at + k] * job.step], LOG_ZERO)
            which[k] = 0 if job.which == NULL else job.which[rows[at + k]]
        gather_units(law, job.life, &job.columns, &rows[at], size, &units)
        log_remaining(law, &units, log_t, size, False, found)
        for k in range(size):
            job.out[rows[at + k]] = found[k]
        at += NODES


def log_reliabilities(capsule, int life, points, which, pairs, log_t):
    """For each row, after its own further time or after one for all. See engine/remaining.pyx."""
    cdef Py_ssize_t count = pairs.x.size, first = 0, end
    cdef Law law = Law(family_of(capsule), points_of(points), 0, NULL, False)
    cdef int step = len(log_t) > 1
    result = np.empty(count)
    cdef Job job = Job(
        <Life>life, columns_of(pairs), indices(which, count), doubles(log_t, count if step else 1),
        step, writable(result, count),
    )
    while first < count:
        end = min(first + CHUNK, count)
        with nogil:
            while first < end:
                answer_rows(&law, &job, first, min(end - first, <Py_ssize_t>SORTED_ROWS))
                first += SORTED_ROWS
        PyErr_CheckSignals()
    return result
