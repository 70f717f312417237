#pragma once

#include <span>

#include "kernels/lanes.hpp"

namespace lovasz::kernels {

/// Draws `count` columns. Column i is true with probability bias[i], or 1/2 if `bias` is null.
void fill(Streams& streams, Columns columns, std::size_t count, const Threshold* bias);

/// Lanes of a target that take the lane `rotation` places below them, within their word.
struct LaneMove {
  Mask lanes{};
  int rotation = 0;
};

/// Copies lanes of `count` columns from `source` to `target`.
void move_lanes(Columns source, Columns target, std::size_t count, std::span<const LaneMove> moves);
void move_lane(Columns source, std::size_t from, Columns target, std::size_t to, std::size_t count);

}  // namespace lovasz::kernels
