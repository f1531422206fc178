"""The further life of a system, given its row as recorded, for any family.

Both components age by the same further time. The chance of outliving it is the row's own term with
the working components that much older, over its term as it stands. Where that is so near 1 that its
complement has lost its digits, the complement is taken from the rectangles in which the system
fails.
"""

from libc cimport math
from libc.math cimport INFINITY, NAN, fabs
from libc.string cimport memcpy

from .codes cimport BOTH_FAILED, NONE_FAILED, PARALLEL, SERIES, X_FAILED, X_LIFE, Y_FAILED, Y_LIFE
from .numerics cimport LANES, exp, load, store
from .point cimport LOG_ZERO, PADDING, Total, add_total, padded
from .prepare cimport is_region, read_region, take_logs, take_region_logs
from .quadrature cimport LogSum, add_nodes, add_term, clear, read_node, take_log, write_node
from .regions cimport region_term, region_terms
from .sample cimport Region
from .tails cimport chance_to_odds, quadrant, set_constant, unite
from .terms cimport law_of_node, laws_at, term_at, terms_at


# A group after a further time.
cdef struct Later:
    double log_t[NODES]
    double logs[2][NODES]

# Beyond these log odds of survival, 1 less the chance has lost four digits.
cdef double LARGEST_ODDS = 9.2
# A ratio of terms is lost once their logarithms are this much larger than its own.
cdef double SWAMPED = 1e10


cdef inline Law law_of_group(Law* law, Group* group) noexcept nogil:
    cdef Py_ssize_t* which = <Py_ssize_t*>NULL if law.which == NULL else &group.which[0]
    return laws_at(law.family, law.point, law.order, which)


cdef inline Span span_at(Group* group, int axis, int k, double log_time) noexcept nogil:
    """A component's failure as recorded, or else all that lies beyond this time."""
    if not group.pattern >> axis & 1:
        return Span(log_time, INFINITY, 0)
    return group.failures[k] if group.between else Span(log_time, log_time, 0)


cdef inline Region rectangle(Span first, Span second, int first_axis) noexcept nogil:
    cdef Region region
    region.span[first_axis], region.span[1 - first_axis] = first, second
    region.weight, region.outside = 1, False
    return region


cdef void terms_of(
    Law* law, Group* group, const double* log_x, const double* log_y, double* jets
) noexcept nogil:
    """With the working components at these ages."""
    cdef Region regions[NODES]
    cdef Total terms[NODES]
    cdef int k
    if not group.between:
        terms_at(law, group.pattern, log_x, log_y, group.count, jets)
        return
    for k in range(group.count):
        regions[k] = rectangle(span_at(group, 0, k, log_x[k]), span_at(group, 1, k, log_y[k]), 0)
    region_terms(law, regions, group.count, terms)
    for k in range(group.count):
        write_node(jets, k, law.order, &terms[k])


