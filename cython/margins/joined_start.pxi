# Starts of a search for joined.pyx, from the copula's own on Weibull margins.

cdef double steepen(Tally* tally, int axis, double* shape, double* log_scale) noexcept nogil:
    """After late entry the data shows the hazard, and hardly how much of it came before. Keep the
    hazard among the failures, but bring the cumulative hazard down to where margins still agree.
    Returns the logarithm of that, plus 1."""
    cdef double pivot = tally.origin[axis] + tally.log_sum[axis] / tally.failures[axis]
    cdef double z = shape[0] * (pivot - log_scale[0]), lowered = min(z, 0.5)
    shape[0] *= math.exp(z - lowered)
    log_scale[0] = pivot - lowered / shape[0]
    return lowered + 1


cdef bint start(
    Family* family, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
    """Each margin is laid through two points of the Weibull fit, either side of most failures."""
    cdef Joined* joined = <Joined*>family
    cdef Constraints looser = held[0]
    cdef Curve ends[2]
    cdef double* own
    cdef double weibull_shape, shape, late, z
    cdef bint entered_late = sample.groups[ENTRIES].count > 0
    cdef int axis
    # At a held shape, one late time would drag a Weibull scale far from a heavier tail's.
    for axis in range(2):
        if not joined.margins[axis].is_log_hazard:
            looser.free[2 * axis] |= held.free[2 * axis + 1]
    if not joined.copula.start(joined.copula, sample, &looser, attempt, point):
        return False
    for axis in range(2):
        if joined.margins[axis].is_log_hazard:
            continue
        own = &point.working[2 * axis]
        weibull_shape = math.exp(own[0])
        late = max(-30.0, min(weibull_shape * (sample.tally.latest[axis] - own[1]), 0.8))
        if entered_late and held.free[2 * axis] and sample.tally.failures[axis] > 0:
            late = steepen(&sample.tally, axis, &weibull_shape, &own[1])
        ends[0].value, ends[1].value = Vec(late - 2), Vec(late)
        joined.margins[axis].scores(ends, 2)
        shape = weibull_shape * lane_max(ends[1].value - ends[0].value) / 2
        shape = shape if held.free[2 * axis] else math.exp(held.fixed[2 * axis])
        z = lane_max(ends[0].value + ends[1].value) / 2
        own[0], own[1] = math.log(shape), own[1] + (late - 1) / weibull_shape - z / shape
    return True
