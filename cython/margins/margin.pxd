# A margin is the law of z = shape * log(t / scale). All margins meet on one scale, the log
# cumulative hazard w, which for a Weibull life is z itself.

from cpython.pycapsule cimport PyCapsule_New

from .numerics cimport Jet, Mask, Vec, chain, constant, exp, log, log1p_ratio, mean_decay, select


cdef extern from *:
    """
    #define BIVLIFE_BLOCK_ROWS 120
    #define BIVLIFE_BLOCK_VECTORS (BIVLIFE_BLOCK_ROWS / BIVLIFE_LANES)
    """
    enum:
        BLOCK_ROWS "BIVLIFE_BLOCK_ROWS"
        BLOCK_VECTORS "BIVLIFE_BLOCK_VECTORS"


# A monotone function at a point. A density needs the log of its slope's size, with two derivatives.
cdef struct Curve:
    Vec value
    Vec slope
    Vec log_slope
    Vec rise  # The derivative of log_slope,
    Vec bend  # and its second.

cdef struct Margin:
    # Each works in place on up to BLOCK_VECTORS curves, from their values: z to w, and a value of w
    # to z. Several short loops let the processor overlap the vectors, which one long loop does not.
    void (*log_hazards)(Curve*, int count) noexcept nogil
    void (*scores)(Curve*, int count) noexcept nogil
    # From z to the log_slope, rise and bend of the distribution function.
    void (*log_densities)(Curve*, int count) noexcept nogil
    # log E[exp(order z)], for an order below tail_index.
    Jet (*log_moment)(Jet order) noexcept nogil
    # P(Z > z) falls as exp(-tail_index z). It is infinite for a lighter tail.
    double tail_index
    bint symmetric  # -z has the law of z.
    bint is_log_hazard


cdef inline object capsule_of(Margin* margin):
    return PyCapsule_New(margin, "bivlife.Margin", NULL)


cdef inline Curve straight(Vec z) noexcept nogil:
    cdef Curve line
    line.value, line.slope = z, Vec(1.0)
    line.log_slope = line.rise = line.bend = Vec(0.0)
    return line


cdef inline Jet along(Curve* curve, Jet at) noexcept nogil:
    return chain(at, curve.value, curve.slope, curve.slope * curve.rise)


cdef inline void follow(Curve* inner, Curve* outer) noexcept nogil:
    """Make `inner` the composition of the two, `outer` being taken at its value."""
    cdef Vec rise = outer.rise * inner.slope
    inner.bend = inner.bend + outer.bend * inner.slope * inner.slope + rise * inner.rise
    inner.rise, inner.log_slope = inner.rise + rise, inner.log_slope + outer.log_slope
    inner.value, inner.slope = outer.value, outer.slope * inner.slope


cdef inline void invert(Curve* curve, Vec at) noexcept nogil:
    """Make a curve that was taken at `at` its own inverse."""
    cdef Vec slope = 1.0 / curve.slope, rise = -curve.rise * slope
    curve.bend = rise * rise - curve.bend * slope * slope
    curve.value, curve.slope, curve.log_slope, curve.rise = at, slope, -curve.log_slope, rise


cdef inline void complete_reflection(
    Curve* curve, Vec u, Vec alive, Vec factor, Vec log_factor
) noexcept nogil:
    cdef Mask late = u > 0.7
    cdef Vec w = curve.value, other = select(late, alive * factor, -(w + log_factor))  # -log F
    curve.value = select(late, log_factor - u, log(select(late, Vec(1.0), other)))
    curve.slope = -select(late, u, alive) / (factor * select(late, 1.0 - alive, other))
    curve.log_slope = select(late, w + other, -u - curve.value) - log_factor
    cdef Vec pull = curve.slope * (1.0 - other)
    curve.rise = 1.0 - (u + pull)
    curve.bend = curve.slope * (curve.slope * other) - (u + pull * curve.rise)


cdef inline void reflections(Curve* curves, int count) noexcept nogil:
    """As a Margin's loops, from w = log(-log S) to log(-log F), or back. With u = exp(w), F is
    u mean_decay(u) early on, and late -log F is in proportion to S."""
    cdef Vec u[BLOCK_VECTORS]
    cdef Vec alive[BLOCK_VECTORS]
    cdef Vec factor[BLOCK_VECTORS]
    cdef Vec log_factor[BLOCK_VECTORS]
    cdef int k
    for k in range(count):
        u[k] = exp(curves[k].value)
    for k in range(count):
        alive[k], factor[k] = exp(-u[k]), mean_decay(constant(u[k])).value
    for k in range(count):
        factor[k] = select(u[k] > 0.7, log1p_ratio(constant(-alive[k])).value, factor[k])
    for k in range(count):
        log_factor[k] = log(factor[k])
    for k in range(count):
        complete_reflection(&curves[k], u[k], alive[k], factor[k], log_factor[k])
