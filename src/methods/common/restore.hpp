#pragma once

#include "cnf/cnf.hpp"
#include "kernels/evaluate.hpp"
#include "methods/common/block_sampler.hpp"

namespace lovasz::methods {

/// Gives the variables that preprocessing removed their values, in every lane.
inline void restore(const cnf::Recovery& recovery, kernels::Columns columns) {
  kernels::restore_eliminated(recovery.targets, recovery.ends.data(), view(recovery.lists),
                              columns);
}

}  // namespace lovasz::methods
