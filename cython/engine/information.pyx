"""Expected information of any family, as the mean outer product of its terms' gradients.

Each censoring pattern is an integral over two log times. A failure time has the term for its
density, times the chance that it is watched; a censoring time has the scheme's own law, which for a
fixed limit is one point. Joint failures, and a common censoring time, lie on the diagonal.

The integrals are nested and adaptive, on Gauss-Lobatto panels as in quadrature.pyx. Strong
dependence puts the mass on a narrow ridge, so an inner integral is cut there and the closed rule
sees it from both sides. The probabilities are summed too: that they make 1 shows that nothing was
missed.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc cimport math
from libc.math cimport INFINITY, NAN
from libc.string cimport memcpy, memset

from .arrays cimport family_of, writable
from .codes cimport BOTH_FAILED, NONE_FAILED, X_FAILED, Y_FAILED
from .family cimport Family
from .numerics cimport LANES, Vec, exp, lane_sum, load, maximum, select, store
from .point cimport HESSIAN_SIZE, JET_SIZE, LOG_ZERO, MAX_PARAMETERS, Point, Total, packed
from .quadrature cimport NODES, legendre14_rule, legendre15_rule, lobatto_nodes, lobatto_weights
from .terms cimport Law, term_at, terms_at
from .watch cimport Design, Watch, design_of

cdef enum:
    # The sums are the packed information, then the probability.
    PROBABILITY = HESSIAN_SIZE
    SUMS = HESSIAN_SIZE + 1
    MAX_PANELS = 128

# What varies along a path.
cdef enum Course:
    INNER, OUTER, DIAGONAL

# The error allowed to a panel, as a share of the whole; and the log of a negligible probability.
cdef double TOLERANCE = 1e-8, NEGLIGIBLE = -30

# The part of one log time's axis that counts.
cdef struct Stretch:
    double lower
    double upper
    double bulk
    double spread

cdef struct Plan:
    Law law
    Watch* watch
    Stretch life[2]
    int pattern
    int inner  # The axis of the inner integral.
    double whole[SUMS]  # An earlier pass's sums, against which errors are judged.

cdef struct Path:
    Course course
    double other  # An inner path's outer log time, and that node's weight.
    double weight

cdef struct Panel:
    double lower
    double upper
    double error  # Over what is allowed.
    double sums[SUMS]


cdef Stretch stretch_of_life(Law* law, int axis) noexcept nogil:
    cdef Law values = Law(law.family, law.point, 0)
    cdef Stretch life
    cdef Total term
    cdef double bulk, spread
    cdef int step
    law.family.extent(law.point, axis, &life.bulk, &life.spread)
    if law.family.shared_clock:  # The other's failure may bring this one on.
        law.family.extent(law.point, 1 - axis, &bulk, &spread)
        life.bulk = min(life.bulk, bulk)
    life.lower, life.upper = life.bulk + NEGLIGIBLE * life.spread, life.bulk + 3.5 * life.spread
    for step in range(200):
        if axis:
            term_at(&values, NONE_FAILED, LOG_ZERO, life.upper, &term)
        else:
            term_at(&values, NONE_FAILED, life.upper, LOG_ZERO, &term)
        if not term.value > NEGLIGIBLE:
            break
        life.upper += 0.5 * life.spread * 1.1 ** step
    return life


cdef Stretch stretch_of(Plan* plan, int axis) noexcept nogil:
    """Where this component's recorded time lies in the pattern at hand."""
    cdef Stretch part = plan.life[axis]
    cdef double scale = plan.watch.log_scale[axis], spread = 1 / plan.watch.shape
    part.upper = min(part.upper, plan.watch.log_limit[axis], scale + 4 * spread)
    part.bulk = min(part.bulk, plan.watch.log_limit[axis], scale)
    if plan.pattern >> axis & 1:
        part.lower = part.bulk + NEGLIGIBLE * part.spread
    else:
        part.lower, part.spread = scale + NEGLIGIBLE * spread, spread
    return part


cdef inline bint at_limit(Plan* plan, int axis) noexcept nogil:
    return not plan.pattern >> axis & 1 and plan.watch.log_scale[axis] == INFINITY


cdef inline Vec log_watched(Watch* watch, int axis, bint failed, Vec log_t) noexcept nogil:
    """A random censoring time's log survival past a failure, or else its log density."""
    if watch.log_scale[axis] == INFINITY:
        return Vec(0.0)
    cdef Vec z = (log_t - watch.log_scale[axis]) * watch.shape
    return -exp(z) if failed else z - exp(z) + math.log(watch.shape)


