#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace lovasz::methods {

/// Two guesses at the work that a search still needs. It must return to each decision that still
/// awaits its second branch.
struct Forecast {
  /// If it goes on closing those decisions at its latest rate, as it can with a good cache.
  double steady = 0;
  /// If it needs another doubling of its work for as many decisions as the last one closed.
  double exponential = 0;
};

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
