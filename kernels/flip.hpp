#pragma once

#include <span>
#include <vector>

#include "kernels/lanes.hpp"
#include "kernels/worklist.hpp"

namespace lovasz::kernels {

/// A netlist with checks, laid out so that a change of some inputs can be followed through it.
/// Its items are numbered with the gates first, in their order, and then the checks.
struct FlipNetlist {
  /// The column of each gate.
  std::span<const std::uint32_t> gates;
  /// Item i has lists `ends[i]` to `ends[i + 1]`. A gate is true, and a check is violated, where
  /// all the literals of one of its lists are false.
  const std::uint32_t* ends = nullptr;
  LiteralLists lists;
  /// For each column, the items that read it.
  LiteralLists readers;
  /// For each literal, the probability that a move which makes it true may stand.
  const Threshold* allowed = nullptr;
};

/// Working memory that one thread reuses.
struct FlipScratch {
  explicit FlipScratch(std::size_t items) : pending(items) {}

  Worklist pending;
  std::vector<std::uint32_t> changed;
  /// For each changed column, the lanes in which it changed.
  std::vector<Word> changes;
};

/// Makes Metropolis moves. Each list of `moves` holds inputs, which are flipped together in a
/// random half of `lanes`. The gates follow, and the lanes that fail a check or a test of `allowed`
/// go back. What a lane does never depends on the others. Returns the work, counted in literals.
std::size_t flip_inputs(const FlipNetlist& netlist, LiteralLists moves, Streams& streams,
                        Columns columns, const Mask& lanes, FlipScratch& scratch);

}  // namespace lovasz::kernels
