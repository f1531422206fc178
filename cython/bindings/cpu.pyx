"""Which of the kernels' instruction sets this processor and its operating system run."""


cdef extern from "cpu.hpp" namespace "bivlife":
    bint has_avx2()
    bint has_avx512()


def supported():
    """Their names, narrowest first."""
    return ["baseline"] + ["avx2"] * has_avx2() + ["avx512"] * has_avx512()
