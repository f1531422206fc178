// The logarithm of the gamma function, on jets.
#pragma once

#include "jet.hpp"

namespace bivlife {

// For x >= 1, to about 1e-14: Stirling's series at x + 10, then Gamma(x + 1) = x Gamma(x) ten times.
BIVLIFE_INLINE Jet log_gamma(const Jet& a) {
    const Jet x = variable(0, a.value), far = x + 10.0, inverse = 1.0 / far;
    const Jet square = inverse * inverse;
    // Bernoulli's B(2k) / (2k (2k - 1)), from k = 7 down.
    constexpr double stirling[] = {1.0 / 156, -691.0 / 360360, 1.0 / 1188, -1.0 / 1680,
                                   1.0 / 1260, -1.0 / 360,     1.0 / 12};
    Jet series = 0.0 * square, product = 0.0 * square + 1.0;
    for (const double coefficient : stirling) series = series * square + coefficient;
    for (int k = 0; k < 10; ++k) product = product * (x + double(k));
    const Jet local = (far - 0.5) * log(far) - far + series * inverse - log(product);
    return chain(a, local.value + 0.91893853320467274, local[0].v, local[second(0, 0)].v);
}

}  // namespace bivlife
