"""The mean chance that a unit of a fleet has a claim that counts, or fails within a further time.

A warranty's limits cut the plane into four strips along x. In each, what has had no claim falls
into rectangles that count and rectangles that do not. Both are sums, which keep the digits that
differences of distribution functions would lose.
"""

from libc.math cimport INFINITY, log
from libc.string cimport memcpy

from .point cimport JET_SIZE, LOG_ZERO, add_total
from .quadrature cimport NODES, LogSum, add_nodes, add_term, clear, take_log
from .regions cimport region_term
from .remaining cimport Units, gather_units, log_remaining, sort_rows
from .sample cimport Region, Span
from .tails cimport negate, odds_to_chance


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


cdef void log_ratio(Law* law, LogSum* parts, Total* log_odds) noexcept nogil:
    """Where one part is empty the odds are infinite, and have no slope."""
    cdef int order = law.order if min(parts[0].scale, parts[1].scale) > -INFINITY else 0
    cdef Total against
    take_log(&parts[0], order, log_odds)
    take_log(&parts[1], order, &against)
    add_total(log_odds, -1, &against)


cdef void chances_of_cohort(Law* law, Cohort* cohort, Total* chances) noexcept nogil:
    """The logs of those of a claim that counts and of none, given no claim so far."""
    cdef LogSum parts[2]
    cdef LogSum whole
    cdef Total unclaimed
    cdef int k
    split_cohort(law, cohort, parts)
    clear(&whole)
    for k in range(2):
        take_log(&parts[k], law.order, &chances[k])
        add_term(&whole, 1, &chances[k], law.order)
    take_log(&whole, law.order, &unclaimed)
    for k in range(2):
        add_total(&chances[k], -1, &unclaimed)


cdef Py_ssize_t cohorts_between(
    Question* question, double first, double end, Py_ssize_t* begin
) noexcept nogil:
    """Their number, which is 0 unless the question has them all."""
    cdef bint valid = 0 <= first <= end <= question.cohort_count
    begin[0] = <Py_ssize_t>first if valid else 0
    return <Py_ssize_t>end - begin[0] if valid else 0


cdef void log_odds_of_claim(
    Law* law, Question* question, double first, double end, Total* log_odds
) noexcept nogil:
    """Of the mean chance over these cohorts' units."""
    cdef LogSum fleet[2]
    cdef Total chances[2]
    cdef Py_ssize_t begin, row, count = cohorts_between(question, first, end, &begin)
    cdef int k
    clear(&fleet[0])
    clear(&fleet[1])
    for row in range(begin, begin + count):
        chances_of_cohort(law, &question.cohorts[row], chances)
        for k in range(2):
            add_term(&fleet[k], question.cohorts[row].units, &chances[k], law.order)
    log_ratio(law, fleet, log_odds)


cdef void begin_walk(Walk* walk, Question* question, double t) noexcept nogil:
    cdef int node
    walk.question, walk.life, walk.block = question, <Life>question.subject, walk.rows
    walk.unsorted = walk.left = walk.size = 0
    for node in range(NODES):
        walk.log_t[node] = log(t) if t > 0 else LOG_ZERO


cdef bint next_units(Walk* walk) noexcept nogil:
    """False when there are no more."""
    cdef Question* question = walk.question
    cdef int count, node
    walk.block, walk.left = walk.block + walk.size, walk.left - walk.size
    while walk.left == 0 and walk.unsorted < question.row_count:
        count = min(question.row_count - walk.unsorted, <Py_ssize_t>SORTED_ROWS)
        walk.left = sort_rows(walk.life, &question.rows, walk.unsorted, count, walk.rows)
        walk.block, walk.unsorted = &walk.rows[0], walk.unsorted + count
    walk.size = min(walk.left, <int>NODES)
    for node in range(NODES):
        walk.weights[node] = node < walk.size
        if node < walk.size and question.rows.weight != NULL:
            walk.weights[node] = question.rows.weight[walk.block[node]]
    return walk.size > 0


cdef void add_units(
    Law* law, Units* units, const double* log_t, const double* weights, int count, LogSum* parts
) noexcept nogil:
    """To those expected to fail, and those expected to last. If rough, the first are all."""
    cdef double jets[2][JET_SIZE * NODES]
    cdef int k
    log_remaining(law, units, log_t, count, not units.rough, jets[1])
    if units.rough:
        parts[0].scale = 0
        for k in range(count):
            parts[0].sums.value += weights[k]
    else:
        memcpy(jets[0], jets[1], sizeof(jets[0]))
        negate(law.order, count, jets[0])
        for k in range(2):
            odds_to_chance(law.order, count, jets[k])
        for k in range(count, NODES):
            jets[0][k] = -INFINITY
        add_nodes(&parts[0], jets[0], weights, count, law.order)
    add_nodes(&parts[1], jets[1], weights, count, law.order)


cdef void split_units(
    Law* law, Question* question, double t, bint rough, LogSum* parts
) noexcept nogil:
    cdef Units units
    cdef Walk walk
    clear(&parts[0])
    clear(&parts[1])
    begin_walk(&walk, question, t)
    while next_units(&walk):
        gather_units(law, walk.life, &question.rows, walk.block, walk.size, &units)
        units.rough = rough
        add_units(law, &units, walk.log_t, walk.weights, walk.size, parts)


cdef void log_odds_of_failure(
    Law* law, Question* question, double t, Total* log_odds
) noexcept nogil:
    """Of the mean chance that a unit's system, if it works, fails within a further time."""
    cdef LogSum parts[2]
    cdef Total lasting
    split_units(law, question, t, True, parts)
    cdef double units = parts[0].sums.value
    take_log(&parts[1], law.order, &lasting)
    add_term(&parts[0], -1, &lasting, law.order)
    if not parts[0].sums.value > LEAST_CHANCE * units:
        split_units(law, question, t, False, parts)
    log_ratio(law, parts, log_odds)
