"""The origin and unit of a sample's covariates, and its times as they would be at that origin."""

from libc.math cimport INFINITY
from libc.string cimport memset

from .codes cimport ON_BOTH, ON_DEPENDENCE, ON_X, ON_Y
from .numerics cimport LANES, Vec, exp, lane_max, lane_sum, load, maximum, minimum, store
from .point cimport padded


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
    Design* design, Columns* columns, Covariates covariates, Py_ssize_t first, Py_ssize_t count,
    double* space, double* frame,
) noexcept nogil:
    """The origin is the failures' mean, where the intercepts are best known. The unit takes the
    furthest row to 1. `space` holds a column, and three numbers a place."""
    cdef const double* weights = columns.weight
    cdef Spread* spreads = <Spread*>(space + count)
    cdef Spread spread, own
    cdef int coefficient, column, found = 0
    cdef double origin, unit
    weights += 0 if weights == NULL else first
    write_shares(columns, first, count, space)
    for column in range(design.columns):
        if design.place[column] == found:
            spreads[found] = spread_of(covariates[column] + first, weights, space, count)
            found += 1
    for coefficient in range(design.coefficients):
        spread, found = Spread(INFINITY, -INFINITY, 0), 0
        for column in range(design.columns):
            if design.coefficient[column] != coefficient:
                continue
            own = spreads[design.place[column]]
            spread.least, spread.most = min(spread.least, own.least), max(spread.most, own.most)
            found += 1
            spread.mean += (own.mean - spread.mean) / found
        origin = spread.mean if design.centred[coefficient] else 0
        unit = max(spread.most - origin, origin - spread.least)
        frame[coefficient] = origin
        frame[design.coefficients + coefficient] = unit if unit > 0 else 1


cdef Py_ssize_t times_space(Py_ssize_t count) noexcept nogil:
    """Two columns of factors, six of times, the weights, and the flags in one."""
    return 10 * padded(count)


# Every `step`th row from `first` on, and where their next column goes.
cdef struct Copier:
    Py_ssize_t first
    Py_ssize_t step
    Py_ssize_t count
    char* out


cdef const double* copy_column(
    Copier* copier, const double* column, const double* factors
) noexcept nogil:
    cdef double* out = <double*>copier.out
    cdef Py_ssize_t row
    if column == NULL:
        return NULL
    for row in range(copier.count):
        out[row] = column[copier.first + row * copier.step] * (factors[row] if factors else 1)
    copier.out += copier.count * sizeof(double)
    return out


cdef const unsigned char* copy_flags(Copier* copier, const unsigned char* column) noexcept nogil:
    cdef unsigned char* out = <unsigned char*>copier.out
    cdef Py_ssize_t row
    if column == NULL:
        return NULL
    for row in range(copier.count):
        out[row] = column[copier.first + row * copier.step]
    copier.out += copier.count
    return out


cdef Columns without_effects(
    Design* design, Columns* columns, Covariates covariates, const double* frame,
    const double* coefficients, Py_ssize_t first, Py_ssize_t step, Py_ssize_t count, double* space,
) noexcept nogil:
    """`count` rows, `step` apart, for the family's starts.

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
            values = covariates[column] + first
            for row in range(0 if channel == ON_DEPENDENCE else count):
                factors[row] -= slope * (values[row * step] - origin)
    for row in range(2 * length // LANES):
        factors = space + row * LANES
        store(factors, exp(maximum(minimum(load(factors), Vec(200.0)), Vec(-200.0))))
    cdef Copier copier = Copier(first, step, count, <char*>(space + 2 * length))
    cdef Columns found
    found.x = copy_column(&copier, columns.x, space)
    found.x_entry = copy_column(&copier, columns.x_entry, space)
    found.x_upper = copy_column(&copier, columns.x_upper, space)
    found.y = copy_column(&copier, columns.y, space + length)
    found.y_entry = copy_column(&copier, columns.y_entry, space + length)
    found.y_upper = copy_column(&copier, columns.y_upper, space + length)
    found.weight = copy_column(&copier, columns.weight, NULL)
    found.x_event = copy_flags(&copier, columns.x_event)
    found.y_event = copy_flags(&copier, columns.y_event)
    found.unclaimed = copy_flags(&copier, columns.unclaimed)
    return found
