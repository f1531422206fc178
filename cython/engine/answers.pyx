"""Every question about a distribution, with the derivatives of its answer in the coordinates.

    Topic            Arguments                     Answer
    JOINT_SURVIVAL   x, y                          the log odds that X > x and Y > y
    JOINT_FAILURE    x, y                          the log odds that X <= x and Y <= y
    JOINT_DENSITY    x, y                          its logarithm
    SURVIVAL         t, and the given time         the log odds that the life is longer
    DENSITY, HAZARD  the same                      their logarithms; a density has no derivatives
    QUANTILE         a share, and the given time   its logarithm
    MEAN             none, and the given time      its logarithm
    X_FIRST          none                          the log odds that X < Y
    NEW_CLAIM        the cohorts' first and end    the log odds of a claim that counts
    PARAMETER        none                          its coordinate; for a scale or a rate, its log
    MOMENT           the orders i, j               log E[X^i Y^j], without derivatives
    KENDALL_TAU      none                          itself, without derivatives

Any float but NaN is a valid time. If the question has rows of units in service, a life is what
remains of one, whose number stands for the given time. NEW_CLAIM then takes a further time, and
is about all the rows.
"""

from libc cimport math
from libc.math cimport INFINITY, NAN
from libc.string cimport memset

from .codes cimport (
    BOTH_FAILED, DENSITY, HAZARD, JOINT_DENSITY, JOINT_FAILURE, JOINT_SURVIVAL, KENDALL_TAU,
    LOG_RATE, LOG_SCALE, LOG_SHAPE, MEAN, MOMENT, NEW_CLAIM, PLAIN_RATE, QUANTILE, SURVIVAL,
    X_FAILED, X_FIRST, Y_FAILED, Y_GIVEN_X, Kind, Life, Topic,
)
from .family cimport ODDS_X_FIRST
from .fleet cimport log_odds_of_claim, log_odds_of_failure
from .lives cimport Lifetime, log_density, log_hazard, log_mean, log_odds, log_quantile
from .moments cimport log_moment
from .point cimport JET_SIZE, LOG_ZERO, PADDING, packed, padded
from .prepare cimport take_logs
from .quadrature cimport (
    NODES, Integrand, LogSum, add_integral, clear, integrand_of, read_node, take_log, write_node,
)
from .remaining cimport Units, find_kinks, gather_units
from .tails cimport chance_to_odds, negate, odds_to_chance, quadrant, set_constant
from .terms cimport law_of_node, terms_at
from .waits cimport kendall_tau


cdef struct Race:
    Law* law
    int first  # The axis of the component that fails first.


cdef void first_failures(const void* context, const double* nodes, double* jets) noexcept nogil:
    cdef Race* race = <Race*>context
    terms_at(race.law, Y_FAILED if race.first else X_FAILED, nodes, nodes, NODES, jets)


cdef void log_odds_x_first(Law* law, Total* found) noexcept nogil:
    """From the chance of the rarer order: one component fails, and the other outlives it."""
    cdef double jets[JET_SIZE * NODES]
    cdef double bulk[2]
    cdef double spread[2]
    cdef Race race = Race(law, 0)
    cdef Integrand integrand = integrand_of(first_failures, &race, law.order)
    cdef LogSum total
    cdef int k, own, other
    if law.family.closed_form(law.family, ODDS_X_FIRST, law.point, found):
        return
    for k in range(2):
        law.family.extent(law.point, k, &bulk[k], &spread[k])
    # Under strong dependence the order changes abruptly where the two cumulative hazards cross.
    integrand.edge = (bulk[0] * spread[1] - bulk[1] * spread[0]) / (spread[1] - spread[0])
    for k in range(2):
        race.first = own = (bulk[1] > bulk[0]) != k
        other = 1 - own
        # Where the density, still rising, meets the other's falling survival.
        integrand.bulk = bulk[other] + spread[other] * math.log(spread[other] / spread[own])
        integrand.bulk, integrand.spread = min(integrand.bulk, bulk[own]), spread[own]
        clear(&total)
        add_integral(&total, &integrand, LOG_ZERO, INFINITY, 0)
        take_log(&total, law.order, found)
        if found.value < -0.1:
            break
    for k in range(PADDING):
        write_node(jets, k, law.order, found)
    chance_to_odds(law.order, 1, jets)
    if race.first:
        negate(law.order, 1, jets)
    read_node(jets, 0, law.order, found)


