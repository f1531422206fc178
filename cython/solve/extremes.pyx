"""An end of an interval: the furthest extreme that constrained.pyx finds from several starts.

A region far from an ellipsoid can have several extremes: a system may be long-lived through either
component. A search that was hard is therefore repeated from the extremes of single coordinates.

In few data or near a boundary, the signed root is not standard normal. A `corrected` search waits
at each extreme to be told the normal quantile that its root is worth there, by a formula or by
simulation, and moves the root until that is the nominal one.
"""

from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, isinf, isnan
from libc.string cimport memcpy, memset

from .cholesky cimport jet_length
from .codes cimport LOG_SHAPE
from .constrained cimport (
    begin_leg, estimate_of, furthest_of, height_of, level_of, loglik_of, move_level,
    step_space, take_step, trial_of,
)

cdef enum:
    MAX_MOVES = 7
    STEPS_A_MOVE = 6
    # Each start costs a whole search. A family's own coordinates come first.
    MOST_SCOUTED = 8


cdef void begin_moves(Search* search, double root) noexcept nogil:
    search.root, search.moves = root, 0 if search.corrected else -1
    search.tried[0], search.tried[1] = 0, INFINITY
    begin_leg(search)


cdef void begin(
    Search* search, Box* box, const double* estimate, double top, double root, bint corrected,
    int patience,
) noexcept nogil:
    memset(search, 0, sizeof(Search))
    search.nominal, search.top, search.patience = root, top, patience
    # A correction is no surer than this.
    search.tolerance = 1e-3 if corrected else 1e-6
    search.corrected, search.plain_end = corrected, NAN
    memcpy(trial_of(search), estimate, box.size * sizeof(double))
    memcpy(estimate_of(search, box.size), estimate, box.size * sizeof(double))
    begin_moves(search, root)


cdef void scout(Search* search, Box* box, const double* loglik, double* space) noexcept nogil:
    """Towards the next start: the extreme of one coordinate over the region."""
    cdef double* coordinate = space + step_space(box.size) - jet_length(box.size)
    cdef double sign = copysign(1, search.root) * (1 if search.start & 1 else -1)
    cdef int k = (search.start - 1) // 2
    memset(coordinate, 0, jet_length(box.size) * sizeof(double))
    coordinate[0], coordinate[1 + k] = sign * trial_of(search)[k], sign
    take_step(search, box, loglik, coordinate, space)
    if search.finished or search.steps - search.steps_before > 20:
        search.scouting = False
        begin_leg(search)


cdef bint begin_next_leg(Search* search, Box* box) noexcept nogil:
    """Start 2k + 1 is where coordinate k is greatest, and 2k + 2 where it is least."""
    cdef const double* estimate = estimate_of(search, box.size)
    cdef bint hard = search.hard, off_boundary, wanted
    cdef double root
    cdef int k
    while search.start < 2 * min(box.size, <int>MOST_SCOUTED):
        k, search.start = search.start // 2, search.start + 1
        # Off a boundary the root may grow, and reach an extreme that the nominal one does not.
        off_boundary = search.corrected and search.start & 1 and box.coordinates[k].closed
        off_boundary = off_boundary and estimate[k] == box.coordinates[k].lower
        off_boundary = off_boundary and (hard or furthest_of(search, box.size)[k] == estimate[k])
        wanted = hard or off_boundary
        # A shape is at its extremes where its scale is, but it alone decides if a moment exists.
        if box.coordinates[k].kind == LOG_SHAPE:
            wanted = search.may_diverge and search.nominal > 0 and not search.start & 1
        if box.free[k] and wanted:
            root = fabs(search.nominal) + off_boundary * allowance_for_zero(search.nominal)
            memcpy(trial_of(search), estimate, box.size * sizeof(double))
            search.scouting = True
            begin_moves(search, copysign(root, search.nominal))
            return True
    return False


