// The logarithm of a weighted sum of exponentials of jets, with a sum of its own in each lane.
#pragma once

#include "jet.hpp"

namespace bivlife {

namespace detail {

// With shares p of the sum, the gradient is the mean of the terms' and the Hessian is the mean of
// theirs plus the variance of their gradients.
template <int order>
BIVLIFE_INLINE void mix_derivatives(const double* jets, int stride, int step, const Vec* masses,
                                    int count, Vec inverse, Vec* out) {
    Vec gradient[order] = {}, hessian[order * (order + 1) / 2] = {};
    for (int k = 0; k < count; ++k, jets += step) {
        const Vec share = masses[k] * inverse;
        Vec slopes[order];
        for (int i = 0, at = 0; i < order; ++i) {
            slopes[i] = load(jets + (1 + i) * stride);
            const Vec weighted = share * slopes[i];
            gradient[i] = gradient[i] + weighted;
#pragma GCC unroll 5
            for (int j = 0; j <= i; ++j, ++at) {
                const Vec bend = load(jets + (1 + variables + at) * stride);
                hessian[at] = hessian[at] + (share * bend + weighted * slopes[j]);
            }
        }
    }
    for (int i = 0; i < variables; ++i) {
        out[1 + i] = i < order ? gradient[i] : 0.0;
        for (int j = 0; j <= i; ++j)
            out[1 + second(i, j)] =
                i < order ? hessian[second(i, j) - variables] - gradient[i] * gradient[j] : 0.0;
    }
}

}  // namespace detail

// Term k is at jets + k * step, as `store` wrote it, and masses[k] is its part of `total`. Writes
// the derivatives of the sum's logarithm from out[1] on, which are 0 beyond `order` variables.
BIVLIFE_INLINE void mix(double* jets, int stride, int step, const Vec* masses, int count,
                        const Vec& total, int order, Vec* out) {
    if (order == 0) {
        for (int k = 1; k <= derivatives; ++k) out[k] = 0.0;
        return;
    }
    // A term without mass may have infinite derivatives.
    for (int k = 0; k < count; ++k) {
        const Mask empty = masses[k] == 0.0;
        for (int entry = any(empty) ? derivatives : 0; entry > 0; --entry) {
            double* at = jets + k * step + entry * stride;
            store(at, select(empty, 0.0, load(at)));
        }
    }
    if (order <= 3)
        detail::mix_derivatives<3>(jets, stride, step, masses, count, 1.0 / total, out);
    else
        detail::mix_derivatives<variables>(jets, stride, step, masses, count, 1.0 / total, out);
}

}  // namespace bivlife
