# Where a copula's likelihood may have a further peak after late entry, and a cheap look at each.
#
# The data then shows the hazards near one age, and hardly how much hazard came before. So a margin
# may lie far out in its tail, where a copula looks like another, and strong dependence of either
# sign may pass for weak. A probe holds one coordinate at such a place. Only if the others can then
# bring the likelihood near the best so far is it worth a whole search.

from libc.math cimport exp

from .codes cimport NONE_FAILED
from .family cimport Family
from .point cimport LOG_ZERO, PADDING, Point
from .prepare cimport complete_point
from .quadrature cimport NODES
from .ridges cimport Ridges
from .sharing cimport Unknowns
from .terms cimport Law, law_at, terms_at

cdef enum:
    DEPENDENCE = 4
    MOST_PROBES = 8

cdef struct Probe:
    Point start
    int held  # The coordinate.
    double allowance  # How far below the best its log-likelihood may stay, for a search to follow.
    bint follows  # It is needed only if the one before led to a search.


cdef inline void slide_margin(
    Family* family, Unknowns* unknowns, Point* first, int axis, double pivot, bint outwards,
    Point* moved,
) noexcept nogil:
    """Keep a margin's hazard at the pivot. Its cumulative hazard there grows about 20 times if
    `outwards`, and otherwise falls below a half."""
    cdef Law law = law_at(family, first, 0)
    cdef double times[2][NODES]
    cdef double survival[NODES]
    cdef double density[NODES]
    cdef double shape = first.exp[2 * axis], step = 1 if outwards else -0.5
    cdef int node, far = 0
    for node in range(PADDING):
        times[axis][node] = first.centre + pivot + node * step / shape
        times[1 - axis][node] = LOG_ZERO
    terms_at(&law, NONE_FAILED, times[0], times[1], PADDING, survival)
    terms_at(&law, 1 << axis, times[0], times[1], PADDING, density)
    cdef double wanted = 15 * min(survival[0], -0.7) if outwards else -0.5
    while far < PADDING - 1 and (survival[far] > wanted) == outwards:
        far += 1
    cdef double z = shape * (pivot - first.working[2 * axis + 1]) + far * step
    if unknowns.free[2 * axis]:
        moved.working[2 * axis] += (density[0] - survival[0]) - (density[far] - survival[far])
    moved.working[2 * axis + 1] = pivot - z * exp(-moved.working[unknowns.leaders[2 * axis]])


cdef inline int list_probes(
    Family* family, Unknowns* unknowns, Ridges* ridges, Point first, Probe* probes
) noexcept nogil:
    """From the first start. Both margins have a ridge, and free scales."""
    # Kendall's tau of 0.9 or more; then about -0.6, and beyond it.
    cdef double[5] strengths = [3.5, -1.3, -3, -1.3, -1.3]
    # Under opposition, to outlive the entry raises a hazard, so less need have come before it: for
    # both components or for either, by their bits.
    cdef int[5] younger = [0, 3, 3, 1, 2]
    cdef bint one_shape = unknowns.leaders[2] == 0
    cdef bint can_slide = unknowns.free[0] or unknowns.free[2] or family.power_tails
    cdef Point* start
    cdef int count = 0, margins, axis, k
    complete_point(&first)
    for margins in range(3 if one_shape else 1, 4 if can_slide else 0):  # A bit for each.
        probes[count] = Probe(first, 1 if margins & 1 else 3, 0.5, False)
        start = &probes[count].start
        for axis in range(2):
            if margins >> axis & 1:
                slide_margin(family, unknowns, &first, axis, ridges.each[axis].pivot, True, start)
        count += 1
    for k in range(5 if unknowns.free[DEPENDENCE] else 0):
        if strengths[k] > family.coordinates[DEPENDENCE].lower:
            probes[count], start = Probe(first, DEPENDENCE, 2, k == 2), &probes[count].start
            start.working[DEPENDENCE] = strengths[k]
            for axis in range(2):
                if younger[k] >> axis & 1:
                    slide_margin(
                        family, unknowns, &first, axis, ridges.each[axis].pivot, False, start
                    )
            count += 1
    return count
