"""Product moments, by quadrature. They have values alone.

With two margins, E[X^i Y^j] is first tried on a lattice, over the density. Under strong dependence
that fails, and on Weibull margins it is then the integral of i j x^i y^j S(x, y) over both log
times. The law of the two log cumulative hazards z is exchangeable, so the plane is folded along
z1 = z2, which is also where strong positive dependence puts a kink into S.
"""

from libc cimport math
from libc.math cimport NAN

from .codes cimport BOTH_FAILED, NONE_FAILED
from .family cimport Family, Task, point_of
from .lattice cimport MOST_COLUMNS, Lattice, integrate_on_lattice
from .numerics cimport LANES, Vec, exp, load, log, store
from .point cimport LOG_ZERO, Point, Total
from .prepare cimport complete_point
from .quadrature cimport (
    NODES, AtNodes, Integrand, LogSum, add_integral, add_term, clear, integrand_of, lay_line,
)
from .terms cimport law_at, terms_at
from .waits cimport log_factorial, log_moment_of_waits, log_of, log_sum

# This far down in z, a component's chance of having failed is lost in rounding.
cdef double DEPTH = 38


cdef struct Margins:
    Law law
    double bulk[2]
    double spread[2]
    double orders[2]  # Of the cumulative hazards.
    bint opposed  # The dependence is negative.
    double larger  # The larger z, during an inner integral.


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


cdef inline Vec score_at(Family* family, int axis, Vec t, Vec* slope) noexcept nogil:
    """z from a lattice's variable, in which the tails of a density fall as exp(-exp(|t|))."""
    cdef Vec below = exp((-4.5 if family.normal_tails[axis] else -2.0) - t), above = Vec(0.0)
    if family.power_tails and not family.normal_tails[axis]:
        above = 1.0 / (below * 150.0)
    slope[0] = 1.0 + below + above
    return t - below + above


cdef void powers_times_density(
    const void* context, double first, const double* second, int count, double* logs
) noexcept nogil:
    cdef Margins* m = <Margins*>context
    cdef double z[2][MOST_COLUMNS]
    cdef double factors[MOST_COLUMNS]
    cdef Task task = Task(m.law.point, NULL, &z[0][0], &z[1][0], count, logs, 0, False)
    cdef Vec z1_slope, z2_slope, z2, z1 = score_at(m.law.family, 0, Vec(first), &z1_slope)
    cdef int k
    for k in range((count + LANES - 1) // LANES):
        z2 = score_at(m.law.family, 1, load(second + k * LANES), &z2_slope)
        store(z[0] + k * LANES, z1)
        store(z[1] + k * LANES, z2)
        store(factors + k * LANES, m.orders[0] * z1 + m.orders[1] * z2 + log(z1_slope * z2_slope))
    m.law.family.terms(m.law.family, BOTH_FAILED, &task)
    for k in range(count):
        logs[k] += factors[k]


cdef bint find_range(Margins* m, int axis, Lattice* lattice) noexcept nogil:
    """Where a margin's density counts, alone or with both powers. False if that has no end."""
    cdef double z[2][2 * NODES]
    cdef double logs[2 * NODES]
    cdef double order = m.orders[0] + m.orders[1]
    cdef Task task = Task(m.law.point, NULL, &z[0][0], &z[1][0], 2 * NODES, &logs[0], 0, False)
    cdef Vec slope
    cdef int first = 0, last = 2 * NODES - 1, k
    for k in range(2 * NODES):
        z[axis][k], z[1 - axis][k] = 0.5 * k - 6, LOG_ZERO
    for k in range(2 * NODES // LANES):
        store(z[axis] + k * LANES, score_at(m.law.family, axis, load(z[axis] + k * LANES), &slope))
    m.law.family.terms(m.law.family, 1 << axis, &task)
    while first < last and logs[first + 1] < -36:
        first += 1
    while last > first and logs[last - 1] + order * max(z[axis][last - 1], 0.0) < -36:
        last -= 1
    lattice.lower[axis], lattice.upper[axis] = 0.5 * first - 6, 0.5 * last - 6
    return logs[last] + order * z[axis][last] < -36


cdef double log_moment_by_density(Law* law, double i, double j) noexcept nogil:
    """Of a family with two margins, if its density is smooth enough; otherwise NaN."""
    cdef Margins m
    cdef Point standard
    cdef Lattice lattice
    cdef int k
    if i == 0 or j == 0 or law.family.sharpness(law.point) > 8:
        return NAN
    standard = point_of(law.family, law.point.working, 0)
    for k in range(4):
        standard.working[k] = 0
    complete_point(&standard)
    m.law = law_at(law.family, &standard, 0)
    for k in range(2):
        law.family.extent(law.point, k, &m.bulk[k], &m.spread[k])
        m.orders[k] = (j if k else i) * m.spread[k]
    if not (find_range(&m, 0, &lattice) and find_range(&m, 1, &lattice)):
        return NAN
    lattice.at_row, lattice.context = powers_times_density, &m
    # A covariance is in proportion to both orders, and must keep its digits too.
    lattice.agreement = 3e-8 * min(1.0, 10 * m.orders[0] * m.orders[1])
    # The folded integral on Weibull margins costs less than the finest lattice.
    lattice.levels = 3 if law.family.log_moment == NULL else 4
    return i * m.bulk[0] + j * m.bulk[1] + math.log(integrate_on_lattice(&lattice))


cdef double log_moment(Law* law, double i, double j) noexcept nogil:
    """log E[X^i Y^j], the family's own, of two waits or on Weibull margins; otherwise NaN."""
    cdef double found = NAN if law.family.shared_clock else log_moment_by_density(law, i, j)
    if not math.isnan(found):
        return found
    if law.family.log_moment != NULL:
        return law.family.log_moment(law.family, law.point, i, j)
    if law.family.log_lag != NULL:
        return log_moment_of_waits(law, i, j)
    return NAN if law.family.shared_clock else log_moment_on_margins(law, i, j)
