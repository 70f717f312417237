#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::methods {

using Assignment = std::vector<model::Value>;

struct SearchResult {
  /// Empty if the search gave up, or if the problem has no solution.
  std::optional<Assignment> solution;
  bool refuted = false;
  std::uint64_t trials = 0;
  std::uint64_t successes = 0;
  std::uint64_t resamplings = 0;
};

}  // namespace lovasz::methods
