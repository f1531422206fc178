"""One time of the pair: its reliability, hazard, quantiles and mean, with their derivatives.

All follow from L, the log odds of survival. A later time is the same to a law as smaller scales
or greater rates, so the derivatives of L in log time come from those in the parameters. They give
the hazard without a difference of large logarithms, and a quantile's derivatives by the implicit
function theorem. A conditional life has values alone, but for the odds of a unit in service.
"""

from libc cimport math
from libc.math cimport INFINITY, NAN, fabs
from libc.string cimport memset

from .codes cimport (
    BOTH_FAILED, LOG_RATE, LOG_SCALE, LOG_SHAPE, NONE_FAILED, PARALLEL, PLAIN_RATE, SERIES,
    X_FAILED, X_LIFE, Y_GIVEN_X, Y_LIFE,
)
from .family cimport Constant
from .numerics cimport LANES, Vec, load, log, select, softplus, store
from .point cimport JET_SIZE, LOG_ZERO, MAX_PARAMETERS, Coordinate, packed, padded
from .quadrature cimport (
    NODES, Integrand, LogSum, add_integral, add_term, clear, integrand_of, read_node, take_log,
    write_node,
)
from .remaining cimport log_remaining, log_remaining_density
from .tails cimport log_odds_given_x, negate, odds_to_chance, quadrant
from .terms cimport given_x, law_of_node, terms_at

cdef enum:
    MAX_ITERATIONS = 200

# The search for one quantile.
cdef struct Bracket:
    double target  # The log cumulative hazard.
    double lower
    double upper
    double at
    double slope
    double last_at
    double last_miss
    bint searching


cdef inline bint is_conditional(Lifetime* life) noexcept nogil:
    return life.life == Y_GIVEN_X or life.units != NULL


cdef void log_odds(Lifetime* life, const double* log_t, int count, double* jets) noexcept nogil:
    cdef double zeros[NODES]
    cdef int node
    for node in range(NODES):
        zeros[node] = LOG_ZERO
    if life.units != NULL:
        log_remaining(life.law, life.units, log_t, count, True, jets)
    elif life.life == Y_GIVEN_X:
        log_odds_given_x(life.law, life.log_given, log_t, count, jets)
    elif life.life == PARALLEL:
        quadrant(life.law, True, True, log_t, log_t, count, jets)
        negate(life.law.order, count, jets)
    elif life.life == X_LIFE:
        quadrant(life.law, False, True, log_t, zeros, count, jets)
    elif life.life == Y_LIFE:
        quadrant(life.law, False, True, zeros, log_t, count, jets)
    else:
        quadrant(life.law, False, True, log_t, log_t, count, jets)


cdef void extent(Lifetime* life, int node, double* bulk, double* spread) noexcept nogil:
    """Roughly, as in Family."""
    cdef Law law = law_of_node(life.law, node)
    cdef double other_bulk, other_spread
    law.family.extent(law.point, life.life in (Y_LIFE, Y_GIVEN_X), bulk, spread)
    if life.life in (SERIES, PARALLEL):
        law.family.extent(law.point, 1, &other_bulk, &other_spread)
        if (other_bulk < bulk[0]) == (life.life == SERIES):
            bulk[0], spread[0] = other_bulk, other_spread


cdef double in_time(Law* law, Total* jet, Total* slope) noexcept nogil:
    """The value and gradient of the derivative of `jet` in log time; returns its own derivative."""
    cdef Coordinate* coordinates = law.family.coordinates
    cdef double speeds[MAX_PARAMETERS]
    cdef double bend = 0
    cdef int size = law.family.size, shape = 0, k, j
    memset(slope, 0, sizeof(Total))
    for k in range(size):
        shape = k if coordinates[k].kind == LOG_SHAPE else shape
    for k in range(size):
        speeds[k] = -1 if coordinates[k].kind == LOG_SCALE else 0
        if coordinates[k].kind == PLAIN_RATE:
            speeds[k] = law.point.exp[shape] * law.point.working[k]
            slope.gradient[k] += law.point.exp[shape] * jet.gradient[k]
        elif coordinates[k].kind == LOG_RATE:
            speeds[k] = law.point.exp[shape]
        if speeds[k] == 0:
            continue
        slope.value += speeds[k] * jet.gradient[k]
        if coordinates[k].kind != LOG_SCALE:
            slope.gradient[shape] += speeds[k] * jet.gradient[k]
        for j in range(size):
            slope.gradient[j] += speeds[k] * jet.hessian[packed(k, j)]
    for k in range(size):
        bend += speeds[k] * slope.gradient[k] if speeds[k] else 0
    return bend


