// What every module would otherwise parse anew, and settings that must precede Cython's code.
#pragma once

// Leaves out libstdc++'s special functions, which no kernel uses and each would instantiate.
#define _GLIBCXX_BITS_SPECFUN_H 1

// Cython marks with this the code that runs once, at import.
#if !defined(__clang__)
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
#endif

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <atomic>
#include <cmath>
