#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace lovasz::compile {

/// An optimistic guess at the work that a search still needs.
///
/// A search must return to each decision that still awaits its second branch. If the cache serves
/// it well, it closes such decisions at a steady rate. Otherwise each costs more than the last, up
/// to twice as much. The guess assumes the steady rate, so it seldom calls a search hopeless that
/// is not.
class Forecast {
 public:
  /// Call it each time that the work has doubled, with the decisions that have been open since the
  /// last call.
  double work_left(std::uint64_t work, std::size_t old_open_decisions) {
    // The topmost decisions often have a second branch that is refuted or in the cache.
    constexpr double kCheapDecisions = 10;
    const auto open = static_cast<double>(old_open_decisions);
    const double change = std::abs(open - open_);
    const double closed_per_doubling = std::max({1.0, change, change_});
    open_ = open;
    change_ = change;
    return std::max(0.0, open - kCheapDecisions) / closed_per_doubling * static_cast<double>(work) /
           2;
  }

 private:
  double open_ = 0;
  double change_ = 0;
};

}  // namespace lovasz::compile
