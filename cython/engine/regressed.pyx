"""A regression's likelihood, scores and answers, with their derivatives in its unknowns.

The family's kernel gives each row's jet in its few coordinates, effects.pyx takes that to the
channels, and the columns multiply it out.
"""

from libc.math cimport exp
from libc.string cimport memset

from .answers cimport answer_at
from .blocks cimport (
    REGIONS, Block, add_products, block_at, collapse, columns_in, entries_in, lane_sums,
)
from .codes cimport EFFECT, NONE_FAILED, ON_BOTH, ON_X, ON_Y
from .design cimport aligned, standardised, unknown_of
from .effects cimport (
    place_points, plan, pull_back, set_base, sum_effects, variable_of, write_gradients,
)
from .numerics cimport LANES, Mask, Vec, absolute, any_lane, load, maximum, select, store
from .point cimport JET_SIZE, PADDING, Point, Total, packed
from .products cimport products_length
from .quadrature cimport NODES, write_node
from .regions cimport region_terms
from .terms cimport Law, law_at, terms_at

cdef extern from *:
    enum:
        VECTORS "(16 / bivlife::lanes)"  # In a block's row.
    void prefetch "__builtin_prefetch"(const void*) nogil


cdef inline Py_ssize_t columns_space(Design* design) noexcept nogil:
    """For the scores at two points and their gain, or for a block's moments."""
    return (2 * design.size + design.columns + 3) * NODES


cdef Py_ssize_t regressed_space(Design* design) noexcept nogil:
    cdef Py_ssize_t widest = jet_length(design.family.size + design.columns + 2)
    cdef Py_ssize_t sums = lane_sums(max(widest, products_length(design.size)))
    return 2 * sizeof(Effects) // sizeof(double) + 3 * PADDING + columns_space(design) + sums


cdef void attach(Regressed* regressed, Design* design, double* space) noexcept nogil:
    cdef int j
    for j in range(2):
        regressed.effects[j] = <Effects*>aligned(space)
        space = <double*>(regressed.effects[j] + 1)
        plan(regressed.effects[j], design)
    regressed.design, regressed.columns = design, aligned(space)
    regressed.sums = regressed.columns + columns_space(design)


