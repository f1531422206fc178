"""How a regression's effects move a row's coordinates, and the chain rule back through that.

With u the sum of the effects on its time, and d that on the dependence, a coordinate w becomes

    w + u                  a log scale
    w + d - shape u        a log rate, and for a plain one w exp(d - shape u)
    link^-1(link(w) + d)   an association

The effect on both components moves the row's unit of time instead, which no range limits. So it
adds nothing to u, though derivatives in u are those in it too.
"""

from libc.string cimport memset

from .codes cimport (
    ASSOCIATION, FOUR_SINH, LOG_EXPM1, LOG_RATE, LOG_SHAPE, ON_BOTH, ON_DEPENDENCE, ON_X, ON_Y,
    PLAIN_RATE, DependenceLink,
)
from .design cimport acts_on, unknown_of
from .family cimport point_of
from .numerics cimport (
    LANES, Jet, Vec, absolute, capped, chain, exp, expm1, load, log1p, select, sqrt, store,
    variable,
)
from .point cimport Coordinate, packed
from .prepare cimport complete_point

# What one moved coordinate is a function of.
cdef enum Argument:
    OWN, CLOCK, TIME, DEPENDENCE

# A coordinate's dependence on a variable.
cdef struct Slope:
    int coordinate
    int variable
    Argument argument
    bint bent  # Otherwise it is 1.


cdef inline Jet asinh(Jet x) noexcept nogil:
    cdef Vec size = absolute(x.value), root = sqrt(1.0 + size * size)
    cdef Vec value = log1p(size + size * size / (1.0 + root)), slope = 1.0 / root
    return chain(x, select(x.value < 0.0, -value, value), slope, -x.value * slope * slope * slope)


cdef Jet moved_association(Coordinate* limits, DependenceLink link, Vec at, Vec by) noexcept nogil:
    """Beyond the range that a search may take, the terms lose their digits."""
    cdef Jet w = variable(OWN, at), d = variable(DEPENDENCE, by)
    if link == LOG_EXPM1:
        return capped(log1p(expm1(w) * exp(capped(d, Vec(100.0)))), Vec(limits.upper))
    w = asinh(0.5 * (expm1(w) - expm1(-w)) + 0.25 * d) if link == FOUR_SINH else w + d
    return -capped(-capped(w, Vec(limits.upper)), Vec(-limits.lower))


cdef inline int clock_of(Design* design) noexcept nogil:
    cdef int k
    for k in range(design.family.size):
        if design.family.coordinates[k].kind == LOG_SHAPE:
            return k
    return 0


cdef inline bint is_bent(Design* design, int k) noexcept nogil:
    if design.family.coordinates[k].kind in (PLAIN_RATE, LOG_RATE, ASSOCIATION):
        return design.acts[k] & design.used != 0
    return False


