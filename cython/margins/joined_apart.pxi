# The likelihood of independent components is the sum of their margins' own. A failure then needs no
# cumulative hazard, which is most of the cost of a row.


cdef inline void add_margin(
    Margin* margin, int axis, bint failed, Part* part, Vec* sums
) noexcept nogil:
    cdef Side side
    cdef Curve* curve
    cdef Jet z, term
    cdef int vectors = vectors_of(part.task.count), v
    lay_side(&side, axis, part)
    for v in range(vectors):
        side.curves[v].value = side.shape[v] * side.log_ratio[v]
    if failed:
        margin.log_densities(side.curves, vectors)
    else:
        margin.log_hazards(side.curves, vectors)
    for v in range(vectors):
        curve, z = &side.curves[v], z_of(&side, axis, v)
        if failed:
            term = log_jacobian(curve, z, axis, True)
            term = with_value(term, curve.log_slope + side.log_shape[v])
            accumulate(sums, load(part.weight + v * LANES), term)
        else:
            accumulate(sums, load(part.weight + v * LANES), -exp(along(curve, z)))


cdef void sum_apart(Family* family, Sample* sample, Point* point, Total* total) noexcept nogil:
    cdef Margin** margins = (<Joined*>family).margins
    cdef Vec sums[JET_SIZE]
    cdef Part part
    cdef Rows* rows
    cdef Py_ssize_t done
    cdef int pattern
    part.first, part.task.points = 0, point
    part.task.which = NULL
    clear_sums(sums)
    for pattern in range(BOTH_FAILED + 1):
        rows, done = &sample.groups[pattern], 0
        while done < rows.count:
            part.task.count = min(rows.count - done, <Py_ssize_t>BLOCK_ROWS)
            part.task.log_x, part.task.log_y = rows.log_x + done, rows.log_y + done
            part.weight = rows.weight + done
            add_margin(margins[0], 0, pattern & X_FAILED, &part, sums)
            add_margin(margins[1], 1, pattern & Y_FAILED, &part, sums)
            done += part.task.count
    add_lanes(sums, total)
