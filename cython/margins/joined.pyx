"""Any copula on any two margins, joining their survival or their distribution functions.

A copula's kernel is written on margins of its own. At shapes and scales of 1 its log times are its
scores, and its derivatives in the log scales are those in the scores, negated. This stage carries
each margin's z to the copula's score, asks the kernel there, and applies the chain rule. It knows
no copula and no margin, so each of those is compiled once.

To join distribution functions is to join the survival functions of 1 / X and 1 / Y: the scores are
reflected, and the copula's upper and lower tails change places.
"""

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc cimport math
from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from .codes cimport BOTH_FAILED, NONE_FAILED, X_FAILED, Y_FAILED
from .family cimport MEAN_OF_X, MEAN_OF_Y, Constant, Draws, Family, Task
from .margin cimport Curve, Margin, along, follow, invert, reflection, straight
from .numerics cimport (
    LANES, Jet, Mask, Vec, accumulate, chain, compose, exp, lane_max, lane_sum, load, log, maximum,
    minimum, select, store, trivariate, variable, with_value,
)
from .point cimport JET_SIZE, MAX_PARAMETERS, Constraints, Point, Total, packed
from .sample cimport Rows, Sample

cdef enum:
    VECTORS = 12  # Of a block.
    STRIDE = 96  # The rows of a block of the widest vectors.
    DRAWS = 512  # As BLOCK in term_loops.pxi, so that no random number is drawn twice.
    DEPENDENCE = 4
    # What can be asked besides the four patterns.
    LOWER_QUADRANT = 4
    CONDITIONAL_CDF = 5

cdef struct Joined:
    Family family
    Family* copula
    Margin* native  # The margin on which the copula is written.
    Margin* margins[2]
    bint reflected

# One component over a block of rows.
cdef struct Side:
    Vec shape[VECTORS]
    Vec log_shape[VECTORS]
    Vec log_ratio[VECTORS]  # log(t / scale)
    Vec log_hazard[VECTORS]
    Curve curves[VECTORS]  # From z to the copula's score.
    double scores[STRIDE]

cdef struct Block:
    Side sides[2]
    int vectors
    double local[JET_SIZE * STRIDE]  # What the copula answers.


cdef inline void standardise(Point* standard, Point* point) noexcept nogil:
    cdef int k
    standard[0] = point[0]
    standard.centre = 0
    for k in range(DEPENDENCE):
        standard.working[k], standard.exp[k], standard.expm1[k] = 0, 1, 0


cdef inline void hold_in_range(Curve* curve) noexcept nogil:
    """A cumulative hazard stays below 1e300."""
    cdef Mask beyond = curve.value > 690.0
    curve.value = minimum(Vec(690.0), curve.value)
    curve.slope = select(beyond, Vec(0.0), curve.slope)


cdef void reflect(Curve* curves, int count) noexcept nogil:
    cdef Curve outer
    cdef int v
    for v in range(count):
        hold_in_range(&curves[v])
        outer = reflection(curves[v].value)
        follow(&curves[v], &outer)


cdef void to_scores_of(Margin* margin, Curve* curves, int count) noexcept nogil:
    """Continue curves that end in log cumulative hazards."""
    cdef Curve outer[VECTORS]
    cdef Vec scores[VECTORS]
    cdef int v
    for v in range(count):
        hold_in_range(&curves[v])
        outer[v].value = curves[v].value
    margin.scores(outer, count)
    for v in range(count):
        scores[v] = outer[v].value
    margin.log_hazards(outer, count)
    for v in range(count):
        invert(&outer[v], scores[v])
        follow(&curves[v], &outer[v])


cdef void trace(Joined* joined, int axis, Side* side, int vectors) noexcept nogil:
    """From the side's shapes and times to the copula's scores."""
    cdef Margin* margin = joined.margins[axis]
    cdef Curve* curves = side.curves
    cdef bint mirrored = joined.reflected and margin.symmetric
    cdef bint native = margin == joined.native and not joined.reflected
    cdef Vec z
    cdef int v
    for v in range(vectors):
        z = side.shape[v] * side.log_ratio[v]
        side.log_hazard[v] = z if margin.is_log_hazard else Vec(0.0)
        if native:
            curves[v] = straight(z)
        else:
            curves[v].value = -z if mirrored else z
    if not native:
        margin.log_hazards(curves, vectors)
        for v in range(vectors if mirrored else 0):
            curves[v].slope, curves[v].rise = -curves[v].slope, -curves[v].rise
        if joined.reflected and not mirrored:
            reflect(curves, vectors)
        if not joined.native.is_log_hazard:
            to_scores_of(joined.native, curves, vectors)
    for v in range(vectors):
        store(side.scores + v * LANES, curves[v].value)