cdef void parameter(Law* law, int index, Total* found) noexcept nogil:
    cdef Kind kind = law.family.coordinates[index].kind
    cdef double working = law.point.working[index], shift
    cdef int k
    memset(found, 0, sizeof(Total))
    found.value, found.gradient[index] = working, 1
    if kind == LOG_SCALE:
        found.value += law.point.centre
    if kind == PLAIN_RATE:
        found.value, found.gradient[index] = math.log(working), 1 / working
        found.hessian[packed(index, index)] = -1 / (working * working)
    for k in range(law.family.size if kind in (PLAIN_RATE, LOG_RATE) else 0):
        if law.family.coordinates[k].kind == LOG_SHAPE:
            shift = found.gradient[k] = found.hessian[packed(k, k)] = (
                -law.point.exp[k] * law.point.centre
            )
            found.value += shift


cdef void take_units(
    Question* question, const double* numbers, int count, Lifetime* life, double* kinks
) noexcept nogil:
    """Fill the life's units with the question's rows of these numbers."""
    cdef Py_ssize_t rows[NODES]
    cdef int node
    for node in range(count):
        rows[node] = max(0, min(<Py_ssize_t>numbers[node], question.row_count - 1))
    gather_units(life.law, life.life, &question.rows, rows, count, life.units)
    if question.topic in (HAZARD, MEAN):
        find_kinks(life.units, kinks)


cdef void answer_alone(
    Law* law, Question* question, double first, double second, Total* found
) noexcept nogil:
    """The topics that take one point at a time."""
    cdef double log_given[NODES]
    cdef Lifetime life = Lifetime(law, <Life>question.subject, &log_given[0], NULL)
    cdef Units units
    cdef int node
    if question.topic == MEAN:
        for node in range(NODES):
            log_given[node] = math.log(second) if life.life == Y_GIVEN_X else second
        if question.row_count:
            life.units = &units
            take_units(question, log_given, NODES, &life, log_given)
            units.rough = True
        log_mean(&life, found)
    elif question.topic == X_FIRST:
        log_odds_x_first(law, found)
    elif question.topic == NEW_CLAIM and question.row_count:
        log_odds_of_failure(law, question, first, found)
    elif question.topic == NEW_CLAIM:
        log_odds_of_claim(law, question, first, second, found)
    elif question.topic == MOMENT:
        found.value = log_moment(law, first, second)
    elif question.topic == KENDALL_TAU:
        found.value = kendall_tau(law)
    else:
        parameter(law, question.subject, found)


cdef void rate_at(
    Law* law, Question* question, Units* units, const double* log_x, const double* log_y, int count,
    double* jets,
) noexcept nogil:
    """A density or a hazard, at times that are positive and finite."""
    cdef Lifetime life = Lifetime(law, <Life>question.subject, log_y, units)
    cdef bint joint_failures = law.family.joint_failures
    cdef int node
    if question.topic == HAZARD:
        log_hazard(&life, log_x, count, question.hessian, jets)
    elif question.topic == DENSITY:
        log_density(&life, log_x, count, jets)
    else:
        terms_at(law, BOTH_FAILED, log_x, log_y, count, jets)
        for node in range(count):
            jets[node] -= log_x[node]
            jets[node] -= 0 if joint_failures and log_x[node] == log_y[node] else log_y[node]