cdef inline void pad(double[NODES]* times, int count) noexcept nogil:
    cdef int k
    for k in range(count, (count + LANES - 1) // LANES * LANES):
        times[0][k], times[1][k] = times[0][0], times[1][0]


cdef inline int components_of(Life life) noexcept nogil:
    return X_FAILED * (life != Y_LIFE) + Y_FAILED * (life != X_LIFE)


cdef inline bint works(Life life, int pattern) noexcept nogil:
    return pattern != BOTH_FAILED if life == PARALLEL else not pattern & components_of(life)


cdef int sort_rows(
    Life life, Columns* columns, Py_ssize_t first, int count, Py_ssize_t* rows
) noexcept nogil:
    """List those of `count` rows whose system works, by pattern, so that groups fill their blocks.

    Gives their number. `rows` has room for one more than `count`.
    """
    cdef const unsigned char* x_event = columns.x_event + first
    cdef const unsigned char* y_event = columns.y_event + first
    cdef int found = 0, pattern, row
    for pattern in range(BOTH_FAILED):
        for row in range(count if works(life, pattern) else 0):
            rows[found] = first + row
            found += x_event[row] + 2 * y_event[row] == pattern
    return found


cdef void gather_units(
    Law* law, Life life, Columns* columns, const Py_ssize_t* rows, int count, Units* units
) noexcept nogil:
    """The block's node k is the row rows[k]."""
    cdef int node, state, pattern, k
    cdef Py_ssize_t row
    cdef Group* group
    cdef Region region
    cdef Law own
    units.life, units.rough = life, False
    for state in range(STATES):
        units.groups[state].count = 0
    for node in range(count):
        row = rows[node]
        state = pattern = columns.x_event[row] + 2 * columns.y_event[row]
        units.working[node] = works(life, pattern)
        if not units.working[node]:
            continue
        if columns.x_upper != NULL and is_region(columns, row):
            state += BETWEEN
        group = &units.groups[state]
        k, group.count = group.count, group.count + 1
        group.nodes[k], group.times[0][k], group.times[1][k] = node, columns.x[row], columns.y[row]
        if law.which != NULL:
            group.which[k] = law.which[node]
        if state != pattern:
            read_region(columns, row, &region)
            take_region_logs(&region, 1)
            group.failures[k] = region.span[pattern == Y_FAILED]
    for state in range(STATES):
        group = &units.groups[state]
        if group.count == 0:
            continue
        group.between = state > Y_FAILED
        group.pattern = state - BETWEEN * group.between
        for k in range(2):
            group.ages[k] = (components_of(life) & ~group.pattern) >> k & 1
        for k in range(group.count):
            group.logs[0][k], group.logs[1][k] = group.times[0][k], group.times[1][k]
        pad(group.logs, group.count)
        take_logs(group.logs[0], group.logs[1], group.count)
        own = law_of_group(law, group)
        terms_of(&own, group, group.logs[0], group.logs[1], group.recorded)


cdef void advance(Law* law, Group* group, const double* log_t, Later* later) noexcept nogil:
    """`log_t` is by node. A further time that no float holds is all of the age, or none of it."""
    cdef double t[NODES]
    cdef double gap
    cdef int k, axis
    for k in range(padded(group.count)):
        later.log_t[k] = log_t[group.nodes[k if k < group.count else 0]]
    for k in range((group.count + LANES - 1) // LANES):
        store(t + k * LANES, exp(load(later.log_t + k * LANES)))
    for axis in range(2):
        for k in range(group.count):
            later.logs[axis][k] = group.times[axis][k] + (t[k] if group.ages[axis] else 0)
    # Rounding must not hide the moment at which the survivor may have shared the other's shock.
    axis = group.pattern == X_FAILED
    for k in range(group.count if law.family.joint_failures and group.pattern else 0):
        gap = group.times[1 - axis][k] - group.times[axis][k]
        if fabs(t[k] - gap) < 1e-14 * gap:
            later.logs[axis][k] = group.times[1 - axis][k]
    pad(later.logs, group.count)
    take_logs(later.logs[0], later.logs[1], group.count)
    for axis in range(2):
        for k in range(group.count if group.ages[axis] else 0):
            if later.log_t[k] > 700 or group.times[axis][k] == 0:
                later.logs[axis][k] = min(later.log_t[k], 1e50)


cdef inline Span span_ahead(Group* group, Later* later, int axis, int k) noexcept nogil:
    """From a component's age to its later one, and wide enough to hold distinct nodes."""
    cdef Span span = Span(group.logs[axis][k], later.logs[axis][k], 0)
    cdef double log_share = later.log_t[k] - span.lower
    if log_share < -4:
        span.upper = max(span.upper, span.lower + 1e-15 * max(1.0, fabs(span.lower)))
        span.stretch = math.log(math.log1p(math.exp(log_share))) if log_share > -40 else log_share
        span.stretch -= math.log(span.upper - span.lower)
    return span


cdef inline void add_region(Law* law, Region region, double log_unit, LogSum* total) noexcept nogil:
    cdef Total term
    region_term(law, &region, &term)
    term.value -= log_unit
    add_term(total, 1, &term, law.order)


cdef bint add_early_failure(
    Law* law, Life life, Group* group, Later* later, int k, LogSum* total
) noexcept nogil:
    """Of two working components, by differences of the distribution function, which is small while
    they are young. False if those lose too many digits as well."""
    cdef double times[2][PADDING]
    cdef double signs[PADDING]
    cdef double jets[JET_SIZE * NODES]
    cdef int count = 6 if life == SERIES else 4, corner, axis
    for corner in range(PADDING):
        for axis in range(2):
            times[axis][corner] = later.logs[axis][k] if corner >> axis & 1 else group.logs[axis][k]
            if corner >> axis & 1 and not group.ages[axis]:
                times[axis][corner] = INFINITY
        signs[corner] = 0 if corner >= count else 1 if corner % 3 == 0 else -1
    if life == SERIES:  # Either has failed by the later ages, but not by the present ones.
        times[0][1], times[0][4], times[1][2], times[1][5] = INFINITY, INFINITY, INFINITY, INFINITY
        times[1][4] = later.logs[1][k]
        signs[3], signs[4], signs[5] = -1, 1, 1
    quadrant(law, True, False, times[0], times[1], count, jets)
    for corner in range(count, PADDING):
        jets[corner] = -INFINITY
    add_nodes(total, jets, signs, count, law.order)
    return total.sums.value > math.exp(-LARGEST_ODDS)


cdef void add_rectangles(
    Law* law, Life life, Group* group, Later* later, int k, LogSum* total
) noexcept nogil:
    cdef int axis = not group.ages[0], other = 1 - axis
    cdef Span ahead = span_ahead(group, later, axis, k)
    cdef Span across = span_at(group, other, k, group.logs[other][k])
    if group.ages[other] and life == PARALLEL:
        across = span_ahead(group, later, other, k)
    add_region(law, rectangle(ahead, across, axis), 0, total)
    if life == SERIES:
        across = span_ahead(group, later, other, k)
        add_region(law, rectangle(Span(ahead.upper, INFINITY, 0), across, axis), 0, total)


cdef void log_failure(
    Law* law, Life life, Group* group, Later* later, int k, Total* found
) noexcept nogil:
    """The log chance that the system of row k fails within the further time, however small."""
    cdef bint young = group.pattern == NONE_FAILED and group.recorded[k] > -0.5
    cdef LogSum total
    cdef Total recorded
    clear(&total)
    # With ordered terms, each corner would be an integral.
    if law.family.ordered_terms or not (
        young and add_early_failure(law, life, group, later, k, &total)
    ):
        clear(&total)
        add_rectangles(law, life, group, later, k, &total)
    take_log(&total, law.order, found)
    read_node(group.recorded, k, law.order, &recorded)
    add_total(found, -1, &recorded)


cdef inline bint is_own_mirror(Law* law, Group* group) noexcept nogil:
    cdef bint alike = law.family.exchangeable
    cdef int k
    for k in range(group.count if alike else 0):
        alike &= group.times[0][k] == group.times[1][k]
    return alike


cdef void log_survival(
    Law* law, Life life, Group* group, Later* later, double* jets
) noexcept nogil:
    cdef double alone[2][JET_SIZE * NODES]
    cdef double recorded
    cdef int k, entry
    if life == PARALLEL and group.pattern == NONE_FAILED:
        terms_of(law, group, later.logs[0], group.logs[1], jets)
        if is_own_mirror(law, group):
            memcpy(alone[0], jets, (JET_SIZE if law.order else 1) * NODES * sizeof(double))
        else:
            terms_of(law, group, group.logs[0], later.logs[1], alone[0])
        terms_of(law, group, later.logs[0], later.logs[1], alone[1])
        unite(law.order, group.count, jets, alone[0], alone[1])
    else:
        terms_of(law, group, later.logs[0], later.logs[1], jets)
    for entry in range(JET_SIZE if law.order else 1):
        for k in range(group.count):
            jets[entry * NODES + k] -= group.recorded[entry * NODES + k]
    for k in range(group.count):
        recorded = group.recorded[k]
        if not recorded > SWAMPED * min(jets[k], -1.0) and later.log_t[k] > LOG_ZERO:
            set_constant(jets, k, law.order, NAN)
        elif later.log_t[k] <= LOG_ZERO:
            set_constant(jets, k, law.order, 0 if recorded > -INFINITY else NAN)
        elif later.log_t[k] == INFINITY or jets[k] == -INFINITY:
            set_constant(jets, k, law.order, -INFINITY)
        elif jets[k] > 0:
            jets[k] = 0


cdef void to_odds(
    Law* law, Units* units, Group* group, Later* later, double* jets
) noexcept nogil:
    cdef double odds[JET_SIZE * NODES]
    cdef Total chance, failure
    cdef Law own
    cdef int k, entry
    for entry in range(JET_SIZE if law.order else 1):
        for k in range(padded(group.count)):
            odds[entry * NODES + k] = jets[entry * NODES + k] if k < group.count else -1
    chance_to_odds(law.order, group.count, odds)
    for k in range(group.count):
        if odds[k] > LARGEST_ODDS and later.log_t[k] > LOG_ZERO and not units.rough:
            own = law_of_node(law, k)
            log_failure(&own, units.life, group, later, k, &failure)
            read_node(jets, k, law.order, &chance)
            add_total(&chance, -1, &failure)
            write_node(jets, k, law.order, &chance)
        elif fabs(odds[k]) < INFINITY:
            for entry in range(JET_SIZE if law.order else 1):
                jets[entry * NODES + k] = odds[entry * NODES + k]
        else:
            set_constant(jets, k, law.order, odds[k] if jets[k] == jets[k] else NAN)


cdef void log_remaining(
    Law* law, Units* units, const double* log_t, int count, bint as_odds, double* jets
) noexcept nogil:
    """The log odds of outliving the further times, or else the log chance, which is then rough."""
    cdef double found[JET_SIZE * NODES]
    cdef Group* group
    cdef Later later
    cdef Law own
    cdef int state, k, entry
    for k in range(padded(count)):
        if k >= count or not units.working[k]:
            set_constant(jets, k, law.order, -INFINITY)
    for state in range(STATES):
        group = &units.groups[state]
        if group.count == 0:
            continue
        own = law_of_group(law, group)
        advance(law, group, log_t, &later)
        log_survival(&own, units.life, group, &later, found)
        if as_odds:
            to_odds(&own, units, group, &later, found)
        for entry in range(JET_SIZE if law.order else 1):
            for k in range(group.count):
                jets[entry * NODES + group.nodes[k]] = found[entry * NODES + k]


cdef double log_density_of(Law* law, Life life, Group* group, Later* later, int k) noexcept nogil:
    """Each ageing component in turn is the one whose failure ends the system's life."""
    cdef Span ahead[2]
    cdef Span across
    cdef LogSum total
    cdef Total term
    cdef double at
    cdef bint shocks = law.family.joint_failures, atom
    cdef int axis, other
    clear(&total)
    for axis in range(2):
        if group.ages[axis]:
            ahead[axis] = span_ahead(group, later, axis, k)
    for axis in range(2):
        if not group.ages[axis]:
            continue
        other, at = 1 - axis, ahead[axis].upper
        if not group.ages[other]:
            across = span_at(group, other, k, group.logs[other][k])
        else:
            across = ahead[other] if life == PARALLEL else Span(ahead[other].upper, INFINITY, 0)
        atom = shocks and across.lower == across.upper == at
        add_region(law, rectangle(Span(at, at, 0), across, axis), 0 if atom else at, &total)
    # A joint failure is in neither slice of a series system, and in both of a parallel one.
    if shocks and group.ages[0] and group.ages[1] and ahead[0].upper == ahead[1].upper:
        term_at(law, BOTH_FAILED, at, at, &term)
        term.value -= at
        add_term(&total, 1 if life == SERIES else -1, &term, 0)
    take_log(&total, 0, &term)
    if not group.recorded[k] > SWAMPED * min(term.value - group.recorded[k], -1.0):
        return NAN
    return term.value - group.recorded[k]


cdef void log_remaining_density(
    Law* law, Units* units, const double* log_t, int count, double* values
) noexcept nogil:
    """Values alone. Exactly at an atom, it is the atom's probability."""
    cdef Group* group
    cdef Later later
    cdef Law own
    cdef int state, k
    for k in range(count):
        values[k] = 0 if log_t[k] < -746 else -INFINITY
    for state in range(STATES):
        group = &units.groups[state]
        if group.count:
            advance(law, group, log_t, &later)
        for k in range(group.count):
            own = law_of_node(law, group.nodes[k])
            own.order = 0
            values[group.nodes[k]] = log_density_of(&own, units.life, group, &later, k)


cdef void find_kinks(Units* units, double* log_t) noexcept nogil:
    """When the younger component reaches the other's time, where a law may change its form."""
    cdef Group* group
    cdef double gap
    cdef int state, k
    for k in range(NODES):
        log_t[k] = LOG_ZERO
    for state in range(STATES):
        group = &units.groups[state]
        for k in range(group.count):
            gap = group.times[0][k] - group.times[1][k]
            if gap != 0 and group.ages[gap > 0]:
                log_t[group.nodes[k]] = math.log(fabs(gap))
