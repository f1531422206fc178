"""Product moments and Kendall's tau of the families on one clock. They have values alone.

A family with `log_lag` is made of two waits, for the first failure and then for the second, whose
cumulative hazards are independent unit exponentials. Their sum is a gamma variable that only
stretches both times. That leaves one integral, over the log ratio w of the second to the first,
which is logistic.
"""

from libc.math cimport INFINITY, NAN
from libc.string cimport memcpy

from .family cimport MEAN_OF_SERIES, ODDS_X_FIRST, Task
from .lattice cimport MOST_COLUMNS, Lattice, integrate_on_lattice
from .numerics cimport LANES, exp, lane_max, load, log, store
from .point cimport LOG_ZERO, PADDING, Total
from .quadrature cimport NODES, AtNodes, Integrand, add_integral, clear
from .terms cimport law_at, task_for


cdef struct Waits:
    Law law
    double power  # One over the shape.
    double orders[2]
    double log_odds_x_first
    # The outer pair's, during an inner integral of Kendall's tau.
    double log_share
    double log_lag


cdef void lags_at(Waits* waits, int axis, const double* nodes, double* log_lags) noexcept nogil:
    cdef Task task = task_for(&waits.law, nodes, nodes, NODES, log_lags)
    waits.law.family.log_lag(axis, &task)


cdef double log_integral_over_waits(
    AtNodes at_nodes, Waits* waits, double upper, double tolerance
) noexcept nogil:
    cdef Integrand integrand = Integrand(at_nodes, waits, 0, 0, 1.2, 6, NAN, tolerance, False)
    cdef LogSum total
    clear(&total)
    add_integral(&total, &integrand, LOG_ZERO, upper, 0)
    return log_of(&total)


