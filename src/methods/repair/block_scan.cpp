#include "methods/repair/block_scan.hpp"

#include <numeric>

namespace lovasz::methods {
namespace {

/// The fewest clauses in a range. Alone, a thread only needs a range's violations to fit its cache.
constexpr std::size_t kShortestSharedRange = 1 << 11;
constexpr std::size_t kShortestRange = 1 << 15;
/// A lane reads a list of every range, so there should not be thousands.
constexpr std::size_t kRangesPerThread = 16;

/// Empties `found` into a list for each lane. Unlike Lists::group(), it reuses the lists' memory
/// from block to block, and has too few keys to gain from prefetching.
void sort_by_lane(std::vector<kernels::Violation>& found, std::size_t lanes,
                  model::Lists<model::ConstraintId>& lists) {
  lists.starts.assign(lanes + 2, 0);
  for (const kernels::Violation one : found) ++lists.starts[one.lane + 2];
  std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
  lists.items.resize(found.size());
  for (const kernels::Violation one : found) lists.items[lists.starts[one.lane + 1]++] = one.clause;
  found.clear();
}

}  // namespace

void BlockScan::run(const Block& block, bool with_critical) {
  with_critical_ = with_critical;
  const std::size_t clauses = sliced_.problem().clauses.size();
  const std::size_t threads = block.executor->threads();
  const std::size_t length = std::max(threads > 1 ? kShortestSharedRange : kShortestRange,
                                      clauses / (kRangesPerThread * threads));
  const kernels::Mask wanted = block.wanted();
  ranges_.resize(clauses / length + 1);
  block.executor->for_each(ranges_.size(), [&](std::uint64_t i) {
    unsorted_.with([&](Unsorted& found) {
      sliced_.scan_clauses(i * length, std::min(clauses, (i + 1) * length), block.columns, wanted,
                           found.violated, with_critical_ ? &found.critical : nullptr);
      if (i == 0) sliced_.scan_others(block.columns, wanted, found.violated);
      sort_by_lane(found.violated, block.end, ranges_[i].violated);
      if (with_critical_) sort_by_lane(found.critical, block.end, ranges_[i].critical);
    });
  });
}

void BlockScan::violated(std::size_t lane, std::vector<model::ConstraintId>& out) const {
  out.clear();
  for (const Range& range : ranges_)
    out.insert(out.end(), range.violated[lane].begin(), range.violated[lane].end());
}

void BlockScan::mark_suspects(std::size_t lane, Suspects& suspects) const {
  if (!with_critical_) return suspects.suspect_all();
  suspects.restart(sliced_.problem().clauses.size());
  for (const Range& range : ranges_) {
    suspects.mark(range.violated[lane]);
    suspects.mark(range.critical[lane]);
  }
}

}  // namespace lovasz::methods
