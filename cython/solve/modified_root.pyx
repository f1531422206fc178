"""The normal quantile that a signed root r of the likelihood ratio is worth, in few data.

Inside the range it is Barndorff-Nielsen's r* = r + log(u / r) / r, with Severini's u, which takes
sums over the rows in place of expectations and so needs no model of the censoring:

    u = det [S q; a' 0] / det I * sqrt(-det J / det [L a; a' 0])

With s the rows' scores at the estimate: I sums s s', S sums s times the scores at the constrained
maximum, and q sums s times what each row's term has fallen. J is the observed information, L that
of the Lagrangian at the constrained maximum, and a the quantity's gradient there.

The formula fails on a boundary, so there it is taken in the submodel that holds the coordinate at
its constrained value, and the root has two more allowances:

- From an estimate on its boundary the likelihood falls in a straight line, as for a count of 0.
- A constrained maximum on a boundary has lost a degree of freedom, which lengthens the root.

Where a handful of rows make up the sums, u is mostly noise. So log(u / r) / r is kept between -1
and 0.3, and the whole is divided by 1 + 1 / failures; by a little more where it weakens a copula's
dependence, which few double failures overstate. A root from a copula's independence is on the safe
side already: it is not divided, and its first allowance grows with the failures. The constants were
chosen by simulation: see studies/bounds.py.
"""

from libc.math cimport INFINITY, fabs, log, sqrt
from libc.string cimport memcpy

from .codes cimport ASSOCIATION, BOUNDARY, PLAIN_RATE
from .constrained cimport best_of, deviation_of, estimate_of, height_of, loglik_of
from .extremes cimport allowance_for_zero
from .likelihood cimport objective_of
from .newton cimport Objective, Outcome, maximise, record_length, working_of
from .point cimport JET_SIZE, MAX_PARAMETERS, Coordinate, Point, packed
from .sample cimport failures_of
from .scores cimport Products, sum_products
from .sharing cimport Unknowns, shared_point

cdef enum:
    BORDER = MAX_PARAMETERS

# Over the coordinates, with a last row and column for a border.
cdef struct Matrix:
    double entries[BORDER + 1][BORDER + 1]

# Which rows and columns of it count, and the size of each coordinate.
cdef struct Minor:
    bint chosen[BORDER + 1]
    double scale[BORDER + 1]


cdef double determinant(Matrix* matrix, Minor* minor, bint bordered) noexcept nogil:
    """By elimination, in units that keep it within a float's range."""
    cdef double rows[BORDER + 1][BORDER + 1]
    cdef int index[BORDER + 1]
    cdef int count = 0, i, j, k, pivot
    cdef double product = 1, factor
    for k in range(BORDER + bordered):
        index[count] = k
        count += k == BORDER or minor.chosen[k]
    for i in range(count):
        for j in range(count):
            factor = matrix.entries[index[i]][index[j]] * minor.scale[index[i]]
            rows[i][j] = factor * minor.scale[index[j]]
    for k in range(count):
        pivot = k
        for i in range(k + 1, count):
            pivot = i if fabs(rows[i][k]) > fabs(rows[pivot][k]) else pivot
        for j in range(k, count if pivot != k else k):
            rows[k][j], rows[pivot][j] = -rows[pivot][j], rows[k][j]
        product *= rows[k][k]
        if rows[k][k] == 0:
            return 0
        for i in range(k + 1, count):
            factor = rows[i][k] / rows[k][k]
            for j in range(k + 1, count):
                rows[i][j] -= factor * rows[k][j]
    return product


cdef Matrix information_of(const double* jet, int size) noexcept nogil:
    cdef Matrix matrix
    cdef int i, j
    for i in range(size):
        for j in range(size):
            matrix.entries[i][j] = -jet[1 + size + packed(i, j)]
    return matrix


cdef Matrix bordered_lagrangian(Search* search, int size) noexcept nogil:
    cdef Matrix matrix = information_of(loglik_of(search, size), size)
    cdef const double* height = height_of(search, size)
    cdef int i, j
    for i in range(size):
        matrix.entries[i][BORDER] = matrix.entries[BORDER][i] = height[1 + i] / search.unit
        for j in range(size):
            matrix.entries[i][j] -= search.multiplier * height[1 + size + packed(i, j)]
    matrix.entries[BORDER][BORDER] = 0
    return matrix


cdef void fold_products(Unknowns* unknowns, int size, Products* products) noexcept nogil:
    """A leader's score includes its followers', whose own entries no minor chooses."""
    cdef int k, leader, j
    for k in range(size):
        leader = unknowns.leaders[k]
        if leader == k:
            continue
        products.with_gain[leader] += products.with_gain[k]
        for j in range(size):
            products.with_first[leader][j] += products.with_first[k][j]
            products.with_second[leader][j] += products.with_second[k][j]
        for j in range(size):
            products.with_first[j][leader] += products.with_first[j][k]
            products.with_second[j][leader] += products.with_second[j][k]


cdef double severini(
    Products* products, Matrix* information, Matrix* lagrangian, Minor* minor, int size
) noexcept nogil:
    cdef Matrix squares, crossed = lagrangian[0]
    cdef int i, j
    for i in range(size):
        crossed.entries[i][BORDER] = products.with_gain[i]
        for j in range(size):
            squares.entries[i][j] = products.with_first[i][j]
            crossed.entries[i][j] = products.with_second[i][j]
    cdef double u = determinant(&crossed, minor, True) / determinant(&squares, minor, False)
    return u * sqrt(-determinant(information, minor, False) / determinant(lagrangian, minor, True))