cdef void either_order(const void* context, const double* nodes, double* values) noexcept nogil:
    """The product of powers where the waits add up to 1, times the density of w. The chances of
    the two orders are over that of Y first."""
    cdef Waits* waits = <Waits*>context
    cdef double i = waits.orders[0], j = waits.orders[1]
    cdef double lags[2][NODES]
    cdef Vec w, x_first, y_first, first_wait
    cdef int v
    lags_at(waits, 0, nodes, lags[0])
    if waits.law.family.exchangeable:
        memcpy(lags[1], lags[0], sizeof(lags[0]))
    else:
        lags_at(waits, 1, nodes, lags[1])
    for v in range(NODES // LANES):
        w = load(nodes + v * LANES)
        x_first = j * load(lags[0] + v * LANES) + waits.log_odds_x_first
        y_first = i * load(lags[1] + v * LANES)
        first_wait = w - (2 + (i + j) * waits.power) * softplus(w)
        store(values + v * LANES, first_wait + log_sum(x_first, y_first))


cdef Waits waits_of(Law* law) noexcept nogil:
    cdef Waits waits
    cdef double bulk
    waits.law = law_at(law.family, law.point, 0)
    law.family.extent(law.point, 0, &bulk, &waits.power)
    return waits


cdef double log_moment_of_waits(Law* law, double i, double j) noexcept nogil:
    cdef Waits waits = waits_of(law)
    cdef Total mean, odds
    law.family.closed_form(law.family, MEAN_OF_SERIES, law.point, &mean)
    law.family.closed_form(law.family, ODDS_X_FIRST, law.point, &odds)
    waits.orders[0], waits.orders[1], waits.log_odds_x_first = i, j, odds.value
    cdef double log_scale = mean.value - log_factorial(waits.power)
    cdef double log_stretch = (i + j) * log_scale + log_factorial(1 + (i + j) * waits.power)
    cdef double log_y_first = -lane_max(softplus(Vec(odds.value)))
    cdef double log_mean = log_integral_over_waits(either_order, &waits, INFINITY, 1e-11)
    return log_stretch + log_y_first + log_mean


cdef inline Vec outlasts(Vec log_factor) noexcept nogil:
    """The chance that one pair's sum of waits is more than this factor times another's."""
    cdef Vec share = 1.0 / (1.0 + exp(log_factor))
    return share * share * (3.0 - 2.0 * share)


cdef void concordance(Waits* outer, const double* nodes, int count, double* values) noexcept nogil:
    """Twice the chance that one pair outlives the other in both components, the inner pair having
    the shorter lag. In the same order of failure one time decides it, and in the opposite order a
    first failure must come after a second."""
    cdef Task task = task_for(&outer.law, nodes, nodes, count, values)
    cdef Vec w, log_share, lead, own_lag, chance
    cdef double outer_lag = outer.log_lag / outer.power
    cdef int v
    outer.law.family.log_lag(0, &task)
    for v in range((count + LANES - 1) // LANES):
        w, own_lag = load(nodes + v * LANES), load(values + v * LANES) / outer.power
        log_share = -softplus(w)
        lead = outer.log_share - log_share  # Of the first failures, on the clock t^shape.
        chance = outlasts(lead + outer_lag - own_lag) + outlasts(-lead)
        chance = chance + outlasts(lead + outer_lag) + outlasts(own_lag - lead)
        store(values + v * LANES, w + 2.0 * log_share + log(chance))


cdef double choose_outer_pair(Waits* waits, double w) noexcept nogil:
    """Gives the log density of its w."""
    cdef double nodes[PADDING]
    cdef double lags[PADDING]
    cdef Task task = task_for(&waits.law, nodes, nodes, 1, lags)
    cdef int k
    for k in range(PADDING):
        nodes[k] = w
    waits.law.family.log_lag(0, &task)
    waits.log_share, waits.log_lag = -lane_max(softplus(Vec(w))), lags[0]
    return w + 2 * waits.log_share


cdef void row_of_concordance(
    const void* context, double first, const double* second, int count, double* logs
) noexcept nogil:
    """The outer w is 3 sinh(first). The logistic share below the inner w is that below the outer
    times the share below 3 sinh(second)."""
    cdef Waits* waits = <Waits*>context
    cdef double nodes[MOST_COLUMNS]
    cdef double log_slopes[MOST_COLUMNS]
    cdef double w = 3 * math.sinh(first), outer_odds = math.exp(-w)
    cdef double log_outer = choose_outer_pair(waits, w) + math.log(3 * math.cosh(first))
    cdef Vec rise, added, odds
    cdef int v
    for v in range((count + LANES - 1) // LANES):
        rise = exp(load(second + v * LANES))
        added = exp(1.5 * (1.0 / rise - rise)) * (1 + outer_odds)
        odds = outer_odds + added
        store(nodes + v * LANES, -log(odds))
        store(log_slopes + v * LANES, log(1.5 * (rise + 1.0 / rise) * added / odds))
    concordance(waits, nodes, count, logs)
    for v in range(count):
        logs[v] += log_slopes[v] + log_outer


cdef void along_shorter_lag(const void* waits, const double* nodes, double* values) noexcept nogil:
    concordance(<Waits*>waits, nodes, NODES, values)


cdef void along_longer_lag(const void* context, const double* nodes, double* values) noexcept nogil:
    cdef Waits* waits = <Waits*>context
    cdef int node
    for node in range(NODES):
        values[node] = choose_outer_pair(waits, nodes[node])
        values[node] += log_integral_over_waits(along_shorter_lag, waits, nodes[node], 1e-9)


cdef double kendall_tau(Law* law) noexcept nogil:
    """Of an exchangeable family of two waits, and NaN for any other."""
    if law.family.log_lag == NULL or not law.family.exchangeable:
        return NAN
    cdef Waits waits = waits_of(law)
    cdef Lattice lattice = Lattice(
        row_of_concordance, &waits, [-3.25, -3.25], [3.25, 3.25], 3e-7, 4
    )
    cdef double chance = integrate_on_lattice(&lattice)
    if math.isnan(chance):
        chance = math.exp(log_integral_over_waits(along_longer_lag, &waits, INFINITY, 1e-9))
    return 2 * chance - 1
