"""Product moments and Kendall's tau, by quadrature. They have values alone.

On Weibull margins, E[X^i Y^j] is the integral of i j x^i y^j S(x, y) over both log times. The law
of the two log cumulative hazards z is exchangeable, so the plane is folded along z1 = z2, which is
also where strong positive dependence puts a kink into S.

A family with `log_lag` is made of two waits, for the first failure and then for the second, whose
cumulative hazards are independent unit exponentials. Their sum is a gamma variable that only
stretches both times. That leaves one integral, over the log ratio w of the second to the first,
which is logistic.
"""

from libc cimport math
from libc.math cimport INFINITY, NAN
from libc.string cimport memcpy

from .codes cimport NONE_FAILED
from .family cimport MEAN_OF_SERIES, ODDS_X_FIRST, Task
from .numerics cimport LANES, Vec, absolute, exp, lane_max, load, log, maximum, softplus, store
from .point cimport LOG_ZERO, Total
from .quadrature cimport (
    NODES, AtNodes, Integrand, LogSum, add_integral, add_term, clear, integrand_of, lay_line,
)
from .terms cimport law_at, task_for, terms_at

# This far down in z, a component's chance of having failed is lost in rounding.
cdef double DEPTH = 38


cdef struct Margins:
    Law law
    double bulk[2]
    double spread[2]
    double orders[2]  # Of the cumulative hazards.
    bint opposed  # The dependence is negative.
    double larger  # The larger z, during an inner integral.

cdef struct Waits:
    Law law
    double power  # One over the shape.
    double orders[2]
    double log_odds_x_first
    # The outer pair's, during an inner integral of Kendall's tau.
    double log_share
    double log_lag


cdef inline double log_of(LogSum* total) noexcept nogil:
    return total.scale + math.log(total.sums.value)


cdef inline double log_factorial(double order) noexcept nogil:
    return math.lgamma(1 + order)


cdef inline Vec log_sum(Vec log_a, Vec log_b) noexcept nogil:
    return maximum(log_a, log_b) + softplus(-absolute(log_a - log_b))


