"""The constrained maximum at an end of a profile interval, for any quantity and any size.

The end is the greatest height, the quantity or its negative, in the region where the log-likelihood
is within root^2 / 2 of its top. Each step is Newton's on the Lagrangian, in two parts: a tangent
that keeps the height, and a normal as long as takes the likelihood's quadratic to the region's
level (after Venzon and Moolgavkar). Neither depends on the quantity's scale. A step is accepted if
it gains height without going far outside, or comes well back towards the region.

The caller evaluates both jets at `trial_of(search)` and calls `take_step`, until it is finished. So
the quantity may come from a kernel, or from Python for many searches at once.
"""

from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, sqrt
from libc.string cimport memcpy

from .box cimport longest_share, move, presses_outwards
from .cholesky cimport (
    Factors, choose_moving, factorise, factorise_damped, factors_in, factors_space, is_finite,
    solve,
)
from .codes cimport LOG_SHAPE
from .point cimport Coordinate, packed

cdef enum:
    MAX_STEPS = 600

cdef struct Step:
    Search* search
    Box* box
    double* at
    double* loglik
    double* height
    double* slope  # The height's gradient, over its unit.
    double* tangent
    double* normal  # For one unit of height.
    double* change
    double* lagrangian
    bint* stopped
    bint* locked  # Not to be released again.
    Factors factors
    double multiplier  # For one unit of height.
    double rise  # In those units.
    double kept  # The share of a fall that the coordinates' reach has left.
    double decrement  # Twice what the tangent gains.
    bint damped


cdef Py_ssize_t step_space(int size) noexcept nogil:
    return 6 * size + 2 * jet_length(size) + factors_space(size)


cdef Step step_in(Search* search, Box* box, double* space) noexcept nogil:
    cdef int size = box.size
    cdef double* lagrangian = space + 6 * size
    return Step(
        search, box, best_of(search, size), loglik_of(search, size), height_of(search, size), space,
        space + size, space + 2 * size, space + 3 * size, lagrangian, <bint*>(space + 4 * size),
        <bint*>(space + 5 * size), factors_in(lagrangian + jet_length(size), size), 0, 0, 1, 0,
        False,
    )


cdef inline double dot(const double* a, const double* b, int size) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(size):
        total += a[k] * b[k]
    return total


cdef double bend(const double* jet, const double* a, const double* b, int size) noexcept nogil:
    """The jet's Hessian between two directions."""
    cdef const double* row = jet + 1 + size
    cdef double total = 0
    cdef int i, j
    for i in range(size):
        for j in range(i):
            total += row[j] * (a[i] * b[j] + a[j] * b[i])
        total += row[i] * a[i] * b[i]
        row += i + 1
    return total


cdef void begin_leg(Search* search) noexcept nogil:
    """From the trial."""
    search.finished = search.started = False
    search.allowance, search.share = 0.1 + search.root * search.root / 2, 1
    search.multiplier, search.calm, search.steps_before = 0, 0, search.steps


cdef void finish(Search* search, Box* box, double height) noexcept nogil:
    """At the last accepted point."""
    search.end, search.finished = copysign(1, search.root) * height, True
    if search.started:
        memcpy(trial_of(search), best_of(search, box.size), box.size * sizeof(double))


cdef void set_deviations(Search* search, Box* box, const double* loglik) noexcept nogil:
    cdef double reach, steepness
    cdef int k
    for k in range(box.size):
        reach, steepness = box.coordinates[k].reach, loglik[1 + k] * loglik[1 + k] / 4
        steepness += fabs(loglik[1 + box.size + packed(k, k)]) + 1 / (reach * reach)
        deviation_of(search, box.size)[k] = 1 / sqrt(max(steepness, 1e-300))


cdef void set_slope(Step* step) noexcept nogil:
    """Scaled, so that the square of a huge or tiny gradient stays in range."""
    cdef int size = step.box.size, k
    cdef const double* deviation = deviation_of(step.search, size)
    cdef double unit = 0
    for k in range(size):
        step.slope[k] = step.height[1 + k] if step.box.free[k] else 0
        unit = max(unit, fabs(step.slope[k]) * deviation[k])
    for k in range(size if unit > 0 else 0):
        step.slope[k] /= unit
    step.multiplier = step.search.multiplier * step.search.unit
    step.search.unit = unit


