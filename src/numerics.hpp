// Everything that the Cython kernels use.
#pragma once

#include "gamma.hpp"
#include "marcum.hpp"
#include "mixture.hpp"
#include "normal.hpp"
#include "random.hpp"
#include "removable.hpp"
