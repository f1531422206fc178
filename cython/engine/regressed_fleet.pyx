"""The mean chance of fleet.pyx under a regression, where each unit or cohort has its own law.

The rows' chances are summed as a likelihood's terms are. The chances of failing and of lasting add
up to 1, so one sum gives both, unless it leaves too little of the other.
"""

from libc cimport math
from libc.math cimport INFINITY, NAN
from libc.string cimport memset

from .blocks cimport lane_sums
from .cholesky cimport jet_length
from .effects cimport Effects, set_base
from .fleet cimport (
    LEAST_CHANCE, Walk, begin_walk, chances_of_cohort, cohorts_between, next_units,
)
from .numerics cimport LANES, Mask, Vec, exp, load, select, store
from .point cimport MAX_PARAMETERS, Total, packed
from .quadrature cimport NODES, write_node
from .regressed cimport collect, multiply_out, place_rows, sum_count
from .remaining cimport Units, gather_units, log_remaining
from .tails cimport negate, odds_to_chance
from .terms cimport Law, law_of_node, laws_at


# A sum of the rows' chances, which is exp(scale) times what the workspace holds.
cdef struct Sum:
    Regressed* regressed
    Question* question
    const double* conditions
    Law law
    bint lasting  # Otherwise they are the chances of failing.
    double scale
    double units


cdef void raise_scale(Sum* total, double top) noexcept nogil:
    """Seldom, as it takes a pass over all the sums."""
    cdef Py_ssize_t k
    if top > total.scale + 30:
        for k in range(lane_sums(sum_count(total.regressed.design))):
            total.regressed.sums[k] *= math.exp(total.scale - top)
        total.scale = top


cdef void add_block(Sum* total, const double* weights, int count) noexcept nogil:
    """From the jets of the rows' log chances. One without mass may have infinite derivatives."""
    cdef Effects* effects = total.regressed.effects[0]
    cdef double masses[NODES]
    cdef Vec slopes[MAX_PARAMETERS]
    cdef Vec zero = Vec(0.0), log_chance, mass
    cdef Mask idle
    cdef double* jets = effects.jets
    cdef double* entry
    cdef double top = -INFINITY
    cdef int vector, node, i, j
    for node in range(NODES):
        jets[node] = jets[node] if node < count and weights[node] > 0 else -INFINITY
        top, total.units = max(top, jets[node]), total.units + weights[node]
    raise_scale(total, top)
    for vector in range(NODES // LANES):
        node = vector * LANES
        log_chance = load(jets + node)
        mass = load(weights + node) * exp(log_chance - total.scale)
        mass = select(log_chance == Vec(-INFINITY), zero, mass)
        idle = mass == zero
        store(masses + node, mass)
        store(jets + node, Vec(1.0))
        for i in range(total.law.order):
            slopes[i] = select(idle, zero, load(jets + (1 + i) * NODES + node))
            store(jets + (1 + i) * NODES + node, slopes[i])
            for j in range(i + 1):
                entry = jets + (1 + MAX_PARAMETERS + packed(i, j)) * NODES + node
                store(entry, select(idle, zero, load(entry) + slopes[i] * slopes[j]))
    multiply_out(
        effects, masses, total.regressed.columns, total.question.hessian, total.regressed.sums
    )


cdef void add_units(Sum* total, const double* working, double t) noexcept nogil:
    cdef Question* question = total.question
    cdef double* jets = total.regressed.effects[0].jets
    cdef Units units
    cdef Walk walk
    begin_walk(&walk, question, t)
    while next_units(&walk):
        place_rows(total.regressed, total.conditions, walk.block, walk.size, working)
        gather_units(&total.law, walk.life, &question.rows, walk.block, walk.size, &units)
        log_remaining(&total.law, &units, walk.log_t, walk.size, not total.lasting, jets)
        if not total.lasting:
            negate(total.law.order, walk.size, jets)
            odds_to_chance(total.law.order, walk.size, jets)
        add_block(total, walk.weights, walk.size)


cdef void add_cohorts(Sum* total, const double* working, double first, double end) noexcept nogil:
    cdef double* jets = total.regressed.effects[0].jets
    cdef double weights[NODES]
    cdef Py_ssize_t rows[NODES]
    cdef Py_ssize_t row, left = cohorts_between(total.question, first, end, &row)
    cdef Total chances[2]
    cdef Law own
    cdef int count, node
    while left:
        count = min(left, <Py_ssize_t>NODES)
        for node in range(NODES):
            rows[node] = row + node
            weights[node] = total.question.cohorts[row + node].units if node < count else 0
        place_rows(total.regressed, total.conditions, rows, count, working)
        for node in range(count):
            own = law_of_node(&total.law, node)
            chances_of_cohort(&own, &total.question.cohorts[row + node], chances)
            write_node(jets, node, own.order, &chances[total.lasting])
        add_block(total, weights, count)
        row, left = row + count, left - count


cdef double log_mean_chance(
    Sum* total, double first, double second, const double* working, double* jet
) noexcept nogil:
    """`jet` receives that of the sum, over exp(total.scale)."""
    cdef Regressed* regressed = total.regressed
    total.scale, total.units = -INFINITY, 0
    memset(regressed.sums, 0, lane_sums(sum_count(regressed.design)) * sizeof(double))
    if total.question.row_count:
        add_units(total, working, first)
    else:
        add_cohorts(total, working, first, second)
    collect(regressed.design, regressed.sums, jet)
    return total.scale + math.log(jet[0] / total.units)


cdef void to_log_odds(double log_chance, double sign, int size, double* jet) noexcept nogil:
    """From the jet of any multiple of the chance. Infinite odds have no slope."""
    cdef double rest = -math.expm1(log_chance), whole = jet[0]
    cdef double* slopes = jet + 1
    cdef double* entry = slopes + size
    cdef int i, j
    if not log_chance > -INFINITY:
        memset(jet, 0, jet_length(size) * sizeof(double))
        jet[0] = sign * log_chance if log_chance < 0 else NAN
        return
    jet[0] = sign * (log_chance - math.log(rest))
    for i in range(size):
        slopes[i] *= sign / (whole * rest)
        for j in range(i + 1):
            entry[j] = sign * (entry[j] / (whole * rest) + (1 - 2 * rest) * slopes[i] * slopes[j])
        entry += i + 1


cdef void log_odds_of_fleet(
    Regressed* regressed, Question* question, double first, double second,
    const double* conditions, const double* working, int order, double* jet,
) noexcept nogil:
    """The answer to NEW_CLAIM. `conditions` has a row for each of its units or cohorts."""
    cdef Effects* effects = regressed.effects[0]
    cdef Law law = laws_at(regressed.design.family, &effects.points[0], order, &effects.which[0])
    # A unit's chance of lasting is the quicker, and a cohort's chance of a claim mostly the less.
    cdef Sum total = Sum(regressed, question, conditions, law, question.row_count > 0, 0, 0)
    set_base(effects, working, regressed.centre)
    cdef double log_chance = log_mean_chance(&total, first, second, working, jet)
    if log_chance > -LEAST_CHANCE:
        total.lasting = not total.lasting
        log_chance = log_mean_chance(&total, first, second, working, jet)
    to_log_odds(log_chance, -1 if total.lasting else 1, regressed.design.size, jet)