cdef void shift_times(Effects* effects, const double* log_times, double* out) noexcept nogil:
    """Those of X and then of Y. Times a few ulps apart keep their order."""
    cdef Vec x, y, moved_x, moved_y, both, gap
    cdef Mask merged
    cdef int vector, row
    for vector in range(NODES // LANES):
        row = vector * LANES
        x, y = load(log_times + row), load(log_times + NODES + row)
        both = load(effects.effect[<int>ON_BOTH] + row)
        moved_x = x - (both + load(effects.effect[<int>ON_X] + row))
        moved_y = y - (both + load(effects.effect[<int>ON_Y] + row))
        merged = (moved_x == moved_y) & ~(x == y)
        if effects.design.family.shared_clock and any_lane(merged):
            gap = maximum(absolute(moved_x) * 2.3e-16, Vec(1e-300))
            moved_y = select(merged, moved_x + select(x < y, gap, -gap), moved_y)
        store(out + row, moved_x)
        store(out + NODES + row, moved_y)


cdef void terms_after_effects(
    Effects* effects, Law* law, int pattern, const double* log_times, int count, double* jets
) noexcept nogil:
    cdef double shifted[2 * NODES]
    if law.which == NULL:
        shift_times(effects, log_times, shifted)
        log_times = shifted
    terms_at(law, pattern, log_times, log_times + NODES, count, jets)


cdef void block_terms(
    Effects* effects, Blocks* blocks, Block* block, Point* base, const double* coefficients
) noexcept nogil:
    """Write `effects.jets`. To move the times is quicker than to give each row a point."""
    cdef Design* design = effects.design
    cdef double at_entry[JET_SIZE * NODES]
    cdef Law law = law_at(design.family, base, design.family.size)
    cdef Total terms[NODES]
    cdef int node, vector, k
    sum_effects(effects, coefficients, columns_in(block))
    if block.pattern == REGIONS or not effects.only_stretch:
        place_points(effects)
        law.point, law.which = &effects.points[0], &effects.which[0]
    if block.pattern == REGIONS:
        region_terms(&law, block.regions, block.count, terms)
        for node in range(block.count):
            write_node(effects.jets, node, law.order, &terms[node])
    else:
        terms_after_effects(
            effects, &law, block.pattern, block.log_times[0], block.count, effects.jets
        )
    if blocks.entries:
        terms_after_effects(
            effects, &law, NONE_FAILED, entries_in(design, block), block.count, at_entry
        )
        for k in range(JET_SIZE):
            for vector in range((block.count + LANES - 1) // LANES):
                node = k * NODES + vector * LANES
                store(effects.jets + node, load(effects.jets + node) - load(at_entry + node))


# One or two rows of sums, and the weighted values that each multiplies into its columns.
cdef struct Tile:
    Vec left[2][VECTORS]
    double* sums[2]


cdef inline void weigh(
    Tile* tile, int rows, const double* weight, const double* values
) noexcept nogil:
    cdef int row, k
    for row in range(rows):
        for k in range(VECTORS):
            tile.left[row][k] = load(weight + k * LANES) * load(values + row * NODES + k * LANES)


cdef inline void add_column(Tile* tile, int rows, const double* column) noexcept nogil:
    """Two rows take no more loads of the column than one, and loads are what limits the speed."""
    cdef Vec totals[2]
    cdef Vec value
    cdef int row, k
    for row in range(rows):
        totals[row] = load(tile.sums[row])
    for k in range(VECTORS):
        value = load(column + k * LANES)
        for row in range(rows):
            totals[row] = totals[row] + tile.left[row][k] * value
    for row in range(rows):
        store(tile.sums[row], totals[row])
        tile.sums[row] += LANES


cdef inline void multiply_columns(
    Effects* effects, const double* weight, const double* columns, int first, int rows, double* sums
) noexcept nogil:
    """The Hessian's rows for `rows` columns of one run, from `first` on."""
    cdef Design* design = effects.design
    cdef int size = design.family.size, own = variable_of(design, size + first), j, k, end
    cdef const double* values = columns + design.place[first] * NODES
    cdef const double* column
    cdef double bent[NODES]
    cdef Tile tile
    weigh(&tile, rows, weight, values)
    for j in range(rows):
        tile.sums[j] = sums + (1 + size + design.columns + packed(size + first + j, 0)) * LANES
    for j in range(size):
        add_column(&tile, rows, effects.second[own][j])
    j = 0
    while j <= first:
        column = effects.second[own][variable_of(design, size + j)]
        for k in range(VECTORS):
            store(bent + k * LANES, load(weight + k * LANES) * load(column + k * LANES))
        weigh(&tile, rows, bent, values)
        column, end = columns + design.place[j] * NODES, min(design.run_end[j], first + 1)
        while j < end:
            add_column(&tile, rows, column)
            column, j = column + NODES, j + 1
    if rows == 2:
        for k in range(VECTORS):
            tile.left[0][k] = tile.left[1][k]
        tile.sums[0] = tile.sums[1]
        add_column(&tile, 1, values + NODES)


cdef void multiply_out(
    Effects* effects, const double* weight, const double* columns, bint hessian, double* sums
) noexcept nogil:
    """Add the rows' weighted jets, in the family's coordinates and then the columns' factors."""
    cdef Design* design = effects.design
    cdef int size = design.family.size, i, j
    cdef Tile tile
    pull_back(effects, hessian)
    weigh(&tile, 1, weight, effects.ones)
    tile.sums[0] = sums
    add_column(&tile, 1, effects.jets)
    for i in range(size):
        add_column(&tile, 1, effects.first[i])
    for i in range(design.columns):
        if i == 0 or design.channel[i] != design.channel[i - 1]:
            weigh(&tile, 1, weight, effects.first[variable_of(design, size + i)])
        add_column(&tile, 1, columns + design.place[i] * NODES)
    if not hessian:
        return
    weigh(&tile, 1, weight, effects.ones)
    for i in range(size):
        for j in range(i + 1):
            add_column(&tile, 1, effects.second[i][j])
    i = 0
    while i < design.columns:
        if i + 1 < design.run_end[i]:
            multiply_columns(effects, weight, columns, i, 2, sums)
            i += 2
        else:
            multiply_columns(effects, weight, columns, i, 1, sums)
            i += 1


cdef void collect(Design* design, double* sums, double* jet) noexcept nogil:
    """Columns with one coefficient add up, and so do a coordinate and its followers."""
    cdef int width = design.family.size + design.columns, i, j, own, other
    cdef const double* entry = sums + 1 + width
    collapse(sums, sum_count(design))
    memset(jet, 0, jet_length(design.size) * sizeof(double))
    jet[0] = sums[0]
    for i in range(width):
        own = unknown_of(design, i)
        jet[1 + own] += sums[1 + i]
        for j in range(i + 1):
            other = unknown_of(design, j)
            jet[1 + design.size + packed(own, other)] += entry[j] * (1 + (own == other and i != j))
        entry += i + 1


cdef inline void fetch(Blocks* blocks, Py_ssize_t index) noexcept nogil:
    """A block's values are all needed at once, sooner than the processor would fetch them."""
    cdef Py_ssize_t line
    for line in range(blocks.length // PADDING):
        prefetch(<double*>block_at(blocks, index) + line * PADDING)


cdef void sum_blocks(
    Regressed* regressed, const double* working, Py_ssize_t first, Py_ssize_t end, Py_ssize_t step,
    bint hessian, double* jet,
) noexcept nogil:
    """The jet of the log-likelihood of these blocks. The first of all brings the constant.

    Without `hessian`, that part is left at 0.
    """
    cdef Design* design = regressed.design
    cdef Effects* effects = regressed.effects[0]
    cdef Py_ssize_t index = first
    cdef Block* block
    set_base(effects, working, regressed.centre)
    cdef Point base = effects.points[0]
    memset(regressed.sums, 0, lane_sums(sum_count(design)) * sizeof(double))
    while index < end:
        block = block_at(&regressed.blocks, index)
        if index + step < end:
            fetch(&regressed.blocks, index + step)
        block_terms(effects, &regressed.blocks, block, &base, working + design.family.size)
        multiply_out(effects, block.weight, columns_in(block), hessian, regressed.sums)
        index += step
    collect(design, regressed.sums, jet)
    jet[0] += regressed.log_jacobian if first == 0 else 0


cdef void sum_score_products(
    Regressed* regressed, const double* first, const double* second, Products* products
) noexcept nogil:
    cdef Design* design = regressed.design
    cdef Effects** effects = regressed.effects
    cdef int size = design.size, node, i, j
    cdef double* scores = regressed.columns
    cdef double* others = scores + size * NODES  # At the second point, and then the gain.
    cdef double* sums
    cdef Py_ssize_t count = packed(size, 0) + size * (size + 1), index
    cdef Block* block
    cdef Point bases[2]
    for j in range(2):
        set_base(effects[j], second if j else first, regressed.centre)
        bases[j] = effects[j].points[0]
    memset(regressed.sums, 0, lane_sums(count) * sizeof(double))
    for index in range(regressed.blocks.count):
        block = block_at(&regressed.blocks, index)
        for j in range(2):
            block_terms(
                effects[j], &regressed.blocks, block, &bases[j],
                (second if j else first) + design.family.size,
            )
            write_gradients(effects[j], columns_in(block), others if j else scores)
        for node in range(NODES):
            others[size * NODES + node] = effects[0].jets[node] - effects[1].jets[node]
        sums = add_products(regressed.sums, block.weight, scores, size, scores, size)
        add_products(sums, block.weight, scores, size, others, size + 1)
    collapse(regressed.sums, count)
    sums = regressed.sums + packed(size, 0)
    for i in range(size):
        products.with_gain[i] = sums[i * (size + 1) + size]
        for j in range(size):
            products.with_first[i * size + j] = regressed.sums[packed(i, j)]
            products.with_second[i * size + j] = sums[i * (size + 1) + j]


cdef void effect_of(
    Regressed* regressed, int shape, const double* changes, const double* working, double* jet
) noexcept nogil:
    """What these changes of the columns add to a log time; with a shape, to a log hazard."""
    cdef Design* design = regressed.design
    cdef double factor = 1 if shape < 0 else -exp(working[shape]), slope
    cdef double* hessian = jet + 1 + design.size
    cdef int column, own
    memset(jet, 0, jet_length(design.size) * sizeof(double))
    for column in range(design.columns):
        own = design.coefficient[column]
        slope = factor * changes[column] / regressed.frame[design.coefficients + own]
        own += design.family.size
        jet[0], jet[1 + own] = jet[0] + slope * working[own], jet[1 + own] + slope
        if shape >= 0:
            hessian[packed(own, shape)] += slope
    if shape >= 0:
        jet[1 + shape] = hessian[packed(shape, shape)] = jet[0]


cdef void place_rows(
    Regressed* regressed, const double* conditions, const Py_ssize_t* rows, int count,
    const double* working,
) noexcept nogil:
    """After `set_base`: the columns and points of these rows of values in the user's units."""
    cdef Design* design = regressed.design
    cdef double* values
    cdef int column, node
    for column in range(design.columns):
        values = regressed.columns + design.place[column] * NODES
        memset(values, 0, NODES * sizeof(double))
        for node in range(count):
            values[node] = standardised(
                design, regressed.frame, column, conditions[rows[node] * design.columns + column]
            )
    sum_effects(regressed.effects[0], working + design.family.size, regressed.columns)
    place_points(regressed.effects[0])


cdef void answer_under(
    Regressed* regressed, Question* question, double first, double second,
    const double* conditions, const double* working, double* jet,
) noexcept nogil:
    """The jet of an answer where the columns have these values, in the user's units."""
    cdef Design* design = regressed.design
    cdef Effects* effects = regressed.effects[0]
    cdef double weight[NODES]
    cdef Law law = law_at(design.family, effects.points, design.family.size)
    cdef Total total
    cdef Py_ssize_t row = 0
    if question.topic == EFFECT:
        effect_of(regressed, question.subject, conditions, working, jet)
        return
    memset(weight, 0, sizeof(weight))
    set_base(effects, working, regressed.centre)
    place_rows(regressed, conditions, &row, 1, working)
    answer_at(&law, question, first, second, &total)
    write_node(effects.jets, 0, law.order, &total)
    weight[0] = 1
    memset(regressed.sums, 0, lane_sums(sum_count(design)) * sizeof(double))
    multiply_out(effects, weight, regressed.columns, True, regressed.sums)
    collect(design, regressed.sums, jet)
