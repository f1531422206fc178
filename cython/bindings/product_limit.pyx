"""Dabrowska's product-limit estimate of joint survival, on a grid of times.

S(x, y) is the product of the two Kaplan-Meier margins and of one factor for each grid point up to
(x, y). Split the pairs at risk at that point by which components fail there: the factor is

    all * neither / ((neither + x alone) * (neither + y alone)),

or 1 where that is 0 / 0. One sweep along x keeps a single line of the surface, so the time is that
of the grid's area and the memory that of its side.

A time is given as a code: twice the number of grid times that it outlived, plus 1 if it failed at
the next.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memset

from .arrays cimport doubles, indices, writable


cdef struct Sample:
    Py_ssize_t count
    const Py_ssize_t* x
    const Py_ssize_t* y
    const double* weights
    const Py_ssize_t* order  # The rows by rising x.


cdef struct Line:
    Py_ssize_t size  # The number of grid times in y.
    double* survival  # After 0 to `size` of them.
    # By code of y: the weight and the number of the pairs whose X lives on, and the weight of those
    # whose X fails here.
    double* living
    double* rows
    double* failing
    double* factors


cdef void find_factors(Line* line, bint margin) noexcept nogil:
    """The factors of the next grid time in x, or those of Y's margin."""
    cdef Py_ssize_t j
    cdef double neither = 0, x_alone = 0, y_alone, both, above, below
    for j in range(line.size - 1, -1, -1):
        neither += line.living[2 * j + 2] + line.living[2 * j + 3]
        x_alone += line.failing[2 * j + 2] + line.failing[2 * j + 3]
        y_alone, both = line.living[2 * j + 1], line.failing[2 * j + 1]
        above, below = neither, neither + y_alone
        if not margin:
            above *= neither + x_alone + y_alone + both
            below *= neither + x_alone
        line.factors[j] = above / below if below > 0 else 1


cdef void start(Line* line, Sample* sample) noexcept nogil:
    """The line at x = 0, which is the margin of Y."""
    cdef Py_ssize_t row, j, size = (2 * line.size + 2) * sizeof(double)
    memset(line.living, 0, size)
    memset(line.rows, 0, size)
    memset(line.failing, 0, size)
    for row in range(sample.count):
        line.living[sample.y[row]] += sample.weights[row]
        line.rows[sample.y[row]] += 1
    find_factors(line, True)
    line.survival[0] = 1
    for j in range(line.size):
        line.survival[j + 1] = line.survival[j] * line.factors[j]


cdef Py_ssize_t advance(Line* line, Sample* sample, Py_ssize_t gone, Py_ssize_t i) noexcept nogil:
    """Move past grid time i in x. `gone` counts the rows that have left, before and after."""
    cdef Py_ssize_t row, j, code
    cdef double failed = 0, living = 0, product
    while gone < sample.count and sample.x[sample.order[gone]] <= 2 * i + 1:
        row = sample.order[gone]
        code, gone = sample.y[row], gone + 1
        line.rows[code] -= 1
        # An empty set must weigh exactly 0, whatever the subtractions left.
        line.living[code] = line.living[code] - sample.weights[row] if line.rows[code] else 0
        if sample.x[row] & 1:
            line.failing[code] += sample.weights[row]
            failed += sample.weights[row]
    if failed > 0:
        find_factors(line, False)
        for code in range(2 * line.size + 2):
            living += line.living[code]
            line.failing[code] = 0
        product = living / (living + failed)
        line.survival[0] *= product
        for j in range(line.size):
            product *= line.factors[j]
            line.survival[j + 1] *= product
    return gone


def joint_survival(x_codes, y_codes, weights, x_steps, y_steps):
    """The estimate for each of m samples at k points, of shape (m, k).

    The codes have shape (m, n) and the weights (n,). A point is the number of grid times up to it
    in x and in y; the points are in order of x.
    """
    cdef Py_ssize_t samples = len(x_codes), count = len(weights), points = len(x_steps)
    cdef Py_ssize_t size = y_steps.max(initial=0), index, point, i, gone, work = 0
    # Grid times beyond the last point play no part.
    y_codes, order = np.minimum(y_codes, 2 * size), np.argsort(x_codes, axis=-1)
    result, room = np.empty((samples, points)), np.empty((5, 2 * size + 2))
    cdef double* out = writable(result, samples * points)
    cdef Py_ssize_t* x_at = indices(x_steps, points)
    cdef Py_ssize_t* y_at = indices(y_steps, points)
    cdef Line line = Line(
        size, writable(room[0], size + 1), writable(room[1], 2 * size + 2),
        writable(room[2], 2 * size + 2), writable(room[3], 2 * size + 2), writable(room[4], size),
    )
    cdef Sample sample = Sample(
        count, indices(x_codes, samples * count), indices(y_codes, samples * count),
        doubles(weights, count), indices(order, samples * count),
    )
    with nogil:
        for index in range(samples):
            start(&line, &sample)
            i = gone = 0
            for point in range(points):
                while i < x_at[point]:
                    gone = advance(&line, &sample, gone, i)
                    i, work = i + 1, work + size
                    if work > 1 << 23:  # Grid points between two looks for Ctrl-C.
                        work = 0
                        with gil:
                            PyErr_CheckSignals()
                out[index * points + point] = line.survival[y_at[point]]
            sample.x += count
            sample.y += count
            sample.order += count
    return result
