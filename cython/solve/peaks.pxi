# The searches of one sample for likelihood.pyx: which starts they take, and the best of them.

from .condensed cimport Condensed, condense
from .newton cimport Guide, covariance_of, keep_better, maximise_guided, working_of
from .patches cimport Layout, lay_out
from .probes cimport DEPENDENCE, MOST_PROBES, Probe, list_probes
from .restarts cimport is_truncated
from .ridges cimport Ridge, Ridges

cdef enum:
    FEW_PAIRS = 5  # With fewer complete ones after late entry, a peak can be anywhere.

cdef double SKETCH_FAULT = 0.1  # In the log-likelihood; a sketch that is further off is dropped.


cdef struct Search:
    Likelihood likelihood
    Objective objective
    Guide guide
    Outcome* challenger  # The search's workspace follows it.
    Outcome* best
    Sample* sketch  # The sample in a form that is cheaper and less exact, or NULL.


cdef Ridges ridges_of(Likelihood* likelihood) noexcept nogil:
    """After late entry, each about the mean age of its component's failures."""
    cdef Family* family = likelihood.family
    cdef Tally* tally = &likelihood.sample.tally
    cdef int* leaders = likelihood.unknowns.leaders
    cdef Ridges ridges
    cdef double pivot
    cdef int k, axis
    ridges.count = 0
    for k in range(1, family.size if likelihood.sample.groups[ENTRIES].count else 0):
        axis = k // 2
        if family.coordinates[k].kind == LOG_SCALE and tally.failures[axis] > 0:
            pivot = tally.origin[axis] + tally.log_sum[axis] / tally.failures[axis]
            ridges.each[ridges.count] = Ridge(
                leaders[k - 1], k, pivot - likelihood.centre, family.normal_tails[axis]
            )
            ridges.count += 1
    return ridges


cdef void search_from(Search* search, Point* start) noexcept nogil:
    """Into the challenger."""
    cdef int size = search.objective.box.size
    search.challenger.centre = search.likelihood.centre = start.centre
    search.guide.ridges = ridges_of(&search.likelihood)
    memcpy(working_of(search.challenger), start.working, size * sizeof(double))
    maximise_guided(
        &search.objective, &search.guide, <double*>search.challenger + record_length(size),
        search.challenger,
    )


cdef Point search_roughly(Search* search, Sample* sketch, Point* start) noexcept nogil:
    """Gives where it ends, for another search to go on from. Without a sketch, in the sample."""
    cdef Likelihood* likelihood = &search.likelihood
    cdef Sample* sample = likelihood.sample
    cdef double usual = search.objective.tolerance
    likelihood.sample = sample if sketch == NULL else sketch
    search.objective.tolerance, search.guide.rough = 1e-5, True
    search_from(search, start)
    search.objective.tolerance, search.guide.rough = usual, False
    likelihood.sample = sample
    return shared_point(
        likelihood.family, likelihood.unknowns, working_of(search.challenger), start.centre
    )


cdef Sample* sketch_of(
    Family* family, Sample* sample, Sample* sketch, Condensed* knots
) noexcept nogil:
    """With rough rules where integrals are most of a pass, or condensed after late entry."""
    cdef Py_ssize_t integrals = sample.region_count
    cdef int pattern
    for pattern in range(BOTH_FAILED):
        integrals += sample.groups[UNSEEN + pattern].count
    if family.ordered_terms and integrals > 4:
        sketch[0] = sample[0]
        sketch.rough = True
        return sketch
    return sketch if not family.shared_clock and condense(sample, sketch, knots) else NULL


cdef void search_in_stages(Search* search, Point* start) noexcept nogil:
    """The sample itself only finishes a search in its sketch, and only one that may win."""
    cdef Outcome* found = search.challenger
    cdef Point end = search_roughly(search, search.sketch, start)
    cdef double height = found.loglik
    cdef Py_ssize_t passes = found.passes
    cdef double rival = -INFINITY if search.guide.rival == NULL else search.best.loglik
    if -INFINITY < height < rival - (1e-6 if found.verdict == FAILED else SKETCH_FAULT):
        return
    search_from(search, &end)
    if not abs(found.loglik - height) < SKETCH_FAULT:
        search.sketch = NULL
    if search.sketch == NULL or (found.verdict == FAILED and found.loglik >= rival):
        passes += found.passes
        search_from(search, start)
    found.passes += passes


cdef void challenge(Search* search, Point* start, bint is_near) noexcept nogil:
    if is_near or search.sketch == NULL:
        search_from(search, start)
    else:
        search_in_stages(search, start)
    keep_better(
        search.challenger, search.best, search.objective.box.size, search.guide.rival == NULL
    )
    search.guide.rival = search.best


cdef bint is_finely_recorded(Family* family, Sample* sample, Point* point) noexcept nogil:
    """Whether most intervals are narrow beside the law's features, so that their middles can stand
    for them. Not so if rounding makes joint failures of close ones."""
    cdef Layout layout
    cdef Region* region
    cdef double widths = 0, count = 0, width
    cdef Py_ssize_t row
    cdef int axis
    if family.joint_failures or sample.groups[ENTRIES].count or sample.tally.both_failed < 20:
        return False
    complete_point(point)
    layout.point = NULL
    lay_out(&layout, family, point)
    for row in range(sample.region_count):
        region = &sample.regions[row]
        if region.outside:
            return False
        for axis in range(2):
            width = (region.span[axis].upper - region.span[axis].lower) * layout.speed[axis]
            widths += region.weight * min(width * layout.sharpness, 1.0) if width < INFINITY else 0
            count += region.weight if width < INFINITY else 0
    return widths < 0.5 * count


