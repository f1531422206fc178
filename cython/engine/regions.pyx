"""The log probability of a rectangle, for any family, from its four terms.

Either side may be an exact time, which makes it a density in that time. The survival terms at the
corners give the probability by differences. Where those cancel, in a narrow rectangle or a lower
tail, the positive density is integrated instead.
"""

from libc cimport math
from libc.math cimport INFINITY
from libc.string cimport memset

from .codes cimport BOTH_FAILED, NONE_FAILED, PLAIN_RATE
from .family cimport Family
from .numerics cimport LANES, Mask, Vec, exp, expm1, load, log, select, store
from .point cimport JET_SIZE, LOG_ZERO, MAX_PARAMETERS, PADDING, Point, packed
from .quadrature cimport (
    NODES, Integrand, LogSum, add_integral, add_nodes, add_term, clear, integrand_of, merge,
    take_log, write_node,
)
from .sample cimport Span
from .terms cimport law_at, term_at, terms_at


cdef extern from "tables.hpp" namespace "bivlife::tables" nogil:
    const double gauss_nodes[]
    const double gauss_weights[]

# A region cut into slices of exact times along one axis.
cdef struct Slices:
    Law* law
    Region* region
    int axis
    bint first

cdef enum:
    EITHER = 2

# A difference that is less than this share of its larger term has lost too many digits.
cdef double LEAST_SHARE = 1e-4


cdef inline bint is_exact(Span* span) noexcept nogil:
    return span.lower == span.upper


cdef inline int pattern_of(Region* region) noexcept nogil:
    return is_exact(&region.span[0]) + 2 * is_exact(&region.span[1])


cdef inline int narrower(Region* region, double x_unit, double y_unit) noexcept nogil:
    cdef Span* spans = region.span
    return (spans[1].upper - spans[1].lower) / y_unit < (spans[0].upper - spans[0].lower) / x_unit


cdef bint add_corners(Law* law, Region* region, LogSum* total) noexcept nogil:
    """False if the differences lose too many digits."""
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
    return not (count > 1 and total.scale > -INFINITY and total.sums.value < LEAST_SHARE)


cdef bint is_nearly_linear(const double* logs, int first, int step) noexcept nogil:
    cdef double outer = logs[first] + logs[first + 3 * step]
    cdef double inner = logs[first + step] + logs[first + 2 * step]
    return math.fabs(outer - inner) < 1e-3 and math.fabs(logs[first] - logs[first + 3 * step]) < 0.4


cdef bint add_gauss_rule(Law* law, Span* spans, int first, LogSum* total) noexcept nogil:
    """4 x 4 nodes, or False if the density is not smooth enough for so few.

    Unless `first` is EITHER, they are squeezed into the half of a square where it fails first.
    """
    cdef double times[2][NODES]
    cdef double weights[NODES]
    cdef double jets[JET_SIZE * NODES]
    cdef double width, share, log_area = 0
    cdef LogSum part
    cdef int axis, node
    for axis in range(2):
        width = spans[axis].upper - spans[axis].lower
        log_area += math.log(width) + spans[axis].stretch
        for node in range(NODES):
            times[axis][node] = spans[axis].lower + width * gauss_nodes[node >> 2 * axis & 3]
    for node in range(NODES):
        weights[node] = gauss_weights[node & 3] * gauss_weights[node >> 2]
        if first != EITHER:
            share = gauss_nodes[node >> 2 * (1 - first) & 3]
            weights[node] *= share
            times[first][node] = min(
                spans[0].lower + (times[first][node] - spans[0].lower) * share,
                math.nextafter(times[1 - first][node], -INFINITY),
            )
    terms_at(law, BOTH_FAILED, times[0], times[1], NODES, jets)
    for node in range(4):
        if not (is_nearly_linear(jets, 4 * node, 1) and is_nearly_linear(jets, node, 4)):
            return False
    clear(&part)
    add_nodes(&part, jets, weights, NODES, law.order)
    part.scale += log_area
    merge(total, &part)
    return True


