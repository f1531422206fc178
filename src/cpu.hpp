// What the processor runs: the features behind the flags of each build in CMakeLists.txt.
#pragma once

#if defined(_WIN32)
#define NOMINMAX
#include <windows.h>
#endif

namespace bivlife {

#if defined(_WIN32)
// clang-cl does not link the library behind __builtin_cpu_supports. Every processor with AVX2 has
// FMA, and Windows reports only AVX-512's foundation, so that build is not chosen there.
inline bool has_avx2() { return IsProcessorFeaturePresent(PF_AVX2_INSTRUCTIONS_AVAILABLE); }
inline bool has_avx512() { return false; }
#elif defined(__x86_64__)
inline bool has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
inline bool has_avx512() {
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
}
#else
inline bool has_avx2() { return false; }
inline bool has_avx512() { return false; }
#endif

}  // namespace bivlife
