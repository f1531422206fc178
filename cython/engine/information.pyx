"""Expected information of any family, as the mean outer product of its terms' gradients.

Each censoring pattern is an integral over two log times. A failure time has the term for its
density, times the chance that it is watched; a censoring time has the scheme's own law, which for a
fixed limit is one point. Joint failures, and a common censoring time, lie on the diagonal.

The integrals are nested. A log term without its Hessian integrates to one whose Hessian is that
outer product. Strong dependence puts the mass on a narrow ridge, so an inner integral is cut there
and the closed rule sees it from both sides. That the probabilities make 1 shows that nothing was
missed.
"""

from libc cimport math
from libc.math cimport INFINITY, NAN
from libc.string cimport memset

from .codes cimport BOTH_FAILED, NONE_FAILED, X_FAILED, Y_FAILED
from .numerics cimport LANES, Vec, exp, load, maximum, store
from .point cimport HESSIAN_SIZE, JET_SIZE, LOG_ZERO, MAX_PARAMETERS, Total, packed
from .quadrature cimport (
    NODES, AtNodes, Integrand, LogSum, add_integral, add_nodes, clear, lay_line, take_log,
    write_node,
)
from .terms cimport Law, law_at, term_at, terms_at

# The log of a negligible probability.
cdef double NEGLIGIBLE = -30

# The part of one log time's axis that counts.
cdef struct Stretch:
    double lower
    double upper
    double bulk
    double spread

cdef struct Expectation:
    Law law
    Plan* plan
    Stretch life[2]
    int pattern
    int inner  # The axis of the inner integral.
    double other  # The outer log time, during an inner integral.


cdef Stretch stretch_of_life(Law* law, int axis) noexcept nogil:
    cdef Law values = law_at(law.family, law.point, 0)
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


cdef Stretch stretch_of(Expectation* e, int axis) noexcept nogil:
    """Where this component's recorded time lies in the pattern at hand."""
    cdef Stretch part = e.life[axis]
    cdef double scale = e.plan.log_scale[axis], spread = 1 / e.plan.shape
    part.upper = min(part.upper, e.plan.log_limit[axis], scale + 4 * spread)
    part.bulk = min(part.bulk, e.plan.log_limit[axis], scale)
    if e.pattern >> axis & 1:
        part.lower = part.bulk + NEGLIGIBLE * part.spread
    else:
        part.lower, part.spread = scale + NEGLIGIBLE * spread, spread
    return part


cdef inline bint at_limit(Expectation* e, int axis) noexcept nogil:
    return not e.pattern >> axis & 1 and e.plan.log_scale[axis] == INFINITY


cdef inline Vec log_watched(Plan* plan, int axis, bint failed, Vec log_t) noexcept nogil:
    """A random censoring time's log survival past a failure, or else its log density."""
    if plan.log_scale[axis] == INFINITY:
        return Vec(0.0)
    cdef Vec z = (log_t - plan.log_scale[axis]) * plan.shape
    return -exp(z) if failed else z - exp(z) + math.log(plan.shape)


