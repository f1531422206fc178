"""Single passes over columns of times, where NumPy would take several.

Checks work on the bits: those of floats from 0 up are in the floats' own order, and those of NaN
and of negative numbers lie above infinity's.
"""

import numpy as np

from cpython.buffer cimport PyBUF_WRITABLE
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from .arrays cimport address, doubles, indices, writable

cdef uint64_t INFINITE = 0x7FF0000000000000

cdef enum:
    BLOCK = 32  # Rows cleared at once. Near rows are rare.


def positive_and_finite(array):
    """Whether every float is."""
    cdef Py_ssize_t count = array.size, row
    cdef const uint64_t* bits = <const uint64_t*>doubles(array, count)
    cdef uint64_t outside = 0
    for row in range(count):
        # Signs in place of comparisons, which the baseline's vectors lack.
        outside |= bits[row] | (bits[row] - 1) | (INFINITE - 1 - bits[row])
    return not outside >> 63


cdef inline unsigned char cut(double* time, unsigned char* failed, double limit) noexcept nogil:
    cdef double life = time[0], seen = limit if life > limit else life
    time[0], failed[0] = seen, failed[0] & (life <= limit)
    return (life > 0) & (seen < INFINITY)


def censor(times, events, limits):
    """In place, at one limit or one each. Whether all times were above 0, and are now finite."""
    cdef Py_ssize_t count = times.size, row
    cdef bint each = limits.size > 1
    cdef double* time = writable(times, count)
    cdef unsigned char* failed = <unsigned char*>address(events, count, PyBUF_WRITABLE)
    cdef const double* limit = doubles(limits, count if each else min(count, 1))
    cdef double shared = limit[0] if count else 0
    cdef unsigned char in_range = True
    with nogil:
        for row in range(count):
            in_range &= cut(time + row, failed + row, limit[row] if each else shared)
    return in_range != 0


cdef inline uint64_t near(uint64_t x, uint64_t y, int64_t reach) noexcept nogil:
    """1 if they differ, by at most `reach`; otherwise 0."""
    cdef int64_t apart = x - y
    return <uint64_t>((apart | -apart) & (apart - reach - 1) & (-apart - reach - 1)) >> 63


def near_rows(x, y, int64_t reach):
    """The rows whose times differ, by at most `reach` floats."""
    cdef Py_ssize_t count = x.size, start = 0, row, found = 0
    cdef const uint64_t* x_bits = <const uint64_t*>doubles(x, count)
    cdef const uint64_t* y_bits = <const uint64_t*>doubles(y, count)
    cdef uint64_t any_near
    rows = np.empty(count, np.intp)
    cdef Py_ssize_t* kept = indices(rows, count)
    while start < count:
        any_near = count - start < BLOCK
        if not any_near:
            for row in range(BLOCK):
                any_near |= near(x_bits[start + row], y_bits[start + row], reach)
        if any_near:
            for row in range(start, min(start + BLOCK, count)):
                kept[found] = row
                found += near(x_bits[row], y_bits[row], reach)
        start += BLOCK
    return rows[:found]
