#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lovasz::kernels {

/// The instruction set that the kernels run on now, as one of Highway's HWY_AVX2 and the like.
std::int64_t chosen_target();
std::string current_target();
/// The instruction sets that this build includes and this processor supports, best first.
std::vector<std::int64_t> available_targets();
/// Forces one of available_targets(), for tests and benchmarks. Passing 0 restores the best.
void select_target(std::int64_t target);

}  // namespace lovasz::kernels
