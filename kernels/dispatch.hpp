#pragma once

// Picks the version of a kernel for chosen_target(). HWY_DYNAMIC_DISPATCH would need Highway's
// shared library, which calibrates a timer as it loads: a third of the time of a small run.

#include <hwy/highway.h>

#include "kernels/target.hpp"

#if HWY_TARGETS & HWY_AVX3
#define LOVASZ_IF_AVX3(function) chosen_target() == HWY_AVX3 ? &N_AVX3::function:
#else
#define LOVASZ_IF_AVX3(function)
#endif

#if HWY_TARGETS & HWY_AVX2
#define LOVASZ_IF_AVX2(function) chosen_target() == HWY_AVX2 ? &N_AVX2::function:
#else
#define LOVASZ_IF_AVX2(function)
#endif

#define LOVASZ_DISPATCH(function) \
  (LOVASZ_IF_AVX3(function) LOVASZ_IF_AVX2(function) & HWY_STATIC_DISPATCH(function))
