#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lovasz::kernels {

/// The instruction set that the kernels run on now.
std::string current_target();
/// Those that this build has and this processor runs, best first.
std::vector<std::int64_t> available_targets();
/// Pins the kernels to one of them, for tests and benchmarks; 0 returns to the best.
void select_target(std::int64_t target);

}  // namespace lovasz::kernels
