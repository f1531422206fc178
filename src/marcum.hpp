// Marcum's Q function as M(c, d) = P(Poisson(d) <= Poisson(c)), in both tails and at bounded cost.
//
// With B_k as in bessel.hpp, at w = c d:
//     M = exp(-c - d) sum over k >= 0 of c^k B_k,    1 - M = exp(-c - d) sum over k >= 1 of d^k B_k.
// The smaller of the two is computed, apart from its factor exp(-(sqrt(c) - sqrt(d))^2), so nothing
// underflows. Its derivatives are the first three B_k.
#pragma once

#include "bessel.hpp"

namespace bivlife {

namespace detail {

// A tail's sum and B_0, B_1, B_2, each times exp(-xi).
struct TailSums {
    Vec tail, b0, b1, b2;
};

// Miller's backward recurrence, normalised by exp(xi) = B_0 + 2 sum of (xi / 2)^k B_k. It takes at
// most 48 steps for xi below 25. `base` is c for the upper tail and d for the lower.
BIVLIFE_INLINE TailSums tail_by_recurrence(Vec root_w, Vec base, Mask upper) {
    const Vec w = root_w * root_w;
    const Vec start = nearest_integer(7.0 + 11.3 * sqrt(maximum(root_w, base)));
    const int steps = int(lane_max(start));
    Vec order = double(steps), b1 = select(start == order, 1.0, 0.0);
    Vec b2 = 0.0, carried = 0.0, tail = b1, norm = b1;
    for (int k = steps; k > 1; --k) {
        // Each lane joins at its own order, so its result does not depend on its neighbours.
        const Vec lower = order - 1.0;
        b2 = b1;
        b1 = order * b1 + select(start == lower, 1.0, carried);
        carried = w * b2;  // A step ahead, which keeps it out of the dependency chain.
        order = lower;
        tail = tail * base + b1;
        norm = norm * root_w + b1;
    }
    const Vec b0 = b1 + carried, scale = 1.0 / (b0 + 2.0 * root_w * norm);
    return {(base * tail + select(upper, b0, 0.0)) * scale, b0 * scale, b1 * scale, b2 * scale};
}

// The sum over all k of z^|k| I_k(xi) is an integral of exp(xi cos t) against Poisson's kernel. In
// s = sqrt(2 xi) sin(t / 2) the kernel's pole gives erfcx(distance), and what is left is smooth
// enough for six Gauss-Hermite nodes once xi is 25 or more.
BIVLIFE_INLINE TailSums tail_by_quadrature(Vec root_w, Vec distance, Vec base, Mask upper) {
    const Vec inverse_root = 1.0 / root_w, squeeze = 0.25 * inverse_root;
    const Vec at_pole = sqrt(1.0 + distance * distance * squeeze);
    Vec smooth = 0.0;
    for (int node = 0; node < 6; ++node) {
        const Vec square = 1.0 - tables::hermite_squares[node] * squeeze;
        smooth = smooth + tables::hermite_weights[node] / (square + sqrt(square) * at_pole);
    }
    const Vec both_ways = erfcx(distance) + 0.6366197723675814 * distance * squeeze * smooth;
    const Hankel far = hankel(0.5 * inverse_root);
    const Vec b0 = far.i0, b1 = b0 * (1.0 - far.gap) * inverse_root;
    const Vec b2 = (b0 - b1) * inverse_root * inverse_root;
    // Where the subtraction would cancel, two terms of the sum are enough.
    const Vec beyond_first = select(base * inverse_root < 1e-5, base * (b1 + base * b2),
                                    0.5 * (both_ways - b0));
    return {beyond_first + select(upper, b0, 0.0), b0, b1, b2};
}

// Out of line: several terms share it, and it works on plain vectors.
__attribute__((noinline)) inline void smaller_tail(const Vec& c, const Vec& d, Mask& upper,
                                                   Vec& exponent, TailSums& sums) {
    const Vec root_c = sqrt(c), root_d = sqrt(d), root_w = root_c * root_d;
    const Vec distance = absolute(root_c - root_d);
    exponent = -distance * distance;
    upper = d > c + 0.7;
    const Vec base = select(upper, c, d);
    const Mask small = root_w <= large_argument / 2;
    if (any(small))
        sums = tail_by_recurrence(select(small, root_w, 0.0), select(small, base, 0.0), upper);
    if (all(small)) return;
    // Here the roots alone say which tail is the smaller.
    const Mask far_upper = root_d > root_c;
    const TailSums far = tail_by_quadrature(root_w, distance, minimum(c, d), far_upper);
    upper = (small & upper) | (~small & far_upper);
    if (!any(small)) sums = far;
    sums = {select(small, sums.tail, far.tail), select(small, sums.b0, far.b0),
            select(small, sums.b1, far.b1), select(small, sums.b2, far.b2)};
}

}  // namespace detail

// The number mantissa * exp(exponent), the exponent being a constant to differentiation.
struct Scaled {
    Jet mantissa;
    Vec exponent;
};

// M(c, d) if `complement` is false and 1 - M(c, d) otherwise, in variables 0 and 1.
BIVLIFE_INLINE Scaled marcum_at(Vec c, Vec d, bool complement) {
    Mask upper;
    Vec exponent;
    detail::TailSums s;
    detail::smaller_tail(c, d, upper, exponent, s);
    const Mask direct = complement ? ~upper : upper;
    Vec factor = 1.0;
    if (!all(direct)) factor = exp(select(direct, 0.0, exponent));
    const Vec sign = complement ? -factor : factor;
    return {bivariate(select(direct, s.tail, 1.0 - factor * s.tail), sign * d * s.b1, -sign * s.b0,
                      sign * d * (d * s.b2 - s.b1), sign * (s.b0 - d * s.b1),
                      sign * (s.b0 - c * s.b1)),
            select(direct, exponent, 0.0)};
}

BIVLIFE_INLINE Scaled marcum(const Jet& c, const Jet& d, bool complement) {
    const Scaled local = marcum_at(c.value, d.value, complement);
    return {compose(local.mantissa, c, d, constant(0.0)), local.exponent};
}

BIVLIFE_INLINE Jet log_marcum(const Jet& c, const Jet& d, bool complement) {
    const Scaled local = marcum_at(c.value, d.value, complement);
    return compose(log(local.mantissa) + local.exponent, c, d, constant(0.0));
}

}  // namespace bivlife
