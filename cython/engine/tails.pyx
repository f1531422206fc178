"""The log odds of a quadrant, for a block of nodes. They keep their digits at both ends.

The quadrant's own formula serves until its probability nears 1. The rest of the plane is then the
union of two half-planes, which is a sum without cancellation.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from .codes cimport NONE_FAILED, X_FAILED
from .family cimport Task
from .numerics cimport (
    LANES, Jet, Mask, Vec, chain, constant, exp, expm1, load, log, log1p, minimum, select, softplus,
    store,
)
from .point cimport JET_SIZE, LOG_ZERO, Total, padded
from .quadrature cimport NODES
from .regions cimport region_term
from .sample cimport Region, Span
from .terms cimport given_x, law_of_node, lower_quadrants_at, task_for, terms_at

ctypedef Jet (*Formula)(Jet, Jet, Jet) noexcept nogil


cdef inline void apply(
    Formula formula, int order, int count, double* a, const double* b, const double* c
) noexcept nogil:
    """Node by node, into `a`."""
    cdef int at = 0
    cdef Jet result
    while at < count:
        if order:
            result = formula(load(a + at, NODES), load(b + at, NODES), load(c + at, NODES))
            store(a + at, NODES, result)
        else:
            result = formula(constant(load(a + at)), constant(load(b + at)), constant(load(c + at)))
            store(a + at, result.value)
        at += LANES


cdef inline Jet logit(Jet log_p, Jet _b, Jet _c) noexcept nogil:
    cdef Vec value = minimum(Vec(0.0), log_p.value), rest = 0.0 - expm1(value)
    return chain(log_p / rest, value - log(rest), Vec(1.0), 1.0 - rest)


cdef inline Jet log_expit(Jet log_odds, Jet _b, Jet _c) noexcept nogil:
    return 0.0 - softplus(-log_odds)


cdef inline Jet opposite(Jet a, Jet _b, Jet _c) noexcept nogil:
    return -a


cdef inline Jet share_of(Jet log_part, Jet log_whole) noexcept nogil:
    """A negligible part may have infinite derivatives."""
    cdef Jet gap = log_part - log_whole
    return select(gap.value > -300.0, exp(gap), constant(Vec(0.0)))


cdef inline Jet log_union(Jet log_a, Jet log_b, Jet log_both) noexcept nogil:
    cdef Mask a_larger = log_a.value > log_b.value
    cdef Jet larger = select(a_larger, log_a, log_b), smaller = select(a_larger, log_b, log_a)
    cdef Jet both = select(log_both.value > smaller.value, smaller, log_both)
    return larger + log1p(share_of(smaller, larger) - share_of(both, larger))


cdef void unite(
    int order, int count, double* either, const double* other, const double* both
) noexcept nogil:
    """Turn the log chance of one event into that of it or the other."""
    apply(log_union, order, count, either, other, both)


cdef void negate(int order, int count, double* jets) noexcept nogil:
    apply(opposite, order, count, jets, jets, jets)


cdef void odds_to_chance(int order, int count, double* jets) noexcept nogil:
    """Both in logarithms."""
    apply(log_expit, order, count, jets, jets, jets)


cdef void chance_to_odds(int order, int count, double* jets) noexcept nogil:
    apply(logit, order, count, jets, jets, jets)


cdef void set_constant(double* jets, int node, int order, double value) noexcept nogil:
    cdef int k
    jets[node] = value
    for k in range(1, JET_SIZE if order else 1):
        jets[k * NODES + node] = 0


cdef void log_quadrant(
    Law* law, bint lower, const double* log_x, const double* log_y, int count, double* jets
) noexcept nogil:
    """log P(X <= x, Y <= y) if `lower`, and otherwise log P(X > x, Y > y), at any times."""
    cdef double times[2][NODES]
    cdef bint empty[NODES]
    cdef bint whole[NODES]
    cdef bint special = False
    cdef double least, most, cheapest = INFINITY if lower else LOG_ZERO
    cdef int node
    for node in range(padded(count)):
        least, most = min(log_x[node], log_y[node]), max(log_x[node], log_y[node])
        empty[node] = least <= LOG_ZERO if lower else most == INFINITY
        whole[node] = least == INFINITY if lower else most <= LOG_ZERO
        special |= empty[node] | whole[node]
        times[0][node] = LOG_ZERO if empty[node] | whole[node] else log_x[node]
        times[1][node] = cheapest if empty[node] | whole[node] else log_y[node]
    if lower:
        lower_quadrants_at(law, times[0], times[1], count, jets)
    else:
        terms_at(law, NONE_FAILED, times[0], times[1], count, jets)
    for node in range(count if special else 0):
        if empty[node] | whole[node]:
            set_constant(jets, node, law.order, -INFINITY if empty[node] else 0)


cdef void quadrant(
    Law* law, bint lower, bint as_odds, const double* log_x, const double* log_y, int count,
    double* jets,
) noexcept nogil:
    """The log odds, or else the log chance, that both have failed if `lower`, or both survive."""
    cdef double parts[3][JET_SIZE * NODES]
    cdef double times[3][NODES]
    cdef bint near_one[NODES]
    cdef bint redone = False, alike = law.family.exchangeable
    cdef bint precise
    # An integral has fewer digits to lose than a formula.
    cdef double limit = -0.01 if law.family.ordered_terms else -0.002
    # A component has outlived time 0, and has failed by infinity.
    cdef double always = LOG_ZERO if lower else INFINITY, never = INFINITY if lower else LOG_ZERO
    cdef int node, k
    log_quadrant(law, lower, log_x, log_y, count, jets)
    for node in range(count):
        # On a shared clock, log S(t, t) is the first failure's cumulative hazard and nothing more.
        precise = law.family.shared_clock and log_x[node] == log_y[node]
        precise = (precise or law.family.precise_near_one) and not lower
        near_one[node] = jets[node] > (-1e-290 if precise else limit)
        redone |= near_one[node]
    if as_odds:
        chance_to_odds(law.order, count, jets)
    if redone:
        for node in range(padded(count)):
            times[0][node] = log_x[node] if node < count and near_one[node] else never
            times[1][node] = log_y[node] if node < count and near_one[node] else never
            times[2][node] = always
            alike &= times[0][node] == times[1][node]
        log_quadrant(law, not lower, times[0], times[2], count, parts[0])
        if alike:
            memcpy(parts[1], parts[0], sizeof(parts[0]))
        else:
            log_quadrant(law, not lower, times[2], times[1], count, parts[1])
        log_quadrant(law, not lower, times[0], times[1], count, parts[2])
        unite(law.order, count, parts[0], parts[1], parts[2])
        chance_to_odds(law.order, count, parts[0])
        negate(law.order, count, parts[0])
        if not as_odds:
            odds_to_chance(law.order, count, parts[0])
        for node in range(count):
            for k in range((JET_SIZE if law.order else 1) if near_one[node] else 0):
                jets[k * NODES + node] = parts[0][k * NODES + node]
    for node in range(count if law.order else 0):
        if is_certain(lower, log_x[node], log_y[node], jets[node]):
            set_constant(jets, node, law.order, jets[node])


cdef inline bint is_certain(bint lower, double log_x, double log_y, double log_odds) noexcept nogil:
    """Whether the odds are infinite for the times' sake, and not because a rate is 0."""
    if fabs(log_odds) < INFINITY:
        return False
    return min(log_x, log_y) <= LOG_ZERO or max(log_x, log_y) == INFINITY or lower == (log_odds > 0)