cdef void conditional_hazard(
    Lifetime* life, const double* log_t, int count, double* values
) noexcept nogil:
    """The density over the reliability. Far out that cancels, and the hazard is the slope of the
    reliability's logarithm by differences, on the side away from the failure of X."""
    cdef double log_sf[3][NODES]
    cdef double times[NODES]
    cdef double steps[NODES]
    cdef double bulk, spread, slope
    cdef bint far = False
    cdef int node, k
    log_density(life, log_t, count, values)
    for k in range(3):
        for node in range(padded(count)):
            if k == 0:
                extent(life, min(node, count - 1), &bulk, &spread)
                steps[node] = (log_t[node] + 1e-5 * spread) - log_t[node]
                steps[node] *= -1 if 0 < life.log_given[node] - log_t[node] < 3 * steps[node] else 1
            times[node] = log_t[node] + k * steps[node]
        log_odds(life, times, count, log_sf[k])
        odds_to_chance(0, count, log_sf[k])
        for node in range(count):
            far |= log_sf[0][node] < -1e5
        if not far:
            break
    for node in range(count):
        values[node] -= log_sf[0][node]
        if log_sf[0][node] < -1e5:
            slope = (3 * log_sf[0][node] - 4 * log_sf[1][node] + log_sf[2][node]) / steps[node]
            values[node] = math.log(slope / 2) - log_t[node]


cdef void hazard_and_odds(
    Lifetime* life, const double* log_t, int count, bint hessian, double* jets, double* odds
) noexcept nogil:
    """t h = -F dL/dlog t. Only its Hessian, a third derivative of L, is by differences."""
    cdef Law law = life.law[0], own
    cdef Lifetime full = Lifetime(&law, life.life, NULL, NULL)
    cdef double around[2][JET_SIZE * NODES]
    cdef double times[2][NODES]
    cdef Total at, slope, result
    cdef double bulk, spread, small, failed, alive, rise
    cdef int order = life.law.order, node, side, i, j, k
    law.order = law.family.size
    log_odds(&full, log_t, count, odds)
    for side in range(2 if hessian else 0):
        for node in range(padded(count)):
            extent(life, min(node, count - 1), &bulk, &spread)
            times[side][node] = log_t[node] + (1e-4 if side else -1e-4) * spread
        log_odds(&full, times[side], count, around[side])
    memset(&result, 0, sizeof(Total))
    for node in range(count):
        own = law_of_node(&law, node)
        read_node(odds, node, law.order, &at)
        in_time(&own, &at, &slope)
        small = math.exp(-fabs(at.value))
        result.value = math.log(-slope.value / (1 + small)) - max(at.value, 0.0) - log_t[node]
        if at.value == INFINITY:
            result.value = -INFINITY
        failed = (small if at.value > 0 else 1) / (1 + small)
        alive = (1 if at.value > 0 else small) / (1 + small)
        for i in range(order):
            slope.gradient[i] /= slope.value
            result.gradient[i] = slope.gradient[i] - alive * at.gradient[i]
            for j in range(i + 1 if hessian else 0):
                k = (1 + MAX_PARAMETERS + packed(i, j)) * NODES + node
                rise = (around[1][k] - around[0][k]) / (times[1][node] - times[0][node])
                result.hessian[packed(i, j)] = (
                    rise / slope.value - slope.gradient[i] * slope.gradient[j]
                    - alive * (odds[k] + failed * at.gradient[i] * at.gradient[j])
                )
        write_node(jets, node, order, &result)


cdef void log_hazard(
    Lifetime* life, const double* log_t, int count, bint hessian, double* jets
) noexcept nogil:
    cdef double odds[JET_SIZE * NODES]
    if is_conditional(life):
        conditional_hazard(life, log_t, count, jets)
    else:
        hazard_and_odds(life, log_t, count, hessian, jets, odds)


