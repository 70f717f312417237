#pragma once

#include <cstdint>

#include "kernels/lanes.hpp"

namespace lovasz::methods {

/// Below this acceptance a round of trials seldom has two solutions, so little is lost by giving
/// each lane rounds of its own, and the lanes of one block can then go to different threads.
constexpr double kRareAcceptance = 1.0 / 2048;

struct TransferCounts {
  std::uint64_t bulk_moves = 0;
  std::uint64_t single_moves = 0;
};

/// Copies accepted trials into lanes that are unfilled, and takes those out of `unfilled`. Which
/// trial goes where depends on the two masks alone, never on the values, so the filled lanes are
/// independent and keep the distribution of an accepted trial.
void transfer(kernels::Mask accepted, kernels::Columns from, kernels::Mask& unfilled,
              kernels::Columns to, std::size_t columns, TransferCounts& counts);

}  // namespace lovasz::methods