cdef void log_odds_given_x(
    Law* law, const double* log_x, const double* log_y, int count, double* values
) noexcept nogil:
    """That Y outlives y, given that X failed at x. It has no derivatives."""
    cdef Law given = given_x(law), own
    cdef double zeros[NODES]
    cdef double finite[NODES]
    cdef double above[NODES]
    cdef double below[NODES]
    cdef double margin[NODES]
    cdef Task task = task_for(&given, log_x, finite, count, below)
    cdef bint closed = law.family.conditional_cdf != NULL
    cdef Region region
    cdef Total term
    cdef int node
    for node in range(padded(count)):
        zeros[node], finite[node] = LOG_ZERO, log_y[node] if log_y[node] < INFINITY else LOG_ZERO
    terms_at(&given, X_FAILED, log_x, finite, count, above)
    terms_at(&given, X_FAILED, log_x, zeros, count, margin)
    if closed:
        law.family.conditional_cdf(law.family, &task)
    for node in range(padded(count)):
        values[node] = above[node] - margin[node] if node < count else -1
    chance_to_odds(0, count, values)
    region.outside = False
    for node in range(count):
        if finite[node] <= LOG_ZERO:
            values[node] = -INFINITY if log_y[node] == INFINITY else INFINITY
        elif above[node] - margin[node] > -0.1 - 1e-12 * fabs(margin[node]):
            if closed:
                term.value = below[node] + margin[node]
            else:
                own = law_of_node(&given, node)
                region.span[0] = Span(log_x[node], log_x[node], 0)
                region.span[1] = Span(LOG_ZERO, log_y[node], 0)
                region_term(&own, &region, &term)
            values[node] = above[node] - term.value
