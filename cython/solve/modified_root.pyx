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
chosen by simulation: see studies/bounds.py. Each coefficient of a regression adds to the root's
bias, so with many of them the -1 becomes their number over the root of the failures.
"""

from libc.math cimport INFINITY, fabs, log, sqrt
from libc.string cimport memcpy

from .cholesky cimport jet_length
from .codes cimport ASSOCIATION, BOUNDARY, PLAIN_RATE
from .constrained cimport best_of, deviation_of, estimate_of, height_of, loglik_of
from .extremes cimport allowance_for_zero
from .newton cimport Outcome, maximise, record_length, search_space, working_of
from .point cimport MAX_PARAMETERS, Coordinate, packed
from .products cimport Products, products_in, products_length


# A matrix has a row and a column for each coordinate, and a last one of each for a border. This
# says which of them count, and the size of each coordinate.
cdef struct Minor:
    int size
    bint* chosen
    double* scale
    int* index  # Room for an elimination.
    double* rows


cdef inline Py_ssize_t matrix_length(int size) noexcept nogil:
    return (size + 1) * (size + 1)


cdef Py_ssize_t root_space(int size) noexcept nogil:
    """A Minor and three matrices; then a jet, the products and a search."""
    cdef Py_ssize_t of_skew = jet_length(size) + products_length(size) + record_length(size)
    return 3 * (size + 1) + 4 * matrix_length(size) + of_skew + search_space(size)


cdef double determinant(const double* matrix, Minor* minor, bint bordered) noexcept nogil:
    """By elimination, in units that keep it near 1."""
    cdef double* rows = minor.rows
    cdef int* index = minor.index
    cdef int count = 0, i, j, k, pivot
    cdef double product = 1, factor
    for k in range(minor.size + bordered):
        index[count] = k
        count += k == minor.size or minor.chosen[k]
    for i in range(count):
        for j in range(count):
            factor = matrix[index[i] * (minor.size + 1) + index[j]] * minor.scale[index[i]]
            rows[i * count + j] = factor * minor.scale[index[j]]
    for k in range(count):
        pivot = k
        for i in range(k + 1, count):
            pivot = i if fabs(rows[i * count + k]) > fabs(rows[pivot * count + k]) else pivot
        for j in range(k, count if pivot != k else k):
            factor = rows[k * count + j]
            rows[k * count + j], rows[pivot * count + j] = -rows[pivot * count + j], factor
        product *= rows[k * count + k]
        if rows[k * count + k] == 0:
            return 0
        for i in range(k + 1, count):
            factor = rows[i * count + k] / rows[k * count + k]
            for j in range(k + 1, count):
                rows[i * count + j] -= factor * rows[k * count + j]
    return product


cdef void write_information(const double* jet, int size, double* matrix) noexcept nogil:
    cdef int i, j
    for i in range(size):
        for j in range(size):
            matrix[i * (size + 1) + j] = -jet[1 + size + packed(i, j)]


cdef void write_lagrangian(Search* search, int size, double* matrix) noexcept nogil:
    """Its information, bordered by the quantity's gradient."""
    cdef const double* height = height_of(search, size)
    cdef int side = size + 1, i, j
    write_information(loglik_of(search, size), size, matrix)
    for i in range(size):
        matrix[i * side + size] = matrix[size * side + i] = height[1 + i] / search.unit
        for j in range(size):
            matrix[i * side + j] -= search.multiplier * height[1 + size + packed(i, j)]
    matrix[size * side + size] = 0


cdef double severini(
    Products* products, const double* information, const double* lagrangian, Minor* minor,
    double* matrix,
) noexcept nogil:
    cdef int size = minor.size, side = size + 1, i
    memcpy(matrix, lagrangian, matrix_length(size) * sizeof(double))
    for i in range(size):
        memcpy(matrix + i * side, products.with_second + i * size, size * sizeof(double))
        matrix[i * side + size] = products.with_gain[i]
    cdef double u = determinant(matrix, minor, True)
    for i in range(size):
        memcpy(matrix + i * side, products.with_first + i * size, size * sizeof(double))
    u /= determinant(matrix, minor, False)
    return u * sqrt(-determinant(information, minor, False) / determinant(lagrangian, minor, True))


