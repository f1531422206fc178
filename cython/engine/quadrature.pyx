"""Sums and integrals of exp(term), in logarithms and with derivatives, so that nothing underflows.

Integrals are adaptive, on Gauss-Lobatto panels. A closed rule is used because the integrands can be
sharply peaked: a peak at a panel's end is then seen from both sides. The error is judged by the
last two Legendre coefficients of the panel.
"""

from libc cimport math
from libc.math cimport INFINITY
from libc.string cimport memset

from .numerics cimport LANES, Vec, exp, lane_max, lane_sum, load, maximum, select, store
from .point cimport JET_SIZE, MAX_PARAMETERS, add_total, packed

cdef enum:
    MAX_PANELS = 96

cdef struct Panel:
    double lower
    double upper
    LogSum integral
    double error  # In units of exp(integral.scale), as is the integrand at the lower end.
    double at_lower
    double cut  # Where to split it.


cdef void clear(LogSum* total) noexcept nogil:
    memset(total, 0, sizeof(LogSum))
    total.scale = -INFINITY


cdef void merge(LogSum* total, LogSum* part) noexcept nogil:
    """A part too small to count is left out: its derivatives may have overflowed."""
    cdef LogSum old
    if part.scale == -INFINITY or part.scale < total.scale - 700:
        return
    if total.scale == -INFINITY or total.scale < part.scale - 700:
        total[0] = part[0]
    elif part.scale <= total.scale:
        add_total(&total.sums, math.exp(part.scale - total.scale), &part.sums)
    else:
        old, total[0] = total[0], part[0]
        add_total(&total.sums, math.exp(old.scale - part.scale), &old.sums)


cdef void add_term(LogSum* total, double weight, Total* term, int order) noexcept nogil:
    """Add weight * exp(term)."""
    cdef LogSum part
    cdef int i, j
    clear(&part)
    part.scale, part.sums.value = term.value, weight
    for i in range(order):
        part.sums.gradient[i] = weight * term.gradient[i]
        for j in range(i + 1):
            part.sums.hessian[packed(i, j)] = weight * (
                term.hessian[packed(i, j)] + term.gradient[i] * term.gradient[j]
            )
    merge(total, &part)


cdef void take_log(LogSum* total, int order, Total* result) noexcept nogil:
    cdef double inverse = 1 / total.sums.value
    cdef int i, j
    memset(result, 0, sizeof(Total))
    result.value = total.scale + math.log(total.sums.value)
    for i in range(order):
        result.gradient[i] = total.sums.gradient[i] * inverse
        for j in range(i + 1):
            result.hessian[packed(i, j)] = (
                total.sums.hessian[packed(i, j)] * inverse - result.gradient[i] * result.gradient[j]
            )


cdef void sum_nodes(
    const double* jets, const double* weights, int count, int order, LogSum* part, double* heights
) noexcept nogil:
    """`heights` receives the terms over the largest of them."""
    cdef Vec top = Vec(-INFINITY), zero = Vec(0.0), total = zero, bend, slope
    cdef Vec masses[NODES]
    cdef int vectors = (count + LANES - 1) // LANES, v, i, j
    cdef const double* row
    cdef const double* other
    cdef const double* second
    clear(part)
    for v in range(vectors):
        top = maximum(top, load(jets + v * LANES))
    part.scale = lane_max(top)
    if part.scale == -INFINITY:
        memset(heights, 0, NODES * sizeof(double))
        return
    for v in range(vectors):
        store(heights + v * LANES, exp(load(jets + v * LANES) - part.scale))
        masses[v] = load(heights + v * LANES) * load(weights + v * LANES)
        total = total + masses[v]
    part.sums.value = lane_sum(total)
    # A node without mass may have infinite derivatives.
    for i in range(order):
        row, total = jets + (1 + i) * NODES, zero
        for v in range(vectors):
            total = total + select(masses[v] == zero, zero, masses[v] * load(row + v * LANES))
        part.sums.gradient[i] = lane_sum(total)
        for j in range(i + 1):
            other, total = jets + (1 + j) * NODES, zero
            second = jets + (1 + MAX_PARAMETERS + packed(i, j)) * NODES
            for v in range(vectors):
                slope = load(row + v * LANES)
                bend = load(second + v * LANES) + slope * load(other + v * LANES)
                total = total + select(masses[v] == zero, zero, masses[v] * bend)
            part.sums.hessian[packed(i, j)] = lane_sum(total)


