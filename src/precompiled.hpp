// What every module would otherwise parse anew: see CMakeLists.txt.
#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#if defined(__SSE2__)
#include <immintrin.h>
#endif