cdef void products_at(Plan* plan, double* log_x, double* log_y, double* values) noexcept nogil:
    """The integrands, as SUMS rows of NODES numbers."""
    cdef double jets[JET_SIZE * NODES]
    cdef Vec scores[MAX_PARAMETERS]
    cdef Vec x, y, mass, zero = Vec(0.0)
    cdef int pattern = plan.pattern, v, i, j
    terms_at(&plan.law, pattern, log_x, log_y, NODES, jets)
    for v in range(NODES // LANES):
        x, y, mass = load(log_x + v * LANES), load(log_y + v * LANES), load(jets + v * LANES)
        if plan.watch.common:
            mass = mass + log_watched(plan.watch, 0, pattern == BOTH_FAILED, maximum(x, y))
        else:
            mass = mass + log_watched(plan.watch, 0, pattern & 1, x)
            mass = mass + log_watched(plan.watch, 1, pattern & 2, y)
        mass = select(mass < -600.0, zero, exp(mass))
        store(values + PROBABILITY * NODES + v * LANES, mass)
        for i in range(plan.law.order):
            # A node without mass may have infinite derivatives.
            scores[i] = select(mass == zero, zero, load(jets + (1 + i) * NODES + v * LANES))
            for j in range(i + 1):
                store(values + packed(i, j) * NODES + v * LANES, mass * scores[i] * scores[j])


cdef inline double apply_rule(const double* rule, const double* values) noexcept nogil:
    cdef Vec total = Vec(0.0)
    cdef int v
    for v in range(NODES // LANES):
        total = total + load(rule + v * LANES) * load(values + v * LANES)
    return lane_sum(total)


cdef void measure(Plan* plan, Path* path, double lower, double upper, Panel* panel) noexcept nogil:
    cdef double nodes[NODES]
    cdef double others[NODES]
    cdef double values[SUMS][NODES]
    cdef double inner[SUMS]
    cdef double width = upper - lower, roughness, size
    cdef int node, i, k
    for node in range(NODES):
        nodes[node], others[node] = lower + width * lobatto_nodes[node], path.other
    # Just inside the ends, where the law may change form.
    nodes[0], nodes[NODES - 1] = lower + 1e-13 * width, upper - 1e-13 * width
    nodes[0] = max(nodes[0], math.nextafter(lower, upper))
    nodes[NODES - 1] = min(nodes[NODES - 1], math.nextafter(upper, lower))
    memset(values, 0, sizeof(values))
    if path.course == OUTER:
        for node in range(NODES):
            memset(inner, 0, sizeof(inner))
            add_inner(plan, nodes[node], width * lobatto_weights[node], inner)
            for k in range(SUMS):
                values[k][node] = inner[k]
    elif path.course == DIAGONAL:
        products_at(plan, nodes, nodes, values[0])
    elif plan.inner:
        products_at(plan, others, nodes, values[0])
    else:
        products_at(plan, nodes, others, values[0])

    panel.lower, panel.upper, panel.error = lower, upper, 0
    for k in range(SUMS):
        panel.sums[k] = width * apply_rule(lobatto_weights, values[k])
    for i in range(-1, plan.law.order):
        k = packed(i, i) if i >= 0 else <int>PROBABILITY
        if panel.sums[k] > 0:
            roughness = math.fabs(apply_rule(legendre14_rule, values[k]))
            roughness = width * (roughness + math.fabs(apply_rule(legendre15_rule, values[k])))
            size = TOLERANCE * max(plan.whole[k] / path.weight, panel.sums[k])
            panel.error = max(panel.error, roughness / size * math.sqrt(roughness / panel.sums[k]))
    # A failure that brings on the other makes a peak just off the diagonal, whose foot may be all
    # that a node sees, and too low to count as an error.
    if plan.law.family.shared_clock and (lower == path.other or upper == path.other):
        node = 0 if lower == path.other else NODES - 1
        i = 1 if node == 0 else node - 1
        if values[<int>PROBABILITY][node] > 1e6 * values[<int>PROBABILITY][i] and width > 1e-10:
            panel.error = max(panel.error, 2.0)


cdef void add_path(
    Plan* plan, Path* path, Stretch part, double ridge, double* sums
) noexcept nogil:
    """Add the integral over `part`, cut at `ridge`."""
    cdef Panel panels[MAX_PANELS]
    cdef double cuts[4]
    cdef double lower = part.lower, upper, middle
    cdef int count = 0, worst, i, k
    cuts[0], cuts[1], cuts[2] = part.bulk - 7 * part.spread, part.bulk, ridge
    # Across the diagonal, a shared clock or a common censoring time changes the integrand's form.
    cuts[3] = path.other if plan.law.family.shared_clock or plan.watch.common else NAN
    while lower < part.upper:
        upper = part.upper
        for k in range(4):
            upper = cuts[k] if lower < cuts[k] < upper else upper
        measure(plan, path, lower, upper, &panels[count])
        lower, count = upper, count + 1
    while 0 < count < MAX_PANELS:
        worst = 0
        for i in range(count):
            worst = i if panels[i].error > panels[worst].error else worst
        if not panels[worst].error > 1:
            break
        middle = (panels[worst].lower + panels[worst].upper) / 2
        measure(plan, path, middle, panels[worst].upper, &panels[count])
        measure(plan, path, panels[worst].lower, middle, &panels[worst])
        count += 1
    for i in range(count):
        for k in range(SUMS):
            sums[k] += panels[i].sums[k]


cdef double find_ridge(Plan* plan, double other) noexcept nogil:
    """Roughly the inner component's median log time, given that the outer failed at `other`."""
    cdef Law values = Law(plan.law.family, plan.law.point, 0)
    cdef int inner = plan.inner, pattern = X_FAILED if inner else Y_FAILED, node, _round
    cdef double times[2][NODES]
    cdef double terms[NODES]
    cdef double lower = plan.life[inner].lower, upper = plan.life[inner].upper, margin = 0
    for _round in range(10):
        for node in range(NODES):
            times[1 - inner][node] = other
            times[inner][node] = lower + (upper - lower) * node / (NODES - 1)
        if _round == 0:
            times[inner][0] = LOG_ZERO
        terms_at(&values, pattern, times[0], times[1], NODES, terms)
        if _round == 0:
            margin, times[inner][0] = terms[0], lower
        node = 1
        while node < NODES - 1 and terms[node] - margin > -0.7:
            node += 1
        lower, upper = times[inner][node - 1], times[inner][node]
        if terms[node - 1] - terms[node] < 1:
            break
    return upper  # Its survival is between 0.18 and 0.5; the lower end may be far off the ridge.


cdef void add_inner(Plan* plan, double other, double weight, double* sums) noexcept nogil:
    cdef Path path = Path(INNER, other, weight)
    cdef Stretch part = stretch_of(plan, plan.inner)
    cdef double ridge = NAN
    if plan.watch.common and plan.pattern != BOTH_FAILED:
        part.upper = min(part.upper, other)
    if not plan.law.family.shared_clock:
        ridge = find_ridge(plan, other)
    add_path(plan, &path, part, ridge, sums)


cdef void add_pattern(Plan* plan, int pattern, double* sums) noexcept nogil:
    cdef double points[2][NODES]
    cdef double values[SUMS][NODES]
    cdef const double* limits = plan.watch.log_limit
    cdef Path outer = Path(OUTER, NAN, 1), diagonal = Path(DIAGONAL, NAN, 1)
    cdef Stretch part
    cdef int k
    plan.pattern = pattern
    for k in range(2):
        if at_limit(plan, k) and limits[k] > plan.life[k].upper:
            return
    plan.inner = not (pattern == X_FAILED or at_limit(plan, 1))
    if at_limit(plan, 0) and at_limit(plan, 1):
        for k in range(NODES):
            points[0][k], points[1][k] = limits[0], limits[1]
        memset(values, 0, sizeof(values))
        products_at(plan, points[0], points[1], values[0])
        for k in range(SUMS):
            sums[k] += values[k][0]
    elif at_limit(plan, 1 - plan.inner):
        add_inner(plan, limits[1 - plan.inner], 1, sums)
    elif pattern == NONE_FAILED and plan.watch.common:
        add_path(plan, &diagonal, stretch_of(plan, 0), NAN, sums)
    else:
        add_path(plan, &outer, stretch_of(plan, 1 - plan.inner), limits[plan.inner], sums)
    if pattern == BOTH_FAILED and plan.law.family.joint_failures:
        part = stretch_of(plan, 0)
        part.upper = min(part.upper, stretch_of(plan, 1).upper)
        part.lower = min(part.lower, stretch_of(plan, 1).lower)
        add_path(plan, &diagonal, part, NAN, sums)


cdef void add_information(Family* family, Point* point, Watch* watch, double* out) noexcept nogil:
    """The first pass refines nothing, and only tells the next how large each sum is."""
    cdef Plan plan
    cdef double sums[SUMS]
    cdef bint settled
    cdef int _pass, i, j
    plan.law, plan.watch = Law(family, point, family.size), watch
    for i in range(2):
        plan.life[i] = stretch_of_life(&plan.law, i)
    for i in range(SUMS):
        plan.whole[i] = INFINITY
    for _pass in range(5):
        memset(sums, 0, sizeof(sums))
        for i in range(BOTH_FAILED + 1):
            add_pattern(&plan, i, sums)
        settled = plan.whole[PROBABILITY] <= 10
        for i in range(family.size):
            settled &= plan.whole[packed(i, i)] <= 10 * sums[packed(i, i)]
        if settled:
            break
        memcpy(plan.whole, sums, sizeof(sums))
    cdef double share = watch.share if math.fabs(sums[PROBABILITY] - 1) < 1e-6 else NAN
    for i in range(family.size):
        for j in range(family.size):
            out[i * family.size + j] += share * sums[packed(i, j)]


def expected_information(capsule, points, watches, spans):
    """Per pair and in working coordinates, one matrix a point: see Design in watch.pxd.

    It is NaN where the quadrature has lost probability.
    """
    cdef Family* family = family_of(capsule)
    cdef Design design = design_of(points, watches, spans)
    cdef Py_ssize_t entries = family.size * family.size, row, kind
    result = np.zeros((design.count, family.size, family.size))
    cdef double* out = writable(result, entries * design.count)
    for row in range(design.count):
        for kind in range(design.spans[2 * row], design.spans[2 * row + 1]):
            PyErr_CheckSignals()
            with nogil:
                add_information(
                    family, &design.points[row], &design.watches[kind], out + entries * row
                )
    return result