cdef double skew(
    Search* search, Observed* observed, Likelihood* likelihood, const double* at_estimate,
    Matrix* lagrangian, Minor* minor, double* space,
) noexcept nogil:
    """log(u / r) in the submodel of the minor's coordinates, or 0 if that has no root."""
    cdef int size = observed.family.size, k
    cdef const double* constrained = best_of(search, size)
    cdef Unknowns* unknowns = likelihood.unknowns
    cdef Outcome* outcome = <Outcome*>space
    cdef double* top = working_of(outcome)
    cdef double jet[JET_SIZE]
    cdef bint moved = False
    memcpy(top, estimate_of(search, size), size * sizeof(double))
    for k in range(size):
        if not minor.chosen[k] and top[k] != constrained[k]:
            top[k], moved = constrained[k], True
    cdef Objective objective = objective_of(likelihood)
    objective.box.free = minor.chosen
    if moved:
        maximise(&objective, space + record_length(size), outcome)
        if outcome.verdict > BOUNDARY:
            return 0
        objective.evaluate(objective.context, top, jet)
        at_estimate = jet
    cdef double root = sqrt(2 * (at_estimate[0] - loglik_of(search, size)[0]))
    if not root > 0.05:
        return 0
    cdef Point first = shared_point(observed.family, unknowns, top, likelihood.centre)
    cdef Point second = shared_point(observed.family, unknowns, constrained, likelihood.centre)
    cdef Matrix information = information_of(at_estimate, size)
    cdef Products products
    sum_products(observed, &first, &second, &products)
    fold_products(unknowns, size, &products)
    cdef double u = severini(&products, &information, lagrangian, minor, size)
    return min(max(log(u / root), -root), 0.3 * root) if u > 0 else -root


cdef double gain_on_release(
    Matrix* information, Minor* minor, bint bordered, int k, double slope
) noexcept nogil:
    """Twice what the likelihood would gain if coordinate k could pass its boundary."""
    cdef Minor wider = minor[0]
    wider.chosen[k], slope = True, slope * minor.scale[k]
    cdef double variance = determinant(information, minor, bordered)
    variance /= determinant(information, &wider, bordered)
    return slope * slope * variance if variance > 0 else 0


cdef double lost_freedom(
    Search* search, Box* box, const double* at_estimate, Matrix* lagrangian, Minor* minor
) noexcept nogil:
    """What boundaries add to the root's square, at the constrained maximum less at the estimate."""
    cdef int size = box.size, k
    cdef Matrix information = information_of(at_estimate, size)
    cdef Coordinate* limits
    cdef double total = 0, slope
    for k in range(size):
        limits = &box.coordinates[k]
        # Towards a rate of 0 nothing bends the likelihood, so there is no peak beyond it.
        if not (box.free[k] and limits.closed and limits.kind != PLAIN_RATE):
            continue
        if best_of(search, size)[k] == limits.lower:
            slope = search.multiplier * height_of(search, size)[1 + k]
            slope += loglik_of(search, size)[1 + k]
            total += gain_on_release(lagrangian, minor, True, k, slope)
            if estimate_of(search, size)[k] == limits.lower:
                total -= gain_on_release(&information, minor, False, k, at_estimate[1 + k])
    return max(total, 0.0)


cdef double modified_root(
    Search* search, Box* box, Observed* observed, Likelihood* likelihood,
    const double* at_estimate, double* space,
) noexcept nogil:
    """For the size of the root of a search that is at its extreme. `space` is that of a fit.

    `observed` is NULL for a quadratic likelihood, which has no skew.
    """
    cdef int size = box.size, k
    cdef const double* estimate = estimate_of(search, size)
    cdef const double* constrained = best_of(search, size)
    cdef double failures = INFINITY if observed == NULL else failures_of(observed.sample)
    cdef double root = fabs(search.root), stretch = 1 + 1 / failures, straight = 0, share
    cdef Matrix lagrangian = bordered_lagrangian(search, size)
    cdef Coordinate* limits
    cdef Minor minor
    for k in range(BORDER + 1):
        minor.chosen[k], minor.scale[k] = False, deviation_of(search, size)[k] if k < size else 1
    for k in range(size):
        limits = &box.coordinates[k]
        minor.chosen[k] = box.free[k] and limits.lower < constrained[k] < limits.upper
        # A coordinate that has run off until it no longer matters is as good as on a boundary.
        minor.chosen[k] &= estimate[k] > limits.lower and minor.scale[k] < 0.95 * limits.reach
        if box.free[k] and estimate[k] == limits.lower < constrained[k]:
            share = -2 * at_estimate[1 + k] * (constrained[k] - estimate[k]) / (root * root)
            share = min(max(share, 0.0), 1.0)
            if limits.kind != PLAIN_RATE:
                share, stretch = share / (1 + 10 / failures), 1
            straight += share
        elif limits.kind == ASSOCIATION and observed != NULL:
            share = max(fabs(estimate[k]) - fabs(constrained[k]), 0.0) / (minor.scale[k] * root)
            stretch += 0.3 * min(share * share, 1.0) / (1 + observed.sample.tally.both_failed)

    cdef double most = allowance_for_zero(search.nominal)
    cdef double square = root * root - lost_freedom(search, box, at_estimate, &lagrangian, &minor)
    cdef double worth = max(sqrt(max(square, 0.0)), root - most) - most * min(straight, 1.0)
    if observed != NULL:
        worth += skew(search, observed, likelihood, at_estimate, &lagrangian, &minor, space) / root
    return worth / stretch
