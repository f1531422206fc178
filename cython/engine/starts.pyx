"""Start values that families share: Weibull fits of the margins, and their correlation.

At a given shape a Weibull scale has a closed form, so the shape is a one-dimensional search on
power sums. It stops early: the full search that follows corrects the rest for free.
"""

from libc cimport math

from .codes cimport X_FAILED, Y_FAILED
from .numerics cimport LANES, Mask, Vec, exp, lane_sum, load, maximum, minimum, select
from .sample cimport ENTRIES, GROUPS, Rows


cdef inline void add_powers(Vec* sums, Vec power, Vec log_t) noexcept nogil:
    sums[0] = sums[0] + power
    sums[1] = sums[1] + power * log_t
    sums[2] = sums[2] + power * log_t * log_t


cdef inline void sum_series(
    Sample* sample, int groups, int series, PowerSums* powers
) noexcept nogil:
    cdef Vec sums[4][3]
    cdef Vec x, y, weight, x_power, y_power
    cdef Mask x_later
    cdef Rows* rows
    cdef Py_ssize_t row
    cdef int group, k
    for k in range(3 * series):
        sums[k // 3][k % 3] = Vec(0.0)
    for group in range(groups):
        rows, row = &sample.groups[group], 0
        while row < rows.count:
            x = load(rows.log_x + row) - powers.centre[0]
            y = load(rows.log_y + row) - powers.centre[1]
            weight, x_later = load(rows.weight + row), x > y
            x_power, y_power = weight * exp(x * powers.shape[0]), weight * exp(y * powers.shape[1])
            add_powers(sums[0], x_power, x)
            add_powers(sums[1], y_power, y)
            if series > LATER:
                add_powers(sums[LATER], select(x_later, x_power, y_power), maximum(x, y))
            if series > EARLIER:
                add_powers(sums[EARLIER], select(x_later, y_power, x_power), minimum(x, y))
            row += LANES
    for k in range(3 * series):
        powers.sums[k // 3][k % 3] = lane_sum(sums[k // 3][k % 3])


cdef void power_sums(Sample* sample, int groups, int series, PowerSums* powers) noexcept nogil:
    """The first `series` sums over the first `groups` groups, at the shapes and centres given."""
    if series == 2:
        sum_series(sample, groups, 2, powers)
    elif series == 3:
        sum_series(sample, groups, 3, powers)
    else:
        sum_series(sample, groups, 4, powers)


cdef double guess_shape(Tally* tally, int first, int last) noexcept nogil:
    """The log times of failures have a deviation of 1.28 / shape, or less under censoring."""
    cdef double squares = 0, count = 0, lead = 0, failures
    cdef int axis
    for axis in range(first, last + 1):
        failures = tally.failures[axis]
        if failures > 0:
            count += failures
            squares += tally.log_squares[axis] - tally.log_sum[axis] ** 2 / failures
            lead += failures * (tally.latest[axis] - tally.origin[axis]) - tally.log_sum[axis]
    if not lead > 0:
        return 1
    # 1.15 is a tenth below 1.28, to allow for moderate censoring. The estimate is never below
    # count / lead, and seldom far above: the cap is for a few failures that happen to be close.
    return max(count / lead, min(1.15 * math.sqrt(count / max(squares, 1e-300)), 8 * count / lead))


cdef void fit_margins(
    Sample* sample, Pooling pooling, Constraints* held, int shape, int scale,
    Margins* margins,
) noexcept nogil:
    """`shape` and `scale` number the parameters in `held`; those of Y follow if SEPARATE.

    A family without a scale passes -1. COMMON gives no sum for the EARLIER times.
    """
    cdef Tally* tally = &sample.tally
    cdef bint separate = pooling == SEPARATE, settled
    cdef PowerSums powers
    cdef double failures[4]
    cdef double log_sum[4]
    cdef double mean[4]
    cdef double variance[4]
    cdef double change[2]
    cdef double floors[2]
    # Late entries have negative weights. They can leave a shape almost no information, and its best
    # value may be 0, which is no place to start from.
    cdef bint truncated = sample.groups[ENTRIES].count > 0
    cdef double least = 1e-6 if truncated else 1
    cdef double score, information, count, current, ratio, distance
    cdef int axis, k, own, first, last, _step
    cdef int series = 2 if separate else 3 if pooling == COMMON else 4

    margins.centre = max(tally.latest[0], tally.latest[1])
    count = tally.failures[0] + tally.failures[1]
    margins.mean_log_failure = 0
    for axis in range(2):
        own = 2 * axis * separate
        powers.centre[axis] = tally.latest[axis] if separate else margins.centre
        failures[axis] = tally.failures[axis]
        log_sum[axis] = (
            tally.log_sum[axis] + failures[axis] * (tally.origin[axis] - powers.centre[axis])
        )
        margins.mean_log_failure += (log_sum[axis] + failures[axis] * powers.centre[axis]) / count
        if held.free[shape + own]:
            powers.shape[axis] = guess_shape(tally, axis * separate, axis if separate else 1)
        else:
            powers.shape[axis] = math.exp(held.fixed[shape + own])
        floors[axis] = 0.1 * powers.shape[axis] if truncated else 0
    failures[EARLIER] = tally.counts[0] + tally.counts[1] + tally.counts[2]
    log_sum[EARLIER] = tally.first_log_sum - failures[EARLIER] * margins.centre
    if pooling == POOLED:
        failures[0], log_sum[0] = count, log_sum[0] + log_sum[1]

    for _step in range(12):
        power_sums(sample, GROUPS, series, &powers)
        for k in range(3 if pooling == POOLED else 0):
            powers.sums[0][k] += powers.sums[1][k]
        for k in range(series):
            mean[k] = powers.sums[k][1] / powers.sums[k][0]
            variance[k] = powers.sums[k][2] / powers.sums[k][0] - mean[k] * mean[k]
        settled = True
        for axis in range(2):
            first = axis if separate else EARLIER if pooling == FIRST else 0
            last = 1 if pooling == COMMON else first
            current, score, information = powers.shape[axis], 0, 0
            for k in range(first, last + 1):
                if failures[k] > 0:
                    score += failures[k] * (1 - current * mean[k]) + current * log_sum[k]
                    information += failures[k] * max(1 + current * current * variance[k], least)
            ratio = score / information
            if not (held.free[shape + 2 * axis * separate] and math.isfinite(ratio)):
                ratio = 0
            # Newton's step in the shape when it grows and in its inverse when it falls.
            change[axis] = current * (min(ratio, 1.0) if ratio > 0 else ratio / (1 - ratio))
            change[axis] = max(change[axis], floors[axis] - current)
            powers.shape[axis] += change[axis]
            settled &= math.fabs(ratio) < 0.2 or powers.shape[axis] < 1.1 * floors[axis]
        if settled:
            break

    for k in range(series):
        current = change[k & 1]
        margins.log_sums[k] = (
            math.log(powers.sums[k][0]) + current * (mean[k] + current * variance[k] / 2)
        )
    for axis in range(2 if separate else 1):
        current = powers.shape[axis]
        if scale >= 0 and not held.free[scale + 2 * axis]:
            margins.log_scale[axis] = held.fixed[scale + 2 * axis]
            distance = powers.centre[axis] - margins.log_scale[axis]
            if held.free[shape + 2 * axis] and current * distance > 3:
                current = 3 / distance
        elif scale >= 0:
            k = EARLIER if pooling == FIRST else axis
            ratio = margins.log_sums[k] - math.log(failures[k] / (2 if pooling == FIRST else 1))
            margins.log_scale[axis] = powers.centre[axis] + ratio / current
        margins.log_shape[axis] = math.log(current)


cdef void choose_unit(
    double* rates, const double* held_rates, int count, int attempt, double shape, Point* point
) noexcept nogil:
    """Finish a start of `count` rates and then a shape, the rates being in the point's unit.

    A held rate is in the user's unit, and so must the others be; `held_rates` has 0 for a free one.
    A second attempt takes the shape at which a held rate agrees with the data, if the
    unit is far enough from the data for the shape to decide that.
    """
    cdef double centre = point.centre, agreeing
    cdef int k
    for k in range(count):
        if held_rates[k] > 0:
            point.centre = 0
            if attempt and rates[k] > 0 and math.fabs(shape * centre) > 2:
                agreeing = math.log(rates[k] / held_rates[k]) / centre
                shape = min(max(agreeing, shape / 99), shape * 9)
    for k in range(count if point.centre != centre else 0):
        rates[k] *= math.exp(-shape * centre)
    point.working[count] = math.log(shape)


cdef double residual_correlation(Sample* sample, Margins* margins) noexcept nogil:
    """The correlation of the two margins' martingale residuals, or 0 where it has none."""
    cdef Vec x, y, weight, xx = Vec(0.0), xy = Vec(0.0), yy = Vec(0.0)
    cdef double x_shape = math.exp(margins.log_shape[0]), y_shape = math.exp(margins.log_shape[1])
    cdef Rows* rows
    cdef Py_ssize_t row
    cdef int group
    for group in range(ENTRIES):
        rows, row = &sample.groups[group], 0
        while row < rows.count:
            x = exp((load(rows.log_x + row) - margins.log_scale[0]) * x_shape)
            y = exp((load(rows.log_y + row) - margins.log_scale[1]) * y_shape)
            x = x - (1.0 if group & X_FAILED else 0.0)
            y = y - (1.0 if group & Y_FAILED else 0.0)
            weight = load(rows.weight + row)
            xx, xy, yy = xx + weight * x * x, xy + weight * x * y, yy + weight * y * y
            row += LANES
    cdef double squares = lane_sum(xx) * lane_sum(yy)
    cdef double correlation = lane_sum(xy) / math.sqrt(squares)
    if sample.groups[ENTRIES].count:
        # A true residual leaves out the hazard before entry, and its square is about a failure.
        # That hazard is alike in both components, and would pass for dependence.
        correlation *= min(1.0, sample.tally.failures[0] * sample.tally.failures[1] / squares)
    return correlation if math.isfinite(correlation) else 0
