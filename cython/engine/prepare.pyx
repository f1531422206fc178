"""Prepare a sample once, so that every later pass over it runs without a branch.

Rows are sorted into groups by censoring pattern, turned into logarithms and tallied. Successive
rows that are censored at one point, as under type I censoring, become one weighted row, and so
do all rows of one rectangle, as after rounding or scheduled inspections.
"""

from libc cimport math
from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy, memset

from .codes cimport BOTH_FAILED, NONE_FAILED, X_FAILED, Y_FAILED
from .numerics cimport (
    LANES, Mask, Vec, absolute, any_lane, exp, expm1, load, log, log1p, maximum, select, store,
)
from .point cimport LOG_ZERO, MAX_PARAMETERS, PADDING, padded
from .sample cimport ENTRIES, GROUPS, STAND_INS, UNSEEN, Rows, Span, has_entries
from .tally cimport tally_sample

cdef enum:
    DROPPED = ENTRIES  # As a row's code; the entries are not sorted by code.
    MAX_SLOTS = 131072
    PROBES = 4


cdef inline bint has_regions(Columns* columns) noexcept nogil:
    return columns.x_upper != NULL or columns.unclaimed != NULL


cdef inline Py_ssize_t column_length(Columns* columns, Py_ssize_t count) noexcept nogil:
    return padded(count) * (1 + has_entries(columns)) + (GROUPS + 1) * PADDING


cdef inline Py_ssize_t slots_for(Py_ssize_t count) noexcept nogil:
    return min(2 * count + PROBES, <Py_ssize_t>MAX_SLOTS)


