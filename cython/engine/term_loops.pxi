# The loops over rows that every family shares. The including file defines
#
#     Jet both_failed(Model*, Vec log_x, Vec log_y, bint given), and x_failed and none_failed alike;
#     Jet both_failed_by(Model*, Vec log_x, Vec log_y, bint derivatives), for Family.lower_quadrant;
#     bint known_constant(Model*, Constant, Jet* found), for Family.closed_form;
#     int counterpart(int index), what a parameter becomes when X and Y change places;
#     void draw_margins(Model*, Vec* noise, Vec* z1, Vec* z2), where `noise` holds EXPONENTIALS
#         standard exponential variables and then UNIFORMS uniform ones;
#     void draw_times(Model*, Vec z1, Vec z2, Vec* x, Vec* y), the second half of a draw;
#     extent, screen and start, as described in Family (family.pxd).
#
# Terms and draws are inlined here, so each formula runs on whole vectors without a call. That is
# slow to compile, so the term where only Y failed is x_failed in a mirror.

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from .codes cimport BOTH_FAILED, NONE_FAILED, X_FAILED, Y_FAILED
from .family cimport Constant, Draws, Family, Task
from .numerics cimport (
    LANES, Jet, Streams, Vec, accumulate, chain, exp, exponential_of, lane_sum, load, log_gamma,
    select, store, variable, with_value,
)
from .point cimport (
    HESSIAN_SIZE, JET_SIZE, MAX_PARAMETERS, PADDING, POINT_SIZE, Coordinate, Point, Total, packed,
)
from .sample cimport Rows, Sample


# A Point in each lane.
cdef struct Model:
    Vec working[MAX_PARAMETERS]
    Vec centre
    Vec exp[MAX_PARAMETERS]
    Vec expm1[MAX_PARAMETERS]

ctypedef Jet (*Term)(Model*, Vec, Vec, bint) noexcept nogil
ctypedef void (*JetLoop)(int, Model*, Task*, const double*, Vec*) noexcept nogil

cdef enum:
    # Each block of a random sample has PADDING streams of its own, whatever the vector width.
    BLOCK = 512
    MAX_NOISE = 4


cdef inline Jet coordinate(Model* m, int index) noexcept nogil:
    return variable(index, m.working[index])


cdef inline Jet exp_coordinate(Model* m, int index) noexcept nogil:
    return chain(coordinate(m, index), m.exp[index], m.exp[index], m.exp[index])


cdef inline Jet log_cumulative_hazard(Model* m, int shape, Vec log_t) noexcept nogil:
    """shape * log(t / scale), the scale being the parameter after the shape."""
    return exp_coordinate(m, shape) * ((log_t - m.centre) - coordinate(m, shape + 1))


cdef inline Jet log_weibull_mean(Model* m, int shape, Jet log_scale) noexcept nogil:
    return log_scale + m.centre + log_gamma(1.0 + exp(-coordinate(m, shape)))


cdef inline void times_on_clock(Model* m, int shape, Vec z1, Vec z2, Vec* x, Vec* y) noexcept nogil:
    """The times at which the clock t^shape shows exp(z1) and exp(z2)."""
    cdef Vec power = 1.0 / m.exp[shape]
    x[0], y[0] = exp(m.centre + z1 * power), exp(m.centre + z2 * power)


cdef inline Jet vanishing_beyond(Jet term, Vec log_hazard) noexcept nogil:
    """A log term below -1e300 is -inf; its formula might give inf - inf."""
    return with_value(term, select(log_hazard > 690.0, Vec(-INFINITY), term.value))


cdef inline void broadcast(Model* m, Point* point) noexcept nogil:
    cdef int k
    for k in range(POINT_SIZE):
        (<Vec*>m)[k] = Vec((<const double*>point)[k])


cdef void gather(
    Model* m, Point* points, Py_ssize_t* which, Py_ssize_t row, Py_ssize_t count
) noexcept nogil:
    cdef int k, lane
    cdef const double* point
    cdef double values[POINT_SIZE][LANES]
    for lane in range(LANES):
        point = <const double*>&points[which[min(max(row + lane, 0), count - 1)]]
        for k in range(POINT_SIZE):
            values[k][lane] = point[k]
    memcpy(<void*>m, values, sizeof(Model))


cdef void mirror_model(Model* m) noexcept nogil:
    cdef int k, other
    for k in range(MAX_PARAMETERS):
        other = counterpart(k)
        if other > k:
            m.working[k], m.working[other] = m.working[other], m.working[k]
            m.exp[k], m.exp[other] = m.exp[other], m.exp[k]
            m.expm1[k], m.expm1[other] = m.expm1[other], m.expm1[k]


