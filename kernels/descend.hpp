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
/// A lane takes the first branch with the threshold's probability. A branch holds three counts,
/// followed by that many columns to set true, columns to draw freely, and children to visit.
struct Descent {
  std::vector<std::uint64_t> offsets;
  std::vector<std::uint32_t> code;
  /// The probability that each column is true when a branch draws it freely.
  std::vector<Threshold> bias;
};

/// The thresholds of a descent apart from its code, which other weights then share.
struct Chances {
  /// For each node, the probability of its first branch.
  std::vector<Threshold> first;
  std::vector<Threshold> bias;
};

/// Working memory that one thread reuses from one call of descend() to the next.
struct DescentScratch {
  /// One bit for each node that some lane has reached and that has not been visited yet.
  std::vector<Word> reached;
  /// The lanes waiting at node i are the kMaxWords words from masks[slots[i] * kMaxWords].
  std::vector<std::uint32_t> slots;
  std::vector<Word> masks;
  std::vector<std::uint32_t> free_slots;
};

/// Samples the circuit from the root down, filling all bias.size() columns. Lanes that meet at a
/// node go on together, so a node is visited once at most. Returns the number of visits.
/// If `chances` are given, they replace the circuit's own thresholds.
std::size_t descend(Streams& streams, const Descent& circuit, DescentScratch& scratch,
                    Columns columns, const Chances* chances = nullptr);

}  // namespace lovasz::kernels
