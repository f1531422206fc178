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

from .codes cimport BOTH_FAILED, NONE_FAILED, X_FAILED, Y_FAILED
from .family cimport MEAN_OF_X, MEAN_OF_Y, Constant, Draws, Family, Task
from .margin cimport (
    BLOCK_ROWS, BLOCK_VECTORS, Curve, Margin, along, follow, invert, reflections, straight,
)
from .numerics cimport (
    LANES, Jet, Mask, Vec, accumulate, chain, compose, exp, lane_max, lane_sum, load, log, maximum,
    minimum, select, store, trivariate, variable, with_value,
)
from .point cimport JET_SIZE, MAX_PARAMETERS, Constraints, Point, Total, packed
from .sample cimport ENTRIES, Rows, Sample, Tally

cdef enum:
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

# One component over a block of rows.
cdef struct Side:
    Vec shape[BLOCK_VECTORS]
    Vec log_shape[BLOCK_VECTORS]
    Vec log_ratio[BLOCK_VECTORS]  # log(t / scale)
    Vec log_hazard[BLOCK_VECTORS]
    Curve curves[BLOCK_VECTORS]  # From z to the copula's score.
    double scores[BLOCK_ROWS]

# Rows of one pattern, from the block's vector `first` on.
cdef struct Part:
    int asked
    int first
    Task task
    const double* weight

# A small sample's patterns share a block, so that the margins' loops are long enough.
cdef struct Block:
    Joined* joined
    Vec* sums  # What the weighted jets are added to, or NULL to store them.
    Side sides[2]
    Part parts[BOTH_FAILED + 1]
    int part_count
    int vectors
    double local[JET_SIZE * BLOCK_ROWS]  # What the copula answers.


cdef inline int vectors_of(int rows) noexcept nogil:
    return (rows + LANES - 1) // LANES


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
    cdef Curve outer[BLOCK_VECTORS]
    cdef int v
    for v in range(count):
        hold_in_range(&curves[v])
        outer[v].value = curves[v].value
    reflections(outer, count)
    for v in range(count):
        follow(&curves[v], &outer[v])


cdef void to_scores_of(Margin* margin, Curve* curves, int count) noexcept nogil:
    """Continue curves that end in log cumulative hazards."""
    cdef Curve outer[BLOCK_VECTORS]
    cdef Vec scores[BLOCK_VECTORS]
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
    cdef bint mirrored = joined.family.reflected and margin.symmetric
    cdef bint native = margin == joined.native and not joined.family.reflected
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
        if joined.family.reflected and not mirrored:
            reflect(curves, vectors)
        if not joined.native.is_log_hazard:
            to_scores_of(joined.native, curves, vectors)
    for v in range(vectors):
        store(side.scores + v * LANES, curves[v].value)


cdef inline void lay_side(Side* side, int axis, Part* part) noexcept nogil:
    """Times of 0 and infinity come in to where the squares of their scores are still finite."""
    cdef Task* task = &part.task
    cdef const double* log_t = task.log_y if axis else task.log_x
    cdef double own[4][LANES]
    cdef Point* point = task.points
    cdef Vec shape = Vec(point.exp[2 * axis]), log_shape = Vec(point.working[2 * axis])
    cdef Vec log_scale = Vec(point.working[2 * axis + 1]), centre = Vec(point.centre), log_ratio
    cdef int v, lane
    for v in range(vectors_of(task.count)):
        if task.which != NULL:
            for lane in range(LANES):
                point = task.points + task.which[min(v * LANES + lane, task.count - 1)]
                own[0][lane], own[1][lane] = point.exp[2 * axis], point.working[2 * axis]
                own[2][lane], own[3][lane] = point.working[2 * axis + 1], point.centre
            shape, log_shape = load(own[0]), load(own[1])
            log_scale, centre = load(own[2]), load(own[3])
        log_ratio = (load(log_t + v * LANES) - centre) - log_scale
        side.log_ratio[part.first + v] = minimum(Vec(1e40), maximum(Vec(-1e40), log_ratio))
        side.shape[part.first + v], side.log_shape[part.first + v] = shape, log_shape


