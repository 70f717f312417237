#pragma once

// The bounding chain for Boolean constraints. Its state has a column for each literal: the lanes in
// which the literal may be true.

#include <span>

#include "kernels/site.hpp"

namespace lovasz::kernels {

/// The constraints that can block one option are listed in runs of one kind, each after a header.
/// A kind up to kMostInline is a clause, given by that many literals: those outside the site.
/// The two other kinds are given by their numbers.
struct Run {
  static constexpr std::uint32_t kMostInline = 13;
  static constexpr std::uint32_t kWideClause = 14;
  static constexpr std::uint32_t kAtLeast = 15;
  static constexpr std::uint32_t kMostConstraints = (1 << 27) - 1;

  /// A literal in a run is written as the offset in bytes that it has in columns of one word.
  static constexpr std::uint32_t offset(std::uint32_t literal) { return 8 * literal; }
  static constexpr std::uint32_t header(std::uint32_t kind, std::uint32_t count, bool more) {
    return count << 5 | kind << 1 | (more ? 1 : 0);
  }
  static constexpr std::uint32_t count(std::uint32_t header) { return header >> 5; }
  static constexpr std::uint32_t kind(std::uint32_t header) { return (header >> 1) & 15; }
  static constexpr bool more(std::uint32_t header) { return (header & 1) != 0; }
};

constexpr std::uint32_t kAnyLength = 0;

/// Variables that are updated one after another, with random bits that are drawn beforehand.
struct Batch {
  static constexpr std::uint32_t kMostVariables = 64;
  static constexpr std::uint32_t kMostLength = 5;

  std::uint32_t variables = 0;
  /// If all their runs are of one kind from 1 to kMostLength, that kind, for a faster loop.
  std::uint32_t length = kAnyLength;
  /// With a length: whether each can be blocked only from making its literal true, which is faster.
  bool one_sided = false;
};

struct ClauseSweep {
  /// For each variable of the batches: one of its literals, then the runs that can block that being
  /// true, then those for false. After that, for each group: its members, which are literals, then
  /// the runs for each member being the true one, then those for none being true.
  const std::uint32_t* program = nullptr;
  std::span<const Batch> batches;
  /// For each batch, its variables.
  LiteralLists members;
  /// For each batch, those whose variables it reads, with itself. The number of batches stands for
  /// all of them and the groups.
  LiteralLists neighbours;
  std::span<const Site> groups;
  LiteralLists clauses;
  /// Each list is a positive bound, and then the literals.
  LiteralLists at_least;
  /// As in fill(), for the literals of the batches in order.
  const Threshold* bias = nullptr;
  const Split* splits = nullptr;
  /// Whether to prefetch the columns that the program names kLookAhead words further on. It must
  /// then have that many words of padding. Batches of one length never prefetch.
  bool prefetch = false;
  static constexpr std::size_t kLookAhead = 24;
};

/// The scratch that sweep() needs for each option of the largest group.
constexpr std::size_t kGroupScratchColumns = 4;

/// Updates every site once. The random bits that it takes do not depend on the state.
///
/// `coalesced` has a flag for each batch and one for the whole, which start as 0 and are kept from
/// sweep to sweep. A batch whose neighbours have coalesced in every lane needs half of the loads.
/// If the constraints have a solution, the flags change no result.
void sweep(Streams& streams, const ClauseSweep& sites, Columns may, std::uint8_t* coalesced,
           Word* scratch);

}  // namespace lovasz::kernels
