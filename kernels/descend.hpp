#pragma once

#include <span>
#include <vector>

#include "kernels/lanes.hpp"

namespace lovasz::kernels {

/// A decision circuit laid out for sampling. Children have lower numbers than their parents, and
/// the last node is the root. The record of node i starts at code[offsets[i]]:
///
///     threshold (low half, high half), offset of the second branch from the record,
///     first branch, second branch
///
/// A lane takes the first branch with the threshold's probability. A branch is three counts,
/// then as many true columns, free columns and children.
struct Descent {
  std::vector<std::uint64_t> offsets;
  std::vector<std::uint32_t> code;
  /// The probability of each column where it is free.
  std::vector<Threshold> bias;
};

/// What one thread keeps between descents.
struct DescentScratch {
  std::vector<Word> reached;
  std::vector<std::uint32_t> slots;
  std::vector<Word> masks;
  std::vector<std::uint32_t> spare;
};

/// Draws all bias.size() columns. Lanes that meet at a node go on together, so a node is visited
/// once at most. Returns the number of visits.
std::size_t descend(Streams& streams, const Descent& circuit, DescentScratch& scratch,
                    Columns columns);

}  // namespace lovasz::kernels
