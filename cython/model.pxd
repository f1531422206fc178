# What the kernels pass to each other. Nothing here depends on the instruction set.
#
# Kernels work on log times, and their densities are with respect to log time. Parameters are in
# working coordinates, such as the logarithm of a shape: see docs/architecture.md.
# Pointers to structs are not const, because Cython mishandles the arrays inside a const struct.

from libc.stdint cimport uint64_t


cdef extern from *:
    """
    #define BIVLIFE_LOG_ZERO (-1e100)
    """
    # Stands for log(0). Being finite, it gives 0 and not NaN when multiplied by its own exp.
    const double LOG_ZERO "BIVLIFE_LOG_ZERO"


cdef enum:
    MAX_PARAMETERS = 5
    HESSIAN_SIZE = 15
    JET_SIZE = 21
    # Arrays of rows are padded to a multiple of the widest vector.
    PADDING = 8

# A censoring pattern has one bit for each component that failed.
cdef enum:
    NONE_FAILED = 0
    X_FAILED = 1
    Y_FAILED = 2
    BOTH_FAILED = 3

# A sample has one group of rows for each pattern at each of these offsets, and one of entry times.
cdef enum:
    UNSEEN = 4  # The censored component may have failed first, unwatched.
    STAND_INS = 8  # Rough exact rows in place of regions, for start values alone.
    ENTRIES = 12
    GROUPS = 13

# How a fit ended. bivlife._fitting.verdicts mirrors this list.
cdef enum Verdict:
    CONVERGED, BOUNDARY, FAILED, NO_FAILURE, NO_X_FAILURE, NO_Y_FAILURE, FAILURES_AT_END,
    X_FAILURES_AT_END, Y_FAILURES_AT_END, RUNS_UP, RUNS_DOWN, FLAT, IMPOSSIBLE, ONE_TIME


cdef struct Point:
    double working[MAX_PARAMETERS]
    # The log of the unit of time that scales and rates refer to.
    double centre
    # exp and expm1 of the working coordinates, filled in by complete_point.
    double exp[MAX_PARAMETERS]
    double expm1[MAX_PARAMETERS]

# A scalar with its gradient and the lower triangle of its Hessian, by rows.
cdef struct Total:
    double value
    double gradient[MAX_PARAMETERS]
    double hessian[HESSIAN_SIZE]

# The user's arrays. All after y_event may be NULL.
cdef struct Columns:
    const double* x
    const double* y
    const unsigned char* x_event
    const unsigned char* y_event
    const double* weight
    const double* x_entry
    const double* y_entry
    const double* x_upper
    const double* y_upper
    const unsigned char* unclaimed

cdef struct Rows:
    double* log_x
    double* log_y
    double* weight
    Py_ssize_t count

# A log time known to lie in (lower, upper], or exactly where the two are equal.
cdef struct Span:
    double lower
    double upper
    # The log of the true width over upper - lower, which rounding spoils when they are close.
    double stretch

cdef struct Region:
    Span span[2]
    double weight
    # The pair lies outside (0, upper] x (0, upper], as a unit without a claim does.
    bint outside

# Weighted counts and sums over the rows of a sample. Arrays of two are for X and for Y.
cdef struct Tally:
    double failures[2]
    # Sums over the failures of log time less `origin`, and of its square.
    double origin[2]
    double log_sum[2]
    double log_squares[2]
    double earliest_failure[2]
    double latest[2]
    # D1 to D5: X first, Y first, both at once, X second, Y second.
    double counts[5]
    double both_failed
    double later[2]  # Rows where this component's recorded time is the greater.
    double first_log_sum  # Over the failures that count in D1, D2 and D3.
    double tie_log_sum

# Sums of t^shape times 1, log t and (log t)^2, for t = x, y, max(x, y) and min(x, y).
cdef struct PowerSums:
    double shape[2]
    double centre[2]
    double sums[4][3]

cdef struct Sample:
    Rows groups[GROUPS]
    Region* regions
    Py_ssize_t region_count
    Tally exact  # Without the stand-ins.
    Tally tally
    # Turns densities in log time into densities in time.
    double log_jacobian
    PowerSums remembered

cdef struct Constraints:
    bint free[MAX_PARAMETERS]
    double fixed[MAX_PARAMETERS]

# Terms of one pattern at `count` points. The arrays have room up to a whole vector.
cdef struct Task:
    Point* points
    Py_ssize_t* which  # Each row's point, or NULL when all share the first.
    const double* log_x
    const double* log_y
    Py_ssize_t count
    double* out
    # 0 for values alone; otherwise each derivative follows `stride` after the one before.
    int stride

# Pairs number `first` onwards of the endless sample that `key` names.
cdef struct Draws:
    Point* points
    Py_ssize_t* which
    uint64_t key
    Py_ssize_t first
    Py_ssize_t count
    double* x
    double* y

cdef struct Range:
    # A search that presses on a limit has no maximum, unless it is a closed lower one.
    double lower
    double upper
    bint closed
    double reach  # The longest step of a search.

cdef struct Family:
    int size
    Range ranges[MAX_PARAMETERS]
    # The law changes form across x = y.
    bint shared_clock
    # X = Y has positive probability, and the term of such a pair is a density on the diagonal.
    bint joint_failures
    # The terms take a censored component to be working still at the other's later time;
    # the engine adds the chance that it failed in between.
    bint ordered_terms

    void (*terms)(int pattern, Task*) noexcept nogil
    # The weighted sum of the terms of a sample's first four groups.
    void (*sum_terms)(Sample*, Point*, Total*) noexcept nogil
    # log P(X <= x, Y <= y) for NONE_FAILED; with a pattern's bit set, the density in that time.
    # NULL leaves these to quadrature.
    void (*lower_tails)(int pattern, Task*) noexcept nogil
    void (*draw)(Draws*) noexcept nogil
    # Where one component's log time has the bulk of its law, and how widely it is spread.
    void (*extent)(Point*, int axis, double* bulk, double* spread) noexcept nogil
    # CONVERGED if a search may begin, otherwise why there is no maximum.
    Verdict (*screen)(Tally*, Constraints*, int* culprit) noexcept nogil
    # Start number `attempt`, counted from 0, or False when there are no more.
    bint (*start)(Sample*, Constraints*, int attempt, Point*) noexcept nogil


cdef inline int packed(int i, int j) noexcept nogil:
    return i * (i + 1) // 2 + j if i >= j else j * (j + 1) // 2 + i


cdef inline Py_ssize_t padded(Py_ssize_t count) noexcept nogil:
    return (count + PADDING - 1) // PADDING * PADDING


cdef inline void add_total(Total* total, double weight, Total* term) noexcept nogil:
    cdef int k
    for k in range(JET_SIZE):
        (<double*>total)[k] += weight * (<const double*>term)[k]


cdef inline Range open_range(double lower, double upper, double reach) noexcept nogil:
    return Range(lower, upper, False, reach)


cdef inline Range from_zero(double upper, double reach) noexcept nogil:
    return Range(0, upper, True, reach)


# Beyond a shape of 1e9, rounding in the log times decides the fit.
cdef inline Range log_shape_range() noexcept nogil:
    return open_range(-9, 21, 1.5)


cdef inline Range log_scale_range() noexcept nogil:
    return open_range(-700, 700, 50)
