// The logarithm of the gamma function, on jets.
#pragma once

#include "jet.hpp"

namespace bivlife {

namespace detail {

// Stirling's series at x + 10, then Gamma(x + 1) = x Gamma(x) ten times. Out of line, which spares
// every family the time to compile it, as do the rolled loops.
__attribute__((noinline)) inline void log_gamma_at(const Vec& at, Vec* out) {
    const Jet x = variable(0, at), far = x + 10.0, inverse = 1.0 / far, square = inverse * inverse;
    // Bernoulli's B(2k) / (2k (2k - 1)), from k = 7 down.
    constexpr double stirling[] = {1.0 / 156, -691.0 / 360360, 1.0 / 1188, -1.0 / 1680,
                                   1.0 / 1260, -1.0 / 360,     1.0 / 12};
    Jet series = 0.0 * square, product = 0.0 * square + 1.0;
#pragma GCC unroll 1
    for (const double coefficient : stirling) series = series * square + coefficient;
#pragma GCC unroll 1
    for (int k = 0; k < 10; ++k) product = product * (x + double(k));
    const Jet result = (far - 0.5) * log(far) - far + series * inverse - log(product);
    out[0] = result.value + 0.91893853320467274;
    out[1] = derivative(result, 0);
    out[2] = derivative(result, 0, 0);
}

}  // namespace detail

// For x >= 1, to about 1e-14.
BIVLIFE_INLINE Jet log_gamma(const Jet& a) {
    Vec local[3];
    detail::log_gamma_at(a.value, local);
    return chain(a, local[0], local[1], local[2]);
}

}  // namespace bivlife