cdef inline void exchange(double* jets, int stride, int first, int second) noexcept nogil:
    cdef Vec kept
    if first < second:
        kept = load(jets + first * stride)
        store(jets + first * stride, load(jets + second * stride))
        store(jets + second * stride, kept)


cdef void mirror_derivatives(double* jet, int stride) noexcept nogil:
    """Of one vector of jets, whose entries are `stride` apart."""
    cdef double* gradient = jet + stride
    cdef double* hessian = gradient + MAX_PARAMETERS * stride
    cdef int i, j
    for i in range(MAX_PARAMETERS):
        exchange(gradient, stride, i, counterpart(i))
        for j in range(i + 1):
            exchange(hessian, stride, packed(i, j), packed(counterpart(i), counterpart(j)))


cdef inline void run_values(Term term, Task* task, bint mirrored) noexcept nogil:
    cdef Model m
    cdef Py_ssize_t row = 0
    cdef const double* log_x = task.log_y if mirrored else task.log_x
    cdef const double* log_y = task.log_x if mirrored else task.log_y
    broadcast(&m, task.points)
    while row < task.count:
        if task.which != NULL:
            gather(&m, task.points, task.which, row, task.count)
        if mirrored and (row == 0 or task.which != NULL):
            mirror_model(&m)
        store(task.out + row, term(&m, load(log_x + row), load(log_y + row), task.given).value)
        row += LANES


cdef inline void run_jets(
    Term term, Model* m, Task* task, const double* weight, Vec* sums
) noexcept nogil:
    """Store the jets, or add them to `sums`: one loop, so the formula is compiled once."""
    cdef Py_ssize_t row = 0
    cdef Jet jet
    while row < task.count:
        jet = term(m, load(task.log_x + row), load(task.log_y + row), False)
        if sums != NULL:
            accumulate(sums, load(weight + row), jet)
        else:
            store(task.out + row, task.stride, jet)
        row += LANES


cdef void jets(
    int pattern, Model* m, Task* task, const double* weight, Vec* sums
) noexcept nogil:
    if pattern == BOTH_FAILED:
        run_jets(both_failed, m, task, weight, sums)
    elif pattern == NONE_FAILED:
        run_jets(none_failed, m, task, weight, sums)
    else:
        run_jets(x_failed, m, task, weight, sums)


