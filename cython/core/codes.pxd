# The codes that Python and the kernels share.

# A censoring pattern has one bit for each component that failed.
cdef enum:
    NONE_FAILED = 0
    X_FAILED = 1
    Y_FAILED = 2
    BOTH_FAILED = 3

# How a fit ended. Each verdict after FAILED is a reason for having no maximum.
cpdef enum Verdict:
    CONVERGED, BOUNDARY, FAILED, NO_FAILURE, NO_X_FAILURE, NO_Y_FAILURE, FAILURES_AT_END,
    X_FAILURES_AT_END, Y_FAILURES_AT_END, RUNS_UP, RUNS_DOWN, FLAT, IMPOSSIBLE, ONE_TIME,
    COLLINEAR

# What a working coordinate stands for. A scale follows the unit of time, and a rate its power
# -shape. PLAIN_RATE is the rate itself, so that it can be 0. A COEFFICIENT is a regression's.
cpdef enum Kind:
    LOG_SHAPE, LOG_SCALE, PLAIN_RATE, LOG_RATE, ASSOCIATION, COEFFICIENT

# What a term of a regression acts on: the time of both components or of one, or their dependence.
cpdef enum Channel:
    ON_BOTH, ON_X, ON_Y, ON_DEPENDENCE

# The function of an ASSOCIATION's coordinate w that such terms add to: w, log(e^w - 1) or 4 sinh w.
cpdef enum DependenceLink:
    IDENTITY, LOG_EXPM1, FOUR_SINH

# One time that follows from the pair. For X given Y, exchange the two.
cpdef enum Life:
    X_LIFE, Y_LIFE, SERIES, PARALLEL, Y_GIVEN_X

# What can be asked of a distribution (engine/answers.pyx), or of a regression's coefficients.
cpdef enum Topic:
    JOINT_SURVIVAL, JOINT_FAILURE, JOINT_DENSITY, SURVIVAL, DENSITY, HAZARD, QUANTILE, MEAN,
    X_FIRST, NEW_CLAIM, PARAMETER, MOMENT, KENDALL_TAU, EFFECT
