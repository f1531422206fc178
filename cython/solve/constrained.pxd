from .box cimport Box
from .cholesky cimport jet_length


# The head of a record. Seven arrays follow it: see the functions below.
cdef struct Search:
    bint finished
    # It has only paused, until `retarget` says what its root is worth: see extremes.pyx.
    bint waiting
    # The quantity at the end that is sought; NaN if the search broke down.
    double end
    # The signed root of the likelihood ratio there, and the maximum that it refers to.
    double root
    double top
    # What the log-likelihood falls for a unit of the quantity.
    double multiplier
    double tolerance  # In log-likelihood. The end's own error is about its power 1.5.
    # The state of one leg, which goes from one start to one extreme.
    double origin  # The first height.
    double unit  # What the height gains over one `deviation`.
    double allowance  # How far outside the region a step that gains height may go.
    double share  # Of the way to the level, that the next step aims at.
    double taken  # That share, after the limits on the step.
    double length  # Of the last step.
    int steps
    int steps_before  # Those of the earlier legs.
    int calm  # Steps in a row with nothing left to gain.
    bint started
    bint scouting  # On the way to a start, for which the quantity is not needed.
    # It may be a moment under a power tail, which is infinite wherever a shape is too small.
    bint may_diverge
    # The rest belongs to extremes.pyx.
    int patience  # After more steps than this, the search is repeated from other starts.
    bint hard  # It took more.
    int start  # The number of the one under way, 0 being the estimate.
    bint stalled  # No start has found an end yet.
    double furthest  # The end that the earlier starts have found,
    double furthest_root  # and its root.
    double nominal  # The signed normal quantile that is wanted.
    bint corrected  # Whether the root may move until it is worth that quantile.
    int moves  # How often it has, in this leg; -1 once it stays.
    double plain_end  # That of the first leg, before its root moved.
    # Sizes of roots that were too short and too long, and what each was worth.
    double tried[2]
    double worth[2]
    double safe_end  # That of the one that was too long.


cdef inline double* trial_of(Search* search) noexcept nogil:
    """Where the next jets are wanted; in the end, the constrained maximum."""
    return <double*>(search + 1)


cdef inline double* deviation_of(Search* search, int size) noexcept nogil:
    """How far each coordinate can move alone before the likelihood changes much."""
    return trial_of(search) + size


cdef inline double* best_of(Search* search, int size) noexcept nogil:
    """The last point that was accepted."""
    return trial_of(search) + 2 * size


cdef inline double* loglik_of(Search* search, int size) noexcept nogil:
    """The jet of the log-likelihood at that point."""
    return trial_of(search) + 3 * size


cdef inline double* height_of(Search* search, int size) noexcept nogil:
    """That of the quantity, times the sign of the root."""
    return loglik_of(search, size) + jet_length(size)


cdef inline double* estimate_of(Search* search, int size) noexcept nogil:
    return height_of(search, size) + jet_length(size)


cdef inline double* furthest_of(Search* search, int size) noexcept nogil:
    return estimate_of(search, size) + size


cdef inline double level_of(Search* search) noexcept nogil:
    return search.top - search.root * search.root / 2


cdef inline Py_ssize_t search_length(int size) noexcept nogil:
    return sizeof(Search) // sizeof(double) + 5 * size + 2 * jet_length(size)


cdef Py_ssize_t step_space(int size) noexcept nogil
cdef void begin_leg(Search* search) noexcept nogil
cdef void set_deviations(Search* search, Box* box, const double* loglik) noexcept nogil
cdef void take_step(
    Search* search, Box* box, const double* loglik, const double* quantity, double* space
) noexcept nogil
cdef void move_level(Search* search, Box* box, double root, double* space) noexcept nogil