cdef inline Jet lower_value(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    return both_failed_by(m, log_x, log_y, False)


cdef inline Jet lower_jet(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    return both_failed_by(m, log_x, log_y, True)


cdef void lower_jets(
    int pattern, Model* m, Task* task, const double* weight, Vec* sums
) noexcept nogil:
    run_jets(lower_jet, m, task, NULL, NULL)


cdef void store_jets(JetLoop loop, int pattern, Task* task, bint mirrored) noexcept nogil:
    """Rows with points of their own take a call a vector, so that the loop's model is constant."""
    cdef Model m
    cdef Task part = task[0]
    cdef Py_ssize_t row = 0, vector
    part.count = task.count if task.which == NULL else <Py_ssize_t>LANES
    while row < task.count:
        if task.which == NULL:
            broadcast(&m, task.points)
        else:
            gather(&m, task.points, task.which, row, task.count)
        if mirrored:
            mirror_model(&m)
        part.log_x = (task.log_y if mirrored else task.log_x) + row
        part.log_y = (task.log_x if mirrored else task.log_y) + row
        part.out = task.out + row
        loop(pattern, &m, &part, NULL, NULL)
        row += part.count
    for vector in range((task.count + LANES - 1) // LANES if mirrored else 0):
        mirror_derivatives(task.out + vector * LANES, task.stride)


cdef void terms(Family* self, int pattern, Task* task) noexcept nogil:
    if task.stride:
        store_jets(jets, pattern, task, pattern == Y_FAILED)
    elif pattern == BOTH_FAILED:
        run_values(both_failed, task, False)
    elif pattern == NONE_FAILED:
        run_values(none_failed, task, False)
    else:
        run_values(x_failed, task, pattern == Y_FAILED)


cdef void lower_quadrant(Family* self, int axis, Task* task) noexcept nogil:
    if task.stride:
        store_jets(lower_jets, NONE_FAILED, task, axis)
    else:
        run_values(lower_value, task, axis)


cdef bint closed_form(Family* self, Constant wanted, Point* point, Total* total) noexcept nogil:
    cdef Model m
    cdef Jet found
    cdef double table[JET_SIZE][LANES]
    cdef int k
    broadcast(&m, point)
    if not known_constant(&m, wanted, &found):
        return False
    store(table[0], LANES, found)
    for k in range(JET_SIZE):
        (<double*>total)[k] = table[k][0]
    return True


cdef inline void begin_sums(Model* m, Point* point, Vec* sums) noexcept nogil:
    cdef int k
    broadcast(m, point)
    # With a literal 0, GCC clears them by a string instruction that is slow to start.
    for k in range(JET_SIZE):
        sums[k] = m.centre - m.centre


cdef inline void end_sums(Vec* sums, Total* total) noexcept nogil:
    """A family of few parameters leaves most of the sums at 0."""
    cdef int k, used = packed(family.size, 0)
    for k in range(1 + MAX_PARAMETERS):
        (<double*>total)[k] = lane_sum(sums[k]) if k <= family.size else 0
    for k in range(HESSIAN_SIZE):
        total.hessian[k] = lane_sum(sums[1 + MAX_PARAMETERS + k]) if k < used else 0


cdef void sum_terms(Family* self, Sample* sample, Point* point, Total* total) noexcept nogil:
    cdef Model m
    cdef Vec sums[JET_SIZE]
    cdef Task task
    cdef Rows* rows
    cdef int pattern
    begin_sums(&m, point, sums)
    rows = &sample.groups[Y_FAILED]
    if rows.count:
        mirror_model(&m)
        task = Task(point, NULL, rows.log_y, rows.log_x, rows.count, NULL, 0, False)
        jets(X_FAILED, &m, &task, rows.weight, sums)
        mirror_derivatives(<double*>sums, LANES)
        mirror_model(&m)
    for pattern in range(NONE_FAILED, BOTH_FAILED + 1):
        rows = &sample.groups[pattern]
        if pattern != Y_FAILED:
            task = Task(point, NULL, rows.log_x, rows.log_y, rows.count, NULL, 0, False)
            jets(pattern, &m, &task, rows.weight, sums)
    end_sums(sums, total)


cdef void fill_noise(uint64_t key, Py_ssize_t block, Py_ssize_t end, double* noise) noexcept nogil:
    """The first `end` columns of a block's random numbers."""
    cdef Streams streams
    cdef Py_ssize_t row, lane
    cdef double* at
    cdef int k
    for lane in range(PADDING // LANES):
        row = lane * LANES
        streams = Streams(key, block * PADDING + row)
        while row < end:
            for k in range(EXPONENTIALS + UNIFORMS):
                store(noise + k * BLOCK + row, streams.uniform())
            row += PADDING
    for row in range((end + LANES - 1) // LANES):
        for k in range(EXPONENTIALS):
            at = noise + k * BLOCK + row * LANES
            store(at, exponential_of(load(at)))


cdef void draw(Family* self, Draws* draws) noexcept nogil:
    """In several loops a block: short dependency chains overlap better than one long one."""
    cdef Model m
    cdef Vec x, y
    cdef Vec noise[MAX_NOISE]
    cdef double table[MAX_NOISE][BLOCK]
    cdef double* xs
    cdef double* ys
    cdef Py_ssize_t block, begin, end, row, offset
    cdef bint whole
    cdef int k
    broadcast(&m, draws.points)
    for block in range(draws.first // BLOCK, (draws.first + draws.count - 1) // BLOCK + 1):
        offset = block * BLOCK - draws.first
        begin, end = max(-offset, 0), min(draws.count - offset, <Py_ssize_t>BLOCK)
        fill_noise(draws.key, block, end, table[0])
        row = begin // LANES * LANES
        while row < end:
            if draws.which != NULL:
                gather(&m, draws.points, draws.which, offset + row, draws.count)
            for k in range(EXPONENTIALS + UNIFORMS):
                noise[k] = load(table[k] + row)
            draw_margins(&m, noise, &x, &y)
            store(table[0] + row, x)
            store(table[1] + row, y)
            row += LANES
        # A whole block goes straight out, so that the wait for memory overlaps the arithmetic.
        whole = end - begin == BLOCK
        xs = draws.x + offset if whole else &table[0][0]
        ys = draws.y + offset if whole else &table[1][0]
        row = begin // LANES * LANES
        while row < end:
            if draws.which != NULL:
                gather(&m, draws.points, draws.which, offset + row, draws.count)
            draw_times(&m, load(table[0] + row), load(table[1] + row), &x, &y)
            store(xs + row, x)
            store(ys + row, y)
            row += LANES
        if not whole:
            memcpy(draws.x + offset + begin, xs + begin, (end - begin) * sizeof(double))
            memcpy(draws.y + offset + begin, ys + begin, (end - begin) * sizeof(double))


cdef Family family


cdef void declare(int index, Coordinate coordinate) noexcept:
    """Coordinates are declared in their order."""
    coordinate.counterpart = counterpart(index)
    family.coordinates[index], family.size = coordinate, index + 1


family.terms = terms
family.sum_terms = sum_terms
family.lower_quadrant = lower_quadrant
family.closed_form = closed_form
family.draw = draw
family.screen = screen
family.start = start
family.extent = extent
capsule = PyCapsule_New(&family, "bivlife.Family", NULL)