cdef bint fit_stand_ins(Search* search, Point* start) noexcept nogil:
    """Whether a start could move to the fit of the intervals' middles, which costs a fraction of
    one pass over the intervals themselves."""
    cdef Family* family = search.likelihood.family
    cdef Sample* sample = search.likelihood.sample
    # The start of independent components is that fit already.
    if family.size == DEPENDENCE or not sample.region_count:
        return False
    if not is_finely_recorded(family, sample, start):
        return False
    cdef Sample middles = sample[0]
    middles.region_count = 0
    cdef Point end = search_roughly(search, &middles, start)
    if search.challenger.verdict > BOUNDARY or not is_finely_recorded(family, sample, &end):
        return False
    start[0] = end
    return True


cdef bint probe_for_peaks(Search* search, Point* first) noexcept nogil:
    """Whether there is a higher one."""
    cdef Likelihood* likelihood = &search.likelihood
    cdef Unknowns* unknowns = likelihood.unknowns
    cdef Ridges ridges = ridges_of(likelihood)
    cdef Probe probes[MOST_PROBES]
    cdef bint free[MAX_PARAMETERS]
    cdef bint promising = False
    cdef Point end
    cdef double before = search.best.loglik
    cdef int k
    for k in range(list_probes(likelihood.family, unknowns, &ridges, first[0], probes)):
        if probes[k].follows and not promising:
            continue
        keep_in_range(likelihood.family, unknowns, &probes[k].start)
        memcpy(free, unknowns.free, sizeof(free))
        free[probes[k].held], search.objective.box.free = False, &free[0]
        search.guide.rival, search.guide.target = <Outcome*>NULL, before - probes[k].allowance
        end = search_roughly(search, search.sketch, &probes[k].start)
        promising = search.challenger.loglik > search.guide.target
        search.best.passes += search.challenger.passes
        search.objective.box.free = &unknowns.free[0]
        search.guide.rival, search.guide.target = search.best, NAN
        if promising:
            challenge(search, &end, False)
    return search.best.loglik > before + 1e-3


cdef bint look_past_entry(Search* search, Point* first) noexcept nogil:
    """Probe a copula's likelihood after late entry. Gives whether further starts are needed too."""
    cdef Family* family = search.likelihood.family
    cdef Sample* sample = search.likelihood.sample
    cdef bint* free = search.likelihood.unknowns.free
    cdef const double* covariance = covariance_of(search.best, family.size)
    cdef bint vague = is_truncated(sample) or search.best.verdict > BOUNDARY
    cdef int k
    if not (free[1] and free[3]) or min(sample.tally.failures[0], sample.tally.failures[1]) == 0:
        return True
    for k in range(0, DEPENDENCE + 1, 2):
        vague |= covariance[k * family.size + k] > 0.04
    cdef bint sure_shapes = 0 < max(covariance[0], covariance[2 * family.size + 2]) < 0.02
    sure_shapes &= search.best.verdict <= BOUNDARY
    if vague and probe_for_peaks(search, first) and search.best.verdict <= BOUNDARY:
        return True
    # A reflected copula can tie the oldest ages however weak it is, which leaves peaks anywhere.
    if vague and family.reflected and not sure_shapes:
        return True
    return sample.tally.both_failed < FEW_PAIRS or sample.region_count > 0


cdef void try_further_starts(Search* search, Point* first) noexcept nogil:
    cdef Likelihood* likelihood = &search.likelihood
    cdef Family* family = likelihood.family
    cdef Sample* sample = likelihood.sample
    cdef Point start
    cdef int attempt = 1
    cdef bint with_moves = True
    if sample.groups[ENTRIES].count and search.best.verdict not in (FAILED, IMPOSSIBLE):
        if family.shared_clock or family.size == DEPENDENCE:
            # Without a copula the likelihood is concave in the right coordinates, or nearly.
            with_moves = sample.region_count > 0 or sample.tally.both_failed < FEW_PAIRS
        elif not look_past_entry(search, first):
            return
    while choose_start(family, sample, likelihood.unknowns, attempt, with_moves, &start):
        challenge(search, &start, False)
        attempt += 1


cdef void fit_from(
    Likelihood likelihood, Point* lead, double* space, Outcome* outcome, Checkpoints* checkpoints
) noexcept nogil:
    """`lead` is where another optimizer stopped, or NULL."""
    cdef Search search
    cdef Checked checked = Checked(&search.likelihood, checkpoints)
    cdef Sample sketch
    cdef Condensed knots
    cdef Point first
    cdef bint is_near = False
    search.likelihood = likelihood
    search.objective = objective_of(&search.likelihood)
    search.objective.evaluate, search.objective.context = evaluate_checked, &checked
    search.challenger, search.best = <Outcome*>space, outcome
    search.guide.rival, search.guide.target = <Outcome*>NULL, NAN
    search.guide.rough = False
    search.sketch = sketch_of(likelihood.family, likelihood.sample, &sketch, &knots)
    start_point(likelihood.family, likelihood.sample, likelihood.unknowns, 0, &first)
    if lead != NULL:
        challenge(&search, lead, True)
    else:
        is_near = fit_stand_ins(&search, &first)
    # A long step of the other's can pass a low peak, and end on the plateau or the peak behind it.
    if lead == NULL or outcome.verdict > BOUNDARY or likelihood.sample.groups[ENTRIES].count:
        challenge(&search, &first, is_near)
    try_further_starts(&search, &first)
    follow(likelihood.unknowns, likelihood.family.size, working_of(outcome))
