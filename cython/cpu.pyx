"""Which of the kernels' instruction sets this processor runs."""


cdef extern from *:
    """
    #if defined(__x86_64__)
    #define BIVLIFE_HAS(name) __builtin_cpu_supports(name)
    #else
    #define BIVLIFE_HAS(name) 0
    #endif
    #define BIVLIFE_AVX2 (BIVLIFE_HAS("avx2") && BIVLIFE_HAS("fma"))
    #define BIVLIFE_AVX512 (BIVLIFE_AVX2 && BIVLIFE_HAS("avx512f") && BIVLIFE_HAS("avx512dq") \
                            && BIVLIFE_HAS("avx512vl") && BIVLIFE_HAS("avx512bw"))
    """
    const bint BIVLIFE_AVX2
    const bint BIVLIFE_AVX512


def supported():
    """Their names, narrowest first."""
    return ["baseline"] + ["avx2"] * BIVLIFE_AVX2 + ["avx512"] * BIVLIFE_AVX512
