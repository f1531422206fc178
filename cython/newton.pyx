"""Newton's method on a box, with damping and a line search.

It tells apart a maximum inside the range, one on a closed boundary, and a likelihood that keeps
rising or stays level as a parameter runs off. Nothing is allocated.
"""

from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memset

from .model cimport (
    BOUNDARY, CONVERGED, FAILED, FLAT, IMPOSSIBLE, RUNS_DOWN, RUNS_UP, Range, packed,
)

cdef enum:
    MAX_PASSES = 500
    MAX_HALVINGS = 40

# The information about the moving parameters as L D L', with D inverted.
cdef struct Factors:
    int size
    int moving[MAX_PARAMETERS]
    double lower[MAX_PARAMETERS][MAX_PARAMETERS]
    double inverse_pivot[MAX_PARAMETERS]
    int weak  # The parameter whose pivot was not positive, or -1.

cdef struct Step:
    double change[MAX_PARAMETERS]
    double decrement  # Twice the gain that the quadratic model expects.
    int weak  # As in Factors, before any damping.


cdef bint is_finite(Total* total, int size) noexcept nogil:
    cdef double probe = total.value
    cdef int k
    for k in range(size):
        probe += total.gradient[k]
    for k in range(size * (size + 1) // 2):
        probe += total.hessian[k]
    return isfinite(probe)


cdef bint factorise(Total* total, double damping, Factors* factors) noexcept nogil:
    cdef double scaled[MAX_PARAMETERS]
    cdef double pivot, diagonal
    cdef int i, j, k, own
    for i in range(factors.size):
        own = factors.moving[i]
        diagonal = -total.hessian[packed(own, own)]
        pivot = diagonal
        if damping > 0:
            # With no curvature to go by, the gradient sets the length of the step.
            pivot += damping * (fabs(diagonal) if diagonal != 0 else fabs(total.gradient[own]) + 1)
        for j in range(i):
            scaled[j] = -total.hessian[packed(own, factors.moving[j])]
            for k in range(j):
                scaled[j] -= scaled[k] * factors.lower[j][k]
            factors.lower[i][j] = scaled[j] * factors.inverse_pivot[j]
            pivot -= scaled[j] * factors.lower[i][j]
        if not pivot > 1e-12 * fabs(diagonal):
            factors.weak = own
            return False
        factors.inverse_pivot[i] = 1 / pivot
    factors.weak = -1
    return True


cdef void solve(Factors* factors, const double* right, double* solution) noexcept nogil:
    """Both arrays are indexed by parameter; those that do not move get 0."""
    cdef double work[MAX_PARAMETERS]
    cdef int i, j
    memset(solution, 0, MAX_PARAMETERS * sizeof(double))
    for i in range(factors.size):
        work[i] = right[factors.moving[i]]
        for j in range(i):
            work[i] -= factors.lower[i][j] * work[j]
    for i in reversed(range(factors.size)):
        work[i] *= factors.inverse_pivot[i]
        for j in range(i + 1, factors.size):
            work[i] -= factors.lower[j][i] * work[j]
        solution[factors.moving[i]] = work[i]


cdef inline bint presses_outwards(Range* limits, double at, double towards) noexcept nogil:
    return (at <= limits.lower and towards <= 0) or (at >= limits.upper and towards >= 0)


cdef void find_step(
    Family* family, Constraints* held, Point* point, Total* total,
    Factors* factors, Step* step,
) noexcept nogil:
    """Newton's step in the parameters that no limit stops."""
    cdef bint stopped[MAX_PARAMETERS]
    cdef bint again = True
    cdef double damping
    cdef int k
    for k in range(family.size):
        stopped[k] = not held.free[k]
        stopped[k] |= presses_outwards(&family.ranges[k], point.working[k], total.gradient[k])
    while again:
        factors.size = 0
        for k in range(family.size):
            if not stopped[k]:
                factors.moving[factors.size] = k
                factors.size += 1
        factorise(total, 0, factors)
        step.weak = factors.weak
        if step.weak >= 0:
            damping = 1e-9
            while not factorise(total, damping, factors) and damping < 1e300:
                damping *= 4
            # The least damping that works leaves the matrix nearly singular.
            factorise(total, 2 * damping, factors)
        solve(factors, total.gradient, step.change)
        again, step.decrement = False, 0
        for k in range(family.size):
            step.decrement += step.change[k] * total.gradient[k] if not stopped[k] else 0
            if not stopped[k] and step.change[k] != 0:
                stopped[k] = presses_outwards(&family.ranges[k], point.working[k], step.change[k])
                again |= stopped[k]


cdef double longest_stride(Family* family, Point* point, Step* step) noexcept nogil:
    """The share of the step, at most 1, that stays within every parameter's reach and range."""
    cdef Range* limits
    cdef double share = 1, room
    cdef int k
    for k in range(family.size):
        limits = &family.ranges[k]
        room = fabs((limits.upper if step.change[k] > 0 else limits.lower) - point.working[k])
        room = min(room, limits.reach)
        if step.change[k] != 0 and share * fabs(step.change[k]) > room:
            share = room / fabs(step.change[k])
    return share


cdef void move(
    Family* family, Point* point, Step* step, double share, Point* moved
) noexcept nogil:
    cdef Range* limits
    cdef double change
    cdef int k
    moved[0] = point[0]
    for k in range(family.size):
        limits, change = &family.ranges[k], share * step.change[k]
        moved.working[k] += change
        # A stride cut short by a limit lands on it exactly, whatever the rounding.
        if change < 0 and moved.working[k] <= limits.lower - 1e-12 * change:
            moved.working[k] = limits.lower
        elif change > 0 and moved.working[k] >= limits.upper - 1e-12 * change:
            moved.working[k] = limits.upper


cdef int most_restless(Family* family, Step* step, double threshold) noexcept nogil:
    """The parameter that moves furthest for its reach, or -1 if none passes the threshold."""
    cdef int k, found = -1
    for k in range(family.size):
        if fabs(step.change[k]) > threshold * family.ranges[k].reach:
            found, threshold = k, fabs(step.change[k]) / family.ranges[k].reach
    return found


cdef int creeper(Family* family, Point* point, Total* total, Step* step) noexcept nogil:
    """Of the parameters that still move visibly, the one that gains most, or -1."""
    cdef double rates = 0, unit, gain, most = 0
    cdef int k, found = -1
    for k in range(family.size):
        rates += point.working[k] if family.ranges[k].reach == INFINITY else 0
    for k in range(family.size):
        unit = rates if family.ranges[k].reach == INFINITY else 1
        gain = step.change[k] * total.gradient[k]
        if fabs(step.change[k]) > 2e-4 * unit and gain > most:
            found, most = k, gain
    return found


cdef void conclude(
    Family* family, Constraints* held, Factors* factors, double failures,
    Outcome* outcome,
) noexcept nogil:
    """The search has come to rest: give the covariance, and say where."""
    cdef double unit[MAX_PARAMETERS]
    cdef Range* limits
    cdef double at
    cdef int k
    outcome.verdict = CONVERGED
    memset(unit, 0, sizeof(unit))
    for k in range(family.size):
        if not held.free[k]:
            continue
        limits, at = &family.ranges[k], outcome.point.working[k]
        if at >= limits.upper or (at <= limits.lower and not limits.closed):
            outcome.verdict, outcome.culprit = RUNS_UP if at >= limits.upper else RUNS_DOWN, k
            return
        if at <= limits.lower:
            outcome.verdict, outcome.culprit = BOUNDARY, k
            continue
        unit[k] = 1
        solve(factors, unit, outcome.covariance[k])
        unit[k] = 0
        if outcome.covariance[k][k] * failures > 1e9 * limits.reach * limits.reach:
            outcome.verdict, outcome.culprit = FLAT, k
            return


cdef void maximise(
    Family* family, Constraints* held, Objective* objective, Outcome* outcome
) noexcept nogil:
    """Search from outcome.point.

    The last step is taken without another pass. That leaves the parameters a relative error of
    about the tolerance, and the covariance one of about its square root.
    """
    cdef double tolerance = objective.tolerance * objective.failures, share, noise, previous = 0
    cdef Point* point = &outcome.point
    cdef Point trial
    cdef Total total, tried
    cdef Factors factors
    cdef Step step
    cdef int _halving, restless, idle = 0
    cdef bint accepted

    memset(outcome.covariance, 0, sizeof(outcome.covariance))
    outcome.verdict, outcome.culprit, outcome.passes, outcome.loglik = FAILED, -1, 1, -INFINITY
    if not objective.evaluate(objective.context, point, &total):
        return
    if not is_finite(&total, family.size):
        outcome.verdict = IMPOSSIBLE if total.value == -INFINITY else FAILED
        return

    while outcome.passes < MAX_PASSES:
        outcome.loglik = total.value
        find_step(family, held, point, &total, &factors, &step)
        share = longest_stride(family, point, &step)
        restless = most_restless(family, &step, 1e-3)
        # Near a summit the gains vanish quadratically. Where a probability creeps up to 1, each is
        # about 1 / e of the last.
        if restless < 0 and step.weak < 0 and previous / 4 <= step.decrement <= tolerance:
            restless = creeper(family, point, &total, &step)
        previous = step.decrement
        if step.decrement <= tolerance and restless < 0 and step.weak < 0 and share == 1:
            trial = point[0]
            move(family, &trial, &step, 1, point)
            outcome.loglik += step.decrement / 2
            conclude(family, held, &factors, objective.failures, outcome)
            return
        # Long steps that gain nothing follow a ridge without a summit.
        idle = idle + 1 if step.decrement <= tolerance else 0
        if idle > 6:
            break

        noise = 1e-14 * (fabs(total.value) + 100 * objective.failures)
        for _halving in range(MAX_HALVINGS):
            move(family, point, &step, share, &trial)
            outcome.passes += 1
            if not objective.evaluate(objective.context, &trial, &tried):
                return
            accepted = is_finite(&tried, family.size)
            accepted &= tried.value - total.value >= 1e-4 * share * step.decrement - noise
            if accepted:
                break
            share *= 0.4
        if not accepted:
            break
        point[0], total = trial, tried

    if step.decrement <= 1e3 * tolerance:
        if restless >= 0 and (step.weak < 0 or step.decrement > 1e-12 * tolerance):
            outcome.verdict = RUNS_UP if step.change[restless] > 0 else RUNS_DOWN
            outcome.culprit = restless
        elif step.weak >= 0:
            outcome.verdict, outcome.culprit = FLAT, step.weak


cdef bint is_better(Outcome* challenger, Outcome* holder) noexcept nogil:
    """Between searches from two starts. A near tie goes to a maximum, then to the earlier one."""
    cdef double margin = 1e-6 + 1e-12 * fabs(challenger.loglik)
    if challenger.verdict <= BOUNDARY < holder.verdict:
        return challenger.loglik > holder.loglik - margin
    return challenger.loglik > holder.loglik + margin