cdef void log_density(Lifetime* life, const double* log_t, int count, double* jets) noexcept nogil:
    """Values alone. Exactly at an atom, it is the atom's probability."""
    cdef Law given = given_x(life.law)
    cdef double other[JET_SIZE * NODES]
    cdef double zeros[NODES]
    cdef int node
    if life.units != NULL:
        log_remaining_density(life.law, life.units, log_t, count, jets)
        return
    if life.life != Y_GIVEN_X:
        hazard_and_odds(life, log_t, count, False, jets, other)
        odds_to_chance(0, count, other)
        for node in range(count):
            jets[node] = jets[node] + other[node] if other[node] > -1e150 else other[node]
        return
    for node in range(NODES):
        zeros[node] = LOG_ZERO
    terms_at(&given, BOTH_FAILED, life.log_given, log_t, count, jets)
    terms_at(&given, X_FAILED, life.log_given, zeros, count, other)
    for node in range(count):
        jets[node] -= other[node]
        if not (given.family.joint_failures and log_t[node] == life.log_given[node]):
            jets[node] -= log_t[node]


cdef void secant_step(Bracket* b, double miss, int iteration) noexcept nogil:
    """On Weibull paper, where the law is nearly a line; by halves where that leaves the bracket."""
    cdef double reach = math.ldexp(1, iteration + 1), slope, guess
    if miss != miss:
        b.at, b.searching = NAN, False
        return
    if miss < 0:
        b.lower = b.at
    else:
        b.upper = b.at
    if iteration:
        slope = (miss - b.last_miss) / (b.at - b.last_at)
        b.slope = slope if 0 < slope < INFINITY else b.slope / 4
    guess = b.at + max(-reach, min(-miss / b.slope, reach))
    cdef bint trusted = b.lower <= guess <= b.upper and (iteration < 16 or iteration % 3 > 0)
    # The secant's next miss is about the product of the last two.
    b.searching = not (trusted and fabs(miss) * max(fabs(b.last_miss), 1e-5) < 1e-13)
    b.last_at, b.last_miss = b.at, miss if iteration else 1
    b.at = guess if trusted else (b.lower + b.upper) / 2
    b.searching &= b.upper - b.lower > 1e-15 * (1 + fabs(b.at))


