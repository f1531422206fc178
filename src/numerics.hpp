// Everything that the Cython kernels use.
#pragma once

#include "gamma.hpp"
#include "marcum.hpp"
#include "mixture.hpp"
#include "normal.hpp"
#include "random.hpp"
#include "removable.hpp"

// A jet's structural zeros fold away only when a whole formula is inlined into its loop.
#undef CYTHON_INLINE
#define CYTHON_INLINE BIVLIFE_INLINE