cdef void below_diagonal(const void* context, const double* nodes, double* values) noexcept nogil:
    """S at the smaller z, times the powers at that point and at its mirror image."""
    cdef Margins* m = <Margins*>context
    cdef double a = m.orders[0], b = m.orders[1]
    cdef double times[2][NODES]
    cdef Vec z, powers
    cdef int node, v
    for node in range(NODES):
        values[node] = m.bulk[1] + m.spread[1] * nodes[node]
    lay_line(times, 1, values, m.bulk[0] + m.spread[0] * m.larger)
    terms_at(&m.law, NONE_FAILED, times[0], times[1], NODES, values)
    for v in range(NODES // LANES):
        z = load(nodes + v * LANES)
        if a == b:
            powers = a * (m.larger + z) + math.M_LN2
        else:
            powers = log_sum(a * m.larger + b * z, b * m.larger + a * z)
        store(values + v * LANES, load(values + v * LANES) + powers)


cdef Integrand over_hazard(AtNodes at_nodes, Margins* m, double order) noexcept nogil:
    """Of a z in whose lower tail the integrand goes as exp(order z)."""
    cdef Integrand integrand = integrand_of(at_nodes, m, 0)
    integrand.bulk, integrand.stretch = math.log1p(order), 6 / min(order, 1.0)
    return integrand


cdef void along_larger(const void* context, const double* nodes, double* values) noexcept nogil:
    cdef Margins* m = <Margins*>context
    cdef double a = m.orders[0], b = m.orders[1], hazard, floor
    cdef Integrand integrand = over_hazard(below_diagonal, m, min(a, b))
    cdef LogSum total
    cdef Total tail
    cdef int node, k
    for node in range(NODES):
        m.larger, hazard = nodes[node], math.exp(nodes[node])
        floor = min(m.larger, 0.0) - DEPTH
        if m.opposed:  # The kink is where the two reliabilities add up to 1.
            floor -= hazard
            integrand.edge = math.log(-math.log1p(-math.exp(-hazard)))
        clear(&total)
        add_integral(&total, &integrand, floor, m.larger, math.log(a) + math.log(b))
        # Below the floor S is the margin's, and under a small order that tail is long.
        for k in range(2):
            tail.value = m.orders[k] * m.larger + m.orders[1 - k] * floor - hazard
            add_term(&total, m.orders[k], &tail, 0)
        values[node] = log_of(&total)


cdef double log_moment_on_margins(Law* law, double i, double j) noexcept nogil:
    cdef Margins m
    cdef LogSum total
    cdef Total corner
    cdef int k
    m.law, m.opposed = law_at(law.family, law.point, 0), law.point.working[law.family.size - 1] < 0
    for k in range(2):
        law.family.extent(law.point, k, &m.bulk[k], &m.spread[k])
        m.orders[k] = (j if k else i) * m.spread[k]
    cdef double order = m.orders[0] + m.orders[1], log_scales = i * m.bulk[0] + j * m.bulk[1]
    if i == 0 or j == 0:
        return log_scales + log_factorial(order)
    cdef Integrand integrand = over_hazard(along_larger, &m, order)
    integrand.edge = math.log(math.M_LN2) if m.opposed else NAN
    clear(&total)
    # The margin's survival has long outrun the power by the upper end.
    add_integral(&total, &integrand, -DEPTH, math.log(2 * order + 60), 0)
    corner.value = -DEPTH * order  # Where S is 1.
    add_term(&total, 1, &corner, 0)
    return log_scales + log_of(&total)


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


cdef double log_moment(Law* law, double i, double j) noexcept nogil:
    """log E[X^i Y^j], the family's own, of two waits or on Weibull margins; otherwise NaN."""
    if law.family.log_moment != NULL:
        return law.family.log_moment(law.family, law.point, i, j)
    if law.family.log_lag != NULL:
        return log_moment_of_waits(law, i, j)
    return NAN if law.family.shared_clock else log_moment_on_margins(law, i, j)


cdef inline Vec outlasts(Vec log_factor) noexcept nogil:
    """The chance that one pair's sum of waits is more than this factor times another's."""
    cdef Vec share = 1.0 / (1.0 + exp(log_factor))
    return share * share * (3.0 - 2.0 * share)


cdef void concordance(const void* context, const double* nodes, double* values) noexcept nogil:
    """Twice the chance that one pair outlives the other in both components, the inner pair having
    the shorter lag. In the same order of failure one time decides it, and in the opposite order a
    first failure must come after a second."""
    cdef Waits* outer = <Waits*>context
    cdef Vec w, log_share, lead, own_lag, chance
    cdef double outer_lag = outer.log_lag / outer.power
    cdef int v
    lags_at(outer, 0, nodes, values)
    for v in range(NODES // LANES):
        w, own_lag = load(nodes + v * LANES), load(values + v * LANES) / outer.power
        log_share = -softplus(w)
        lead = outer.log_share - log_share  # Of the first failures, on the clock t^shape.
        chance = outlasts(lead + outer_lag - own_lag) + outlasts(-lead)
        chance = chance + outlasts(lead + outer_lag) + outlasts(own_lag - lead)
        store(values + v * LANES, w + 2.0 * log_share + log(chance))


cdef void along_longer_lag(const void* context, const double* nodes, double* values) noexcept nogil:
    cdef Waits* waits = <Waits*>context
    cdef double w
    cdef int node
    lags_at(waits, 0, nodes, values)
    for node in range(NODES):
        w = nodes[node]
        waits.log_share, waits.log_lag = -lane_max(softplus(Vec(w))), values[node]
        values[node] = w + 2 * waits.log_share
        values[node] += log_integral_over_waits(concordance, waits, w, 1e-9)


cdef double kendall_tau(Law* law) noexcept nogil:
    """Of an exchangeable family of two waits, and NaN for any other."""
    if law.family.log_lag == NULL or not law.family.exchangeable:
        return NAN
    cdef Waits waits = waits_of(law)
    return 2 * math.exp(log_integral_over_waits(along_longer_lag, &waits, INFINITY, 1e-9)) - 1
