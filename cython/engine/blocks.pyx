"""A regression's sample, laid out once in blocks of rows that share a censoring pattern.

Unlike those of prepare.pyx, each row keeps its own covariates and its own late entry.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from .codes cimport ON_BOTH, ON_DEPENDENCE, ON_X, ON_Y
from .numerics cimport LANES, Vec, exp, lane_max, lane_sum, load, maximum, minimum, store
from .point cimport LOG_ZERO, packed, padded
from .prepare cimport is_region, region_of, take_logs


cdef inline bint has_entries(Columns* columns) noexcept nogil:
    return columns.x_entry != NULL or columns.y_entry != NULL


cdef inline Py_ssize_t block_length(Design* design, Columns* columns) noexcept nogil:
    return sizeof(Block) // sizeof(double) + NODES * (design.columns + 2 * has_entries(columns))


cdef inline Py_ssize_t most_blocks(Py_ssize_t count) noexcept nogil:
    return count // NODES + REGIONS + 1


cdef Py_ssize_t blocks_space(Design* design, Columns* columns, Py_ssize_t count) noexcept nogil:
    cdef bint regions = columns.x_upper != NULL or columns.unclaimed != NULL
    cdef Py_ssize_t of_regions = regions * count * (sizeof(Region) // sizeof(double))
    return most_blocks(count) * block_length(design, columns) + of_regions


cdef struct Spread:
    double least
    double most
    double mean


cdef Spread spread_of(
    const double* values, const double* weights, const double* shares, Py_ssize_t count
) noexcept nogil:
    """The range of the rows that have weight, and the mean by `shares`."""
    cdef Vec least = Vec(INFINITY), most = Vec(-INFINITY), mean = Vec(0.0), value
    cdef Py_ssize_t row = 0
    while weights == NULL and row + LANES <= count:
        value = load(values + row)
        least, most = minimum(least, value), maximum(most, value)
        mean, row = mean + load(shares + row) * value, row + LANES
    cdef Spread found = Spread(-lane_max(-least), lane_max(most), lane_sum(mean))
    while row < count:
        if weights == NULL or weights[row] > 0:
            found.least, found.most = min(found.least, values[row]), max(found.most, values[row])
            found.mean += shares[row] * values[row]
        row += 1
    found.mean = min(max(found.mean, found.least), found.most)
    return found


cdef void write_shares(
    Columns* columns, Py_ssize_t first, Py_ssize_t count, double* shares
) noexcept nogil:
    """Each row's share of the failures."""
    cdef double total = 0
    cdef Py_ssize_t row
    for row in range(count):
        shares[row] = columns.x_event[first + row] + columns.y_event[first + row]
        shares[row] *= 1 if columns.weight == NULL else columns.weight[first + row]
        total += shares[row]
    total = 1 / total if total > 0 else 0
    for row in range(count):
        shares[row] *= total


cdef void choose_frame(
    Design* design, Columns* columns, Covariates* covariates, Py_ssize_t first, Py_ssize_t count,
    double* space, double* frame,
) noexcept nogil:
    """The origin is the failures' mean, where the intercepts are best known. The unit takes the
    furthest row to 1. `space` holds a column."""
    cdef const double* weights = columns.weight
    cdef Spread spread, own
    cdef int coefficient, column, found
    cdef double origin, unit
    weights += 0 if weights == NULL else first
    write_shares(columns, first, count, space)
    for coefficient in range(design.coefficients):
        spread, found = Spread(INFINITY, -INFINITY, 0), 0
        for column in range(design.columns):
            if design.coefficient[column] != coefficient:
                continue
            own = spread_of(
                covariates.values + column * covariates.stride + first, weights, space, count
            )
            spread.least, spread.most = min(spread.least, own.least), max(spread.most, own.most)
            found += 1
            spread.mean += (own.mean - spread.mean) / found
        origin = spread.mean if design.centred[coefficient] else 0
        unit = max(spread.most - origin, origin - spread.least)
        frame[coefficient] = origin
        frame[design.coefficients + coefficient] = unit if unit > 0 else 1


