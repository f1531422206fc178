"""Many short integrals of a family's terms at once, by Gauss rules, with one integral in each lane.

The adaptive integrator spends 16 nodes and its bookkeeping on every panel. Most intervals of field
data need two to eight. The number is chosen beforehand from the width, by the distance within which
the family's terms are analytic, so no narrow feature can hide between the nodes. The last two
Legendre coefficients then confirm it. What no rule here can do is left to the adaptive integrator.
"""

from libc cimport math
from libc.string cimport memset

from .codes cimport BOTH_FAILED
from .family cimport Task
from .numerics cimport (
    LANES, Mask, Vec, absolute, exp, lane_sum, load, log, maximum, mix, select, store,
)
from .point cimport JET_SIZE, LEAST_SHARE, LOG_ZERO, PADDING, Total, entries_of, padded

cdef enum:
    MOST_NODES = 24  # Along a patch.
    MOST_ACROSS = 4
    MOST_VECTORS = 48  # Along times across.
    TAIL_NODES = 16
    ROUGH_TAIL_NODES = 8
    KEYS = 64  # More than there are numbers of nodes, or kinds of plan.
    BY_ENDS = 0  # In place of a number of nodes across: the difference of two survival terms.

cdef double TOLERANCE = 1e-11
# A rough rule takes a patch this many times as wide, and passes checks this many times as large.
cdef double ROUGH_WIDTH = 6, ROUGH_FAULT = 1e4


# Of a Gauss-Legendre rule on (0, 1).
cdef struct Node:
    double at
    double weight
    # Sum a function's values times these for its last two Legendre coefficients, over their limits.
    double checks[2]

# A patch, and the nodes that it is to get.
cdef struct Plan:
    Patch* patch
    int along
    int across
    int kind  # Plans of one kind can share a vector.
    double width_across  # In grains.
    # 0, or the patch starts at time 0: its log time is then the upper end + stretch * log(node).
    double stretch

# Plans that differ only in the nodes along, one a lane.
cdef struct Group:
    Plan* plans[PADDING]
    int count
    int along  # The most of any lane.
    int across
    bint rough
    Vec rule[MOST_NODES][4]  # As in Node.
    Vec log_nodes[MOST_NODES]  # Of a stretched plan.
    Vec masses[MOST_VECTORS]
    Vec scale
    double times[2][MOST_VECTORS * PADDING]
    double jets[JET_SIZE * (MOST_VECTORS + 1) * PADDING]

# By their number of nodes, each filled up with nodes of no weight.
cdef Node rules[MOST_NODES + 1][MOST_NODES]
cdef double widest[MOST_NODES + 1]  # In grains.


cdef void legendre(int degree, double x, double* last) noexcept:
    """The polynomials of this degree and the two before it."""
    cdef int k
    last[0], last[1], last[2] = 1, 0, 0
    for k in range(degree):
        last[0], last[1], last[2] = (
            ((2 * k + 1) * x * last[0] - k * last[1]) / (k + 1), last[0], last[1]
        )


cdef void make_rule(int n) noexcept:
    """A function that is analytic within the ellipse rho about the interval has Legendre
    coefficients that fall as rho^-k, and the rule's error is that of number 2 n."""
    cdef double rho = math.pow(TOLERANCE, -0.5 / n), x, slope, weight
    # An exponential's fall faster and faster, so one with this much more still meets the tolerance.
    cdef double leeway = min(n * n / 2.0, 8.0)
    cdef double last[3]
    cdef int k, _step
    widest[n] = 4 / (rho + 1 / rho - 2)
    for k in range(MOST_NODES):
        rules[n][k].at = 0.5
    for k in range(n):
        x = -math.cos(math.M_PI * (k + 0.75) / (n + 0.5))
        for _step in range(6):
            legendre(n, x, last)
            slope = n * (last[1] - x * last[0]) / (1 - x * x)
            x -= last[0] / slope
        weight = 1 / ((1 - x * x) * slope * slope)
        rules[n][k].at, rules[n][k].weight = (1 + x) / 2, weight
        rules[n][k].checks[0] = weight * (2 * n - 1) * last[1] * rho ** (n - 1) / leeway
        rules[n][k].checks[1] = weight * (2 * n - 3) * last[2] * rho ** (n - 2) / (2 * leeway)


