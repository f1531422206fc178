# The moments of a Joined. With a = i / shape1 and b = j / shape2, E[X^i Y^j] is the scales' powers
# times the integral of a b exp(a z1 + b z2) S over both z. Under a power tail that may be infinite,
# and the dependence decides it as much as the margins do.

from .point cimport LOG_ZERO
from .quadrature cimport (
    NODES, AtNodes, Integrand, LogSum, add_integral, clear, integrand_of, lay_line,
)


cdef struct Product:
    Joined* joined
    Point point  # With shapes and scales of 1.
    double orders[2]
    double decay  # The rate at which the integrand falls with the cumulative hazards, at the least.
    double z1  # During an inner integral.


cdef double score_at(Margin* margin, double log_hazard) noexcept nogil:
    cdef Curve curve = straight(Vec(log_hazard))
    margin.scores(&curve, 1)
    return lane_max(curve.value)


cdef void margin_moment(
    Joined* joined, Point* point, int axis, double i, Total* total
) noexcept nogil:
    """log E[T^i]. An order within rounding of the tail's index counts as that index."""
    cdef Margin* margin = joined.margins[axis]
    cdef Vec order = Vec(i / point.exp[2 * axis])
    cdef Jet log_scale = variable(2 * axis + 1, Vec(point.working[2 * axis + 1])) + point.centre
    cdef Jet of_z = margin.log_moment(chain(variable(2 * axis, order), order, -order, order))
    cdef double table[JET_SIZE][LANES]
    cdef int k
    store(table[0], LANES, i * log_scale + of_z)
    for k in range(JET_SIZE):
        (<double*>total)[k] = table[k][0]
    if lane_max(order) > margin.tail_index * (1 - 4e-15):
        total.value = INFINITY


cdef bint closed_form(Family* family, Constant wanted, Point* point, Total* total) noexcept nogil:
    if wanted == MEAN_OF_X or wanted == MEAN_OF_Y:
        margin_moment(<Joined*>family, point, wanted == MEAN_OF_Y, 1, total)
    return wanted == MEAN_OF_X or wanted == MEAN_OF_Y


cdef void powers_times_survival(Product* p, double[NODES]* z, double* values) noexcept nogil:
    cdef Family* family = &p.joined.family
    cdef Task task = Task(&p.point, NULL, &z[0][0], &z[1][0], NODES, values, 0, False)
    cdef int node
    family.terms(family, NONE_FAILED, &task)
    for node in range(NODES):
        values[node] += p.orders[0] * z[0][node] + p.orders[1] * z[1][node]


cdef double decay_along(Product* p, int axis) noexcept nogil:
    """The least rate over all directions in which this component's cumulative hazard is the larger.

    So far out that no lesser term counts, the log integrand is concave in the other's log odds.
    """
    cdef double far = 1e28, low = -far, high = far, step, odds
    cdef double z[2][NODES]
    cdef double values[NODES]
    cdef double own = score_at(p.joined.margins[axis], math.log(far))
    cdef int best = 0, node, _round
    for _round in range(15):
        step = (high - low) / (NODES - 1)
        for node in range(NODES):
            odds = low + node * step
            z[axis][node] = own
            z[1 - axis][node] = score_at(
                p.joined.margins[1 - axis], math.log1p(odds) if odds > 0 else odds
            )
        powers_times_survival(p, z, values)
        for node in range(NODES):
            best = node if values[node] > values[best] else best
        low, high = low + max(best - 1, 0) * step, low + min(best + 1, NODES - 1) * step
    return -values[best] / far


cdef double log_integral_over_z(
    Product* p, AtNodes at_nodes, int axis, double cut, double tolerance
) noexcept nogil:
    cdef Integrand integrand = integrand_of(at_nodes, p, 0)
    cdef LogSum total
    cdef double order = p.orders[axis]
    clear(&total)
    integrand.tolerance, integrand.stretch = tolerance, 6 / min(order, 1.0)
    add_integral(&total, &integrand, LOG_ZERO, cut, 0)
    add_integral(&total, &integrand, cut, 0, 0)
    integrand.stretch = 6 / p.decay + 2 * (p.orders[0] + p.orders[1])
    add_integral(&total, &integrand, max(cut, 0.0), INFINITY, 0)
    return total.scale + math.log(total.sums.value * order)


cdef void along_second(const void* context, const double* nodes, double* values) noexcept nogil:
    cdef Product* p = <Product*>context
    cdef double z[2][NODES]
    lay_line(z, 1, nodes, p.z1)
    powers_times_survival(p, z, values)


cdef void along_first(const void* context, const double* nodes, double* values) noexcept nogil:
    """The inner integral is cut where strong dependence puts a kink into S."""
    cdef Product* p = <Product*>context
    cdef double size = 1 + p.orders[0] + p.orders[1], ridge
    cdef Curve curve
    cdef int node
    for node in range(NODES):
        p.z1, curve = nodes[node], straight(Vec(nodes[node]))
        p.joined.margins[0].log_hazards(&curve, 1)
        if lane_max(curve.value) > math.log(1e3 * size * size / (p.decay * p.decay)):
            values[node] = -INFINITY  # Negligible, and too large a logarithm to have digits.
            continue
        reflect(&curve, p.point.working[DEPENDENCE] < 0)
        ridge = score_at(p.joined.margins[1], lane_max(curve.value))
        values[node] = log_integral_over_z(p, along_second, 1, ridge, 1e-11)


cdef double log_moment(Family* family, Point* point, double i, double j) noexcept nogil:
    cdef Product p
    cdef Total own
    cdef int axis
    p.joined, p.decay = <Joined*>family, 1
    if i == 0 or j == 0:
        margin_moment(p.joined, point, i == 0, i + j, &own)
        return own.value
    standardise(&p.point, point)
    p.orders[0], p.orders[1] = i / point.exp[0], j / point.exp[2]
    for axis in range(2 if family.power_tails else 0):
        p.decay = min(p.decay, decay_along(&p, axis))
    if p.decay < 1e-11:
        return INFINITY
    cdef double log_scales = i * point.working[1] + j * point.working[3] + (i + j) * point.centre
    return log_scales + log_integral_over_z(&p, along_first, 0, 0, 1e-10)