cdef inline void gather(
    const double* column, const Py_ssize_t* rows, double otherwise, double* out
) noexcept nogil:
    cdef int node
    for node in range(NODES):
        out[node] = otherwise if column == NULL else column[rows[node]]


cdef void fill_block(
    Design* design, Columns* columns, Covariates* covariates, const double* frame,
    Py_ssize_t* rows, Block* block,
) noexcept nogil:
    cdef double* out = columns_in(block)
    cdef Vec origin, inverse
    cdef Region* region
    cdef int node, column, vector, axis
    for node in range(block.count, NODES):
        rows[node] = rows[0]
    gather(columns.weight, rows, 1, block.weight)
    for node in range(block.count, NODES):
        block.weight[node] = 0
    for column in range(design.columns):
        gather(covariates.values + column * covariates.stride, rows, 0, out)
        origin = Vec(frame[design.coefficient[column]])
        inverse = Vec(1 / frame[design.coefficients + design.coefficient[column]])
        for vector in range(NODES // LANES):
            store(out + vector * LANES, (load(out + vector * LANES) - origin) * inverse)
        out += NODES
    if has_entries(columns):
        gather(columns.x_entry, rows, 0, out)
        gather(columns.y_entry, rows, 0, out + NODES)
        take_logs(out, out + NODES, NODES)
    if block.pattern != REGIONS:
        gather(columns.x, rows, 0, block.log_times[0])
        gather(columns.y, rows, 0, block.log_times[1])
        take_logs(block.log_times[0], block.log_times[1], NODES)
        return
    for node in range(block.count):
        block.regions[node] = region_of(columns, rows[node])
    for node in range(NODES):
        region = &block.regions[node if node < block.count else 0]
        for axis in range(2):
            block.log_times[axis][node] = region.span[axis].upper
            if region.span[axis].upper == INFINITY:
                block.log_times[axis][node] = region.span[axis].lower


cdef Blocks lay_out(
    Design* design, Columns* columns, Covariates* covariates, const double* frame,
    Py_ssize_t first, Py_ssize_t count, double* space,
) noexcept nogil:
    """A block is written as soon as it is full, while its rows are still in the cache."""
    cdef Blocks blocks = Blocks(space, block_length(design, columns), 0, has_entries(columns))
    cdef Region* regions = <Region*>(space + most_blocks(count) * blocks.length)
    cdef bint plain = columns.x_upper == NULL and columns.unclaimed == NULL
    cdef Py_ssize_t waiting[REGIONS + 1][NODES]
    cdef int counts[REGIONS + 1]
    cdef Py_ssize_t row, end = first + count
    cdef Block* block
    cdef int pattern
    memset(counts, 0, sizeof(counts))
    for row in range(first, end + REGIONS + 1):
        if row >= end:
            pattern = row - end
        elif columns.weight == NULL or columns.weight[row] > 0:
            pattern = columns.x_event[row] + 2 * columns.y_event[row]
            pattern = REGIONS if not plain and is_region(columns, row) else pattern
            waiting[pattern][counts[pattern]] = row
            counts[pattern] += 1
        else:
            continue
        if counts[pattern] >= (1 if row >= end else <int>NODES):
            block = block_at(&blocks, blocks.count)
            block.pattern, block.count, block.regions = pattern, counts[pattern], regions
            fill_block(design, columns, covariates, frame, waiting[pattern], block)
            regions += block.count if pattern == REGIONS else 0
            blocks.count, counts[pattern] = blocks.count + 1, 0
    return blocks


cdef Py_ssize_t lane_sums(Py_ssize_t count) noexcept nogil:
    """The doubles that hold so many sums, each kept by lane until `collapse`."""
    return count * LANES


cdef void collapse(double* sums, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(count):
        sums[k] = lane_sum(load(sums + k * LANES))


cdef double* add_products(
    double* sums, const double* weight, const double* left, int rows, const double* right,
    int columns,
) noexcept nogil:
    """Of each of a block's `left` columns with each `right` one, and give the end of those sums.

    If the two are the same, only the lower triangle is summed.
    """
    cdef Vec weighted[NODES]
    cdef Vec total
    cdef int i, j, vector
    for i in range(rows):
        for vector in range(NODES // LANES):
            total = load(left + i * NODES + vector * LANES)
            weighted[vector] = load(weight + vector * LANES) * total
        for j in range(i + 1 if left == right else columns):
            total = load(sums)
            for vector in range(NODES // LANES):
                total = total + weighted[vector] * load(right + j * NODES + vector * LANES)
            store(sums, total)
            sums += LANES
    return sums


cdef void sum_moments(
    Design* design, Blocks* blocks, Tally* tally, double* rows, double* moments
) noexcept nogil:
    """The packed sums of products of 1, log x, log y and the columns; `rows` has room for those.

    Times are brought within the range that the tally has seen, as a limit may be 0 or infinite.
    """
    cdef int size = 3 + design.columns, axis, node
    cdef double least, most
    cdef Py_ssize_t index
    cdef Block* block
    memset(moments, 0, lane_sums(packed(size, 0)) * sizeof(double))
    for node in range(NODES):
        rows[node] = 1
    for index in range(blocks.count):
        block = block_at(blocks, index)
        for axis in range(2):
            most = tally.latest[axis] if tally.latest[axis] > LOG_ZERO else 0
            least = min(tally.earliest_failure[axis], most)
            for node in range(NODES):
                rows[(1 + axis) * NODES + node] = min(max(block.log_times[axis][node], least), most)
        memcpy(rows + 3 * NODES, columns_in(block), design.columns * NODES * sizeof(double))
        add_products(moments, block.weight, rows, size, rows, size)
    collapse(moments, packed(size, 0))


cdef const double* stretched(
    const double* column, const double* factors, Py_ssize_t first, Py_ssize_t count, double* out
) noexcept nogil:
    cdef Py_ssize_t row
    if column == NULL:
        return NULL
    for row in range(count):
        out[row] = column[first + row] * factors[row]
    return out


cdef Columns without_effects(
    Design* design, Columns* columns, Covariates* covariates, const double* frame,
    const double* coefficients, Py_ssize_t first, Py_ssize_t count, double* space,
) noexcept nogil:
    """The rows from `first` on as if at the origin, for the family's starts; in 8 padded columns.

    One clock cannot be stretched in two ways, so it gets the mean of the two.
    """
    cdef Py_ssize_t length = padded(count), row
    cdef const double* values
    cdef double* factors
    cdef double origin, slope
    cdef int column, channel, own, axis
    memset(space, 0, 2 * length * sizeof(double))
    for axis in range(2):
        factors = space + axis * length
        for column in range(design.columns):
            channel, own = design.channel[column], design.coefficient[column]
            origin, slope = frame[own], coefficients[own] / frame[design.coefficients + own]
            if channel != ON_BOTH and design.family.shared_clock:
                slope /= 2
            elif channel == (ON_X if axis else ON_Y):
                continue
            values = covariates.values + column * covariates.stride + first
            for row in range(0 if channel == ON_DEPENDENCE else count):
                factors[row] -= slope * (values[row] - origin)
    for row in range(2 * length // LANES):
        factors = space + row * LANES
        store(factors, exp(maximum(minimum(load(factors), Vec(200.0)), Vec(-200.0))))
    cdef Columns found = columns[0]
    found.x = stretched(columns.x, space, first, count, space + 2 * length)
    found.y = stretched(columns.y, space + length, first, count, space + 3 * length)
    found.x_entry = stretched(columns.x_entry, space, first, count, space + 4 * length)
    found.y_entry = stretched(columns.y_entry, space + length, first, count, space + 5 * length)
    found.x_upper = stretched(columns.x_upper, space, first, count, space + 6 * length)
    found.y_upper = stretched(columns.y_upper, space + length, first, count, space + 7 * length)
    found.x_event, found.y_event = columns.x_event + first, columns.y_event + first
    found.weight = columns.weight if columns.weight == NULL else columns.weight + first
    if columns.unclaimed != NULL:
        found.unclaimed += first
    return found
