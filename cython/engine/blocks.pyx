"""A regression's sample, laid out once in blocks of rows that share a censoring pattern.

Unlike those of prepare.pyx, each row keeps its own covariates and its own late entry.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from .design cimport aligned
from .numerics cimport LANES, Vec, lane_sum, load, store
from .point cimport LOG_ZERO, PADDING, packed
from .prepare cimport is_region, read_region, take_logs, take_region_logs
from .sample cimport has_entries


cdef inline Py_ssize_t block_length(Design* design, Columns* columns) noexcept nogil:
    return sizeof(Block) // sizeof(double) + NODES * (design.places + 2 * has_entries(columns))


cdef inline Py_ssize_t most_blocks(Py_ssize_t count) noexcept nogil:
    return count // NODES + REGIONS + 1


cdef Py_ssize_t blocks_space(Design* design, Columns* columns, Py_ssize_t count) noexcept nogil:
    cdef bint regions = columns.x_upper != NULL or columns.unclaimed != NULL
    cdef Py_ssize_t of_regions = regions * count * (sizeof(Region) // sizeof(double))
    return most_blocks(count) * block_length(design, columns) + of_regions + PADDING


cdef inline void gather(
    const double* column, const Py_ssize_t* rows, double otherwise, double* out
) noexcept nogil:
    cdef int node
    for node in range(NODES):
        out[node] = otherwise if column == NULL else column[rows[node]]


cdef void fill_block(
    Design* design, Columns* columns, Covariates covariates, const double* frame,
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
        if out != columns_in(block) + design.place[column] * NODES:
            continue
        gather(covariates[column], rows, 0, out)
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
        read_region(columns, rows[node], &block.regions[node])
    take_region_logs(block.regions, block.count)
    for node in range(NODES):
        region = &block.regions[node if node < block.count else 0]
        for axis in range(2):
            block.log_times[axis][node] = region.span[axis].upper
            if region.span[axis].upper == INFINITY:
                block.log_times[axis][node] = region.span[axis].lower


cdef inline int pattern_at(Columns* columns, Py_ssize_t row) noexcept nogil:
    """-1 for a row without weight."""
    if columns.weight != NULL and not columns.weight[row] > 0:
        return -1
    if (columns.x_upper != NULL or columns.unclaimed != NULL) and is_region(columns, row):
        return REGIONS
    return columns.x_event[row] + 2 * columns.y_event[row]


cdef Blocks lay_out(
    Design* design, Columns* columns, Covariates covariates, const double* frame,
    Py_ssize_t first, Py_ssize_t count, double* space,
) noexcept nogil:
    """In the order of the patterns, so that evenly spaced blocks have their due share of each.

    A block is written as soon as it is full, while its rows are still in the cache.
    """
    space = aligned(space)
    cdef Blocks blocks = Blocks(space, block_length(design, columns), 0, has_entries(columns))
    cdef Region* regions = <Region*>(space + most_blocks(count) * blocks.length)
    cdef Py_ssize_t waiting[REGIONS + 1][NODES]
    cdef Py_ssize_t left[REGIONS + 1]
    cdef Py_ssize_t place[REGIONS + 1]
    cdef int counts[REGIONS + 1]
    cdef Py_ssize_t row
    cdef Block* block
    cdef int pattern
    memset(left, 0, sizeof(left))
    for row in range(first, first + count):
        pattern = pattern_at(columns, row)
        if pattern >= 0:
            left[pattern] += 1
    for pattern in range(REGIONS + 1):
        place[pattern], counts[pattern] = blocks.count, 0
        blocks.count += (left[pattern] + NODES - 1) // NODES
    for row in range(first, first + count):
        pattern = pattern_at(columns, row)
        if pattern < 0:
            continue
        waiting[pattern][counts[pattern]] = row
        counts[pattern] += 1
        if counts[pattern] == NODES or counts[pattern] == left[pattern]:
            block = block_at(&blocks, place[pattern])
            block.pattern, block.count, block.regions = pattern, counts[pattern], regions
            fill_block(design, columns, covariates, frame, waiting[pattern], block)
            regions += block.count if pattern == REGIONS else 0
            place[pattern], left[pattern] = place[pattern] + 1, left[pattern] - block.count
            counts[pattern] = 0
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
    Design* design, Blocks* blocks, Py_ssize_t step, Tally* tally, double* rows, double* moments
) noexcept nogil:
    """The packed sums of products of 1, log x, log y and the columns; `rows` has room for those.

    They are over every `step`th block. Times are brought within the range that the tally has seen,
    as a limit may be 0 or infinite.
    """
    cdef int size = 3 + design.places, axis, node
    cdef double least, most
    cdef Py_ssize_t index
    cdef Block* block
    memset(moments, 0, lane_sums(packed(size, 0)) * sizeof(double))
    for node in range(NODES):
        rows[node] = 1
    for index in range((blocks.count + step - 1) // step):
        block = block_at(blocks, index * step)
        for axis in range(2):
            most = tally.latest[axis] if tally.latest[axis] > LOG_ZERO else 0
            least = min(tally.earliest_failure[axis], most)
            for node in range(NODES):
                rows[(1 + axis) * NODES + node] = min(max(block.log_times[axis][node], least), most)
        memcpy(rows + 3 * NODES, columns_in(block), design.places * NODES * sizeof(double))
        add_products(moments, block.weight, rows, size, rows, size)
    collapse(moments, packed(size, 0))
