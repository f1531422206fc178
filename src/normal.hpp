// Upper tails of the normal law in one and two dimensions, as logarithms with their derivatives.
//
// Two correlated scores are both exceeded in a wedge of the plane of two independent ones. The ray
// through the wedge's tip cuts it into two of Owen's kind (Owen 1956, "Tables for computing
// bivariate normal probabilities"). Each is found relative to the density at the tip, so the
// accuracy is relative however far out that lies.
#pragma once

#include "jet.hpp"

namespace bivlife {

inline constexpr double log_root_two_pi = 0.91893853320467274;

// The normal hazard at x, less x, for finite x >= 0. As a difference it would lose x^2 ulp.
BIVLIFE_INLINE Vec normal_excess(Vec x) {
    const Vec inverse = 1.0 / (x + 4.0);
    return inverse * polynomial(tables::normal_excess, (x - 4.0) * inverse);
}

// Below 1e-304 it counts for nothing beside 1, and subnormal numbers are slow.
BIVLIFE_INLINE Vec fading(Vec exponent) {
    return select(exponent < 700.0, detail::exp_within_limits(-minimum(700.0, exponent)), 0.0);
}

BIVLIFE_INLINE Vec normal_density(Vec x) { return fading(0.5 * x * x + log_root_two_pi); }

// log P(Z > a), which near 0 has absolute accuracy alone.
BIVLIFE_INLINE Jet log_normal_tail(const Jet& a) {
    const Vec x = absolute(a.value), excess = normal_excess(x), density = normal_density(x);
    const Mask upper = a.value > 0.0;
    const Vec most = 1.0 - density / (x + excess);
    const Vec hazard = select(upper, x + excess, density / most);
    const Vec logarithm = log(select(upper, hazard, most));
    return chain(a, select(upper, -0.5 * x * x - log_root_two_pi - logarithm, logarithm), -hazard,
                 -hazard * select(upper, excess, hazard + x));
}

// A correlation tanh(w), from exp(w) and expm1(w).
struct Correlation {
    Vec cosh, sinh, gap;  // The gap is cosh - |sinh|.

    Correlation() = default;
    BIVLIFE_INLINE Correlation(Vec exp_w, Vec expm1_w) {
        const Vec inverse = 1.0 / exp_w;
        cosh = 0.5 * (exp_w + inverse);
        sinh = 0.5 * expm1_w * (1.0 + inverse);
        gap = minimum(exp_w, inverse);
    }

    // (z - rho given) / sqrt(1 - rho^2). Near |rho| = 1 the two large products would cancel.
    BIVLIFE_INLINE Vec score(Vec given, Vec z) const {
        const Vec along = select(sinh < 0.0, -given, given);
        return select(gap < 0.5, (z - along) * cosh + along * gap, z * cosh - given * sinh);
    }

