// A SIMD vector of doubles, as wide as the instruction set being compiled for.
//
// It rests on the vector extensions of GCC and Clang, so one source serves every width and every
// processor. Intrinsics appear only where the compilers do not find the instruction themselves.
#pragma once

#include <cstdint>
#include <cstring>
#if defined(__SSE2__)
#include <immintrin.h>
#endif

#define BIVLIFE_INLINE inline __attribute__((always_inline))

#if defined(BIVLIFE_LANES)  // Any width can be tested on any processor.
#elif defined(__AVX512F__)
#define BIVLIFE_LANES 8
#define BIVLIFE_X86(name) _mm512_##name##_pd
#elif defined(__AVX2__)
#define BIVLIFE_LANES 4
#define BIVLIFE_X86(name) _mm256_##name##_pd
#else
#define BIVLIFE_LANES 2
#if defined(__SSE2__)
#define BIVLIFE_X86(name) _mm_##name##_pd
#endif
#endif

namespace bivlife {

inline constexpr int lanes = BIVLIFE_LANES;
inline constexpr double infinity = __builtin_inf();

using Doubles = double __attribute__((vector_size(8 * lanes)));
using Bits = std::uint64_t __attribute__((vector_size(8 * lanes)));

// All ones or all zeros in each lane.
struct Mask {
    Bits bits;
};

struct Vec {
    Doubles v;
    Vec() = default;
    BIVLIFE_INLINE Vec(Doubles each) : v(each) {}
    BIVLIFE_INLINE Vec(double all) : v(all - Doubles{}) {}
};

BIVLIFE_INLINE Bits to_bits(Vec a) { return (Bits)a.v; }
BIVLIFE_INLINE Vec from_bits(Bits a) { return (Doubles)a; }

BIVLIFE_INLINE Vec load(const double* from) {
    typedef double Unaligned __attribute__((vector_size(8 * lanes), aligned(8)));
    return Doubles(*reinterpret_cast<const Unaligned*>(from));
}

BIVLIFE_INLINE void store(double* to, Vec a) {
    typedef double Unaligned __attribute__((vector_size(8 * lanes), aligned(8)));
    *reinterpret_cast<Unaligned*>(to) = a.v;
}

BIVLIFE_INLINE Vec operator-(Vec a) { return -a.v; }
BIVLIFE_INLINE Vec operator+(Vec a, Vec b) { return a.v + b.v; }
BIVLIFE_INLINE Vec operator-(Vec a, Vec b) { return a.v - b.v; }
BIVLIFE_INLINE Vec operator*(Vec a, Vec b) { return a.v * b.v; }
BIVLIFE_INLINE Vec operator/(Vec a, Vec b) { return a.v / b.v; }
BIVLIFE_INLINE Mask operator<(Vec a, Vec b) { return {(Bits)(a.v < b.v)}; }
BIVLIFE_INLINE Mask operator<=(Vec a, Vec b) { return {(Bits)(a.v <= b.v)}; }
BIVLIFE_INLINE Mask operator==(Vec a, Vec b) { return {(Bits)(a.v == b.v)}; }
BIVLIFE_INLINE Mask operator>(Vec a, Vec b) { return b < a; }
BIVLIFE_INLINE Mask operator>=(Vec a, Vec b) { return b <= a; }
BIVLIFE_INLINE Mask operator&(Mask a, Mask b) { return {a.bits & b.bits}; }
BIVLIFE_INLINE Mask operator|(Mask a, Mask b) { return {a.bits | b.bits}; }
BIVLIFE_INLINE Mask operator~(Mask a) { return {~a.bits}; }

BIVLIFE_INLINE Vec select(Mask where, Vec yes, Vec no) {
#if defined(BIVLIFE_X86) && BIVLIFE_LANES == 4
    return Doubles(_mm256_blendv_pd(no.v, yes.v, (Doubles)where.bits));
#else
    return from_bits((where.bits & to_bits(yes)) | (~where.bits & to_bits(no)));
#endif
}

BIVLIFE_INLINE bool any(Mask a) {
#if defined(BIVLIFE_X86) && BIVLIFE_LANES == 8
    return _mm512_test_epi64_mask((__m512i)a.bits, (__m512i)a.bits) != 0;
#elif defined(BIVLIFE_X86)
    return BIVLIFE_X86(movemask)((Doubles)a.bits) != 0;
#else
    std::uint64_t found = 0;
    for (int lane = 0; lane < lanes; ++lane) found |= a.bits[lane];
    return found != 0;
#endif
}

BIVLIFE_INLINE bool all(Mask a) { return !any(~a); }

// Where either argument is NaN, minimum and maximum return the second.
#if defined(BIVLIFE_X86)
BIVLIFE_INLINE Vec minimum(Vec a, Vec b) { return Doubles(BIVLIFE_X86(min)(a.v, b.v)); }
BIVLIFE_INLINE Vec maximum(Vec a, Vec b) { return Doubles(BIVLIFE_X86(max)(a.v, b.v)); }
BIVLIFE_INLINE Vec sqrt(Vec a) { return Doubles(BIVLIFE_X86(sqrt)(a.v)); }
#else
BIVLIFE_INLINE Vec minimum(Vec a, Vec b) { return select(a < b, a, b); }
BIVLIFE_INLINE Vec maximum(Vec a, Vec b) { return select(a > b, a, b); }
BIVLIFE_INLINE Vec sqrt(Vec a) {
    for (int lane = 0; lane < lanes; ++lane) a.v[lane] = __builtin_sqrt(a.v[lane]);
    return a;
}
#endif

BIVLIFE_INLINE Vec absolute(Vec a) { return from_bits(to_bits(a) & ~to_bits(-0.0)); }

// Folds the upper half of the lanes onto the lower until one is left.
template <int step = 1, class Combine>
BIVLIFE_INLINE double reduce(Vec a, Combine combine, int first = 0) {
    if constexpr (step == lanes)
        return a.v[first];
    else
        return combine(reduce<2 * step>(a, combine, first), reduce<2 * step>(a, combine, first + step));
}

BIVLIFE_INLINE double lane_sum(Vec a) {
    return reduce(a, [](double p, double q) { return p + q; });
}

BIVLIFE_INLINE double lane_max(Vec a) {
    return reduce(a, [](double p, double q) { return p > q ? p : q; });
}

}  // namespace bivlife
