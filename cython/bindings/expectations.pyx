"""What Python calls for expectations under censoring: Fisher's information, and the counts D1 to D5
of Marshall and Olkin's model. Point i is averaged over plans[spans[i, 0] : spans[i, 1]].

A shock of rate r_k is the first of the three with probability r_k / r, whenever it comes. So D1 to
D3 share out the chance that the first failure is seen, and D4 and D5 are what is left of each
component's chance to be seen failing.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp, expm1, log

from .arrays cimport doubles, family_of, indices, points_of, writable
from .family cimport Family
from .information cimport add_information
from .plan cimport Plan
from .point cimport LOG_ZERO, Point
from .quadrature cimport NODES, Integrand, LogSum, add_integral, clear, integrand_of

# The fields of Plan in cython/core/plan.pxd.
PLAN = np.dtype(
    [
        ("log_x_limit", float), ("log_y_limit", float), ("log_x_scale", float),
        ("log_y_scale", float), ("shape", float), ("common", np.intc), ("share", float),
    ],
    align=True,
)
assert PLAN.itemsize == sizeof(Plan)
LOG_OF_ZERO = LOG_ZERO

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
    cdef Integrand integrand = integrand_of(fails_while_watched, &race, 0)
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


cdef double log_scale_of_first(Plan* plan) noexcept nogil:
    """Of the earlier of the two censoring times."""
    cdef double least = min(plan.log_scale[0], plan.log_scale[1])
    cdef double most = max(plan.log_scale[0], plan.log_scale[1])
    if plan.common or most == INFINITY:
        return least
    return least - log(1 + exp(plan.shape * (least - most))) / plan.shape


cdef void add_counts(Point* point, Plan* plan, double* counts) noexcept nogil:
    cdef const double* rates = point.working
    cdef double total = rates[0] + rates[1] + rates[RATE3], either, seen
    cdef double log_limit = min(plan.log_limit[0], plan.log_limit[1])
    cdef double first = chance_seen(point, total, log_limit, log_scale_of_first(plan), plan.shape)
    cdef int k
    for k in range(3):
        counts[k] += plan.share * first * (rates[k] / total)
    for k in range(2):
        either = rates[k] + rates[RATE3]
        seen = chance_seen(point, either, plan.log_limit[k], plan.log_scale[k], plan.shape)
        counts[3 + k] += plan.share * max(0.0, seen - first * (either / total))


cdef Plan* plans_of(plans, spans) except NULL:
    return <Plan*>doubles(plans, spans.max(initial=0) * (sizeof(Plan) // sizeof(double)))


def expected_counts(points, plans, spans):
    """D1 to D5 per pair, one row a point."""
    cdef Py_ssize_t count = len(points), row, kind
    cdef Point* table = points_of(points)
    cdef Plan* kinds = plans_of(plans, spans)
    cdef Py_ssize_t* ends = indices(spans, 2 * count)
    result = np.zeros((count, 5))
    cdef double* out = writable(result, 5 * count)
    with nogil:
        for row in range(count):
            for kind in range(ends[2 * row], ends[2 * row + 1]):
                add_counts(&table[row], &kinds[kind], out + 5 * row)
    return result


def expected_information(capsule, points, plans, spans):
    """Per pair and in working coordinates, one matrix a point; NaN where the quadrature fails."""
    cdef Family* family = family_of(capsule)
    cdef Py_ssize_t count = len(points), entries = family.size * family.size, row, kind
    cdef Point* table = points_of(points)
    cdef Plan* kinds = plans_of(plans, spans)
    cdef Py_ssize_t* ends = indices(spans, 2 * count)
    result = np.zeros((count, family.size, family.size))
    cdef double* out = writable(result, entries * count)
    for row in range(count):
        for kind in range(ends[2 * row], ends[2 * row + 1]):
            PyErr_CheckSignals()
            with nogil:
                add_information(family, &table[row], &kinds[kind], out + entries * row)
    return result