cdef bint is_new_extreme(Search* search, int size) noexcept nogil:
    """Whether the likelihood has stopped the quantity here, and not where it did the first leg."""
    if not (search.started and isfinite(search.end) and search.multiplier > 0):
        return False
    if fabs(loglik_of(search, size)[0] - level_of(search)) > 2 * search.tolerance:
        return False
    if search.moves == 0 and search.start == 0:
        search.plain_end = search.end
    elif search.moves == 0 and fabs(search.end - search.plain_end) < 1e-3 * search.unit:
        search.end = NAN
        return False
    return True


cdef void keep_furthest(Search* search, int size) noexcept nogil:
    cdef double sign = copysign(1, search.root)
    if isnan(search.end) and search.moves != 0 and search.tried[1] < INFINITY:
        # It broke down on the way back from a root that was too long, whose end is safe.
        search.end, search.root = search.safe_end, sign * search.tried[1]
    if search.start == 0 and isnan(search.end) and search.started:
        # It has stalled. If that was in the region, another start's end must be at least as far.
        search.stalled, search.furthest = True, -sign * INFINITY
        if loglik_of(search, size)[0] > level_of(search) - 0.1:
            search.furthest = sign * height_of(search, size)[0]
    elif search.start == 0 or sign * (search.end - search.furthest) > 0:
        search.furthest, search.furthest_root, search.stalled = search.end, search.root, False
        memcpy(furthest_of(search, size), trial_of(search), size * sizeof(double))


cdef void end_leg(Search* search, Box* box) noexcept nogil:
    search.waiting = search.moves >= 0 and is_new_extreme(search, box.size)
    # A moment that does not exist at one start may exist at another.
    cdef bint diverged = search.may_diverge and search.end == INFINITY and search.root < 0
    if search.waiting or (isinf(search.end) and not diverged):
        return
    keep_furthest(search, box.size)
    if search.start == 0:
        search.hard = diverged or search.steps > search.patience
    if not isnan(search.furthest) and begin_next_leg(search, box):
        return
    search.end = NAN if search.stalled else search.furthest
    if not search.stalled:
        search.root = search.furthest_root
        memcpy(trial_of(search), furthest_of(search, box.size), box.size * sizeof(double))


cdef void advance(
    Search* search, Box* box, const double* loglik, const double* quantity, double* space
) noexcept nogil:
    """Take in the jets at the trial. While the search is `scouting`, the quantity's may be NULL."""
    if search.scouting:
        scout(search, box, loglik, space)
        return
    take_step(search, box, loglik, quantity, space)
    if search.finished:
        end_leg(search, box)


cdef void retarget(Search* search, Box* box, double worth, double* space) noexcept nogil:
    """Take in the normal quantile that the size of a `waiting` search's root is worth."""
    cdef double root = fabs(search.root), wanted = fabs(search.nominal)
    cdef double* tried = search.tried
    cdef bint too_long = worth > wanted
    cdef double moved = root + wanted - worth, share
    tried[too_long], search.worth[too_long] = root, worth
    search.safe_end = search.end if too_long else search.safe_end
    if tried[0] > 0 and tried[1] < INFINITY:
        share = (wanted - search.worth[0]) / (search.worth[1] - search.worth[0])
        # The worth jumps where the extreme leaves a boundary, and there halving is quicker.
        moved = tried[0] + (tried[1] - tried[0]) * (share if search.moves < 3 else 0.5)
    moved = min(max(moved, 0.5 * wanted, root - 1), root + 1)
    search.moves += 1
    # The correction changes little with the root, so that after a short move it is still right.
    if fabs(moved - root) < (0.15 if search.moves == 1 else 0.03) or search.moves == MAX_MOVES:
        search.moves = -1
    if search.steps <= search.patience:
        search.patience += STEPS_A_MOVE
    search.waiting = False
    # For a short last move, the quadratic at hand is close enough.
    cdef double tolerance = search.tolerance
    search.tolerance = 0.35 if search.moves < 0 else tolerance
    move_level(search, box, copysign(moved, search.root), space)
    search.tolerance = tolerance
    if search.finished:
        end_leg(search, box)