cdef void find_quantiles(
    Lifetime* life, const double* shares, int count, double* log_t
) noexcept nogil:
    cdef Law values = life.law[0]
    cdef Lifetime plain = Lifetime(&values, life.life, life.log_given, life.units)
    cdef Bracket brackets[NODES]
    cdef double odds[NODES]
    cdef double bulk, spread, target
    cdef bint searching = True
    cdef Bracket* b
    cdef Vec at
    cdef int node, v, iteration = 0
    values.order = 0
    for node in range(count):
        extent(life, node, &bulk, &spread)
        target = math.log(-math.log1p(-shares[node]))
        if life.units != NULL and not life.units.working[node]:
            target = -INFINITY
        # Two early failures are about as rare as the square of one.
        spread *= 0.6 if life.life == PARALLEL else 1
        bulk = max(-745.0, min(bulk + spread * target, 709.0)) if math.isfinite(target) else target
        brackets[node] = Bracket(target, -746, 709.7, bulk, 1 / spread, 0, 1, math.isfinite(target))
    while searching and iteration < MAX_ITERATIONS:
        for node in range(padded(count)):
            b = &brackets[node]
            log_t[node] = b.at if node < count and b.searching else LOG_ZERO
        log_odds(&plain, log_t, count, odds)
        for v in range((count + LANES - 1) // LANES):
            at = load(odds + v * LANES)
            store(odds + v * LANES, select(at > 40.0, -at, log(softplus(-at))))
        searching = False
        for node in range(count):
            b = &brackets[node]
            if b.searching:
                secant_step(b, odds[node] - b.target, iteration)
            searching |= b.searching
        iteration += 1
    for node in range(padded(count)):
        bulk = brackets[min(node, count - 1)].at
        log_t[node] = INFINITY if bulk > 709.5 else bulk


cdef void log_quantile(
    Lifetime* life, const double* shares, int count, double* jets
) noexcept nogil:
    cdef double log_t[NODES]
    cdef double bend
    cdef Total odds, slope, root
    cdef Law own
    cdef int order = life.law.order, node, i, j
    find_quantiles(life, shares, count, log_t)
    if order:
        log_odds(life, log_t, count, jets)
    memset(&root, 0, sizeof(Total))
    for node in range(count):
        if order:
            own = law_of_node(life.law, node)
            read_node(jets, node, order, &odds)
            bend = in_time(&own, &odds, &slope)
        root.value = log_t[node]
        for i in range(order):
            root.gradient[i] = -odds.gradient[i] / slope.value
            for j in range(i + 1):
                root.hessian[packed(i, j)] = -(
                    odds.hessian[packed(i, j)] + slope.gradient[i] * root.gradient[j]
                    + (slope.gradient[j] + bend * root.gradient[j]) * root.gradient[i]
                ) / slope.value
        write_node(jets, node, order, &root)


cdef void area_under_reliability(
    const void* context, const double* nodes, double* jets
) noexcept nogil:
    """Of log time. Near 1 the reliability needs no relative accuracy here."""
    cdef Lifetime* life = <Lifetime*>context
    cdef int node
    if life.units != NULL:
        log_remaining(life.law, life.units, nodes, NODES, False, jets)
    elif life.life == SERIES:
        terms_at(life.law, NONE_FAILED, nodes, nodes, NODES, jets)
    else:
        log_odds(life, nodes, NODES, jets)
        odds_to_chance(life.law.order, NODES, jets)
    for node in range(NODES):
        jets[node] += nodes[node]


cdef double tail_index(Lifetime* life) noexcept nogil:
    """The power of time at which the reliability falls, read where no lesser term counts."""
    cdef Law values = life.law[0]
    cdef Lifetime plain = Lifetime(&values, life.life, life.log_given, life.units)
    cdef double far[NODES]
    cdef double odds[NODES]
    cdef int node
    values.order = 0
    for node in range(NODES):
        far[node] = 1e30
    log_odds(&plain, far, 1 if life.units == NULL else <int>NODES, odds)
    return -odds[0] / far[0]


cdef void diverge(Total* mean) noexcept nogil:
    """With no derivatives, so that it does not pass for a certain answer."""
    cdef int k
    for k in range(JET_SIZE):
        (<double*>mean)[k] = NAN if k else INFINITY


cdef void log_mean(Lifetime* life, Total* mean) noexcept nogil:
    """At one point. A conditional life needs its given time at every node."""
    cdef Law* law = life.law
    cdef Integrand integrand = integrand_of(area_under_reliability, life, law.order)
    cdef Lifetime part
    cdef LogSum total
    cdef double median[NODES]
    cdef double kink = LOG_ZERO, decay = INFINITY
    cdef int k
    clear(&total)
    if life.life == PARALLEL and life.units == NULL:  # max(X, Y) = X + Y - min(X, Y).
        for k in range(X_LIFE, SERIES + 1):
            part = Lifetime(law, <Life>k, NULL, NULL)
            log_mean(&part, mean)
            if mean.value == INFINITY:
                return
            add_term(&total, -1 if k == SERIES else 1, mean, law.order)
        take_log(&total, law.order, mean)
        return
    if not is_conditional(life):
        if law.family.closed_form(law.family, <Constant><int>life.life, law.point, mean):
            if mean.value == INFINITY and law.family.power_tails:
                diverge(mean)
            return
    if law.family.power_tails:
        decay = tail_index(life) - 1
        if decay < 1e-12:
            diverge(mean)
            return
    extent(life, 0, &integrand.bulk, &integrand.spread)
    if is_conditional(life):
        for k in range(NODES):
            median[k], kink = 0.5, life.log_given[0]
        find_quantiles(life, median, 1 if life.units == NULL else <int>NODES, median)
        integrand.bulk = mean.value = median[0]
        if not math.isfinite(integrand.bulk):
            return
    # Towards 0 the integrand is t, which a whole stretch makes a polynomial.
    integrand.stretch = math.ceil(6 * integrand.spread)
    kink = integrand.bulk if law.family.power_tails else kink
    add_integral(&total, &integrand, LOG_ZERO, kink, 0)
    integrand.stretch = max(integrand.stretch, 6 / decay)
    add_integral(&total, &integrand, kink, INFINITY, 0)
    take_log(&total, law.order, mean)