cdef bint add_small_rectangle(Law* law, Region* region, LogSum* total) noexcept nogil:
    """False if the rectangle is not small and smooth enough for a fixed rule."""
    cdef Span* spans = region.span
    cdef double bulk, spread
    cdef int axis
    for axis in range(2):
        law.family.extent(law.point, axis, &bulk, &spread)
        if not 0 < spans[axis].upper - spans[axis].lower < 0.06 * spread:
            return False
    cdef bint on_diagonal = spans[0].lower < spans[1].upper and spans[1].lower < spans[0].upper
    if not (on_diagonal and law.family.shared_clock):
        return add_gauss_rule(law, spans, EITHER, total)
    if spans[0].lower != spans[1].lower or spans[0].upper != spans[1].upper:
        return False
    if not (add_gauss_rule(law, spans, 0, total) and add_gauss_rule(law, spans, 1, total)):
        clear(total)
        return False
    add_joint_failures(law, region, total)
    return True


cdef void subtract(double* jets, const double* other, int order, double* shares) noexcept nogil:
    """Turn each log term into log(exp(term) - exp(other)). `shares` receives what is left of 1."""
    cdef Vec zero = Vec(0.0), value, gap, share, odds, bend
    cdef Vec slopes[MAX_PARAMETERS]
    cdef Mask matters
    cdef int vector, node, i, j, at
    for vector in range(NODES // LANES):
        node = vector * LANES
        value = load(jets + node)
        gap = load(other + node) - value
        # The rest may have infinite derivatives. Where both terms are -inf the gap is NaN.
        matters = gap > -60.0
        share = select(matters, -expm1(gap), Vec(1.0))
        odds = exp(gap) / share
        store(shares + node, share)
        store(jets + node, value + log(share))
        for i in range(order):
            at = (1 + i) * NODES + node
            slopes[i] = load(other + at) - load(jets + at)
            store(jets + at, load(jets + at) - select(matters, odds * slopes[i], zero))
            for j in range(i + 1):
                at = (1 + MAX_PARAMETERS + packed(i, j)) * NODES + node
                bend = load(other + at) - load(jets + at) + (odds + 1.0) * slopes[i] * slopes[j]
                store(jets + at, load(jets + at) - select(matters, odds * bend, zero))


cdef inline void terms_along(
    Slices* slices, int pattern, const double* nodes, const double* other, double* jets
) noexcept nogil:
    if slices.axis:
        terms_at(slices.law, pattern, other, nodes, NODES, jets)
    else:
        terms_at(slices.law, pattern, nodes, other, NODES, jets)


cdef void slice_terms(const void* context, const double* nodes, double* jets) noexcept nogil:
    cdef Slices* slices = <Slices*>context
    cdef Region piece = slices.region[0]
    cdef Span* across = &piece.span[1 - slices.axis]
    cdef double lowers[NODES]
    cdef double uppers[NODES]
    cdef double shares[NODES]
    cdef double beyond[JET_SIZE * NODES]
    cdef LogSum total
    cdef Total term
    cdef int node, order = slices.law.order, pattern = pattern_of(&piece) | 1 << slices.axis
    for node in range(NODES):
        lowers[node] = max(across.lower, nodes[node]) if slices.first else across.lower
        uppers[node] = across.upper
    terms_along(slices, pattern, nodes, lowers, jets)
    if is_exact(across) or across.upper == INFINITY:
        return
    terms_along(slices, pattern, nodes, uppers, beyond)
    subtract(jets, beyond, order, shares)
    for node in range(NODES):
        if shares[node] < LEAST_SHARE:
            piece.span[slices.axis], across.lower = Span(nodes[node], nodes[node], 0), lowers[node]
            clear(&total)
            add_slices(slices.law, &piece, 1 - slices.axis, False, &total)
            take_log(&total, order, &term)
            write_node(jets, node, order, &term)


cdef void add_slices(Law* law, Region* region, int axis, bint first, LogSum* total) noexcept nogil:
    """Integrate along `axis`; if `first`, only where that component is the first to fail."""
    cdef Span* along = &region.span[axis]
    cdef Span* across = &region.span[1 - axis]
    cdef Slices slices = Slices(law, region, axis, first)
    cdef Integrand integrand = integrand_of(slice_terms, &slices, law.order)
    cdef double lower = along.lower
    cdef double upper = min(along.upper, across.upper) if first else along.upper
    law.family.extent(law.point, axis, &integrand.bulk, &integrand.spread)
    if law.family.shared_clock and lower < across.lower < upper:
        add_integral(total, &integrand, lower, across.lower, along.stretch)
        lower = across.lower
    add_integral(total, &integrand, lower, upper, along.stretch)


cdef void joint_terms(const void* law, const double* nodes, double* jets) noexcept nogil:
    terms_at(<Law*>law, BOTH_FAILED, nodes, nodes, NODES, jets)


cdef void add_joint_failures(Law* law, Region* region, LogSum* total) noexcept nogil:
    cdef Span* spans = region.span
    cdef Integrand integrand = integrand_of(joint_terms, law, law.order)
    cdef double lower = max(spans[0].lower, spans[1].lower), bulk
    cdef double upper = min(spans[0].upper, spans[1].upper)
    cdef int axis = narrower(region, 1, 1)
    cdef Total atom
    if not law.family.joint_failures:
        return
    if not is_exact(&spans[axis]):
        law.family.extent(law.point, 0, &bulk, &integrand.spread)
        law.family.extent(law.point, 1, &integrand.bulk, &integrand.spread)
        integrand.bulk = min(integrand.bulk, bulk)
        add_integral(total, &integrand, lower, upper, spans[axis].stretch)
    elif spans[1 - axis].lower < spans[axis].lower <= spans[1 - axis].upper:
        term_at(law, BOTH_FAILED, lower, lower, &atom)
        add_term(total, 1, &atom, law.order)


cdef void add_by_quadrature(Law* law, Region* region, LogSum* total) noexcept nogil:
    cdef double spreads[2]
    cdef double bulk
    cdef int axis
    if pattern_of(region):
        add_slices(law, region, is_exact(&region.span[0]), False, total)
    elif law.family.shared_clock:
        # On either side of the diagonal the order of the failures is known and the terms smooth.
        for axis in range(2):
            add_slices(law, region, axis, True, total)
    else:
        for axis in range(2):
            law.family.extent(law.point, axis, &bulk, &spreads[axis])
        add_slices(law, region, narrower(region, spreads[0], spreads[1]), False, total)
    add_joint_failures(law, region, total)


cdef void outside_term(Law* law, Region* region, Total* term) noexcept nogil:
    """log(1 - F). The corners leave it an error of 1e-16, which a large cohort multiplies."""
    cdef Region inside = region[0]
    cdef LogSum total
    cdef Total claim
    memset(term, 0, sizeof(Total))
    if min(region.span[0].upper, region.span[1].upper) == LOG_ZERO:
        return
    clear(&total)
    add_corners(law, region, &total)
    take_log(&total, law.order, term)
    if not term.value > -LEAST_SHARE or law.order and region.weight < 1e4:
        return
    inside.outside, inside.span[0].lower, inside.span[1].lower = False, LOG_ZERO, LOG_ZERO
    rectangle_term(law, &inside, &claim)
    clear(&total)
    total.scale, total.sums.value = 0, 1
    add_term(&total, -1, &claim, law.order)
    take_log(&total, law.order, term)
    term.value = math.log1p(-math.exp(claim.value))


cdef void rectangle_term(Law* law, Region* region, Total* term) noexcept nogil:
    if region.outside:
        outside_term(law, region, term)
        return
    cdef LogSum total
    # With ordered terms, each corner would be a longer integral than the whole rectangle is.
    cdef bint bounded = min(region.span[0].upper, region.span[1].upper) < INFINITY
    cdef bint by_corners = not (law.family.ordered_terms and bounded and not pattern_of(region))
    clear(&total)
    if not add_small_rectangle(law, region, &total):
        if not (by_corners and add_corners(law, region, &total)):
            clear(&total)
            add_by_quadrature(law, region, &total)
    take_log(&total, law.order, term)


cdef void region_term(Law* law, Region* region, Total* term) noexcept nogil:
    """A term that vanishes with a rate has no logarithm at rate 0, though it has a slope there.

    The derivatives are then taken as their limit from just inside.
    """
    cdef Family* family = law.family
    cdef Point inside
    cdef Total exact
    cdef double rates = 0, least = INFINITY
    cdef int k
    for k in range(law.order if family.joint_failures else 0):
        if family.coordinates[k].kind == PLAIN_RATE:
            rates, least = rates + law.point.working[k], min(least, law.point.working[k])
    if least > 0:
        rectangle_term(law, region, term)
        return
    inside = law.point[0]
    for k in range(family.size):
        if family.coordinates[k].kind == PLAIN_RATE and inside.working[k] == 0:
            inside.working[k] = 1e-10 * rates
    cdef Law near = law_at(family, &inside, law.order), values = law_at(family, law.point, 0)
    rectangle_term(&near, region, term)
    rectangle_term(&values, region, &exact)
    term.value = exact.value
