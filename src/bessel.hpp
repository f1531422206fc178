// Bessel functions in the form that the noncentral chi-squared law needs.
//
// B_k(w) = sum over i of w^i / (i! (i + k)!) = I_k(xi) / (xi / 2)^k, with xi = 2 sqrt(w). Unlike
// I_k, it is smooth in w at 0, and B_k' = B_(k+1) and B_(k-1) = k B_k + w B_(k+1).
#pragma once

#include "jet.hpp"

namespace bivlife {

// From this xi on, 17 terms of Hankel's expansion reach double precision.
inline constexpr double large_argument = 25.0;

// i0 = exp(-xi) I0(xi) and gap = 1 - I1(xi) / I0(xi), for large xi.
struct Hankel {
    Vec i0, gap;
};

BIVLIFE_INLINE Hankel hankel(Vec inverse_xi) {
    const Vec series = polynomial(tables::hankel0, inverse_xi);
    return {series * sqrt(inverse_xi * 0.15915494309189535),
            inverse_xi * polynomial(tables::hankel_gap, inverse_xi) / series};
}

// log(exp(-c - d) B_0(c d)): the density at d of a gamma variable of shape 1 + Poisson(c).
BIVLIFE_INLINE Jet log_noncentral_density(const Jet& c_jet, const Jet& d_jet) {
    const Vec c = c_jet.value, d = d_jet.value, w = c * d;
    const Mask large = w > large_argument * large_argument / 4;
    // The density is exp(exponent) * factor; slope and bend are the derivatives of log B_0 in w.
    Vec exponent = -c - d, factor = 1.0, slope = 0.0, bend = 0.0;
    if (!all(large)) {
        const Vec small = select(w <= large_argument * large_argument / 4, w, 0.0);
        const Vec top = sqrt(sqrt(small)), last = nearest_integer(4.0 + top * (6.0 + top));
        const int terms = int(lane_max(last));
        Vec b1 = 0.0, b2 = 0.0, order = double(terms);
        for (int k = terms; k >= 0; --k, order = order - 1.0) {
            // Each lane takes its own number of terms, whatever its neighbours need.
            const Vec joined = select(order < last, small, 0.0);
            b1 = b1 * joined + tables::bessel1_series[k];
            b2 = b2 * joined + tables::bessel2_series[k];
        }
        factor = b1 + small * b2;
        const Vec inverse = 1.0 / factor;
        slope = b1 * inverse;
        bend = b2 * inverse - slope * slope;
    }
    if (any(large)) {
        // -c - d + xi would cancel as the two approach each other; the square does not.
        const Vec root_c = sqrt(c), root_d = sqrt(d), distance = root_c - root_d;
        const Vec inverse_root = 1.0 / (root_c * root_d);
        const Hankel far = hankel(0.5 * inverse_root);
        const Vec far_slope = (1.0 - far.gap) * inverse_root;
        const Vec far_bend = (far.gap * (2.0 - far.gap) - far_slope) * inverse_root * inverse_root;
        exponent = select(large, -distance * distance, exponent);
        factor = select(large, far.i0, factor);
        slope = select(large, far_slope, slope);
        bend = select(large, far_bend, bend);
    }
    const Jet local = bivariate(exponent + log(factor), d * slope - 1.0, c * slope - 1.0,
                                d * d * bend, slope + w * bend, c * c * bend);
    return compose(local, c_jet, d_jet, constant(0.0));
}

}  // namespace bivlife
