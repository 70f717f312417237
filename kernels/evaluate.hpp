#pragma once

#include <bit>
#include <span>
#include <vector>

#include "kernels/lanes.hpp"

namespace lovasz::kernels {

/// Removes from `alive` the lanes that violate a clause, or in which an XOR list has an even number
/// of true literals. Stops once no lane is alive. Returns its work, counted in literals.
std::size_t remove_violating_lanes(LiteralLists clauses, LiteralLists xors, Columns columns,
                                   Mask& alive);

struct Violation {
  std::uint32_t clause = 0;
  std::uint32_t lane = 0;
};

/// Appends a violation of `clause` for each lane whose bit is set in the W words at `lanes`.
template <std::size_t W>
void list_lanes(std::uint32_t clause, const Word* lanes, std::vector<Violation>& out) {
  unsigned words = 0;
  for (std::size_t w = 0; w < W; ++w) words |= (lanes[w] != 0 ? 1U : 0U) << w;
  for (; words != 0; words &= words - 1) {
    const int w = std::countr_zero(words);
    for (Word bits = lanes[w]; bits != 0; bits &= bits - 1) {
      out.push_back({clause, static_cast<std::uint32_t>(64 * w + std::countr_zero(bits))});
    }
  }
}

/// Appends every violated clause from `begin` on, for the lanes in `wanted`, in the order of the
/// clauses. `critical`, if given, gets those with exactly one true literal in the same way.
void scan(LiteralLists clauses, Columns columns, const Mask& wanted, std::vector<Violation>& out,
          std::size_t begin = 0, std::vector<Violation>* critical = nullptr);

/// Where a component's columns and clauses end. Each component starts where the previous one ends.
struct Extent {
  std::uint32_t columns = 0;
  std::uint32_t clauses = 0;
};

/// Rejection sampling of many small components in one pass. A component is redrawn in the lanes
/// that violate it until no lane does, so each must be easy to satisfy. `bias` is as in fill().
/// Returns the total number of rounds.
std::size_t reject_each(Streams& streams, std::span<const Extent> components, LiteralLists clauses,
                        Columns columns, const Threshold* bias);

/// Gives variables that were eliminated their values. Step i makes column targets[i] true in
/// the lanes where some list from ends[i - 1] to ends[i] has only false literals.
void restore_eliminated(std::span<const std::uint32_t> targets, const std::uint32_t* ends,
                        LiteralLists lists, Columns columns);

}  // namespace lovasz::kernels