cdef void move_coordinates(Effects* effects) noexcept nogil:
    cdef Design* design = effects.design
    cdef Coordinate* limits
    cdef Vec at, time, by
    cdef Jet change
    cdef double* out
    cdef int clock = clock_of(design), vector, row, k
    for vector in range(NODES // LANES):
        row = vector * LANES
        at = load(effects.centre + row) + load(effects.effect[<int>ON_BOTH] + row)
        store(effects.moved_centre + row, at)
        for k in range(design.family.size):
            limits, out = &design.family.coordinates[k], effects.moved[k] + row
            at, time, by = load(effects.base[k] + row), Vec(0.0), Vec(0.0)
            if acts_on(design, ON_X, k) or acts_on(design, ON_Y, k):
                time = load(effects.effect[<int>(ON_X if acts_on(design, ON_X, k) else ON_Y)] + row)
            if acts_on(design, ON_DEPENDENCE, k):
                by = load(effects.effect[<int>ON_DEPENDENCE] + row)
            if not is_bent(design, k):
                store(out, at + time)
            elif limits.kind == ASSOCIATION:
                store(out, NODES, moved_association(limits, design.link, at, by))
            else:
                change = exp(variable(CLOCK, load(effects.base[clock] + row)))
                change = variable(DEPENDENCE, by) - change * variable(TIME, time)
                if limits.kind == PLAIN_RATE:
                    # A rate of 0 stays 0.
                    store(out, NODES, variable(OWN, at) * exp(capped(change, Vec(600.0))))
                else:
                    store(out, NODES, variable(OWN, at) + change)


cdef void place_points(Effects* effects) noexcept nogil:
    """Give each row its Point. Only after `set_base`, whose coordinates fill in the rest."""
    cdef double exps[2][NODES]
    cdef Design* design = effects.design
    cdef int vector, node, k
    move_coordinates(effects)
    for k in range(design.family.size):
        if design.acts[k] & design.used & ~(1 << ON_BOTH):
            for vector in range(NODES // LANES):
                node = vector * LANES
                store(exps[0] + node, exp(load(effects.moved[k] + node)))
                store(exps[1] + node, expm1(load(effects.moved[k] + node)))
            for node in range(NODES):
                effects.points[node].working[k] = effects.moved[k][node]
                effects.points[node].exp[k] = exps[0][node]
                effects.points[node].expm1[k] = exps[1][node]
    for node in range(NODES):
        effects.points[node].centre = effects.moved_centre[node]


cdef void set_base(Effects* effects, const double* working, double centre) noexcept nogil:
    """The same for every row, and without any effect yet."""
    cdef Design* design = effects.design
    cdef Point point = point_of(design.family, working, centre)
    cdef int node, k
    for k in range(design.family.size):
        point.working[k] = working[design.unknowns.leaders[k]]
        for node in range(NODES):
            effects.base[k][node] = point.working[k]
    complete_point(&point)
    for node in range(NODES):
        effects.points[node], effects.centre[node] = point, centre
    memset(effects.effect, 0, sizeof(effects.effect))
    # The lanes that a short block leaves alone have no weight, but must be finite.
    memset(effects.jets, 0, sizeof(effects.jets))
    if effects.only_stretch and design.family.shared_clock:
        move_coordinates(effects)


cdef void sum_effects(
    Effects* effects, const double* coefficients, const double* columns
) noexcept nogil:
    """`columns` holds NODES standardised values for each place."""
    cdef Design* design = effects.design
    cdef const double* values
    cdef double* effect
    cdef Vec totals[NODES]
    cdef Vec coefficient
    cdef int first = 0, column, vector
    for column in range(CHANNELS):
        for vector in range(NODES // LANES):
            store(effects.effect[column] + vector * LANES, load(effects.zeros))
    while first < design.columns:
        effect = effects.effect[design.channel[first]]
        values = columns + design.place[first] * NODES
        for vector in range(NODES // LANES):
            totals[vector] = load(effect + vector * LANES)
        for column in range(first, design.run_end[first]):
            coefficient = Vec(coefficients[design.coefficient[column]])
            for vector in range(NODES // LANES):
                totals[vector] = totals[vector] + coefficient * load(values + vector * LANES)
            values += NODES
        for vector in range(NODES // LANES):
            store(effect + vector * LANES, totals[vector])
        first = design.run_end[first]


cdef int list_slopes(Design* design, Slope* slopes) noexcept nogil:
    cdef int size = design.family.size, count = 0, channel, k
    cdef Argument argument
    cdef bint bent
    for k in range(size):
        bent = is_bent(design, k)
        slopes[count], count = Slope(k, k, OWN, bent), count + 1
        if bent and design.family.coordinates[k].kind != ASSOCIATION:
            slopes[count], count = Slope(k, clock_of(design), CLOCK, True), count + 1
        for channel in range(CHANNELS):
            if (design.acts[k] & design.used) >> channel & 1:
                argument = DEPENDENCE if channel == ON_DEPENDENCE else TIME
                slopes[count], count = Slope(k, size + channel, argument, bent), count + 1
    return count


cdef inline const double* gradient_in(const double* jets, int k) noexcept nogil:
    return jets + (1 + k) * NODES


cdef inline const double* hessian_in(const double* jets, int i, int j) noexcept nogil:
    return jets + (1 + MAX_PARAMETERS + packed(i, j)) * NODES


cdef inline const double* factor_of(Effects* effects, Slope* slope) noexcept nogil:
    if slope.bent:
        return gradient_in(effects.moved[slope.coordinate], slope.argument)
    return effects.ones


cdef const double* add_step(
    Effects* effects, int place, const double* before, const double* a, const double* b,
    const double* c,
) noexcept nogil:
    """Where before + a * b * c will be. If that is just `a`, it takes no step."""
    if before == effects.zeros and b == effects.ones and c == effects.ones:
        return a
    effects.steps[effects.all_steps] = Step(&effects.sums[place][0], before, a, b, c)
    effects.all_steps += 1
    return effects.sums[place]


cdef void plan(Effects* effects, Design* design) noexcept nogil:
    """List the steps of the chain rule once, as most of its terms are 0 or need no arithmetic."""
    cdef Slope slopes[MOST_SLOPES]
    cdef Slope* one
    cdef Slope* other
    cdef const double* jets = effects.jets
    cdef const double* total
    cdef int count = list_slopes(design, slopes), place, i, j
    cdef int stretching = 1 << ON_BOTH
    if not design.family.shared_clock:
        stretching |= 1 << ON_X | 1 << ON_Y
    memset(effects, 0, sizeof(Effects))
    effects.design, effects.only_stretch = design, design.used & ~stretching == 0
    for i in range(NODES):
        effects.ones[i], effects.which[i] = 1, i
    for i in range(VARIABLES):
        effects.first[i] = effects.zeros
        for j in range(VARIABLES):
            effects.second[i][j] = effects.zeros
    for i in range(count):
        one = &slopes[i]
        effects.first[one.variable] = add_step(
            effects, one.variable, effects.first[one.variable], gradient_in(jets, one.coordinate),
            factor_of(effects, one), effects.ones,
        )
    effects.first_steps = effects.all_steps
    for i in range(count * count):
        one, other = &slopes[i // count], &slopes[i % count]
        if one.variable < other.variable:
            continue
        place = VARIABLES + packed(one.variable, other.variable)
        total = add_step(
            effects, place, effects.second[one.variable][other.variable],
            hessian_in(jets, one.coordinate, other.coordinate), factor_of(effects, one),
            factor_of(effects, other),
        )
        if one.bent and one.coordinate == other.coordinate:
            total = add_step(
                effects, place, total, gradient_in(jets, one.coordinate),
                hessian_in(effects.moved[one.coordinate], one.argument, other.argument),
                effects.ones,
            )
        effects.second[one.variable][other.variable] = total
        effects.second[other.variable][one.variable] = total


cdef void pull_back(Effects* effects, bint hessian) noexcept nogil:
    cdef Step step
    cdef Vec product
    cdef int index, vector, row
    for index in range(effects.all_steps if hessian else effects.first_steps):
        step = effects.steps[index]
        for vector in range(NODES // LANES):
            row = vector * LANES
            product = load(step.a + row) * load(step.b + row) * load(step.c + row)
            store(step.out + row, load(step.before + row) + product)


cdef void write_gradients(Effects* effects, const double* columns, double* out) noexcept nogil:
    """Those of `jets` in the unknowns: NODES numbers for each."""
    cdef Design* design = effects.design
    cdef int size = design.family.size, index, vector, row
    cdef const double* slope
    cdef const double* column
    cdef double* total
    pull_back(effects, False)
    memset(out, 0, design.size * NODES * sizeof(double))
    for index in range(size + design.columns):
        slope = effects.first[variable_of(design, index)]
        total = out + unknown_of(design, index) * NODES
        column = effects.ones
        if index >= size:
            column = columns + design.place[index - size] * NODES
        for vector in range(NODES // LANES):
            row = vector * LANES
            store(total + row, load(total + row) + load(slope + row) * load(column + row))
