"""What Python calls for the reliabilities of a whole fleet, and for their mean under a regression.

Its other questions go to `answers`.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from .ages cimport FEWEST_ROWS, AgeTable, begin_table, look_up
from .arrays cimport columns_of, doubles, family_of, indices, points_of, question_of, writable
from .cholesky cimport jet_length
from .codes cimport Life
from .design cimport Design
from .point cimport JET_SIZE, LOG_ZERO
from .quadrature cimport NODES
from .question cimport Question
from .regressed cimport Regressed, attach, regressed_space
from .regressed_fleet cimport log_odds_of_fleet
from .remaining cimport SORTED_ROWS, Units, gather_units, log_remaining, sort_rows
from .sample cimport Columns
from .structure cimport design_of
from .terms cimport Law, law_at

cdef enum:
    CHUNK = 16 * SORTED_ROWS  # Rows between two looks for Ctrl-C.

cdef struct Job:
    Life life
    Columns columns
    Py_ssize_t* which
    const double* log_t
    int step  # From one row's time to the next one's.
    double* out
    AgeTable* table  # It may be NULL.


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
    if job.table != NULL:
        working = look_up(job.table, &job.columns, rows, working, job.out)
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
    cdef Law law = law_at(family_of(capsule), points_of(points), 0)
    cdef int step = len(log_t) > 1
    result = np.empty(count)
    cdef Job job = Job(
        <Life>life, columns_of(pairs), indices(which, count), doubles(log_t, count if step else 1),
        step, writable(result, count), NULL,
    )
    cdef AgeTable table
    if count >= FEWEST_ROWS and which is None and not step:
        job.table = &table
        begin_table(job.table, &law, job.life, max(job.log_t[0], LOG_ZERO))
    while first < count:
        end = min(first + CHUNK, count)
        with nogil:
            while first < end:
                answer_rows(&law, &job, first, min(end - first, <Py_ssize_t>SORTED_ROWS))
                first += SORTED_ROWS
        PyErr_CheckSignals()
    return result


def mean_chances(
    structure, working, centres, frames, which, question, conditions, arguments, int order
):
    """For each row of two `arguments`, a regression's answer to NEW_CLAIM, up to this order.

    The estimates are as in `Rows`, and `conditions` has a row for each unit or cohort.
    """
    cdef Design design = design_of(structure)
    cdef Question asked = question_of(question)
    cdef Py_ssize_t count = len(arguments), frame = 2 * design.coefficients, sample, i
    cdef const double* unknowns = doubles(working, centres.size * design.size)
    cdef const double* units = doubles(centres, 1)
    cdef const double* standards = doubles(frames, centres.size * frame)
    cdef const double* given = doubles(arguments, 2 * count)
    cdef const double* rows = doubles(
        conditions, (asked.row_count or asked.cohort_count) * design.columns
    )
    cdef Py_ssize_t* samples = indices(which, count)
    cdef int variables = design.family.size if order else 0
    cdef Regressed regressed
    jet, space = np.empty(jet_length(design.size)), np.empty(regressed_space(&design))
    result = np.empty((count, (1, 1 + design.size, len(jet))[order]))
    cdef double* out = writable(jet, 0)
    attach(&regressed, &design, writable(space, 0))
    asked.hessian = order == 2
    for i in range(count):
        sample = 0 if samples == NULL else samples[i]
        regressed.centre, regressed.frame = units[sample], standards + sample * frame
        with nogil:
            log_odds_of_fleet(
                &regressed, &asked, given[2 * i], given[2 * i + 1], rows,
                unknowns + sample * design.size, variables, out,
            )
        result[i] = jet[:result.shape[1]]
        PyErr_CheckSignals()
    return result