cdef void ask_copula(Joined* joined, int asked, Task* task) noexcept nogil:
    cdef Family* copula = joined.copula
    if not joined.family.reflected:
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


cdef void answer_locally(Block* block, Part* part) noexcept nogil:
    cdef Point points[BLOCK_ROWS]
    cdef Py_ssize_t which[BLOCK_ROWS]
    cdef Task* task = &part.task
    cdef int first = part.first * LANES, row
    cdef Task local = Task(
        &points[0], NULL, &block.sides[0].scores[first], &block.sides[1].scores[first], task.count,
        &block.local[first], BLOCK_ROWS if task.stride else 0, task.given,
    )
    if task.which == NULL:
        standardise(&points[0], task.points)
    else:
        local.which = &which[0]
        for row in range(task.count):
            which[row] = row
            standardise(&points[row], task.points + task.which[row])
    ask_copula(block.joined, part.asked, &local)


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
    cdef Vec value = side.shape[v]
    cdef Jet shape = chain(variable(2 * axis, Vec(0.0)), value, value, value)
    return shape * (side.log_ratio[v] - variable(2 * axis + 1, Vec(0.0)))


cdef inline Jet log_jacobian(Curve* curve, Jet z, int axis, bint failed) noexcept nogil:
    """The derivatives alone."""
    cdef Vec weight = Vec(1.0 if failed else 0.0)
    cdef Jet log_slope = chain(z, weight, weight * curve.rise, weight * curve.bend)
    return log_slope + weight * variable(2 * axis, Vec(0.0))


cdef inline Vec local_bend(const double* local, int i, int j) noexcept nogil:
    return load(local + (1 + MAX_PARAMETERS + packed(i, j)) * BLOCK_ROWS)


cdef inline Jet jet_of(Block* block, int v, int asked) noexcept nogil:
    cdef const double* local = block.local + v * LANES
    cdef Curve* first = &block.sides[0].curves[v]
    cdef Curve* second = &block.sides[1].curves[v]
    cdef Jet z1 = z_of(&block.sides[0], 0, v), z2 = z_of(&block.sides[1], 1, v)
    cdef int variables[3]
    cdef Vec slopes[3]
    cdef Vec bends[6]
    cdef int i, j
    variables[0], variables[1], variables[2] = 1, 3, DEPENDENCE
    for i in range(3):
        slopes[i] = load(local + (1 + variables[i]) * BLOCK_ROWS)
        for j in range(i + 1):
            bends[packed(i, j)] = local_bend(local, variables[i], variables[j])
    cdef Jet term = compose(
        trivariate(Vec(0.0), slopes, bends), -along(first, z1), -along(second, z2),
        variable(DEPENDENCE, Vec(0.0)),
    )
    term = term + log_jacobian(first, z1, 0, has_density(asked, 0, False))
    term = term + log_jacobian(second, z2, 1, has_density(asked, 1, False))
    return with_value(term, value_of(block, v, asked, False))


cdef void finish_part(Block* block, Part* part) noexcept nogil:
    cdef Task* task = &part.task
    cdef Jet jet
    cdef int v
    for v in range(vectors_of(task.count)):
        if not task.stride:
            store(task.out + v * LANES, value_of(block, part.first + v, part.asked, task.given))
            continue
        jet = jet_of(block, part.first + v, part.asked)
        if block.sums != NULL:
            accumulate(block.sums, load(part.weight + v * LANES), jet)
        else:
            store(task.out + v * LANES, task.stride, jet)


cdef inline void begin_block(Block* block, Family* family, Vec* sums) noexcept nogil:
    block.joined, block.sums = <Joined*>family, sums
    block.part_count = block.vectors = 0


