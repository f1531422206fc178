# Families with two margins and at most one parameter of dependence.
#
# Working coordinates: log shape1, log scale1, log shape2, log scale2, then the dependence.
# Such a law depends on the data only through z = shape * log(t / scale) of each margin, so the
# including file writes the law of (z1, z2), in three variables, and the chain rule is done here:
#
#     Jet log_density(Model*, Jet z1, Jet z2, bint given)
#     Jet log_one_failed(Model*, Jet z_failed, Jet z_censored, bint given)
#     Jet log_survival(Model*, Jet z1, Jet z2)
#     Vec log_conditional_cdf(Model*, Vec z_given, Vec z)
#     bint start_dependence(Tally*, double correlation, int attempt, double* working)
#     double largest_z(), beyond which a log term is below -1e300
#     both_failed_by, known_constant and draw_margins, as in term_loops.pxi
#
# The law is exchangeable. If `given`, a term is conditional on the first's failure. The two
# distribution functions must keep their digits where the probability underflows.
#
# It is written on whichever margins make it simplest, and joined.pyx gives it any others. Start
# values are always those of Weibull margins.

from libc cimport math

from .codes cimport (
    CONVERGED, NO_X_FAILURE, NO_Y_FAILURE, X_FAILURES_AT_END, Y_FAILURES_AT_END, Verdict,
)
from .numerics cimport compose, constant, maximum, minimum
from .point cimport Constraints, scale_coordinate, shape_coordinate
from .sample cimport Tally
from .starts cimport FIRST, SEPARATE, Margins, failures_at_end, fit_margins, residual_correlation

include "term_loops.pxi"

cdef enum:
    DEPENDENCE = 4
    # The Hessian loses its digits as the mass gathers on a ridge narrower than exp(-RIDGE_LIMIT).
    RIDGE_LIMIT = 9


cdef inline int counterpart(int index) noexcept nogil:
    return index if index == DEPENDENCE else (index + 2) % 4


cdef inline Jet dependence(Model* m) noexcept nogil:
    return variable(2, m.working[DEPENDENCE])


cdef inline Jet exp_dependence(Model* m) noexcept nogil:
    return chain(dependence(m), m.exp[DEPENDENCE], m.exp[DEPENDENCE], m.exp[DEPENDENCE])


cdef inline Jet expm1_dependence(Model* m) noexcept nogil:
    return with_value(exp_dependence(m), m.expm1[DEPENDENCE])


cdef inline Jet on_margins(Model* m, Jet local, Jet z1, Jet z2) noexcept nogil:
    """`local` is in the variables z1, z2 and the dependence."""
    cdef Jet term = compose(local, z1, z2, coordinate(m, DEPENDENCE))
    cdef Vec larger = maximum(z1.value, z2.value)
    return with_value(term, select(larger > largest_z(), Vec(-INFINITY), term.value))


cdef inline Jet z_of_x(Model* m, Vec log_x) noexcept nogil:
    return log_cumulative_hazard(m, 0, log_x)


cdef inline Jet z_of_y(Model* m, Vec log_y) noexcept nogil:
    return log_cumulative_hazard(m, 2, log_y)


cdef inline Jet both_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Jet z1 = z_of_x(m, log_x), z2 = z_of_y(m, log_y)
    cdef Jet local = log_density(m, variable(0, z1.value), variable(1, z2.value), given)
    return on_margins(m, local, z1, z2) + (coordinate(m, 0) + coordinate(m, 2))


cdef inline Jet x_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Jet z1 = z_of_x(m, log_x), z2 = z_of_y(m, log_y)
    cdef Jet local = log_one_failed(m, variable(0, z1.value), variable(1, z2.value), given)
    return on_margins(m, local, z1, z2) + coordinate(m, 0)