cdef void add_nodes(
    LogSum* total, const double* jets, const double* weights, int count, int order
) noexcept nogil:
    """Add up to NODES weighted terms; those that fill the last vector have weight 0."""
    cdef LogSum part
    cdef double heights[NODES]
    sum_nodes(jets, weights, count, order, &part, heights)
    merge(total, &part)


cdef double share_to_cut(const double* logs) noexcept nogil:
    """A half, or less next to an end from which the integrand falls too steeply for the nodes."""
    cdef int last = NODES - 1
    cdef double fall = logs[0] - logs[1] if logs[0] > logs[last] else logs[last] - logs[last - 1]
    cdef double share = 14 * lobatto_nodes[1] / fall if 1 < fall < INFINITY else 0.5
    # Never less than this, for the fall may be far gentler at the very end.
    share = max(share, 1e-4)
    return share if logs[0] > logs[last] else 1 - share


cdef void measure(
    Integrand* integrand, double lower, double upper, Panel* panel
) noexcept nogil:
    cdef double nodes[NODES]
    cdef double weights[NODES]
    cdef double heights[NODES]
    cdef double jets[JET_SIZE * NODES]
    cdef double width = upper - lower, even = 0, odd = 0, mass, roughness
    cdef int node
    for node in range(NODES):
        nodes[node] = lower + width * lobatto_nodes[node]
        weights[node] = width * lobatto_weights[node]
    # Just inside the ends, where the integrand may jump.
    nodes[0], nodes[NODES - 1] = math.nextafter(lower, upper), math.nextafter(upper, lower)
    integrand.at_nodes(integrand.context, nodes, jets)
    sum_nodes(jets, weights, NODES, integrand.order, &panel.integral, heights)
    for node in range(NODES):
        even += legendre14_rule[node] * heights[node]
        odd += legendre15_rule[node] * heights[node]
    mass = panel.integral.sums.value
    roughness = width * (math.fabs(even) + math.fabs(odd))
    panel.lower, panel.upper, panel.at_lower = lower, upper, heights[0]
    panel.cut = lower + width * share_to_cut(jets)
    # The rule is exact to twice the degree of those coefficients; the power 1.5 leaves a margin.
    panel.error = roughness * math.sqrt(roughness / mass) if mass > 0 else 0


cdef void add_integral(
    LogSum* total, Integrand* integrand, double lower, double upper, double log_factor
) noexcept nogil:
    """Add exp(log_factor) times the integral. `lower` may be as low as LOG_ZERO."""
    cdef Panel panels[MAX_PANELS]
    cdef double reach = 6 * integrand.spread, top, mass, worst_error, factor, remainder, middle
    cdef double bottom = max(lower, min(upper, integrand.bulk) - reach)
    cdef int count = 1, lowest = 0, worst, k
    if not lower < upper:
        return
    if bottom < integrand.bulk - integrand.spread and integrand.bulk < upper - reach:
        measure(integrand, bottom, integrand.bulk, &panels[0])
        measure(integrand, integrand.bulk, upper, &panels[1])
        count = 2
    else:
        measure(integrand, bottom, upper, &panels[0])

    while count < MAX_PANELS:
        top, mass, worst, worst_error, remainder = -INFINITY, 0, 0, 0, 0
        for k in range(count):
            top = max(panels[k].integral.scale, top)
        for k in range(count):
            factor = 1 if count == 1 else math.exp(panels[k].integral.scale - top)
            mass += factor * panels[k].integral.sums.value
            if factor * panels[k].error > worst_error:
                worst, worst_error = k, factor * panels[k].error
            if k == lowest and bottom > lower:
                remainder = factor * panels[k].at_lower * integrand.spread
        # A logarithm as large as `top` cannot be known any better than this.
        if not max(worst_error, 1000 * remainder) > mass * (1e-11 + 1e-15 * math.fabs(top)):
            break
        if 1000 * remainder > worst_error:
            reach *= 1.7
            measure(integrand, max(lower, bottom - reach), bottom, &panels[count])
            lowest, bottom = count, panels[count].lower
        else:
            middle = panels[worst].cut
            if not panels[worst].lower < middle < panels[worst].upper:
                break
            measure(integrand, middle, panels[worst].upper, &panels[count])
            measure(integrand, panels[worst].lower, middle, &panels[worst])
        count += 1
    for k in range(count):
        panels[k].integral.scale += log_factor
        merge(total, &panels[k].integral)
