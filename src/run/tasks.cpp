#include "run/tasks.hpp"

namespace lovasz::run {

Tasks::Tasks(const Plan& plan, std::uint64_t first, std::uint64_t count, unsigned threads)
    : first_(first), end_(first + count), grain_(plan.words() * kernels::kWordBits) {
  // A task should outweigh the cost of handing it over, yet be short enough to show progress.
  constexpr double kLeastWork = 2e5;
  constexpr double kMostWork = 3e8;
  constexpr std::uint64_t kTasksPerThread = 8;
  const double lane_work = plan.lane_work();
  const double block_work = plan.block_work() + static_cast<double>(plan.problem().literals() +
                                                                    16 * plan.columns() + 1000);
  const auto lanes = static_cast<double>(grain_);
  const auto too_few = [&](std::size_t grain) {
    return threads > 1 && count / grain < kTasksPerThread * threads;
  };

  for (double work = block_work + lanes * lane_work; work < kLeastWork && !too_few(2 * grain_);
       work *= 2) {
    grain_ *= 2;
  }
  // Tasks that share a block each fill all its columns, so a block is split only if lanes are slow.
  while (grain_ > plan.lanes_in_a_run() &&
         static_cast<double>(grain_) * lane_work > 4 * std::max(block_work, kLeastWork) &&
         (too_few(grain_) || static_cast<double>(grain_) * lane_work > kMostWork)) {
    grain_ /= 2;
  }
  // Rows of mostly unused variables are far larger than the columns that bound a block.
  constexpr std::size_t kMostBytes = std::size_t{32} << 20;
  while (plan.scattered() && grain_ > 1 && grain_ * plan.row_bytes() > kMostBytes) grain_ /= 2;
}

}  // namespace lovasz::run
