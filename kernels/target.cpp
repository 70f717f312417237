#include "kernels/target.hpp"

#include <hwy/targets.h>

namespace lovasz::kernels {

std::string current_target() {
  return hwy::TargetName(available_targets().front());
}

std::vector<std::int64_t> available_targets() {
  return hwy::SupportedAndGeneratedTargets();
}

void select_target(std::int64_t target) {
  hwy::SetSupportedTargetsForTest(target);
}

}  // namespace lovasz::kernels
