"""Sums and integrals of exp(term), in logarithms and with derivatives, so that nothing underflows.

Integrals are adaptive, on Gauss-Lobatto panels. A closed rule is used because the integrands can be
sharply peaked: a peak at a panel's end is then seen from both sides. The error is judged by the
last two Legendre coefficients of the panel. A long tail is mapped onto (0, 1) and takes one panel.
"""

from libc cimport math
from libc.math cimport INFINITY
from libc.string cimport memset

from .numerics cimport (
    LANES, Vec, exp, lane_max, lane_sum, load, log, maximum, minimum, select, store,
)
from .point cimport MAX_PARAMETERS, add_total, packed

cdef enum:
    MAX_PANELS = 128
    CHECKS = 1 + MAX_PARAMETERS

# The log times from `lower` to `upper` are a panel's own variable, unless it has a `stretch`: then
# they are anchor + stretch * log(variable).
cdef struct Piece:
    double lower
    double upper
    double anchor
    double stretch

cdef struct Panel:
    double lower
    double upper
    double cut  # Where to split it.
    Piece* piece
    LogSum integral
    # Of the value and of each second derivative, in units of exp(integral.scale).
    double errors[CHECKS]
    double factor  # That unit, over the largest of all panels.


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


cdef void add_logs(Total* total, Total* term, int order) noexcept nogil:
    """Make `total` log(exp(total) + exp(term)). A negligible part may have infinite derivatives."""
    cdef double gap = term.value - total.value
    cdef double leads[MAX_PARAMETERS]
    cdef int i, j, at = 0
    if total.value == -INFINITY or gap > 700:
        total[0] = term[0]
    if total.value == -INFINITY or math.fabs(gap) > 700:
        return
    cdef double odds = math.exp(-math.fabs(gap)), larger = 1 / (1 + odds)
    cdef double share = larger if gap > 0 else odds * larger
    cdef double rest = odds * larger if gap > 0 else larger
    total.value = max(total.value, term.value) + math.log1p(odds)
    for i in range(order):
        leads[i] = term.gradient[i] - total.gradient[i]
        total.gradient[i] = rest * total.gradient[i] + share * term.gradient[i]
        for j in range(i + 1):
            total.hessian[at] = rest * total.hessian[at] + share * (
                term.hessian[at] + rest * leads[i] * leads[j]
            )
            at += 1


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


