"""The log probability of any rectangle, by adaptive integrals of its slices at exact times."""

from libc cimport math
from libc.math cimport INFINITY, M_LN2

from .codes cimport BOTH_FAILED
from .numerics cimport LANES, Mask, Vec, exp, expm1, load, log, select, store
from .point cimport JET_SIZE, LEAST_SHARE, LOG_ZERO, MAX_PARAMETERS, PADDING, packed
from .quadrature cimport (
    NODES, Integrand, LogSum, add_integral, add_term, clear, integrand_of, read_node, take_log,
    write_node,
)
from .sample cimport is_exact, pattern_of
from .terms cimport LOWER_QUADRANT, Line, along_line, law_at, lower_quadrants_at, term_at, terms_at


# A region cut into slices of exact times along one axis.
cdef struct Slices:
    Law* law
    Region* region
    int axis
    bint first


cdef inline int narrower(Region* region, double x_unit, double y_unit) noexcept nogil:
    cdef Span* spans = region.span
    return (spans[1].upper - spans[1].lower) / y_unit < (spans[0].upper - spans[0].lower) / x_unit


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
    cdef Line line
    cdef int node, order = slices.law.order, pattern = pattern_of(&piece) | 1 << slices.axis
    if slices.first and slices.law.family.ordered_terms and across.lower <= nodes[0]:
        if across.upper < INFINITY and across.stretch == 0:
            # The other follows by its upper end, and this formula subtracts nothing.
            line = Line(slices.law, LOWER_QUADRANT, slices.axis, across.upper)
            along_line(&line, nodes, jets)
            return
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


cdef double least_share(Law* law, Region* region, int axis, double spread) noexcept nogil:
    """What is left of the subtraction in a slice along `axis`, at the worse of its two ends."""
    cdef Law values = law_at(law.family, law.point, 0)
    cdef Span* along = &region.span[axis]
    cdef Span* across = &region.span[1 - axis]
    cdef double times[2][PADDING]
    cdef double logs[NODES]
    cdef int node
    for node in range(PADDING):
        times[axis][node] = along.upper if node & 2 else max(along.lower, along.upper - 3 * spread)
        times[1 - axis][node] = across.upper if node & 1 else across.lower
    terms_at(&values, 1 << axis, times[0], times[1], 4, logs)
    return -math.expm1(max(logs[1] - logs[0], logs[3] - logs[2]))


cdef bint add_lower_corners(Law* law, Region* region, LogSum* total) noexcept nogil:
    """Whether differences of the distribution function keep their digits."""
    cdef Span* spans = region.span
    cdef double times[2][PADDING]
    cdef double jets[JET_SIZE * NODES]
    cdef Total term
    cdef int node, axis
    for node in range(PADDING):
        for axis in range(2):
            times[axis][node] = spans[axis].lower if node >> axis & 1 else spans[axis].upper
    lower_quadrants_at(law, times[0], times[1], 4, jets)
    for node in range(4):
        read_node(jets, node, law.order, &term)
        if min(times[0][node], times[1][node]) > LOG_ZERO:
            add_term(total, -1 if node in (1, 2) else 1, &term, law.order)
    if total.sums.value > 100 * LEAST_SHARE:
        return True
    clear(total)
    return False


cdef void add_rectangle(Law* law, Region* region, LogSum* total) noexcept nogil:
    """Along the narrower side, unless each slice would then be an integral too.

    That is so off the ridge of strong dependence, where one component surely outlives its span when
    the other is given. Beside a rising ridge the reverse is not so, and under a falling one the
    distribution function is steep.
    """
    cdef double spreads[2]
    cdef double bulk
    cdef int axis
    for axis in range(2):
        law.family.extent(law.point, axis, &bulk, &spreads[axis])
    axis = narrower(region, spreads[0], spreads[1])
    if region.span[1 - axis].upper < INFINITY:
        if least_share(law, region, axis, spreads[axis]) < LEAST_SHARE:
            if least_share(law, region, 1 - axis, spreads[1 - axis]) > LEAST_SHARE:
                axis = 1 - axis
            elif add_lower_corners(law, region, total):
                return
    add_slices(law, region, axis, False, total)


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


cdef void integrate_region(Law* law, Region* region, Total* term) noexcept nogil:
    cdef LogSum total
    cdef int axis
    clear(&total)
    if pattern_of(region):
        add_slices(law, region, is_exact(&region.span[0]), False, &total)
    elif law.family.shared_clock and has_like_halves(law.family, region):
        add_slices(law, region, 0, True, &total)
        total.scale += M_LN2
    elif law.family.shared_clock:
        # On either side of the diagonal the order of the failures is known and the terms smooth.
        for axis in range(2):
            add_slices(law, region, axis, True, &total)
    else:
        add_rectangle(law, region, &total)
    add_joint_failures(law, region, &total)
    take_log(&total, law.order, term)