cdef inline int nodes_for(double width) noexcept nogil:
    """Too many if no rule will do."""
    cdef Vec enough = Vec(0.0)
    cdef int v
    for v in range(MOST_NODES // LANES):
        enough = enough + select(Vec(width) <= load(widest + 1 + v * LANES), Vec(1.0), Vec(0.0))
    return MOST_NODES + 1 - <int>lane_sum(enough)


cdef inline double grains(Layout* layout, int axis, Span* span) noexcept nogil:
    """The width over the distance within which the terms are analytic, which shrinks far out."""
    cdef double z = (span.upper - layout.bulk[axis]) * layout.speed[axis]
    cdef double width = (span.upper - span.lower) * layout.speed[axis]
    return width * layout.sharpness * rough_exp(max(z, 0.0))


cdef inline bint is_deep(Layout* layout, Patch* patch) noexcept nogil:
    return patch.along.upper <= tail_end(layout, patch.axis, math.INFINITY)


cdef Plan plan_for(Family* family, Layout* layout, bint rough, Patch* patch) noexcept nogil:
    cdef Plan plan = Plan(patch, 0, 1, 0, 0, 0)
    cdef double width = grains(layout, patch.axis, &patch.along)
    if patch.follows:
        patch.across.lower = patch.along.lower
        width = max(width, grains(layout, 1 - patch.axis, &patch.along))
    plan.along = nodes_for(width / ROUGH_WIDTH if rough else width)
    if patch.other == WITHIN:
        plan.width_across = grains(layout, 1 - patch.axis, &patch.across)
        plan.across = 2 if plan.width_across <= widest[2] else BY_ENDS
        # A triangle's height takes one of the rule's degrees.
        plan.along += patch.follows and width > widest[2] / 4
    if patch.along.lower <= LOG_ZERO and family.shared_clock and is_deep(layout, patch):
        # One clock's density rises as a power, which this makes the seventh of the node.
        plan.along = ROUGH_TAIL_NODES if rough else TAIL_NODES
        plan.stretch = 8 / layout.speed[patch.axis]
    if family.exchangeable:
        patch.axis = 0
    return plan


cdef inline int vectors_across(int across) noexcept nogil:
    return 2 if across == BY_ENDS else across


cdef inline bint is_possible(Plan* plan) noexcept nogil:
    if plan.along > MOST_NODES or plan.across > MOST_ACROSS:
        return False
    return plan.along * vectors_across(plan.across) <= MOST_VECTORS


cdef inline int kind_of(Plan* plan) noexcept nogil:
    return ((plan.across * 3 + plan.patch.other) * 2 + plan.patch.axis) * 2 + (plan.stretch > 0)


cdef void gather_rules(Group* group) noexcept nogil:
    cdef double* table = <double*>group.rule
    cdef const double* rule = <double*>rules[group.along]
    cdef int k, lane
    for k in range(4 * group.along):
        store(table + k * LANES, Vec(rule[k]))
    # Unless they have shared their rules, a lane keeps its own.
    for lane in range(group.count):
        if group.plans[lane].along != group.along:
            rule = <double*>rules[group.plans[lane].along]
            for k in range(4 * group.along):
                table[k * LANES + lane] = rule[k]


cdef void lay_nodes(Group* group, Vec* lengths) noexcept nogil:
    """Write the times, and for each node along, the area that its weights multiply."""
    cdef double ends[6][PADDING]
    cdef Patch* patch = group.plans[0].patch
    cdef double* own = group.times[patch.axis]
    cdef double* other = group.times[1 - patch.axis]
    cdef int across = vectors_across(group.across), lane, k, j
    for lane in range(LANES):
        patch = group.plans[lane].patch
        ends[0][lane], ends[1][lane] = patch.along.lower, patch.along.upper
        ends[2][lane], ends[3][lane] = patch.across.lower, patch.across.upper
        ends[4][lane], ends[5][lane] = patch.follows, group.plans[lane].stretch
    cdef Vec lower = load(ends[0]), width = load(ends[1]) - lower, top = load(ends[3])
    cdef Vec offset, at, bottom, height, later
    cdef Mask follows = load(ends[4]) > 0.0
    for k in range(group.along):
        offset = width * group.rule[k][0]
        at, lengths[k] = lower + offset, width
        if group.plans[0].stretch:
            group.log_nodes[k], lengths[k] = log(group.rule[k][0]), load(ends[5])
            at = load(ends[1]) + lengths[k] * group.log_nodes[k]
        bottom = select(follows, at, load(ends[2]))
        for j in range(across):
            store(own + (k * across + j) * LANES, at)
            store(other + (k * across + j) * LANES, top if j else bottom)
        if group.across < 2:
            continue
        height = select(follows, (top - lower) - offset, top - bottom)
        lengths[k] = lengths[k] * height
        # Rounding must not turn the order of the failures into a tie.
        later = select(follows, at + absolute(at) * 2.3e-16, bottom)
        for j in range(across):
            store(
                other + (k * across + j) * LANES,
                maximum(later, bottom + height * rules[across][j].at),
            )


cdef void ask_family(Family* family, Point* points, int order, Group* group) noexcept nogil:
    cdef Py_ssize_t which[MOST_VECTORS * PADDING]
    cdef Patch* patch = group.plans[0].patch
    cdef int count = group.along * vectors_across(group.across) * LANES, node
    cdef Task task = Task(
        patch.point, NULL, &group.times[0][0], &group.times[1][0], count, &group.jets[0],
        stride_of(group) if order else 0, False,
    )
    if points != NULL:
        task.points, task.which = points, &which[0]
        for node in range(count):
            which[node] = group.plans[node % LANES].patch.point - points
    cdef bint density = patch.other == AT or group.across > 1
    family.terms(family, BOTH_FAILED if density else 1 << patch.axis, &task)


cdef inline int stride_of(Group* group) noexcept nogil:
    """An odd number of cache lines, so that a jet's entries do not compete for the same sets."""
    return padded(group.along * vectors_across(group.across) * LANES) | PADDING


cdef inline Vec roughness(Vec* checks, Vec total) noexcept nogil:
    """Below 1 if the rule is good enough."""
    return maximum(absolute(checks[0]), absolute(checks[1])) / total


cdef inline Vec weigh_nodes(
    Group* group, int way, Vec* lengths, double[PADDING]* faults
) noexcept nogil:
    """Give the sum of the masses, over exp(group.scale). `faults` are below 1 where the rule along
    holds, and where that across holds or the difference of the ends keeps its digits.

    `way` is group.across, as a constant where the caller can make it one.
    """
    cdef int across = vectors_across(way), k, j, c
    cdef Vec* masses = group.masses
    cdef Vec zero = Vec(0.0), total = zero, plain = zero, larger = zero, height
    cdef Vec checks[2][2]
    cdef Node* rule = rules[across]
    for k in range(group.along * across if group.plans[0].stretch else 0):
        store(group.jets + k * LANES, load(group.jets + k * LANES) - group.log_nodes[k // across])
    group.scale = load(group.jets)
    for k in range(1, group.along * across):
        group.scale = maximum(group.scale, load(group.jets + k * LANES))
    for k in range(group.along * across):
        masses[k] = exp(load(group.jets + k * LANES) - group.scale)
    checks[0][0] = checks[0][1] = checks[1][0] = checks[1][1] = zero
    for k in range(group.along):
        if way == 1:
            height = masses[0]
        elif way == BY_ENDS:
            larger, masses[1] = larger + group.rule[k][1] * masses[0], -masses[1]
            height = masses[0] + masses[1]
        else:
            height = zero
            for j in range(across):
                for c in range(2):
                    checks[1][c] = checks[1][c] + group.rule[k][1] * masses[j] * rule[j].checks[c]
                masses[j] = masses[j] * rule[j].weight
                height = height + masses[j]
        plain = plain + group.rule[k][1] * height
        for c in range(2):
            checks[0][c] = checks[0][c] + group.rule[k][2 + c] * height
        for j in range(across):
            masses[j] = masses[j] * (group.rule[k][1] * lengths[k])
        total = total + height * (group.rule[k][1] * lengths[k])
        masses += across
    plain = maximum(zero, plain)
    store(faults[0], roughness(checks[0], plain))
    store(faults[1], roughness(checks[1], plain) + larger * LEAST_SHARE / plain)
    return total


cdef void integrate_group(Family* family, Point* points, int order, Group* group) noexcept nogil:
    """Each plan is then done, or changed to what may do better."""
    cdef Vec lengths[MOST_NODES]
    cdef Vec jet[JET_SIZE]
    cdef Vec total
    cdef double faults[2][PADDING]
    cdef double limit = ROUGH_FAULT if group.rough else 1
    cdef Plan* plan = group.plans[0]
    cdef Patch* patch
    cdef int lane, k
    group.along, group.across = plan.along, plan.across
    for lane in range(group.count, LANES):
        group.plans[lane] = plan
    gather_rules(group)
    lay_nodes(group, lengths)
    ask_family(family, points, order, group)
    if group.across == 1:
        total = weigh_nodes(group, 1, lengths, faults)
    elif group.across == BY_ENDS:
        total = weigh_nodes(group, BY_ENDS, lengths, faults)
    else:
        total = weigh_nodes(group, group.across, lengths, faults)
    cdef int vectors = group.along * vectors_across(group.across)
    jet[0] = group.scale + log(total)
    mix(group.jets, stride_of(group), LANES, group.masses, vectors, total, order, jet)
    for lane in range(group.count):
        plan, patch = group.plans[lane], group.plans[lane].patch
        if not faults[1][lane] < limit:
            plan.across = nodes_for(plan.width_across) if plan.across == BY_ENDS else (
                plan.across + 1 if plan.across > 1 else MOST_ACROSS + 1
            )
        elif not faults[0][lane] < limit:
            plan.along += 1 + plan.along // (4 if faults[0][lane] < 30 * limit else 1)
        else:
            memset(&patch.term, 0, sizeof(Total))
            for k in range(entries_of(order)):
                (<double*>&patch.term)[k] = (<double*>jet)[k * LANES + lane]
            patch.term.value += patch.along.stretch + (plan.across > 1) * patch.across.stretch
            patch.done = True


cdef inline void sort_plans(Plan** plans, int count, bint by_kind) noexcept nogil:
    """By counting, which keeps the order of equals."""
    cdef Plan* given[MOST_PATCHES]
    cdef int places[KEYS + 1]
    cdef int keys[MOST_PATCHES]
    cdef int least = KEYS, most = 0, k
    for k in range(count):
        given[k], keys[k] = plans[k], plans[k].kind if by_kind else plans[k].along
        least, most = min(least, keys[k]), max(most, keys[k])
    if least == most:
        return
    for k in range(KEYS + 1):
        places[k] = 0
    for k in range(count):
        places[keys[k] + 1] += 1
    for k in range(least, most):
        places[k + 1] += places[k]
    for k in range(count):
        plans[places[keys[k]]] = given[k]
        places[keys[k]] += 1


cdef inline void share_rules(Plan** plans, int count) noexcept nogil:
    """Sorted plans take the longest rule of their eight. It is eight at any width of vector, so
    that every instruction set gives the same."""
    cdef int leader = count - 1, k
    for k in reversed(range(count)):
        if leader - k == PADDING or plans[k].kind != plans[leader].kind:
            leader = k
        plans[k].along = plans[leader].along


cdef void integrate_patches(
    Family* family, Point* points, int order, Rules choice, Patch* patches, int count
) noexcept nogil:
    """Up to MOST_PATCHES. Their points are among `points`, or it is NULL and all have the same."""
    cdef Plan plans[MOST_PATCHES]
    cdef Plan* queue[MOST_PATCHES]
    cdef Group group
    cdef Layout layout
    cdef int waiting, k, kind
    layout.point, group.rough = <Point*>NULL, choice == ROUGH_RULES
    for k in range(count):
        lay_out(&layout, family, patches[k].point)
        plans[k], patches[k].done = plan_for(family, &layout, group.rough, &patches[k]), False
        queue[k] = &plans[k]
    while True:
        waiting = 0
        for k in range(count):
            if not queue[k].patch.done and is_possible(queue[k]):
                queue[waiting], queue[k].kind = queue[k], kind_of(queue[k])
                waiting += 1
        count = waiting
        if count == 0:
            return
        sort_plans(queue, count, False)
        sort_plans(queue, count, True)
        if choice != OWN_RULES:
            share_rules(queue, count)
        # From the longest down, so that idle lanes fall to the shortest.
        while waiting:
            group.count, kind = 0, queue[waiting - 1].kind
            while waiting and group.count < LANES and queue[waiting - 1].kind == kind:
                waiting -= 1
                group.plans[group.count] = queue[waiting]
                group.count += 1
            integrate_group(family, points, order, &group)


for size in range(2, MOST_NODES + 1):
    make_rule(size)
