#include "run/tasks.hpp"

namespace lovasz::run {
namespace {

/// A task should outweigh the cost of handing it over, yet be short enough to show progress.
constexpr double kLeastWork = 2e5;
constexpr double kMostWork = 3e8;
constexpr std::uint64_t kTasksPerThread = 8;
/// A block with less work than this, some milliseconds, is not worth sharing among threads.
constexpr double kLeastSharedWork = 2e6;
/// Threads share a block that is larger than this, so that each does not hold one of its own.
constexpr std::size_t kMostBytesPerThread = std::size_t{32} << 20;

/// The columns and rows of a block.
std::size_t block_bytes(const RowLayout& layout, std::size_t words) {
  return 2 * sizeof(kernels::Word) * words * layout.columns();
}

/// A scan of a large formula waits for memory, whatever the width of a column. So where the width
/// changes no sample, a block is as wide as the samples and the formula's own size warrant.
std::size_t choose_words(const RowLayout& layout, std::uint64_t count, const Options& options) {
  const auto any_width = [](const RowLayout::Step& step) { return step.method->takes_any_width(); };
  if (!std::ranges::all_of(layout.steps(), any_width)) return layout.words();
  const std::uint64_t formula_bytes = 9 * layout.problem().literals() + 32 * layout.columns();
  const std::uint64_t room =
      options.memory != 0 ? std::min(formula_bytes, options.memory / 8) : formula_bytes;
  std::size_t words = kernels::kMaxWords;
  while (words > layout.words() && block_bytes(layout, words) > room) words /= 2;
  while (words > 1 && words * kernels::kWordBits / 2 >= count) words /= 2;
  return words;
}

/// Whether no step that one thread takes alone is much of a block's work.
bool shares_evenly(const RowLayout& layout, unsigned threads) {
  return std::ranges::all_of(layout.steps(), [&](const RowLayout::Step& step) {
    const methods::BlockSampler& method = *step.method;
    return method.splits_blocks() || (method.lane_work() == 0 && method.block_work() == 0 &&
                                      4 * method.columns() * threads <= layout.columns());
  });
}

}  // namespace

Tasks::Tasks(const RowLayout& layout, std::uint64_t first, std::uint64_t count,
             const exec::Context& context)
    : first_(first),
      end_(first + count),
      words_(choose_words(layout, count, context.options())),
      grain_(words_ * kernels::kWordBits) {
  const unsigned threads = context.executor().threads();
  const double lane_work = layout.lane_work();
  const double block_work = layout.block_work() + static_cast<double>(layout.problem().literals() +
                                                                      16 * layout.columns() + 1000);
  const bool large = threads > 1 && block_work > kLeastSharedWork;
  const auto too_few = [&](std::size_t grain) {
    return threads > 1 && !one_at_a_time_ && count / grain < kTasksPerThread * threads;
  };
  one_at_a_time_ = large && shares_evenly(layout, threads) &&
                   (too_few(grain_) || block_bytes(layout, words_) > kMostBytesPerThread);

  for (double work = block_work + static_cast<double>(grain_) * lane_work;
       work < kLeastWork && !too_few(2 * grain_); work *= 2) {
    grain_ *= 2;
  }
  // Tasks that take lanes of one block each fill all its columns, which pays only if lanes are
  // slow.
  const double most_work = kMostWork * (one_at_a_time_ ? threads : 1);
  while (grain_ > layout.lanes_in_a_run() &&
         static_cast<double>(grain_) * lane_work > 4 * std::max(block_work, kLeastWork) &&
         (too_few(grain_) || static_cast<double>(grain_) * lane_work > most_work)) {
    grain_ /= 2;
  }
  // Rows of mostly unused variables are far larger than the columns that bound a block.
  while (layout.scattered() && grain_ > 1 && grain_ * layout.row_bytes() > kMostBytesPerThread)
    grain_ /= 2;
  shared_ = one_at_a_time_ || (large && size() < threads);
}

}  // namespace lovasz::run