cdef void factorise_lagrangian(Step* step, double spread) noexcept nogil:
    """A penalty on the height's change makes it concave, and moves neither part of the step."""
    cdef int size = step.box.size, i, j, attempt
    cdef double weight = step.multiplier / step.search.unit, penalty
    cdef Py_ssize_t at
    memcpy(step.lagrangian, step.loglik, (1 + size) * sizeof(double))
    for attempt in range(3):
        penalty, at = (1e4 if attempt == 1 else 10) / spread if spread > 0 else 0, 1 + size
        for i in range(size):
            for j in range(i + 1):
                step.lagrangian[at] = step.loglik[at] + weight * step.height[at]
                step.lagrangian[at] -= penalty * step.slope[i] * step.slope[j]
                at += 1
        step.damped = attempt == 2
        if step.damped:
            factorise_damped(&step.factors, step.lagrangian)
        elif factorise(&step.factors, step.lagrangian, 0):
            return


cdef void find_directions(Step* step, double spread) noexcept nogil:
    """The tangent and the normal, at a multiplier that agrees with them."""
    cdef int size = step.box.size, k, _round
    # Where the likelihood rises with the height, the height's own bend must still shape the step.
    cdef double variance, implied = 0, least = 0.2 * step.multiplier
    cdef bint agreed
    for _round in range(3):
        factorise_lagrangian(step, spread)
        solve(&step.factors, step.loglik + 1, step.tangent)
        solve(&step.factors, step.slope, step.normal)
        if spread > 0:
            variance = dot(step.slope, step.normal, size)
            implied = -dot(step.slope, step.tangent, size) / variance
        for k in range(size):
            step.tangent[k] += implied * step.normal[k]
            step.normal[k] = step.normal[k] / variance if spread > 0 else 0
        implied = max(implied, least)
        agreed = fabs(implied - step.multiplier) <= 0.25 * step.multiplier + 1e-3
        step.multiplier = implied
        if agreed:
            break
    step.decrement = dot(step.loglik + 1, step.tangent, size)


cdef void aim_at_level(Step* step, double share) noexcept nogil:
    """That share of the tangent, and the normal that goes that share of the way to the level."""
    cdef int size = step.box.size, k
    cdef const double* jet = step.loglik
    cdef double surplus = share * (
        jet[0] - level_of(step.search) + step.decrement
        + share / 2 * bend(jet, step.tangent, step.tangent, size)
    )
    cdef double fall = -dot(jet + 1, step.normal, size)
    fall -= share * bend(jet, step.tangent, step.normal, size)
    cdef double curvature = -bend(jet, step.normal, step.normal, size)
    cdef double square = fall * fall + 2 * curvature * surplus, longest
    if square >= 0 and fall > 0:
        step.rise = 2 * surplus / (fall + sqrt(square))
    elif square >= 0 and curvature > 0:
        step.rise = (sqrt(square) - fall) / curvature
    elif surplus < 0:  # The quadratic does not reach up to the level.
        step.rise = -fall / curvature if curvature > 0 else 0
    else:  # Nor down to it.
        step.rise = 2 * surplus / fall if fall > 0 else INFINITY
    cdef double wanted = min(step.rise, 1e3 * share)
    step.rise = wanted
    for k in range(size):
        longest = share * step.box.coordinates[k].reach / fabs(step.normal[k])
        step.rise = max(-longest, min(step.rise, longest))
    step.kept = step.rise / wanted if wanted < 0 else 1
    step.search.multiplier = max(step.multiplier + max(curvature, 0.0) * step.rise, 0.0)
    for k in range(size):
        step.change[k] = share * step.tangent[k] + step.rise * step.normal[k]


cdef bint release_cheapest(Step* step) noexcept nogil:
    """No moving coordinate changes the height: free one from its limit, if any helps."""
    cdef bint outside = step.loglik[0] < level_of(step.search)
    cdef double towards, cost, least = INFINITY
    cdef int k, found = -1
    for k in range(step.box.size):
        towards = step.loglik[1 + k] if outside else step.slope[k]
        if step.stopped[k] and not step.locked[k] and step.slope[k] != 0:
            if not presses_outwards(&step.box.coordinates[k], step.at[k], towards):
                cost = fabs(step.loglik[1 + k] / step.slope[k])
                found, least = (k, cost) if cost < least else (found, least)
    if found >= 0:
        step.stopped[found] = False
    return found >= 0


