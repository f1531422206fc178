"""The log probability of a rectangle, for any family, from its four terms.

Either side may be an exact time, which makes it a density in that time. The survival terms at the
corners give the probability by differences. Where those cancel, in a narrow rectangle or a lower
tail, the positive density is integrated instead.
"""

from libc cimport math
from libc.math cimport INFINITY

from .model cimport BOTH_FAILED, JET_SIZE, LOG_ZERO, NONE_FAILED, PADDING, Span
from .quadrature cimport (
    NODES, Integrand, LogSum, add_integral, add_nodes, add_term, clear, take_log,
)
from .terms cimport term_at, terms_at


cdef extern from "tables.hpp" namespace "bivlife::tables" nogil:
    const double gauss_nodes[]
    const double gauss_weights[]

# A region cut into slices of exact times along one axis.
cdef struct Slices:
    Law* law
    Region* region
    int axis


cdef inline bint is_exact(Span* span) noexcept nogil:
    return span.lower == span.upper


cdef inline int pattern_of(Region* region) noexcept nogil:
    return is_exact(&region.span[0]) + 2 * is_exact(&region.span[1])


cdef bint add_corners(Law* law, Region* region, LogSum* total) noexcept nogil:
    """False if the differences lose more than four digits."""
    cdef double times[2][PADDING]
    cdef double signs[PADDING]
    cdef double jets[JET_SIZE * NODES]
    cdef double end[2]
    cdef Span* span
    cdef int corner, axis, count = 0
    for corner in range(region.outside, 4):
        for axis in range(2):
            span = &region.span[axis]
            if corner >> axis & 1:
                end[axis] = INFINITY if is_exact(span) and not region.outside else span.upper
            else:
                end[axis] = LOG_ZERO if region.outside else span.lower
        if end[0] < INFINITY and end[1] < INFINITY:
            times[0][count], times[1][count] = end[0], end[1]
            signs[count] = 1 if (corner == 0 or corner == 3) != region.outside else -1
            count += 1
    for corner in range(count, PADDING):
        times[0][corner], times[1][corner], signs[corner] = times[0][0], times[1][0], 0
    cdef int pattern = NONE_FAILED if region.outside else pattern_of(region)
    terms_at(law, pattern, times[0], times[1], count, jets)
    add_nodes(total, jets, signs, count, law.order)
    return not (count > 1 and total.scale > -INFINITY and total.sums.value < 1e-4)


cdef bint is_nearly_linear(const double* logs, int first, int step) noexcept nogil:
    cdef double outer = logs[first] + logs[first + 3 * step]
    cdef double inner = logs[first + step] + logs[first + 2 * step]
    return math.fabs(outer - inner) < 1e-3 and math.fabs(logs[first] - logs[first + 3 * step]) < 0.4


cdef bint add_small_rectangle(Law* law, Region* region, LogSum* total) noexcept nogil:
    """A 4 x 4 Gauss rule, or False if the rectangle is not small and smooth enough for it."""
    cdef Span* spans = region.span
    cdef double times[2][NODES]
    cdef double weights[NODES]
    cdef double jets[JET_SIZE * NODES]
    cdef double bulk, spread, log_area = 0
    cdef int axis, node
    cdef bint on_diagonal = spans[0].lower < spans[1].upper and spans[1].lower < spans[0].upper
    if on_diagonal and law.family.shared_clock:
        return False
    for axis in range(2):
        law.family.extent(law.point, axis, &bulk, &spread)
        if not 0 < spans[axis].upper - spans[axis].lower < 0.06 * spread:
            return False
    for axis in range(2):
        spread = spans[axis].upper - spans[axis].lower
        log_area += math.log(spread) + spans[axis].stretch
        for node in range(NODES):
            times[axis][node] = spans[axis].lower + spread * gauss_nodes[node >> 2 * axis & 3]
    terms_at(law, BOTH_FAILED, times[0], times[1], NODES, jets)
    for node in range(4):
        if not (is_nearly_linear(jets, 4 * node, 1) and is_nearly_linear(jets, node, 4)):
            return False
    for node in range(NODES):
        weights[node] = gauss_weights[node & 3] * gauss_weights[node >> 2]
    add_nodes(total, jets, weights, NODES, law.order)
    total.scale += log_area
    return True


cdef void slice_terms(const void* context, const double* nodes, double* jets) noexcept nogil:
    cdef Slices* slices = <Slices*>context
    cdef Region piece = slices.region[0]
    cdef Span* across = &piece.span[1 - slices.axis]
    cdef double other[NODES]
    cdef Total term
    cdef int node, k, pattern
    if is_exact(across) or across.upper == INFINITY:
        pattern = pattern_of(&piece) | 1 << slices.axis
        for node in range(NODES):
            other[node] = across.lower
        if slices.axis:
            terms_at(slices.law, pattern, other, nodes, NODES, jets)
        else:
            terms_at(slices.law, pattern, nodes, other, NODES, jets)
        return
    for node in range(NODES):
        piece.span[slices.axis] = Span(nodes[node], nodes[node], 0)
        region_term(slices.law, &piece, &term)
        for k in range(JET_SIZE if slices.law.order else 1):
            jets[k * NODES + node] = (<double*>&term)[k]


cdef void add_slices(Law* law, Region* region, LogSum* total) noexcept nogil:
    cdef int axis = is_exact(&region.span[0]) or region.span[0].upper == INFINITY, k
    cdef Span* along = &region.span[axis]
    cdef Span* across = &region.span[1 - axis]
    cdef Slices slices = Slices(law, region, axis)
    cdef Integrand integrand = Integrand(slice_terms, &slices, law.order, 0, 0)
    cdef double lower = along.lower, cut
    cdef Total atom
    law.family.extent(law.point, axis, &integrand.bulk, &integrand.spread)
    for k in range(2 if law.family.shared_clock else 0):
        cut = across.upper if k else across.lower
        if lower < cut < along.upper:
            add_integral(total, &integrand, lower, cut, along.stretch)
            lower = cut
    add_integral(total, &integrand, lower, along.upper, along.stretch)
    if law.family.joint_failures and is_exact(across) and along.lower < across.lower <= along.upper:
        term_at(law, BOTH_FAILED, across.lower, across.lower, &atom)
        add_term(total, 1, &atom, law.order)


cdef void region_term(Law* law, Region* region, Total* term) noexcept nogil:
    cdef LogSum total
    clear(&total)
    if not add_small_rectangle(law, region, &total) and not add_corners(law, region, &total):
        clear(&total)
        add_slices(law, region, &total)
    take_log(&total, law.order, term)
