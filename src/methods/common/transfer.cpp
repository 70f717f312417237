#include "methods/common/transfer.hpp"

#include <algorithm>
#include <bit>

#include "kernels/fill.hpp"
#include "kernels/masks.hpp"

namespace lovasz::methods {

// A move costs one pass over the columns, however many lanes it carries. So most accepted lanes
// move at once, by rotations of their words, and a few of the rest move one by one.
void transfer(kernels::Mask accepted, kernels::Columns from, kernels::Mask& unfilled,
              kernels::Columns to, std::size_t columns, TransferCounts& counts) {
  constexpr std::size_t kMostSingles = 4;
  constexpr kernels::Mask kNone{};
  if (std::min(kernels::count_lanes(accepted), kernels::count_lanes(unfilled)) > 2) {
    kernels::LaneMoves moves{};
    for (std::size_t rotation = 0; rotation < moves.size(); ++rotation) {
      for (std::size_t word = 0; word < to.words; ++word) {
        const kernels::Word lanes =
            unfilled[word] & std::rotl(accepted[word], static_cast<int>(rotation));
        moves[rotation][word] = lanes;
        unfilled[word] ^= lanes;
        accepted[word] ^= std::rotr(lanes, static_cast<int>(rotation));
      }
    }
    kernels::move_lanes(from, to, columns, moves);
    ++counts.bulk_moves;
  }
  for (std::size_t i = 0; i < kMostSingles && accepted != kNone && unfilled != kNone; ++i) {
    kernels::move_lane(from, kernels::take_lowest(accepted), to, kernels::take_lowest(unfilled),
                       columns);
    ++counts.single_moves;
  }
}

}  // namespace lovasz::methods
