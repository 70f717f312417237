#pragma once

#include <utility>

#include "kernels/masks.hpp"
#include "methods/common/block_sampler.hpp"

namespace lovasz::methods {

/// The worker of a method that is exact whenever it stops. It draws a block's lanes together, or
/// one at a time, and draws again those that pass their budget, which it counts as abandoned.
class LasVegasWorker : public Worker {
 public:
  LasVegasWorker(const char* method, bool sliced, const exec::Context& context)
      : method_(method), sliced_(sliced), exact_(context.options().exact) {}

  void fill(const Block& block) final {
    if (sliced_) return draw(block, block.wanted(), 0);
    for (std::size_t lane = block.first; lane < block.end; ++lane)
      draw(block, kernels::single_lane(lane), lane);
  }
  void take_counters(exec::Counters& counters) override {
    counters[kAbandoned] += std::exchange(abandoned_, 0);
  }

 private:
  /// Fills `lanes`, and returns those that passed the budget. Different numbers must give
  /// independent random bits.
  virtual kernels::Mask attempt(const Block& block, kernels::Mask lanes, std::uint64_t number) = 0;

  void draw(const Block& block, kernels::Mask lanes, std::uint64_t first_number) {
    for (std::uint64_t tries = 0;; ++tries) {
      lanes = attempt(block, lanes, first_number + tries * kernels::kMostLanes);
      if (lanes == kernels::Mask{}) return;
      abandoned_ += kernels::count_lanes(lanes);
      kernels::Mask rest = lanes;
      allow_redraw(method_, block, kernels::take_lowest(rest), tries + 1, exact_);
    }
  }

  const char* method_;
  bool sliced_;
  bool exact_;
  std::uint64_t abandoned_ = 0;
};

}  // namespace lovasz::methods
