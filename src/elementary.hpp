// exp, log and their relatives on vectors.
//
// Each is right over the whole range of doubles, subnormals, infinities and NaN included.
// tests/numerics/ holds them to their accuracy; docs/accuracy.md states it.
#pragma once

#include "tables.hpp"
#include "vector.hpp"

namespace bivlife {

// Horner's rule on the even and the odd powers apart, which halves the dependency chain.
template <int n>
BIVLIFE_INLINE Vec polynomial(const double (&coefficients)[n], Vec x) {
    const Vec square = x * x;
    Vec chains[2];
    chains[(n - 1) % 2] = coefficients[n - 1];
    chains[n % 2] = coefficients[n - 2];
#pragma GCC unroll 32
    for (int k = n - 3; k >= 0; --k) chains[k % 2] = chains[k % 2] * square + coefficients[k];
    return chains[1] * x + chains[0];
}

namespace detail {

// log(2) in two parts; the first times any exponent is exact.
inline constexpr double log2_high = 0x1.62e42fee00000p-1;
inline constexpr double log2_low = 0x1.a39ef35793c76p-33;
// Adding this rounds to an integer, which then stands in the low bits.
inline constexpr double rounder = 0x1.8p52;

// exp(x) = 2^n (1 + excess), with n in the low bits of `rounded`.
struct Reduced {
    Vec rounded, excess;
};

BIVLIFE_INLINE Reduced reduce_exponent(Vec x) {
    const Vec rounded = x * 1.4426950408889634 + rounder;
    const Vec n = rounded - rounder;
    const Vec r = (x - n * log2_high) - n * log2_low;
    return {rounded, r * r * polynomial(tables::exp_remainder, r) + r};
}

BIVLIFE_INLINE Vec power_of_two(Vec rounded) { return from_bits((to_bits(rounded) + 1023) << 52); }

// For |x| <= 708.
BIVLIFE_INLINE Vec exp_within_limits(Vec x) {
    const Reduced parts = reduce_exponent(x);
    const Vec scale = power_of_two(parts.rounded);
    return scale * parts.excess + scale;
}

// 2^n leaves the range of normal doubles before exp(x) does, so it is applied in two halves.
__attribute__((noinline, cold, const)) inline Doubles exp_near_limits(Doubles argument) {
    const Vec x = minimum(710.0, maximum(-746.0, argument));
    const Reduced parts = reduce_exponent(x);
    const Vec half = (parts.rounded - rounder) * 0.5 + rounder;
    const Vec rest = parts.rounded - half + rounder;
    return ((1.0 + parts.excess) * power_of_two(half) * power_of_two(rest)).v;
}

// For normal x = 2^n (1 + f): log(1 + f) = 2 atanh(s), where s = f / (2 + f).
BIVLIFE_INLINE Vec log_of_normal(Vec x, Vec extra_exponent) {
    const Bits biased = (to_bits(x) + (to_bits(1.0) - to_bits(0.7071067811865476))) >> 52;
    const Vec f = from_bits(to_bits(x) - ((biased - 1023) << 52)) - 1.0;
    const Vec n = from_bits(biased | to_bits(0x1p52)) - (0x1p52 + 1023 - extra_exponent);
    const Vec s = f / (2.0 + f), square = s * s;
    const Vec correction = s * (square * polynomial(tables::atanh_remainder, square) - f);
    return n * log2_high + (f + (correction + n * log2_low));
}

__attribute__((noinline, cold, const)) inline Doubles log_near_limits(Doubles argument) {
    const Vec x = argument;
    const Mask subnormal = x < 0x1p-1022;
    const Vec usual = log_of_normal(select(subnormal, x * 0x1p54, x), select(subnormal, -54.0, 0.0));
    const Vec special = select(x == 0.0, -infinity, select(x > 0.0, x, __builtin_nan("")));
    return select((x > 0.0) & (x < infinity), usual, special).v;
}

}  // namespace detail

BIVLIFE_INLINE Vec nearest_integer(Vec x) { return (x + detail::rounder) - detail::rounder; }

BIVLIFE_INLINE Vec exp(Vec x) {
    if (__builtin_expect(any(absolute(x) > 708.0), 0)) return detail::exp_near_limits(x.v);
    return detail::exp_within_limits(x);
}

BIVLIFE_INLINE Vec expm1(Vec x) {
    const detail::Reduced parts = detail::reduce_exponent(maximum(-40.0, x));
    const Vec scale = detail::power_of_two(parts.rounded);
    const Vec usual = scale * parts.excess + (scale - 1.0);
    if (__builtin_expect(any(x > 708.0), 0))
        return select(x > 708.0, detail::exp_near_limits(x.v), usual);
    return usual;
}

BIVLIFE_INLINE Vec log(Vec x) {
    if (__builtin_expect(!all((x >= 0x1p-1022) & (x < infinity)), 0))
        return detail::log_near_limits(x.v);
    return detail::log_of_normal(x, 0.0);
}

// The second term puts back what rounding 1 + x dropped.
BIVLIFE_INLINE Vec log1p(Vec x) {
    const Vec sum = 1.0 + x;
    return log(sum) + select((sum > 0.0) & (sum < infinity), (x - (sum - 1.0)) / sum, 0.0);
}

// sin(t pi / 2) for t in [0, 1].
BIVLIFE_INLINE Vec quarter_sine(Vec t) { return t + t * polynomial(tables::quarter_sine, t * t); }

// exp(x^2) erfc(x) for finite x >= 0.
BIVLIFE_INLINE Vec erfcx(Vec x) {
    const Vec inverse = 1.0 / (x + 4.0);
    return inverse * polynomial(tables::erfcx_remainder, (x - 4.0) * inverse);
}

}  // namespace bivlife
