"""The expected counts D1 to D5 of Marshall and Olkin's model.

A shock of rate r_k is the first of the three with probability r_k / r, whenever it comes. So D1 to
D3 share out the chance that the first failure is seen, and D4 and D5 are what is left of each
component's chance to be seen failing.
"""

import numpy as np

from libc.math cimport INFINITY, exp, expm1, log

from .arrays cimport writable
from .point cimport LOG_ZERO, Point
from .quadrature cimport NODES, Integrand, LogSum, add_integral, clear
from .watch cimport Design, Watch, design_of

cdef enum:
    RATE3 = 2
    SHAPE = 3

# A censoring time's log cumulative hazard is offset + power z, where that of the life is z.
cdef struct Race:
    double offset
    double power


cdef void fails_while_watched(const void* context, const double* z, double* out) noexcept nogil:
    cdef Race* race = <Race*>context
    cdef int node
    for node in range(NODES):
        out[node] = z[node] - exp(z[node]) - exp(race.offset + race.power * z[node])


cdef double chance_seen(
    Point* point, double rate, double log_limit, double log_scale, double shape
) noexcept nogil:
    """The chance that a shock of `rate` comes before a limit, or before a Weibull time."""
    cdef double own_shape = point.exp[SHAPE], own_log_scale = point.centre - log(rate) / own_shape
    cdef Race race = Race(shape * (own_log_scale - log_scale), shape / own_shape)
    cdef Integrand integrand = Integrand(fails_while_watched, &race, 0, 0, 1)
    cdef LogSum total
    if rate == 0:
        return 0
    if log_scale == INFINITY:
        return -expm1(-exp(own_shape * (log_limit - own_log_scale)))
    if -1e-14 < race.power - 1 < 1e-14:
        return 1 / (1 + exp(race.offset))
    integrand.bulk = min(0.0, -race.offset / race.power)
    clear(&total)
    add_integral(&total, &integrand, LOG_ZERO, min(6.0, (6 - race.offset) / race.power), 0)
    return exp(total.scale) * total.sums.value


cdef double log_scale_of_first(Watch* watch) noexcept nogil:
    """Of the earlier of the two censoring times."""
    cdef double least = min(watch.log_scale[0], watch.log_scale[1])
    cdef double most = max(watch.log_scale[0], watch.log_scale[1])
    if watch.common or most == INFINITY:
        return least
    return least - log(1 + exp(watch.shape * (least - most))) / watch.shape


cdef void add_counts(Point* point, Watch* watch, double* counts) noexcept nogil:
    cdef const double* rates = point.working
    cdef double total = rates[0] + rates[1] + rates[RATE3], either, seen
    cdef double log_limit = min(watch.log_limit[0], watch.log_limit[1])
    cdef double first = chance_seen(point, total, log_limit, log_scale_of_first(watch), watch.shape)
    cdef int k
    for k in range(3):
        counts[k] += watch.share * first * (rates[k] / total)
    for k in range(2):
        either = rates[k] + rates[RATE3]
        seen = chance_seen(point, either, watch.log_limit[k], watch.log_scale[k], watch.shape)
        counts[3 + k] += watch.share * max(0.0, seen - first * (either / total))


def expected_counts(points, watches, spans):
    """D1 to D5 per pair, one row a point: see Design in watch.pxd."""
    cdef Design design = design_of(points, watches, spans)
    cdef Py_ssize_t row, kind
    result = np.zeros((design.count, 5))
    cdef double* out = writable(result, 5 * design.count)
    with nogil:
        for row in range(design.count):
            for kind in range(design.spans[2 * row], design.spans[2 * row + 1]):
                add_counts(&design.points[row], &design.watches[kind], out + 5 * row)
    return result