cdef inline double apply_rule(const double* rule, const double* values) noexcept nogil:
    cdef Vec total = Vec(0.0)
    cdef int v
    for v in range(NODES // LANES):
        total = total + load(rule + v * LANES) * load(values + v * LANES)
    return lane_sum(total)


cdef inline double error_of(const double* values, double width, double integral) noexcept nogil:
    cdef double roughness = math.fabs(apply_rule(legendre14_rule, values))
    roughness = width * (roughness + math.fabs(apply_rule(legendre15_rule, values)))
    # The rule is exact to twice the degree of those coefficients; the power 1.5 leaves a margin.
    return roughness * math.sqrt(roughness / integral) if integral > 0 else 0


cdef inline double checked_sum(LogSum* integral, int check) noexcept nogil:
    return integral.sums.hessian[packed(check - 1, check - 1)] if check else integral.sums.value


cdef void measure(
    Integrand* integrand, Piece* piece, double lower, double upper, Panel* panel
) noexcept nogil:
    cdef double nodes[NODES]
    cdef double weights[NODES]
    cdef double heights[NODES]
    cdef double log_slopes[NODES]
    cdef double jets[JET_SIZE * NODES]
    cdef double width = upper - lower
    # Just inside the ends, where the integrand may jump.
    cdef Vec least = Vec(math.nextafter(piece.lower if piece.stretch else lower, INFINITY))
    cdef Vec most = Vec(math.nextafter(piece.upper if piece.stretch else upper, -INFINITY))
    cdef Vec at, log_s, zero = Vec(0.0)
    cdef int v, node, i
    for v in range(NODES // LANES):
        node = v * LANES
        at = lower + width * load(lobatto_nodes + node)
        if piece.stretch:
            log_s = log(select(at > 0.0, at, Vec(1e-6 * width)))
            store(log_slopes + node, -log_s)
            at = piece.anchor + piece.stretch * log_s
        store(nodes + node, minimum(most, maximum(least, at)))
        store(weights + node, width * load(lobatto_weights + node))
    integrand.at_nodes(integrand.context, nodes, jets)
    for node in range(NODES if piece.stretch else 0):
        jets[node] += log_slopes[node]
    sum_nodes(jets, weights, NODES, integrand.order, &panel.integral, heights)
    if piece.stretch:
        panel.integral.scale += math.log(math.fabs(piece.stretch))
    panel.lower, panel.upper, panel.piece = lower, upper, piece
    panel.cut = lower + width * share_to_cut(jets)
    panel.errors[0] = error_of(heights, width, panel.integral.sums.value)
    for i in range(integrand.order if integrand.strict else 0):
        for v in range(NODES // LANES):
            node = v * LANES
            at = load(jets + (1 + i) * NODES + node)
            at = at * at + load(jets + (1 + MAX_PARAMETERS + packed(i, i)) * NODES + node)
            store(nodes + node, select(load(heights + node) > 0.0, load(heights + node) * at, zero))
        panel.errors[1 + i] = error_of(nodes, width, checked_sum(&panel.integral, 1 + i))


cdef void split(Integrand* integrand, Panel* panel, double cut, Panel* upper_part) noexcept nogil:
    measure(integrand, panel.piece, cut, panel.upper, upper_part)
    measure(integrand, panel.piece, panel.lower, cut, panel)


cdef int first_panels(
    Integrand* integrand, double lower, double upper, Piece* pieces, Panel* panels
) noexcept nogil:
    """Cut where a Weibull density's parts are each smooth enough for one panel."""
    cdef double spread = integrand.spread, bulk = integrand.bulk, base = max(lower, bulk)
    cdef double stretch = integrand.stretch if integrand.stretch > 0 else 6 * spread
    cdef double start = min(upper, bulk) - 3 * spread
    cdef double cuts[3]
    cdef int count = 0, k
    cuts[0], cuts[1], cuts[2] = bulk + 0.3 * spread, base + 2.3 * spread, base + 4 * spread
    pieces[1].stretch = 0
    if lower < start - 3 * spread:
        pieces[0] = Piece(lower, start, start, stretch)
        measure(integrand, &pieces[0], math.exp((lower - start) / stretch), 1, &panels[0])
        lower, count = start, 1
        # Most of a lower tail's mass is next to its end.
        cuts[0] = min(cuts[0], upper - spread)
    for k in range(3 if upper == INFINITY else 1):
        if lower + spread < cuts[k] < upper - 0.5 * spread:
            measure(integrand, &pieces[1], lower, cuts[k], &panels[count])
            lower, count = cuts[k], count + 1
    if upper == INFINITY:
        pieces[2] = Piece(lower, upper, lower, -stretch)
        measure(integrand, &pieces[2], 0, 1, &panels[count])
    else:
        measure(integrand, &pieces[1], lower, upper, &panels[count])
    return count + 1


cdef int worst_panel(Integrand* integrand, Panel* panels, int count, double top) noexcept nogil:
    """The one to split, or -1 if all are within the tolerance."""
    # A logarithm as large as `top` has no more digits. But the peak must be found at any size.
    cdef double worst_share = integrand.tolerance + min(1e-15 * math.fabs(top), 1e-3), whole, error
    cdef int worst = -1, check, k
    for check in range(1 + (integrand.order if integrand.strict else 0)):
        whole = 0
        for k in range(count):
            if panels[k].factor > 0:
                whole += panels[k].factor * checked_sum(&panels[k].integral, check)
        for k in range(count):
            error = panels[k].factor * panels[k].errors[check]
            if error > worst_share * whole:
                worst, worst_share = k, error / whole
    return worst


cdef void add_integral(
    LogSum* total, Integrand* integrand, double lower, double upper, double log_factor
) noexcept nogil:
    """Add exp(log_factor) times the integral. The ends may be LOG_ZERO and INFINITY."""
    cdef Panel panels[MAX_PANELS]
    cdef Piece pieces[3]
    cdef Piece* piece
    cdef double top = -INFINITY, previous, cut
    cdef int count, worst = -1, k
    if not lower < upper:
        return
    count = first_panels(integrand, lower, upper, pieces, panels)
    for k in range(count if lower < integrand.edge < upper else 0):
        piece, cut = panels[k].piece, integrand.edge
        cut = math.exp((cut - piece.anchor) / piece.stretch) if piece.stretch else cut
        if panels[k].lower < cut < panels[k].upper:
            split(integrand, &panels[k], cut, &panels[count])
            count += 1
    while count < MAX_PANELS:
        previous, top = top, -INFINITY
        for k in range(count):
            top = max(panels[k].integral.scale, top)
        for k in range(count):
            if top != previous or k == worst or k == count - 1:
                panels[k].factor = 1 if count == 1 else math.exp(panels[k].integral.scale - top)
        worst = worst_panel(integrand, panels, count, top) if top > -INFINITY else -1
        if worst < 0 or not panels[worst].lower < panels[worst].cut < panels[worst].upper:
            break
        split(integrand, &panels[worst], panels[worst].cut, &panels[count])
        count += 1
    for k in range(count):
        panels[k].integral.scale += log_factor
        merge(total, &panels[k].integral)
