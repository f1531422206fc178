"""The probabilities of regions from the survival terms at their corners, a region in each lane."""

from libc.math cimport INFINITY

from .codes cimport BOTH_FAILED, NONE_FAILED
from .family cimport Task
from .numerics cimport LANES, Vec, exp, load, log, maximum, mix, select, store
from .point cimport JET_SIZE, LEAST_SHARE, LOG_ZERO, PADDING
from .sample cimport Span, pattern_of
from .terms cimport WIDE, fill_terms

cdef enum:
    KINDS = 4 * (BOTH_FAILED + 1)  # By the number of corners and the pattern.


cdef inline bint has_two_ends(Span* span) noexcept nogil:
    return (span.lower != span.upper) & (span.upper < INFINITY)


cdef inline int kind_of(Region* region) noexcept nogil:
    cdef Span* spans = region.span
    if region.outside:
        return 4 * (2 if max(spans[0].upper, spans[1].upper) < INFINITY else 0) + NONE_FAILED
    return 4 * ((1 << has_two_ends(&spans[0]) + has_two_ends(&spans[1])) - 1) + pattern_of(region)


cdef inline void lay_corners(
    Region* region, int corners, double* x, double* y, int step
) noexcept nogil:
    """Those that count positively come first."""
    cdef Span* spans = region.span
    if corners == 4:
        x[0], y[0] = spans[0].lower, spans[1].lower
        x[step], y[step] = spans[0].upper, spans[1].upper
        x[2 * step], y[2 * step], x[3 * step], y[3 * step] = x[0], y[step], x[step], y[0]
    elif corners == 3:
        x[0], y[0], x[step], y[step] = spans[0].upper, LOG_ZERO, LOG_ZERO, spans[1].upper
        x[2 * step], y[2 * step] = x[0], y[step]
    elif corners == 2:
        x[0], y[0] = spans[0].lower, spans[1].lower
        x[step] = spans[0].upper if spans[0].upper < INFINITY else x[0]
        y[step] = spans[1].upper if spans[1].upper < INFINITY else y[0]
    elif region.outside:
        x[0] = spans[0].upper if spans[0].upper < INFINITY else LOG_ZERO
        y[0] = spans[1].upper if spans[1].upper < INFINITY else LOG_ZERO
    else:
        x[0], y[0] = spans[0].lower, spans[1].lower


cdef int difference_block(
    Law* law, Region* regions, const int* rows, int count, int kind, Total* terms, int* cancelled
) noexcept nogil:
    """As difference_corners, for regions of one kind whose corners fill at most a wide block."""
    cdef double times[2][WIDE]
    cdef double jets[JET_SIZE * WIDE]
    cdef double shares[PADDING]
    cdef Py_ssize_t which[WIDE]
    cdef Vec masses[4]
    cdef Vec jet[JET_SIZE]
    cdef Vec scale, total
    cdef int corners = kind // 4 + 1, step = (count + LANES - 1) // LANES * LANES
    cdef int lost = 0, node, row, first, k
    cdef Task task = Task(
        law.point, NULL, &times[0][0], &times[1][0], corners * step, &jets[0],
        WIDE if law.order else 0, law.given,
    )
    if law.which != NULL:
        task.which = which
    for node in range(step):
        row = rows[min(node, count - 1)]
        lay_corners(&regions[row], corners, times[0] + node, times[1] + node, step)
        for k in range(0 if law.which == NULL else corners):
            which[k * step + node] = law.which[row]
    fill_terms(law, kind & BOTH_FAILED, &task)
    first = 0
    while first < step:
        scale, total = load(jets + first), Vec(0.0)
        if corners == 3:
            scale = maximum(scale, load(jets + step + first))
        for k in range(corners):
            masses[k] = Vec(1.0)
            if k or corners == 3:
                masses[k] = exp(load(jets + k * step + first) - scale)
            masses[k] = masses[k] if 2 * k < corners else -masses[k]
            total = total + masses[k]
        # Where no pair lives to reach the region, there is nothing more to find.
        total = select(scale == Vec(-INFINITY), Vec(1.0), total)
        store(shares, total)
        jet[0] = scale + log(maximum(Vec(LEAST_SHARE), total))
        mix(jets + first, WIDE, step, masses, corners, total, law.order, jet)
        for node in range(min(count - first, <int>LANES)):
            row = rows[first + node]
            for k in range(JET_SIZE):
                (<double*>&terms[row])[k] = (<double*>jet)[k * LANES + node]
            if shares[node] < LEAST_SHARE:
                cancelled[lost] = row
                lost += 1
        first += LANES
    return lost


cdef int difference_corners(
    Law* law, Region* regions, const int* rows, int count, Total* terms, int* cancelled
) noexcept nogil:
    """Write the terms of up to MOST_REGIONS `rows`. Those that lose too many digits are listed in
    `cancelled`, and their number is returned."""
    cdef int lists[KINDS][MOST_REGIONS]
    cdef int sizes[KINDS]
    cdef int lost = 0, kind, k, room
    for kind in range(KINDS):
        sizes[kind] = 0
    for k in range(count):
        kind = kind_of(&regions[rows[k]])
        lists[kind][sizes[kind]] = rows[k]
        sizes[kind] += 1
    for kind in range(KINDS):
        k = 0
        while k < sizes[kind]:
            room = min(WIDE // (kind // 4 + 1) // PADDING * PADDING, sizes[kind] - k)
            lost += difference_block(
                law, regions, lists[kind] + k, room, kind, terms, cancelled + lost
            )
            k += room
    return lost
