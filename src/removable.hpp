// Functions whose plain formulas, or those of their derivatives, read 0 / 0 at some point.
//
// Near that point the second derivative comes from a polynomial, and the first derivative and the
// value follow from it by a recurrence that only adds. tests/numerics/ holds all three to a few ulp.
#pragma once

#include "jet.hpp"

namespace bivlife {

// (1 - exp(-x)) / x for x >= 0, the mean of exp(-t) over (0, x).
// It has no branch, so a compiler can lift it out of a loop in which x is constant.
BIVLIFE_INLINE Jet mean_decay(const Jet& a) {
    const Vec x = a.value, decay = detail::exp_within_limits(-minimum(700.0, x));
    const Mask near = x < 1.0;
    const Vec near_curvature = polynomial(tables::mean_decay_curvature, x);
    const Vec near_fall = 0.5 * (decay + x * near_curvature);
    const Vec inverse = 1.0 / x, far_value = (1.0 - decay) * inverse;
    const Vec far_fall = (far_value - decay) * inverse;
    return chain(a, select(near, decay + x * near_fall, far_value), -select(near, near_fall, far_fall),
                 select(near, near_curvature, (2.0 * far_fall - decay) * inverse));
}

// The integral of exp(-s p - t q) over the triangle s, t > 0, s + t < 1, for p, q >= 0. It is
// (mean_decay(p) - mean_decay(q)) / (q - p).
BIVLIFE_INLINE Jet triangle_decay(const Jet& a, const Jet& b) {
    const Mask a_less = a.value < b.value;
    const Jet p = variable(0, minimum(a.value, b.value)), q = variable(1, maximum(a.value, b.value));
    const Jet far = (mean_decay(p) - exp(-p) * mean_decay(q - p)) / q;
    // Horner's rule twice gives the divided difference of mean_decay's Taylor series.
    const Jet zero = bivariate(0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    Jet inner = zero, near = zero;
    double coefficient = 1.0 / 121645100408832000;  // 1 / 19!
    for (int order = 19; order > 1; coefficient *= order--) {
        inner = coefficient - inner * q;
        near = inner - near * p;
        inner.live = near.live = zero.live;  // Keeps the marks constant across the loop.
    }
    return compose(select(q.value < 0.75, near, far), select(a_less, a, b), select(a_less, b, a),
                   constant(0.0));
}

// log(1 - exp(-exp(z))), the chance of a failure by a log cumulative hazard of z.
BIVLIFE_INLINE Jet log_failed_by(const Jet& a) {
    const Vec u = exp(minimum(6.5, maximum(-40.0, a.value))), failed = -expm1(-u);
    const Vec slope = u * (1.0 - failed) / failed;
    return chain(a, select(a.value < -40.0, a.value, log(failed)), slope, slope * (1.0 - u - slope));
}

BIVLIFE_INLINE Vec log_failed_by(Vec z) { return log_failed_by(constant(z)).value; }

// log(1 + x) / x for x in [-1/2, 1], from log(1 + x) = 2 atanh(x / (2 + x)).
BIVLIFE_INLINE Jet log1p_ratio(const Jet& a) {
    const Vec x = a.value, inverse = 1.0 / ((1.0 + x) * (2.0 + x));
    const Vec over_one = inverse * (2.0 + x), over_two = inverse * (1.0 + x), s = x * over_two;
    const Vec remainder = polynomial(tables::wide_atanh_remainder, s * s);
    const Vec curvature = over_two * (2.0 * remainder * over_two * over_two + over_one * over_one);
    return chain(a, (2.0 + s * s * remainder) * over_two,
                 -0.5 * (over_one * over_one + x * curvature), curvature);
}

// log(1 + exp(x)), which never overflows.
BIVLIFE_INLINE Jet softplus(const Jet& a) {
    const Vec x = a.value, odds = exp(-absolute(x));
    const Vec larger = 1.0 / (1.0 + odds), smaller = odds * larger;
    const Vec excess = odds * log1p_ratio(constant(odds)).value;
    return chain(a, maximum(0.0, x) + excess, select(x > 0.0, larger, smaller), larger * smaller);
}

BIVLIFE_INLINE Vec softplus(Vec x) { return softplus(constant(x)).value; }

}  // namespace bivlife
