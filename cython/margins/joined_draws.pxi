# Samples for joined.pyx: the copula draws on its own margins, and these become the wanted ones.

cdef void to_times(Joined* joined, int axis, Draws* draws) noexcept nogil:
    """From the copula's own times at shapes and scales of 1, in place."""
    cdef Margin* margin = joined.margins[axis]
    cdef double* times = draws.y if axis else draws.x
    cdef double z[DRAWS]
    cdef Curve curves[BLOCK_VECTORS]
    cdef Point* point = draws.points
    cdef int first = 0, vectors, row, v
    for row in range(DRAWS):
        z[row] = times[row] if row < draws.count else 1
    while first < draws.count:
        vectors = min(vectors_of(draws.count - first), <int>BLOCK_VECTORS)
        for v in range(vectors):
            curves[v] = straight(log(load(z + first + v * LANES)))
        if margin != joined.native or joined.family.reflected:
            joined.native.log_hazards(curves, vectors)
            reflect(curves, vectors if joined.family.reflected else 0)
            margin.scores(curves, vectors)
        for v in range(vectors):
            store(z + first + v * LANES, curves[v].value)
        first += vectors * LANES
    for row in range(draws.count):
        point = point if draws.which == NULL else draws.points + draws.which[row]
        z[row] = point.centre + point.working[2 * axis + 1] + z[row] / point.exp[2 * axis]
    for v in range(vectors_of(draws.count)):
        store(z + v * LANES, exp(load(z + v * LANES)))
    for row in range(draws.count):
        times[row] = z[row]


cdef void draw(Family* family, Draws* draws) noexcept nogil:
    cdef Joined* joined = <Joined*>family
    cdef Point points[DRAWS]
    cdef Py_ssize_t which[DRAWS]
    cdef Draws part = draws[0], standard
    cdef Py_ssize_t done = 0, row
    standardise(&points[0], draws.points)
    while done < draws.count:
        part.first, part.x, part.y = draws.first + done, draws.x + done, draws.y + done
        part.count = min(draws.count - done, DRAWS - part.first % DRAWS)
        standard = part
        standard.points = &points[0]
        if draws.which != NULL:
            part.which, standard.which = draws.which + done, &which[0]
            for row in range(part.count):
                which[row] = row
                standardise(&points[row], draws.points + part.which[row])
        joined.copula.draw(joined.copula, &standard)
        to_times(joined, 0, &part)
        to_times(joined, 1, &part)
        done += part.count