cdef inline Jet none_failed(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Jet z1 = z_of_x(m, log_x), z2 = z_of_y(m, log_y)
    return on_margins(m, log_survival(m, variable(0, z1.value), variable(1, z2.value)), z1, z2)


cdef inline Jet y_failed_by(Model* m, Vec log_x, Vec log_y, bint given) noexcept nogil:
    cdef Vec z1 = z_of_x(m, log_x).value, z2 = minimum(Vec(largest_z()), z_of_y(m, log_y).value)
    return constant(log_conditional_cdf(m, z1, z2))


cdef void conditional_cdf(Family* self, Task* task) noexcept nogil:
    run_values(y_failed_by, task, False)


cdef inline void draw_times(Model* m, Vec z1, Vec z2, Vec* x, Vec* y) noexcept nogil:
    x[0] = exp(m.centre + m.working[1] + z1 / m.exp[0])
    y[0] = exp(m.centre + m.working[3] + z2 / m.exp[2])


cdef void extent(Point* point, int axis, double* bulk, double* spread) noexcept nogil:
    bulk[0] = point.centre + point.working[2 * axis + 1]
    spread[0] = 1 / point.exp[2 * axis]


cdef double sharpness(Point* point) noexcept nogil:
    """Under strong dependence the mass gathers on a ridge, which narrows as exp(-|working|)."""
    return max(1.0, 0.6 * max(point.exp[DEPENDENCE], 1 / point.exp[DEPENDENCE]))


cdef Verdict screen(Tally* tally, Constraints* held, int* culprit) noexcept nogil:
    cdef int axis
    for axis in range(2):
        if held.free[2 * axis + 1] and tally.failures[axis] == 0:
            culprit[0] = 2 * axis + 1
            return NO_Y_FAILURE if axis else NO_X_FAILURE
    for axis in range(2):
        if held.free[2 * axis] and held.free[2 * axis + 1] and failures_at_end(tally, axis):
            culprit[0] = 2 * axis
            return Y_FAILURES_AT_END if axis else X_FAILURES_AT_END
    return CONVERGED


cdef inline bint restart_dependence(
    Tally* tally, int attempt, double low, double middle, double high, double* working
) noexcept nogil:
    """Attempts from 1 on of start_dependence: few complete pairs can leave several peaks.

    The three values are independence, a Kendall's tau of about 0.7 and one of 0.9 or more, or for
    dependence of either sign that last on both sides. With no complete pair, as under competing
    risks, peaks can lie anywhere, so eight more sweep a range 1.7 times as wide: for Clayton, all
    but the last half unit before its limit.
    """
    if attempt > 3:
        working[0] = 1.7 * (low + (high - low) * (attempt - 4) / 7)
        return attempt <= 11 and tally.both_failed == 0
    working[0] = low if attempt == 1 else middle if attempt == 2 else high
    return tally.both_failed < 20


cdef bint start(
    Family* self, Sample* sample, Constraints* held, int attempt, Point* point
) noexcept nogil:
    cdef Margins margins
    cdef double halving
    cdef int axis
    cdef bint searching = family.size > DEPENDENCE and held.free[DEPENDENCE]
    cdef double* working = &point.working[DEPENDENCE]
    if attempt and not (searching and start_dependence(&sample.tally, 0, attempt, working)):
        return False
    fit_margins(sample, SEPARATE, held, 0, 1, &margins)
    for axis in range(2):
        point.working[2 * axis] = margins.log_shape[axis]
        point.working[2 * axis + 1] = margins.log_scale[axis]
    if attempt > 3 and working[0] > 2 and sample.tally.later[0] + sample.tally.later[1] == 0:
        # Under competing risks and strong dependence, both margins are close to the first failure.
        fit_margins(sample, FIRST, held, 0, 1, &margins)
        halving = math.M_LN2 / math.exp(margins.log_shape[0])
        for axis in range(2):
            point.working[2 * axis] = margins.log_shape[0]
            point.working[2 * axis + 1] = margins.log_scale[0] - halving
    if searching and not attempt:
        start_dependence(&sample.tally, residual_correlation(sample, &margins), 0, working)
    return True


family.conditional_cdf = conditional_cdf
family.sharpness = sharpness
declare(0, shape_coordinate())
declare(1, scale_coordinate())
declare(2, shape_coordinate())
declare(3, scale_coordinate())