cdef void rate_at_any_time(
    Law* law, Question* question, Units* units, const double* first, const double* second,
    double* log_x, double* log_y, int count, double* jets,
) noexcept nogil:
    """Near 0 a density is a power of the time; two tiny times show which."""
    cdef double deeper[2][NODES]
    cdef double other[JET_SIZE * NODES]
    cdef bint joint = question.topic == JOINT_DENSITY, at_zero = False, special = False
    cdef double growth, least, most
    cdef int node
    for node in range(padded(count)):
        special |= (min(log_x[node], log_y[node]) <= LOG_ZERO) | (log_x[node] + log_y[node] > 1e99)
    if not special:
        rate_at(law, question, units, log_x, log_y, count, jets)
        return
    for node in range(padded(count)):
        at_zero |= log_x[node] <= LOG_ZERO or (joint and log_y[node] <= LOG_ZERO)
        log_x[node], log_y[node] = min(log_x[node], 709.0), min(log_y[node], 709.0)
        deeper[0][node], deeper[1][node] = max(log_x[node], -4000.0), max(log_y[node], -4000.0)
        log_x[node], log_y[node] = max(log_x[node], -2000.0), max(log_y[node], -2000.0)
    rate_at(law, question, units, log_x, log_y, count, jets)
    if at_zero:
        rate_at(law, question, units, deeper[0], deeper[1], count, other)
    for node in range(count):
        least = min(first[node], second[node]) if joint else first[node]
        most = max(first[node], second[node]) if joint else first[node]
        if most == INFINITY and question.topic == HAZARD:
            set_constant(jets, node, law.order, NAN)
        elif least < 0 or most == INFINITY:
            set_constant(jets, node, law.order, -INFINITY)
        elif least == 0:
            growth = other[node] - jets[node]
            if math.fabs(growth) > 1e-6:
                set_constant(jets, node, law.order, growth * INFINITY)


cdef void to_tail(Law* law, Question* question, int count, double* jets) noexcept nogil:
    if question.tail < 0:
        negate(law.order, count, jets)
    if question.tail:
        odds_to_chance(law.order, count, jets)


cdef void answer(
    Law* law, Question* question, const double* first, const double* second, int count, double* jets
) noexcept nogil:
    """For a block of up to NODES pairs of arguments."""
    cdef double log_x[NODES]
    cdef double log_y[NODES]
    cdef Lifetime life = Lifetime(law, <Life>question.subject, &log_y[0], NULL)
    cdef Units units
    cdef Topic topic = question.topic
    cdef Law own
    cdef Total found
    cdef int node
    if topic >= MEAN:
        for node in range(padded(count)):
            if node < count:
                own = law_of_node(law, node)
                answer_alone(&own, question, first[node], second[node], &found)
            write_node(jets, node, law.order, &found)
        to_tail(law, question, count, jets)
        return
    for node in range(count):
        log_x[node], log_y[node] = max(first[node], 0.0), max(second[node], 0.0)
    for node in range(count, padded(count)):
        log_x[node], log_y[node] = log_x[0], log_y[0]
    take_logs(log_x, log_y, padded(count))
    if question.row_count:
        life.units = &units
        take_units(question, second, count, &life, log_y)
    if topic == JOINT_SURVIVAL:
        quadrant(law, False, question.tail == 0, log_x, log_y, count, jets)
    elif topic == JOINT_FAILURE:
        quadrant(law, True, question.tail == 0, log_x, log_y, count, jets)
    elif topic == SURVIVAL:
        log_odds(&life, log_x, count, jets)
        to_tail(law, question, count, jets)
    elif topic == QUANTILE:
        log_quantile(&life, first, count, jets)
    else:
        rate_at_any_time(law, question, life.units, first, second, log_x, log_y, count, jets)


cdef void answer_at(
    Law* law, Question* question, double first, double second, Total* found
) noexcept nogil:
    cdef double jets[JET_SIZE * NODES]
    if question.topic >= MEAN:
        answer_alone(law, question, first, second, found)
    else:
        answer(law, question, &first, &second, 1, jets)
        read_node(jets, 0, law.order, found)