cdef void scores_at(
    Expectation* e, const double* log_x, const double* log_y, double* jets
) noexcept nogil:
    """The log density of what is recorded, with the terms' gradients and no Hessian."""
    cdef Vec x, y, mass
    cdef int pattern = e.pattern, v
    terms_at(&e.law, pattern, log_x, log_y, NODES, jets)
    memset(jets + (1 + MAX_PARAMETERS) * NODES, 0, HESSIAN_SIZE * NODES * sizeof(double))
    for v in range(NODES // LANES):
        x, y, mass = load(log_x + v * LANES), load(log_y + v * LANES), load(jets + v * LANES)
        if e.plan.common:
            mass = mass + log_watched(e.plan, 0, pattern == BOTH_FAILED, maximum(x, y))
        else:
            mass = mass + log_watched(e.plan, 0, pattern & 1, x)
            mass = mass + log_watched(e.plan, 1, pattern & 2, y)
        store(jets + v * LANES, mass)


cdef void along_diagonal(const void* context, const double* nodes, double* jets) noexcept nogil:
    scores_at(<Expectation*>context, nodes, nodes, jets)


cdef void along_inner(const void* context, const double* nodes, double* jets) noexcept nogil:
    cdef Expectation* e = <Expectation*>context
    cdef double times[2][NODES]
    lay_line(times, e.inner, nodes, e.other)
    scores_at(e, times[0], times[1], jets)


cdef void along_outer(const void* context, const double* nodes, double* jets) noexcept nogil:
    cdef Expectation* e = <Expectation*>context
    cdef LogSum inner
    cdef Total term
    cdef int node
    for node in range(NODES):
        clear(&inner)
        add_inner(e, nodes[node], &inner)
        take_log(&inner, e.law.order, &term)
        write_node(jets, node, e.law.order, &term)


cdef void add_path(
    Expectation* e, AtNodes at_nodes, Stretch part, double ridge, double kink, LogSum* total
) noexcept nogil:
    """Add the integral over `part`, cut at `ridge` and at `kink`, either of which may be NaN."""
    cdef Integrand integrand = Integrand(
        at_nodes, e, e.law.order, part.bulk, part.spread, 0, NAN, 1e-8, True
    )
    cdef double lower = part.lower, upper
    while lower < part.upper:
        upper = ridge if lower < ridge < part.upper else part.upper
        upper = kink if lower < kink < upper else upper
        add_integral(total, &integrand, lower, upper, 0)
        lower = upper


cdef double find_ridge(Expectation* e, double other) noexcept nogil:
    """Roughly the inner component's median log time, given that the outer failed at `other`."""
    cdef Law values = law_at(e.law.family, e.law.point, 0)
    cdef int inner = e.inner, pattern = X_FAILED if inner else Y_FAILED, node, _round
    cdef double times[2][NODES]
    cdef double terms[NODES]
    cdef double lower = e.life[inner].lower, upper = e.life[inner].upper, margin = 0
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


cdef void add_inner(Expectation* e, double other, LogSum* total) noexcept nogil:
    cdef Stretch part = stretch_of(e, e.inner)
    cdef bint shared_clock = e.law.family.shared_clock
    cdef double ridge = NAN if shared_clock else find_ridge(e, other)
    if e.plan.common and e.pattern != BOTH_FAILED:
        part.upper = min(part.upper, other)
    e.other = other
    # Across the diagonal, a shared clock or a common censoring time changes the integrand's form.
    add_path(e, along_inner, part, ridge, other if shared_clock or e.plan.common else NAN, total)


cdef void add_pattern(Expectation* e, int pattern, LogSum* total) noexcept nogil:
    cdef double point[3][NODES]
    cdef double jets[JET_SIZE * NODES]
    cdef const double* limits = e.plan.log_limit
    cdef Stretch part
    cdef int k
    e.pattern = pattern
    for k in range(2):
        if at_limit(e, k) and limits[k] > e.life[k].upper:
            return
    e.inner = not (pattern == X_FAILED or at_limit(e, 1))
    if at_limit(e, 0) and at_limit(e, 1):
        for k in range(NODES):
            point[0][k], point[1][k], point[2][k] = limits[0], limits[1], k == 0
        scores_at(e, point[0], point[1], jets)
        add_nodes(total, jets, point[2], 1, e.law.order)
    elif at_limit(e, 1 - e.inner):
        add_inner(e, limits[1 - e.inner], total)
    elif pattern == NONE_FAILED and e.plan.common:
        add_path(e, along_diagonal, stretch_of(e, 0), NAN, NAN, total)
    else:
        add_path(e, along_outer, stretch_of(e, 1 - e.inner), NAN, limits[e.inner], total)
    if pattern == BOTH_FAILED and e.law.family.joint_failures:
        part = stretch_of(e, 0)
        part.upper = min(part.upper, stretch_of(e, 1).upper)
        part.lower = min(part.lower, stretch_of(e, 1).lower)
        add_path(e, along_diagonal, part, NAN, NAN, total)


cdef void add_information(Family* family, Point* point, Plan* plan, double* out) noexcept nogil:
    """Add the plan's share of one pair's matrix, or NaN if the quadrature has lost probability."""
    cdef Expectation e
    cdef LogSum total
    cdef int i, j
    e.law, e.plan = law_at(family, point, family.size), plan
    for i in range(2):
        e.life[i] = stretch_of_life(&e.law, i)
    clear(&total)
    for i in range(BOTH_FAILED + 1):
        add_pattern(&e, i, &total)
    cdef double unit = math.exp(total.scale)
    cdef double share = plan.share if math.fabs(unit * total.sums.value - 1) < 1e-6 else NAN
    for i in range(family.size):
        for j in range(family.size):
            out[i * family.size + j] += share * unit * total.sums.hessian[packed(i, j)]