cdef bint revise_limits(Step* step) noexcept nogil:
    """Stop a coordinate that would cross its limit, or else free one that would leave it."""
    cdef int size = step.box.size, k, j
    cdef double towards
    cdef bint changed = False
    for k in range(size):
        if not step.stopped[k] and step.change[k] != 0:
            if presses_outwards(&step.box.coordinates[k], step.at[k], step.change[k]):
                step.stopped[k] = step.locked[k] = changed = True
    for k in range(size):
        if step.stopped[k] and not step.locked[k] and not changed:
            towards = step.loglik[1 + k] + step.search.multiplier * step.slope[k]
            for j in range(size):
                towards += step.loglik[1 + size + packed(k, j)] * step.change[j]
            changed = not presses_outwards(&step.box.coordinates[k], step.at[k], towards)
            step.stopped[k] = not changed
    return changed


cdef bint find_step(Step* step) noexcept nogil:
    """False if the point is in the region, and no coordinate can raise the height."""
    cdef Search* search = step.search
    cdef int size = step.box.size, k
    cdef const double* deviation = deviation_of(search, size)
    cdef double spread, towards, gap = step.loglik[0] - level_of(search)
    for k in range(size):
        towards = step.loglik[1 + k] + step.multiplier * step.slope[k]
        step.locked[k] = not step.box.free[k]
        step.stopped[k] = presses_outwards(&step.box.coordinates[k], step.at[k], towards)
        step.stopped[k] |= step.locked[k]
    while True:
        spread = 0
        for k in range(size):
            spread += 0 if step.stopped[k] else (step.slope[k] * deviation[k]) ** 2
        if spread < 1e-24:
            if release_cheapest(step):
                continue
            if gap >= 0:
                return False
            spread = step.multiplier = 0
        choose_moving(&step.factors, step.stopped)
        find_directions(step, spread)
        aim_at_level(step, search.share)
        if not revise_limits(step):
            return True


cdef double unless_unbounded(Step* step, double height) noexcept nogil:
    """Infinite, if the height still rises where a coordinate can be followed no further."""
    cdef Coordinate* limits
    cdef int k
    for k in range(step.box.size):
        limits = &step.box.coordinates[k]
        if step.box.free[k] and step.at[k] >= limits.upper and step.height[1 + k] > 1e-3:
            return INFINITY
        if step.box.free[k] and step.at[k] <= limits.lower and step.height[1 + k] < -1e-3:
            height = height if limits.closed else INFINITY
    return height


cdef bint is_short(Step* step) noexcept nogil:
    cdef int k
    for k in range(step.box.size):
        if fabs(step.change[k]) > 0.02 * step.box.coordinates[k].reach:
            return False
    return not step.damped and longest_share(step.box, step.at, step.change) == 1


cdef void plan(Search* search, Box* box, bint rejected, double* space) noexcept nogil:
    """Choose the next trial, or finish."""
    cdef Step step = step_in(search, box, space)
    cdef int size = box.size, steps = search.steps - search.steps_before, k
    cdef const double* deviation = deviation_of(search, size)
    cdef double height = step.height[0], gap = step.loglik[0] - level_of(search), length = 0
    set_slope(&step)
    # The quantity is constant, or has all but reached a limit of its own.
    cdef bint saturated = search.unit <= 1e-9 * min(height - search.origin, 1.0)
    if search.unit == 0 or (saturated and gap >= 0) or not find_step(&step):
        finish(search, box, unless_unbounded(&step, height) if gap >= 0 else NAN)
        return
    cdef double remaining = fabs(gap) + step.decrement
    cdef double tolerance = 0.1 if search.scouting else search.tolerance
    search.calm = search.calm + 1 if remaining < tolerance else 0
    if search.calm and not rejected:
        aim_at_level(&step, 1)
    search.multiplier /= search.unit
    if search.calm and not rejected and is_short(&step):
        height += search.unit * step.rise + bend(step.height, step.change, step.change, size) / 2
        finish(search, box, unless_unbounded(&step, height))
        move(box, step.at, step.change, 1, trial_of(search))
        return
    if search.calm > 3 or search.share < 1e-6 or steps >= MAX_STEPS:
        saturated = gap >= 0 and search.unit < 1e-6 * (height - search.origin)
        height = unless_unbounded(&step, height) if remaining < 1e-3 or saturated else NAN
        finish(search, box, height)
        return
    for k in range(size):
        length = max(length, fabs(step.change[k]) / deviation[k])
    cdef double scale = longest_share(box, step.at, step.change)
    if rejected:
        scale = min(scale, 0.5 * search.length / length)
    search.length, search.taken = scale * length, scale * search.share * step.kept
    move(box, step.at, step.change, scale, trial_of(search))