cdef Py_ssize_t sample_space(Columns* columns, Py_ssize_t count) noexcept nogil:
    """The doubles that `prepare` needs.

    They hold three columns; the regions, their weights by row and a hash table; and a byte a row.
    """
    cdef Py_ssize_t regions = count * (sizeof(Region) // sizeof(double) + 1) + slots_for(count)
    return 3 * column_length(columns, count) + regions * has_regions(columns) + count // 8 + 1


cdef void complete_point(Point* point) noexcept nogil:
    cdef double values[3][PADDING]
    cdef int k
    memset(values[0], 0, sizeof(values[0]))
    memcpy(values[0], point.working, sizeof(point.working))
    for k in range((MAX_PARAMETERS - 1) // LANES + 1):
        store(values[1] + k * LANES, exp(load(values[0] + k * LANES)))
        store(values[2] + k * LANES, expm1(load(values[0] + k * LANES)))
    memcpy(point.exp, values[1], sizeof(point.exp))
    memcpy(point.expm1, values[2], sizeof(point.expm1))


cdef void take_logs(double* x, double* y, Py_ssize_t count) noexcept nogil:
    """In place. Times a few ulps apart keep their order, which rounded logarithms may lose."""
    cdef Vec raw_x, raw_y, log_x, log_y, gap
    cdef Mask confused
    cdef Py_ssize_t row = 0
    while row < count:
        raw_x, raw_y = load(x + row), load(y + row)
        log_x, log_y = maximum(Vec(LOG_ZERO), log(raw_x)), maximum(Vec(LOG_ZERO), log(raw_y))
        confused = ((raw_x < raw_y) & (log_x >= log_y)) | ((raw_x > raw_y) & (log_x <= log_y))
        if any_lane(confused):
            gap = absolute(log_x) * 2.3e-16
            log_y = select(confused, log_x + select(raw_x < raw_y, gap, -gap), log_y)
        store(x + row, log_x)
        store(y + row, log_y)
        row += LANES


cdef inline double upper_end(Columns* columns, int axis, Py_ssize_t row) noexcept nogil:
    if columns.x_upper != NULL:
        return columns.y_upper[row] if axis else columns.x_upper[row]
    if axis:
        return columns.y[row] if columns.y_event[row] else INFINITY
    return columns.x[row] if columns.x_event[row] else INFINITY


cdef bint is_region(Columns* columns, Py_ssize_t row) noexcept nogil:
    """Whether a row says less than each component's exact time of failure or censoring."""
    if columns.unclaimed != NULL and columns.unclaimed[row]:
        return True
    if columns.x_upper == NULL:
        return False
    # Without a branch on the flags, which no processor could guess.
    cdef bint x_spans = (columns.x_event[row] != 0) & (columns.x_upper[row] != columns.x[row])
    return x_spans | (columns.y_event[row] != 0) & (columns.y_upper[row] != columns.y[row])


cdef void read_region(Columns* columns, Py_ssize_t row, Region* region) noexcept nogil:
    """Still in times: see take_region_logs."""
    cdef Span* spans = region.span
    cdef int axis
    region.weight = 1 if columns.weight == NULL else columns.weight[row]
    region.outside = columns.unclaimed != NULL and columns.unclaimed[row] != 0
    spans[0].lower, spans[1].lower = columns.x[row], columns.y[row]
    for axis in range(2):
        spans[axis].upper = spans[axis].lower if region.outside else upper_end(columns, axis, row)


cdef void take_vector_of_logs(Region* regions, int count) noexcept nogil:
    cdef double ends[2][2 * LANES]  # The lower ones, then the upper.
    cdef double widths[2][LANES]
    cdef double stretches[LANES]
    cdef Span* span
    cdef Vec width, gap
    cdef Mask narrow
    cdef int axis, lane
    for axis in range(2):
        for lane in range(LANES):
            span = &regions[min(lane, count - 1)].span[axis]
            ends[axis][lane], ends[axis][LANES + lane] = span.lower, span.upper
        store(widths[axis], (load(ends[axis] + LANES) - load(ends[axis])) / load(ends[axis]))
    take_logs(ends[0], ends[1], 2 * LANES)
    for axis in range(2):
        width = load(widths[axis])
        narrow = (width > 0.0) & (width < 0.01)
        store(stretches, Vec(0.0))
        if any_lane(narrow):
            for lane in range(LANES):
                if widths[axis][lane] > 0 and ends[axis][LANES + lane] <= ends[axis][lane]:
                    ends[axis][LANES + lane] = math.nextafter(ends[axis][lane], INFINITY)
            gap = load(ends[axis] + LANES) - load(ends[axis])
            store(stretches, select(narrow, log(log1p(width) / gap), Vec(0.0)))
        for lane in range(count):
            span = &regions[lane].span[axis]
            span[0] = Span(ends[axis][lane], ends[axis][LANES + lane], stretches[lane])


cdef void take_region_logs(Region* regions, Py_ssize_t count) noexcept nogil:
    """In place."""
    while count > 0:
        take_vector_of_logs(regions, min(count, <Py_ssize_t>LANES))
        regions, count = regions + <int>LANES, count - LANES


cdef void assign_groups(
    Family* family, Columns* columns, Py_ssize_t first, Py_ssize_t count,
    unsigned char* codes,
) noexcept nogil:
    cdef const double* x = columns.x + first
    cdef const double* y = columns.y + first
    cdef const unsigned char* x_event = columns.x_event + first
    cdef const unsigned char* y_event = columns.y_event + first
    cdef Py_ssize_t row
    cdef unsigned char code
    for row in range(count):
        codes[row] = x_event[row] + 2 * y_event[row]
    if family.ordered_terms:
        for row in range(count):
            code = (X_FAILED if x[row] < y[row] else 0) | (Y_FAILED if y[row] < x[row] else 0)
            codes[row] += UNSEEN if code & ~codes[row] else 0
    if has_regions(columns):
        for row in range(count):
            code = STAND_INS + (codes[row] & BOTH_FAILED)
            codes[row] += (code - codes[row]) * is_region(columns, first + row)
    if columns.weight != NULL:
        for row in range(count):
            codes[row] = codes[row] if columns.weight[first + row] > 0 else <unsigned char>DROPPED


cdef inline void read_key(Columns* columns, Py_ssize_t row, uint64_t* key) noexcept nogil:
    """The bits of a row's rectangle. A cohort is told apart by upper ends that no other row has."""
    cdef double ends[4]
    ends[0], ends[1] = columns.x[row], columns.y[row]
    ends[2], ends[3] = upper_end(columns, 0, row), upper_end(columns, 1, row)
    memcpy(key, ends, sizeof(ends))


cdef void pool_regions(
    Columns* columns, Py_ssize_t first, Py_ssize_t count, unsigned char* codes, double* weights
) noexcept nogil:
    """Give each rectangle's first row the weight of them all, and drop the others.

    The hash table follows `weights`. It stays within the cache: what finds no slot is not pooled.
    """
    cdef Py_ssize_t* table = <Py_ssize_t*>(weights + count)
    cdef Py_ssize_t slots = slots_for(count), row, slot, home
    cdef uint64_t key[4]
    cdef uint64_t other[4]
    cdef uint64_t mixed
    cdef int k
    memset(table, -1, slots * sizeof(Py_ssize_t))
    for row in range(count):
        weights[row] = 1 if columns.weight == NULL else columns.weight[first + row]
        if not STAND_INS <= codes[row] < DROPPED:
            continue
        read_key(columns, first + row, key)
        mixed = 0
        for k in range(4):
            mixed = (mixed ^ mixed >> 32 ^ key[k]) * 0x9E3779B97F4A7C15ULL
        home = (mixed >> 32) * <uint64_t>(slots - PROBES) >> 32
        for slot in range(home, home + PROBES):
            if table[slot] < 0:
                table[slot] = row
                break
            read_key(columns, first + table[slot], other)
            if memcmp(key, other, sizeof(key)) == 0:
                weights[table[slot]] += weights[row]
                codes[row] = DROPPED
                break


cdef Py_ssize_t count_code(
    const unsigned char* codes, Py_ssize_t count, unsigned char code
) noexcept nogil:
    """Counted in bytes, a run at a time, which is eight times the lanes."""
    cdef Py_ssize_t first = 0, row, found = 0
    cdef unsigned char in_run
    while first < count:
        in_run = 0
        for row in range(first, min(first + 224, count)):
            in_run += codes[row] == code
        found, first = found + in_run, first + 224
    return found


cdef inline double stand_in(Columns* columns, int axis, Py_ssize_t row) noexcept nogil:
    """The middle of a failure's interval, or a censoring time; a missing limit tells nothing."""
    cdef double lower = columns.y[row] if axis else columns.x[row]
    cdef double upper = upper_end(columns, axis, row)
    return 0 if lower == INFINITY else lower if upper == INFINITY else (lower + upper) / 2


cdef void merge_repeats(Rows* rows) noexcept nogil:
    cdef Py_ssize_t row = 0, kept = 0
    cdef double x, y, weight
    while row < rows.count:
        x, y, weight = rows.log_x[row], rows.log_y[row], 0
        while row < rows.count and rows.log_x[row] == x and rows.log_y[row] == y:
            weight += rows.weight[row]
            row += 1
        rows.log_x[kept], rows.log_y[kept], rows.weight[kept] = x, y, weight
        kept += 1
    rows.count = kept


cdef void pad(Rows* rows) noexcept nogil:
    """Fill the last vector with weightless copies of a real row."""
    cdef Py_ssize_t row
    for row in range(rows.count, rows.count + LANES):
        rows.log_x[row], rows.log_y[row], rows.weight[row] = rows.log_x[0], rows.log_y[0], 0


cdef void append_mirrored(Rows* rows, Rows* following) noexcept nogil:
    """Move the next group's rows into this one, with X and Y exchanged."""
    cdef Py_ssize_t row
    for row in range(following.count):
        rows.log_x[rows.count], rows.log_y[rows.count] = following.log_y[row], following.log_x[row]
        rows.weight[rows.count] = following.weight[row]
        rows.count += 1
    following.count = 0
    pad(rows)


cdef void collect_entries(
    Columns* columns, Py_ssize_t first, Py_ssize_t count, Rows* rows
) noexcept nogil:
    """Late entry divides a term by the survival so far: a censored row of negative weight."""
    cdef Py_ssize_t row
    cdef double x, y, weight
    for row in range(first, first + count):
        x = 0 if columns.x_entry == NULL else columns.x_entry[row]
        y = 0 if columns.y_entry == NULL else columns.y_entry[row]
        weight = 1 if columns.weight == NULL else columns.weight[row]
        if weight > 0 and (x > 0 or y > 0):
            rows.log_x[rows.count], rows.log_y[rows.count], rows.weight[rows.count] = x, y, -weight
            rows.count += 1


cdef void prepare(
    Family* family, Columns* columns, Py_ssize_t first, Py_ssize_t count, double* space,
    Sample* sample,
) noexcept nogil:
    """Lay out `count` rows from `first` on in `space`, which `sample` then points into."""
    cdef Py_ssize_t length = column_length(columns, count), row, at = 0, size
    cdef double* x = space
    cdef double* y = space + length
    cdef double* weight = space + 2 * length
    cdef const double* x_in = columns.x + first
    cdef const double* y_in = columns.y + first
    cdef unsigned char* codes = <unsigned char*>(space + sample_space(columns, count)) - count
    cdef Py_ssize_t cursors[GROUPS]
    cdef Rows* rows
    cdef bint plain = not has_regions(columns) and columns.weight == NULL
    cdef int group, used = DROPPED if not plain else STAND_INS if family.ordered_terms else UNSEEN
    cdef double* pooled = <double*>(<Region*>(space + 3 * length) + count)

    sample.regions, sample.region_count = <Region*>(space + 3 * length), 0
    assign_groups(family, columns, first, count, codes)
    if has_regions(columns):
        pool_regions(columns, first, count, codes, pooled)
    for group in range(GROUPS):
        size = count_code(codes, count, group) if group < used else 0
        sample.groups[group] = Rows(x + at, y + at, weight + at, size)
        cursors[group] = at
        at += size + LANES if size else 0
    sample.remembered.shape[0], sample.rough = NAN, False

    if plain:
        for row in range(at):
            weight[row] = 1
        for row in range(count):
            at = cursors[codes[row]]
            cursors[codes[row]] = at + 1
            x[at], y[at] = x_in[row], y_in[row]
    else:
        for row in range(first, first + count):
            group = codes[row - first]
            if group == DROPPED:
                continue
            at = cursors[group]
            cursors[group] = at + 1
            x[at], y[at] = stand_in(columns, 0, row), stand_in(columns, 1, row)
            weight[at] = pooled[row - first] if has_regions(columns) else columns.weight[row]
            if group >= STAND_INS:
                read_region(columns, row, &sample.regions[sample.region_count])
                sample.regions[sample.region_count].weight = weight[at]
                sample.region_count += 1
    take_region_logs(sample.regions, sample.region_count)
    if has_entries(columns):
        collect_entries(columns, first, count, &sample.groups[ENTRIES])

    for group in range(GROUPS):
        rows = &sample.groups[group]
        if rows.count:
            if group & BOTH_FAILED == NONE_FAILED:
                merge_repeats(rows)
            pad(rows)
            take_logs(rows.log_x, rows.log_y, rows.count)
    tally_sample(family, sample)
    if family.exchangeable and sample.groups[UNSEEN + Y_FAILED].count:
        # Each of these rows is an integral, and one group leaves fewer lanes idle than two.
        append_mirrored(&sample.groups[UNSEEN + X_FAILED], &sample.groups[UNSEEN + Y_FAILED])
