"""The chance that a unit of a fleet has a claim that counts, given that it has had none.

The limits cut the plane into four strips along x. In each, what has had no claim falls into
rectangles that count and rectangles that do not. Both are sums, which keep the digits that
differences of distribution functions would lose.
"""

from libc.math cimport INFINITY

from .point cimport LOG_ZERO, add_total
from .quadrature cimport LogSum, add_term, clear, take_log
from .regions cimport region_term
from .sample cimport Region, Span


cdef void add_rectangle(
    Law* law, double left, double right, double bottom, double top, LogSum* total
) noexcept nogil:
    cdef Region region
    cdef Total term
    if left < right and bottom < top:
        region.span[0], region.span[1] = Span(left, right, 0), Span(bottom, top, 0)
        region.outside = False
        region_term(law, &region, &term)
        add_term(total, 1, &term, law.order)


cdef inline double height_of(const double* corner, double left) noexcept nogil:
    """Of the rectangle from the origin to `corner`, over the strip that begins at `left`."""
    return corner[1] if left < corner[0] else LOG_ZERO


cdef void split_cohort(Law* law, Cohort* cohort, LogSum* parts) noexcept nogil:
    """Into the chance of a claim that counts, and that of all else without a claim so far."""
    cdef double left = LOG_ZERO, right, reached, bottom, top
    clear(&parts[0])
    clear(&parts[1])
    while left < INFINITY:
        right = cohort.limits[0] if left < cohort.limits[0] else INFINITY
        right = cohort.reached[0] if left < cohort.reached[0] < right else right
        right = cohort.beyond[0] if left < cohort.beyond[0] < right else right
        reached, top = height_of(cohort.reached, left), height_of(cohort.limits, left)
        bottom = max(reached, height_of(cohort.beyond, left))
        if bottom < top:
            add_rectangle(law, left, right, bottom, top, &parts[0])
            add_rectangle(law, left, right, reached, bottom, &parts[1])
        add_rectangle(law, left, right, top if bottom < top else reached, INFINITY, &parts[1])
        left = right


cdef void log_odds_of_claim(
    Law* law, Cohort* cohorts, Py_ssize_t count, Total* log_odds
) noexcept nogil:
    """Of the mean chance over the cohorts' units."""
    cdef LogSum fleet[2]
    cdef LogSum parts[2]
    cdef LogSum whole
    cdef Total terms[2]
    cdef Total unclaimed
    cdef Py_ssize_t row
    cdef int k
    clear(&fleet[0])
    clear(&fleet[1])
    for row in range(count):
        split_cohort(law, &cohorts[row], parts)
        clear(&whole)
        for k in range(2):
            take_log(&parts[k], law.order, &terms[k])
            add_term(&whole, 1, &terms[k], law.order)
        take_log(&whole, law.order, &unclaimed)
        for k in range(2):
            add_total(&terms[k], -1, &unclaimed)
            add_term(&fleet[k], cohorts[row].units, &terms[k], law.order)
    # Where one part is empty the odds are infinite, and have no slope.
    cdef int order = law.order if min(fleet[0].scale, fleet[1].scale) > -INFINITY else 0
    take_log(&fleet[0], order, log_odds)
    take_log(&fleet[1], order, &terms[1])
    add_total(log_odds, -1, &terms[1])
