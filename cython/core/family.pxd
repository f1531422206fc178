# What a family gives the engine. Nothing here depends on the instruction set.

from libc.stdint cimport uint64_t

from .codes cimport Verdict
from .point cimport MAX_PARAMETERS, Constraints, Coordinate, Point, Total
from .sample cimport Sample, Tally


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
    # X failed, and only ratios to other terms at the same x are wanted. The family then leaves out
    # the cumulative hazard that they share, which would swamp them far out. For values alone.
    bint given

# What a family may know in closed form: the log mean of a Life, and the log odds that X < Y.
cdef enum Constant:
    MEAN_OF_X, MEAN_OF_Y, MEAN_OF_SERIES, ODDS_X_FIRST

# Pairs number `first` onwards of the endless sample that `key` names.
cdef struct Draws:
    Point* points
    Py_ssize_t* which
    uint64_t key
    Py_ssize_t first
    Py_ssize_t count
    double* x
    double* y

cdef struct Family:
    int size
    Coordinate coordinates[MAX_PARAMETERS]
    # The law changes form across x = y.
    bint shared_clock
    # X = Y has positive probability, and the term of such a pair is a density on the diagonal.
    bint joint_failures
    # The terms take a censored component to be working still at the other's later time;
    # the engine adds the chance that it failed in between.
    bint ordered_terms
    bint exchangeable
    # log S keeps its relative accuracy as it tends to 0.
    bint precise_near_one
    # A life's reliability may fall as slowly as a power of time, and its mean be infinite.
    bint power_tails
    # A component's log time has a normal tail, where others have a Weibull's or a power.
    bint normal_tails[2]
    bint reflected  # The copula joins distribution functions.

    # Those that take the family itself may belong to a Joined (margins/joined.pyx).
    void (*terms)(Family*, int pattern, Task*) noexcept nogil
    # The weighted sum of the terms of a sample's first four groups.
    void (*sum_terms)(Family*, Sample*, Point*, Total*) noexcept nogil
    # log P(X <= x, Y <= y), which must keep its digits where it is small. With `ordered_terms`, the
    # density that the component `axis` fails first, at its time, and the other by its own.
    void (*lower_quadrant)(Family*, int axis, Task*) noexcept nogil
    # log P(Y <= y | X = x), for values alone. NULL leaves it to differences and quadrature.
    void (*conditional_cdf)(Family*, Task*) noexcept nogil
    # The density that the component `axis` fails at its time, and the other by its own. Only a
    # copula that can join distribution functions has it.
    void (*lower_slice)(int axis, Task*) noexcept nogil
    # log(second failure / first) when the component `axis` fails first, for values alone. Both of
    # the task's arrays hold the log ratio of the two waits: see engine/moments.pyx. It may be NULL.
    void (*log_lag)(int axis, Task*) noexcept nogil
    # False leaves it to quadrature.
    bint (*closed_form)(Family*, Constant, Point*, Total*) noexcept nogil
    # log E[X^i Y^j]. NULL leaves it to engine/moments.pyx.
    double (*log_moment)(Family*, Point*, double i, double j) noexcept nogil
    void (*draw)(Family*, Draws*) noexcept nogil
    # Where one component's log time has the bulk of its law, and how widely it is spread.
    void (*extent)(Point*, int axis, double* bulk, double* spread) noexcept nogil
    # How many times narrower than that spread the finest feature of a term can be. NULL is 1.
    double (*sharpness)(Point*) noexcept nogil
    # CONVERGED if a search may begin, otherwise why there is no maximum.
    Verdict (*screen)(Tally*, Constraints*, int* culprit) noexcept nogil
    # Start number `attempt`, counted from 0, or False when there are no more.
    bint (*start)(Family*, Sample*, Constraints*, int attempt, Point*) noexcept nogil


cdef inline Point point_of(Family* family, const double* working, double centre) noexcept nogil:
    """Still without its exponentials: see complete_point."""
    cdef Point point
    cdef int k
    # A loop of fixed length: a call to copy so few would show in the passes of a small sample.
    for k in range(MAX_PARAMETERS):
        point.working[k] = working[k] if k < family.size else 0
        point.exp[k] = point.expm1[k] = 0
    point.centre = centre
    return point