cdef double skew(
    Search* search, Evidence* evidence, const double* at_estimate, const double* lagrangian,
    Minor* minor, double* space,
) noexcept nogil:
    """log(u / r) in the submodel of the minor's coordinates, or 0 if that has no root."""
    cdef int size = minor.size, k
    cdef const double* constrained = best_of(search, size)
    cdef double* information = space
    cdef double* matrix = space + matrix_length(size)
    cdef double* jet = matrix + matrix_length(size)
    cdef Products products = products_in(jet + jet_length(size), size)
    cdef Outcome* outcome = <Outcome*>(products.with_gain + products_length(size))
    cdef double* top = working_of(outcome)
    cdef bint moved = False
    memcpy(top, estimate_of(search, size), size * sizeof(double))
    for k in range(size):
        if not minor.chosen[k] and top[k] != constrained[k]:
            top[k], moved = constrained[k], True
    cdef Objective objective = evidence.objective
    objective.box.free = minor.chosen
    if moved:
        maximise(&objective, <double*>outcome + record_length(size), outcome)
        if outcome.verdict > BOUNDARY:
            return 0
        objective.evaluate(objective.context, top, jet)
        at_estimate = jet
    cdef double root = sqrt(2 * (at_estimate[0] - loglik_of(search, size)[0]))
    if not root > 0.05:
        return 0
    write_information(at_estimate, size, information)
    evidence.sum_products(evidence.context, top, constrained, products.with_gain)
    cdef double u = severini(&products, information, lagrangian, minor, matrix)
    cdef double least = -root * max((size - MAX_PARAMETERS) / sqrt(objective.failures), 1.0)
    return min(max(log(u / root), least), 0.3 * root) if u > 0 else least


cdef double gain_on_release(
    const double* information, Minor* minor, bint bordered, int k, double slope
) noexcept nogil:
    """Twice what the likelihood would gain if coordinate k could pass its boundary."""
    cdef double variance = determinant(information, minor, bordered)
    cdef bint chosen = minor.chosen[k]
    minor.chosen[k], slope = True, slope * minor.scale[k]
    variance /= determinant(information, minor, bordered)
    minor.chosen[k] = chosen
    return slope * slope * variance if variance > 0 else 0


cdef double lost_freedom(
    Search* search, Box* box, const double* at_estimate, const double* lagrangian, Minor* minor,
    double* information,
) noexcept nogil:
    """What boundaries add to the root's square, at the constrained maximum less at the estimate."""
    cdef int size = box.size, k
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
                write_information(at_estimate, size, information)
                total -= gain_on_release(information, minor, False, k, at_estimate[1 + k])
    return max(total, 0.0)


cdef double modified_root(
    Search* search, Box* box, Evidence* evidence, const double* at_estimate, double* space
) noexcept nogil:
    """For the size of the root of a search that is at its extreme.

    `evidence` is NULL for a quadratic likelihood, which has no skew.
    """
    cdef int size = box.size, k
    cdef const double* estimate = estimate_of(search, size)
    cdef const double* constrained = best_of(search, size)
    cdef double failures = INFINITY if evidence == NULL else evidence.objective.failures
    cdef double root = fabs(search.root), stretch = 1 + 1 / failures, straight = 0, share
    cdef int side = size + 1
    cdef Minor minor = Minor(
        size, <bint*>space, space + side, <int*>(space + 2 * side), space + 3 * side
    )
    cdef double* lagrangian = minor.rows + matrix_length(size)
    cdef double* rest = lagrangian + matrix_length(size)
    cdef Coordinate* limits
    write_lagrangian(search, size, lagrangian)
    memcpy(minor.scale, deviation_of(search, size), size * sizeof(double))
    minor.scale[size] = 1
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
        elif limits.kind == ASSOCIATION and evidence != NULL:
            share = max(fabs(estimate[k]) - fabs(constrained[k]), 0.0) / (minor.scale[k] * root)
            stretch += 0.3 * min(share * share, 1.0) / (1 + evidence.both_failed)

    cdef double most = allowance_for_zero(search.nominal)
    cdef double lost = lost_freedom(search, box, at_estimate, lagrangian, &minor, rest)
    cdef double worth = max(sqrt(max(root * root - lost, 0.0)), root - most)
    worth -= most * min(straight, 1.0)
    if evidence != NULL:
        worth += skew(search, evidence, at_estimate, lagrangian, &minor, rest) / root
    return worth / stretch