    BIVLIFE_INLINE Jet score(const Jet& given, const Jet& z, const Jet& w) const {
        const Jet plain = z * chain(w, cosh, sinh, cosh) - given * chain(w, sinh, cosh, sinh);
        return with_value(plain, score(given.value, z.value));
    }
};

namespace detail {

// The size of a score, with its tail over its density.
struct Tail {
    Vec x, excess, mills;
    BIVLIFE_INLINE explicit Tail(Vec score)
        : x(absolute(score)), excess(normal_excess(x)), mills(1.0 / (x + excess)) {}
};

// P(Z1 > h, Z2 > Z1 a / h) over the density at (h, a): the integral over y > a of
// h / (h^2 + y^2) exp((a^2 - y^2) / 2). With h and a exchanged it fills the rest of their quadrant.
__attribute__((noinline)) inline void owen_wedge(const Tail& h, const Tail& a, Vec* out) {
    const Mask narrow = h.x < a.x;
    const Vec low = minimum(h.x, a.x), high = maximum(h.x, a.x), ratio = low / high;
    // The fraction is a polynomial in (low / y)^2, whose powers integrate by parts. The recurrence
    // loses exp(low^2 / 2) ulp, so beyond 3 the integral is by Laguerre's rule.
    Vec power = 1.0, integral = select(narrow, a.excess * a.mills, h.excess * h.mills);
    Vec sum = tables::reciprocal[0] * integral;
#pragma GCC unroll 32
    for (int j = 1; j < int(sizeof tables::reciprocal / sizeof(double)); ++j) {
        power = power * (ratio * ratio);
        integral = power * (1.0 / (2 * j + 1)) - (low * low * (1.0 / (2 * j + 1))) * integral;
        sum = sum + tables::reciprocal[j] * integral;
    }
    Vec part = ratio * sum;
    if (any(low > 3.0)) {
        sum = 0.0;
        for (int j = 0; j < int(sizeof tables::laguerre_nodes / sizeof(double)); ++j) {
            const Vec square = high * high + 2.0 * tables::laguerre_nodes[j];
            sum = sum + tables::laguerre_weights[j] * low / sqrt(square) / (square + low * low);
        }
        part = select(low > 3.0, sum, part);
    }
    *out = select(narrow, part, h.mills * a.mills - part);
}

BIVLIFE_INLINE void unpack_three(const Jet& jet, Vec* out) {
    out[0] = jet.value;
#define DO(i) if (i < 3) out[1 + i] = derivative(jet, i);
    BIVLIFE_EACH_FIRST(DO)
#undef DO
#define DO(i, j) if (i < 3) out[4 + second(i, j) - variables] = derivative(jet, i, j);
    BIVLIFE_EACH_SECOND(DO)
#undef DO
}

BIVLIFE_INLINE Jet inverse_root(const Jet& a) {
    const Vec r = 1.0 / sqrt(a.value);
    return chain(a / a.value, r, -0.5 * r, 0.75 * r);
}

// Where both conditional scores are large, a Hessian from the slopes would cancel. Laguerre's rule
// is then exact on both wedges, and is differentiated instead.
__attribute__((noinline)) inline void far_orthant(const Vec& first, const Vec& second,
                                                  const Correlation& rho, Vec* out) {
    const Jet h = variable(0, first), k = variable(1, second), w = variable(2, 0.0);
    const Jet a = rho.score(h, k, w), b = rho.score(k, h, w);
    const Jet a_squared = a * a, b_squared = b * b, radius = h * h + a_squared;
    const Vec zeros[6] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
    Jet sum = trivariate(0.0, zeros, zeros);
    const unsigned live = sum.live;
#pragma GCC unroll 1
    for (int j = 0; j < int(sizeof tables::laguerre_nodes / sizeof(double)); ++j) {
        const Vec step = 2.0 * tables::laguerre_nodes[j];
        const Jet both = h * inverse_root(a_squared + step) + k * inverse_root(b_squared + step);
        sum = sum + both / (radius + step) * tables::laguerre_weights[j];
        sum.live = live;  // Keeps the marks constant across the loop.
    }
    unpack_three(log(sum) - 0.5 * radius - 2.0 * log_root_two_pi, out);
}

// The value, gradient and packed Hessian of log_normal_orthant.
__attribute__((noinline)) inline void orthant_at(const Vec& first, const Vec& second,
                                                 const Correlation& rho, Vec* out) {
    const Mask swap = first < second;
    // A tip at the origin has no ray.
    const Vec larger = maximum(first, second), k = minimum(first, second);
    const Vec h = select(absolute(larger) < 1e-100, 1e-100, larger);
    const Vec a = rho.score(h, k), b = rho.score(k, h);
    const Tail of_h(h), of_k(k), of_a(a), of_b(b);
    // All is in units of exp(-depth), the density at the wedge's nearest point to the origin.
    const Mask inside = h < 0.0, on_edge = a < 0.0;
    const Vec h_depth = 0.5 * h * h, a_depth = 0.5 * a * a;
    const Vec depth = select(inside, 0.0, h_depth + select(on_edge, 0.0, a_depth));
    const Vec tip_depth = select(inside, h_depth, 0.0) + select(inside | on_edge, a_depth, 0.0);
    const Vec tip = fading(tip_depth + 2.0 * log_root_two_pi);
    const Vec at_h = normal_density(select(inside, h, 0.0));
    const Vec k_depth = 0.5 * select(inside, k * k, (k - h) * (k + h));
    const Vec at_k = fading(maximum(0.0, k_depth) + log_root_two_pi);
    Vec by_h, by_k;
    owen_wedge(of_h, of_a, &by_h);
    owen_wedge(of_k, of_b, &by_k);
    by_h = select(on_edge, at_h * of_h.mills - tip * by_h, tip * by_h);
    by_k = select(b < 0.0, at_k * of_k.mills - tip * by_k, tip * by_k);
    const Vec mass = select(inside, 1.0 - by_h, by_h) + select(k < 0.0, -by_k, by_k);

    const Vec inverse = 1.0 / mass, density = tip * inverse;
    const Vec h_fall = select(on_edge, at_h - tip * of_a.mills, tip * of_a.mills) * inverse;
    const Vec k_fall = select(b < 0.0, at_k - tip * of_b.mills, tip * of_b.mills) * inverse;
    const Vec h_bend = h_fall * (h - h_fall) - density * rho.sinh;
    const Vec k_bend = k_fall * (k - k_fall) - density * rho.sinh;
    const Vec rise = density / rho.cosh;
    const Vec h_twist = h_fall * rise - density * b, k_twist = k_fall * rise - density * a;
    out[0] = log(mass) - depth;
    out[1] = -select(swap, k_fall, h_fall);
    out[2] = -select(swap, h_fall, k_fall);
    out[3] = rise;
    out[4] = select(swap, k_bend, h_bend);
    out[5] = density * rho.cosh - h_fall * k_fall;
    out[6] = select(swap, h_bend, k_bend);
    out[7] = select(swap, k_twist, h_twist);
    out[8] = select(swap, h_twist, k_twist);
    out[9] = rise * a * b - rise * (rho.sinh / rho.cosh + rise);
    if (const Mask far = minimum(a, b) > 6.0; any(far)) {
        Vec other[10];
        far_orthant(first, second, rho, other);
        for (int entry = 0; entry < 10; ++entry) out[entry] = select(far, other[entry], out[entry]);
    }
}

}  // namespace detail

// log P(Z1 > h, Z2 > k), in the variables h, k and atanh(rho). Under negative correlation the two
// wedges can cancel, which loses up to 1 / sqrt(1 - rho^2) ulp.
BIVLIFE_INLINE Jet log_normal_orthant(Vec h, Vec k, const Correlation& rho) {
    Vec local[10];
    detail::orthant_at(h, k, rho, local);
    return trivariate(local[0], local + 1, local + 4);
}

}  // namespace bivlife