cdef void lay_side(
    Side* side, int axis, Task* task, Py_ssize_t first, int count, int vectors
) noexcept nogil:
    """Times of 0 and infinity come in to where the squares of their scores are still finite."""
    cdef const double* log_t = (task.log_y if axis else task.log_x) + first
    cdef double own[4][LANES]
    cdef Point* point = task.points
    cdef Vec shape, log_shape, log_scale, centre, log_ratio
    cdef int v, lane
    for v in range(vectors):
        if v == 0 or task.which != NULL:
            for lane in range(LANES):
                if task.which != NULL:
                    point = task.points + task.which[first + min(v * LANES + lane, count - 1)]
                own[0][lane], own[1][lane] = point.exp[2 * axis], point.working[2 * axis]
                own[2][lane], own[3][lane] = point.working[2 * axis + 1], point.centre
            shape, log_shape = load(own[0]), load(own[1])
            log_scale, centre = load(own[2]), load(own[3])
        log_ratio = (load(log_t + v * LANES) - centre) - log_scale
        side.log_ratio[v] = minimum(Vec(1e40), maximum(Vec(-1e40), log_ratio))
        side.shape[v], side.log_shape[v] = shape, log_shape


cdef void ask_copula(Joined* joined, int asked, Task* task) noexcept nogil:
    cdef Family* copula = joined.copula
    if not joined.reflected:
        if asked == LOWER_QUADRANT:
            copula.lower_quadrant(copula, 0, task)
        elif asked == CONDITIONAL_CDF:
            copula.conditional_cdf(copula, task)
        else:
            copula.terms(copula, asked, task)
    elif asked == NONE_FAILED:
        copula.lower_quadrant(copula, 0, task)
    elif asked == X_FAILED or asked == Y_FAILED:
        copula.lower_slice(asked == Y_FAILED, task)
    elif asked == CONDITIONAL_CDF:
        task.given = True
        copula.terms(copula, X_FAILED, task)
    else:
        copula.terms(copula, NONE_FAILED if asked == LOWER_QUADRANT else asked, task)


cdef void fill_block(
    Joined* joined, int asked, Task* task, Py_ssize_t first, Block* block
) noexcept nogil:
    cdef Point points[STRIDE]
    cdef Py_ssize_t which[STRIDE]
    cdef int count = min(task.count - first, <Py_ssize_t>(VECTORS * LANES)), axis, row
    cdef Task local = Task(
        &points[0], NULL, &block.sides[0].scores[0], &block.sides[1].scores[0], count,
        &block.local[0], STRIDE if task.stride else 0, task.given,
    )
    block.vectors = (count + LANES - 1) // LANES
    for axis in range(2):
        lay_side(&block.sides[axis], axis, task, first, count, block.vectors)
        trace(joined, axis, &block.sides[axis], block.vectors)
    if task.which == NULL:
        standardise(&points[0], task.points)
    else:
        local.which = &which[0]
        for row in range(count):
            which[row] = row
            standardise(&points[row], task.points + task.which[first + row])
    ask_copula(joined, asked, &local)


cdef inline bint has_density(int asked, int axis, bint given) noexcept nogil:
    return asked <= BOTH_FAILED and asked >> axis & 1 and not (given and axis == 0)


cdef inline Vec value_of(Block* block, int v, int asked, bint given) noexcept nogil:
    cdef Vec value = load(block.local + v * LANES)
    cdef Side* sides = block.sides
    cdef int axis
    if asked > BOTH_FAILED:
        return value
    for axis in range(2):
        if has_density(asked, axis, given):
            value = value + (sides[axis].curves[v].log_slope + sides[axis].log_shape[v])
    cdef Mask lost = maximum(sides[0].log_hazard[v], sides[1].log_hazard[v]) > 690.0
    return select(lost, Vec(-INFINITY), value)


cdef inline Jet z_of(Side* side, int axis, int v) noexcept nogil:
    cdef Jet shape = chain(variable(2 * axis, Vec(0.0)), side.shape[v], side.shape[v], side.shape[v])
    return shape * (side.log_ratio[v] - variable(2 * axis + 1, Vec(0.0)))


