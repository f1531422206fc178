"""Single passes that clear good columns of times, so that NumPy need only describe the others.

They work on the bits: those of floats from 0 up are in the floats' own order, and those of NaN and
of negative numbers lie above infinity's.
"""

import numpy as np

from libc.stdint cimport int64_t, uint64_t

from .arrays cimport doubles, indices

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
