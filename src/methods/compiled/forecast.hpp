#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "methods/common/profile.hpp"

namespace lovasz::methods {

class Forecaster {
 public:
  /// Call it each time that the work has doubled, with the decisions that have been open since the
  /// last call.
  Forecast update(std::uint64_t work, std::size_t old_open_decisions) {
    // The topmost decisions often have a second branch that is refuted or in the cache.
    constexpr double kCheapDecisions = 10;
    const auto open = static_cast<double>(old_open_decisions);
    const double change = std::abs(open - open_);
    const double periods = std::max(0.0, open - kCheapDecisions) / std::max({1.0, change, change_});
    open_ = open;
    change_ = change;
    const auto done = static_cast<double>(work);
    return {periods * done / 2, (std::exp2(periods) - 1) * done};
  }

 private:
  double open_ = 0;
  double change_ = 0;
};

}  // namespace lovasz::methods