cdef bint step_off_boundary(Search* search, Box* box, const double* loglik) noexcept nogil:
    """For a quantity that is the logarithm of what vanishes there."""
    cdef double* trial = trial_of(search)
    cdef bint moved = False
    cdef int k
    set_deviations(search, box, loglik)
    for k in range(box.size):
        if box.free[k] and box.coordinates[k].closed and trial[k] == box.coordinates[k].lower:
            trial[k], moved = trial[k] + 1e-5 * deviation_of(search, box.size)[k], True
    return moved


cdef bint lighten_tails(Search* search, Box* box) noexcept nogil:
    """Towards a start at which a moment exists, if need be outside the region."""
    cdef double* trial = trial_of(search)
    cdef int k, least = -1
    for k in range(box.size):
        if box.free[k] and box.coordinates[k].kind == LOG_SHAPE:
            least = k if least < 0 or trial[k] < trial[least] else least
    if least < 0 or search.steps - search.steps_before > 40:
        return False
    trial[least] += 0.25
    return True


cdef bint is_progress(Search* search, int size, double loglik, double height) noexcept nogil:
    cdef double level = level_of(search), outside = level - loglik_of(search, size)[0]
    if height > height_of(search, size)[0] and level - loglik <= search.allowance:
        return True
    if not (outside > 0 and level - loglik <= (1 - search.taken / 4) * outside):
        return False
    # Ever less, so that the two kinds of step cannot undo each other for ever.
    search.allowance = max(search.allowance / 2, level - loglik)
    return True


cdef bint is_barred(Search* search, int size) noexcept nogil:
    """Whether a moment has grown ten thousandfold on the way to the region, yet is outside it."""
    cdef bint outside = loglik_of(search, size)[0] < level_of(search)
    return outside and height_of(search, size)[0] < search.origin - 9


cdef void take_step(
    Search* search, Box* box, const double* loglik, const double* quantity, double* space
) noexcept nogil:
    cdef int size = box.size
    cdef double sign = copysign(1, search.root), height = sign * quantity[0]
    cdef bint usable = is_finite(loglik, size) and is_finite(quantity, size)
    cdef Py_ssize_t k
    search.steps += 1
    if search.root == 0 or (height == INFINITY and loglik[0] >= level_of(search)):
        search.end, search.finished = quantity[0], True
        return
    if not search.started:
        if not usable:
            if search.may_diverge and height == -INFINITY and lighten_tails(search, box):
                return
            if not (is_finite(loglik, size) and step_off_boundary(search, box, loglik)):
                finish(search, box, NAN if isfinite(height) else height)
            return
        search.started, search.origin = True, height
    elif not (usable and is_progress(search, size, loglik[0], height)):
        search.share *= 0.3
        plan(search, box, True, space)
        if search.may_diverge and height == -INFINITY and is_barred(search, size):
            finish(search, box, height)
        return
    search.share = min(3 * search.share, 1.0)
    memcpy(best_of(search, size), trial_of(search), size * sizeof(double))
    memcpy(loglik_of(search, size), loglik, jet_length(size) * sizeof(double))
    for k in range(jet_length(size)):
        height_of(search, size)[k] = sign * quantity[k]
    set_deviations(search, box, loglik)
    plan(search, box, False, space)


cdef void move_level(Search* search, Box* box, double root, double* space) noexcept nogil:
    """Go on from the end that was found, to that of another root."""
    search.root, search.finished, search.calm, search.share = root, False, 0, 1
    search.allowance = 0.1 + root * root / 2
    plan(search, box, False, space)