cdef void finish_block(Block* block) noexcept nogil:
    """Answer its parts, and leave it empty."""
    cdef int k
    for k in range(2):
        trace(block.joined, k, &block.sides[k], block.vectors)
    for k in range(block.part_count):
        answer_locally(block, &block.parts[k])
    for k in range(block.part_count):
        finish_part(block, &block.parts[k])
    block.part_count = block.vectors = 0


cdef void add_task(Block* block, int asked, Task* task, const double* weight) noexcept nogil:
    cdef Py_ssize_t done = 0
    cdef Part* part
    while done < task.count:
        if block.vectors == BLOCK_VECTORS:
            finish_block(block)
        part = &block.parts[block.part_count]
        part.asked, part.first, part.task = asked, block.vectors, task[0]
        part.task.count = min(task.count - done, (BLOCK_VECTORS - block.vectors) * LANES)
        part.task.log_x, part.task.log_y = task.log_x + done, task.log_y + done
        if task.which != NULL:
            part.task.which += done
        if weight != NULL:
            part.weight = weight + done
        else:
            part.task.out += done
        lay_side(&block.sides[0], 0, part)
        lay_side(&block.sides[1], 1, part)
        block.part_count += 1
        block.vectors += vectors_of(part.task.count)
        done += part.task.count


cdef void run(Family* family, int asked, Task* task) noexcept nogil:
    cdef Block block
    begin_block(&block, family, NULL)
    add_task(&block, asked, task, NULL)
    finish_block(&block)


cdef void terms(Family* family, int pattern, Task* task) noexcept nogil:
    run(family, pattern, task)


cdef void lower_quadrant(Family* family, int axis, Task* task) noexcept nogil:
    run(family, LOWER_QUADRANT, task)


cdef void conditional_cdf(Family* family, Task* task) noexcept nogil:
    run(family, CONDITIONAL_CDF, task)


cdef inline void clear_sums(Vec* sums) noexcept nogil:
    cdef int k
    for k in range(JET_SIZE):
        sums[k] = Vec(0.0)


cdef inline void add_lanes(Vec* sums, Total* total) noexcept nogil:
    cdef int k
    for k in range(JET_SIZE):
        (<double*>total)[k] = lane_sum(sums[k])


cdef void sum_terms(Family* family, Sample* sample, Point* point, Total* total) noexcept nogil:
    cdef Vec sums[JET_SIZE]
    cdef Block block
    cdef Rows* rows
    cdef Task task
    cdef int k
    begin_block(&block, family, sums)
    clear_sums(sums)
    for k in range(BOTH_FAILED + 1):
        rows = &sample.groups[k]
        task = Task(point, NULL, rows.log_x, rows.log_y, rows.count, NULL, BLOCK_ROWS, False)
        add_task(&block, k, &task, rows.weight)
    finish_block(&block)
    add_lanes(sums, total)


include "joined_draws.pxi"
include "joined_start.pxi"
include "joined_apart.pxi"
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
    made.native = margin_of(native)
    made.margins[0], made.margins[1] = margin_of(first), margin_of(second)
    if reflected and made.copula.lower_slice == NULL:
        raise ValueError("This copula's kernel cannot join distribution functions.")
    family[0] = made.copula[0]
    family.reflected = reflected
    family.precise_near_one &= not reflected
    family.power_tails = min(made.margins[0].tail_index, made.margins[1].tail_index) < INFINITY
    for axis in range(2):
        margin = made.margins[axis]
        family.normal_tails[axis] = margin.tail_index == INFINITY and not margin.is_log_hazard
    family.start, family.closed_form, family.log_moment = start, closed_form, log_moment
    if reflected or first is not native or second is not native:
        family.terms, family.draw = terms, draw
        family.sum_terms = sum_terms if family.size > DEPENDENCE else sum_apart
        family.lower_quadrant, family.conditional_cdf = lower_quadrant, conditional_cdf
    cdef Joined* kept = <Joined*>malloc(sizeof(Joined))
    if kept == NULL:
        raise MemoryError
    kept[0] = made
    return PyCapsule_New(kept, "bivlife.Family", release)