cdef inline Jet log_jacobian(Curve* curve, Jet z, int axis, bint failed) noexcept nogil:
    """The derivatives alone."""
    cdef Vec weight = Vec(1.0 if failed else 0.0)
    cdef Jet log_slope = chain(z, weight, weight * curve.rise, weight * curve.bend)
    return log_slope + weight * variable(2 * axis, Vec(0.0))


cdef inline Vec local_bend(const double* local, int i, int j) noexcept nogil:
    return load(local + (1 + MAX_PARAMETERS + packed(i, j)) * STRIDE)


cdef inline Jet jet_of(Block* block, int v, int asked) noexcept nogil:
    cdef const double* local = block.local + v * LANES
    cdef Curve* first = &block.sides[0].curves[v]
    cdef Curve* second = &block.sides[1].curves[v]
    cdef Jet z1 = z_of(&block.sides[0], 0, v), z2 = z_of(&block.sides[1], 1, v)
    cdef Vec slopes[3]
    cdef Vec bends[6]
    slopes[0], slopes[1] = load(local + 2 * STRIDE), load(local + 4 * STRIDE)
    slopes[2] = load(local + (1 + DEPENDENCE) * STRIDE)
    bends[0], bends[1] = local_bend(local, 1, 1), local_bend(local, 3, 1)
    bends[2], bends[3] = local_bend(local, 3, 3), local_bend(local, DEPENDENCE, 1)
    bends[4], bends[5] = local_bend(local, DEPENDENCE, 3), local_bend(local, DEPENDENCE, DEPENDENCE)
    cdef Jet term = compose(
        trivariate(Vec(0.0), slopes, bends), -along(first, z1), -along(second, z2),
        variable(DEPENDENCE, Vec(0.0)),
    )
    term = term + log_jacobian(first, z1, 0, has_density(asked, 0, False))
    term = term + log_jacobian(second, z2, 1, has_density(asked, 1, False))
    return with_value(term, value_of(block, v, asked, False))


cdef void run(Family* family, int asked, Task* task, const double* weight, Vec* sums) noexcept nogil:
    """Store the task's answers, or add them to `sums`."""
    cdef Block block
    cdef Py_ssize_t row = 0
    cdef Jet jet
    cdef int v
    while row < task.count:
        fill_block(<Joined*>family, asked, task, row, &block)
        for v in range(block.vectors):
            if not task.stride:
                store(task.out + row, value_of(&block, v, asked, task.given))
            else:
                jet = jet_of(&block, v, asked)
                if sums != NULL:
                    accumulate(sums, load(weight + row), jet)
                else:
                    store(task.out + row, task.stride, jet)
            row += LANES


cdef void terms(Family* family, int pattern, Task* task) noexcept nogil:
    run(family, pattern, task, NULL, NULL)


cdef void lower_quadrant(Family* family, int axis, Task* task) noexcept nogil:
    run(family, LOWER_QUADRANT, task, NULL, NULL)


cdef void conditional_cdf(Family* family, Task* task) noexcept nogil:
    run(family, CONDITIONAL_CDF, task, NULL, NULL)


cdef void sum_terms(Family* family, Sample* sample, Point* point, Total* total) noexcept nogil:
    cdef Vec sums[JET_SIZE]
    cdef Rows* rows
    cdef Task task
    cdef int k
    for k in range(JET_SIZE):
        sums[k] = Vec(0.0)
    for k in range(BOTH_FAILED + 1):
        rows = &sample.groups[k]
        task = Task(point, NULL, rows.log_x, rows.log_y, rows.count, NULL, STRIDE, False)
        run(family, k, &task, rows.weight, sums)
    for k in range(JET_SIZE):
        (<double*>total)[k] = lane_sum(sums[k])


cdef void to_times(Joined* joined, int axis, Draws* draws) noexcept nogil:
    """From the copula's own times at shapes and scales of 1, in place."""
    cdef Margin* margin = joined.margins[axis]
    cdef double* times = draws.y if axis else draws.x
    cdef double z[DRAWS]
    cdef Curve curves[VECTORS]
    cdef Point* point = draws.points
    cdef int first = 0, vectors, row, v
    for row in range(DRAWS):
        z[row] = times[row] if row < draws.count else 1
    while first < draws.count:
        vectors = min((draws.count - first + LANES - 1) // LANES, <Py_ssize_t>VECTORS)
        for v in range(vectors):
            curves[v] = straight(log(load(z + first + v * LANES)))
        if margin != joined.native or joined.reflected:
            joined.native.log_hazards(curves, vectors)
            reflect(curves, vectors if joined.reflected else 0)
            margin.scores(curves, vectors)
        for v in range(vectors):
            store(z + first + v * LANES, curves[v].value)
        first += vectors * LANES
    for row in range(draws.count):
        point = point if draws.which == NULL else draws.points + draws.which[row]
        z[row] = point.centre + point.working[2 * axis + 1] + z[row] / point.exp[2 * axis]
    for v in range((draws.count + LANES - 1) // LANES):
        store(z + v * LANES, exp(load(z + v * LANES)))
    for row in range(draws.count):
        times[row] = z[row]


cdef void draw(Family* family, Draws* draws) noexcept nogil:
    cdef Joined* joined = <Joined*>family
    cdef Point points[DRAWS]
    cdef Py_ssize_t which[DRAWS]
    cdef Draws part = draws[0], standard
    cdef Py_ssize_t done = 0, row
    standardise(&points[0], draws.points)
    while done < draws.count:
        part.first, part.x, part.y = draws.first + done, draws.x + done, draws.y + done
        part.count = min(draws.count - done, DRAWS - part.first % DRAWS)
        standard = part
        standard.points = &points[0]
        if draws.which != NULL:
            part.which, standard.which = draws.which + done, &which[0]
            for row in range(part.count):
                which[row] = row
                standardise(&points[row], draws.points + part.which[row])
        joined.copula.draw(joined.copula, &standard)
        to_times(joined, 0, &part)
        to_times(joined, 1, &part)
        done += part.count


cdef double score_at(Margin* margin, double log_hazard) noexcept nogil:
    cdef Curve curve = straight(Vec(log_hazard))
    margin.scores(&curve, 1)
    return lane_max(curve.value)


cdef bint start(
    Family* family, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
    """Each margin is laid through two points of the Weibull fit, either side of most failures."""
    cdef Joined* joined = <Joined*>family
    cdef Margin* margin
    cdef double* own
    cdef double shape, late, z, factor
    cdef int axis
    if not joined.copula.start(joined.copula, sample, held, attempt, point):
        return False
    for axis in range(2):
        margin, own = joined.margins[axis], &point.working[2 * axis]
        if margin.is_log_hazard:
            continue
        shape = math.exp(own[0])
        late = max(-30.0, min(shape * (sample.tally.latest[axis] - own[1]), 0.8))
        z = score_at(margin, late)
        factor = (z - score_at(margin, late - 2)) / 2 if held.free[2 * axis] else 1
        own[0] += math.log(factor)
        own[1] += (late - z / factor) / shape
    return True


include "joined_moments.pxi"


cdef void release(object capsule) noexcept:
    free(PyCapsule_GetPointer(capsule, "bivlife.Family"))


cdef Margin* margin_of(capsule) except NULL:
    return <Margin*>PyCapsule_GetPointer(capsule, "bivlife.Margin")


def join(copula, native, first, second, bint reflected):
    """The handle of a family, from those of a copula, of its own margin and of the two wanted."""
    cdef Joined made
    cdef Family* family = &made.family
    made.copula = <Family*>PyCapsule_GetPointer(copula, "bivlife.Family")
    made.native, made.reflected = margin_of(native), reflected
    made.margins[0], made.margins[1] = margin_of(first), margin_of(second)
    if reflected and made.copula.lower_slice == NULL:
        raise ValueError("This copula's kernel cannot join distribution functions.")
    family[0] = made.copula[0]
    family.precise_near_one &= not reflected
    family.power_tails = min(made.margins[0].tail_index, made.margins[1].tail_index) < INFINITY
    family.start, family.closed_form, family.log_moment = start, closed_form, log_moment
    if reflected or first is not native or second is not native:
        family.terms, family.sum_terms, family.draw = terms, sum_terms, draw
        family.lower_quadrant, family.conditional_cdf = lower_quadrant, conditional_cdf
    cdef Joined* kept = <Joined*>malloc(sizeof(Joined))
    if kept == NULL:
        raise MemoryError
    kept[0] = made
    return PyCapsule_New(kept, "bivlife.Family", release)
