#pragma once

#include <cstdint>
#include <vector>

#include "cnf/cnf.hpp"
#include "exec/context.hpp"

namespace lovasz::cnf {

/// A branching order from a tree decomposition of the primal graph (Korhonen and Järvisalo,
/// "Integrating Tree Decompositions into Decision Heuristics of Propositional Model Counters").
struct Decomposition {
  std::uint32_t width = 0;
  /// The depth below the tree's centroid at which each variable first occurs. Separators are low.
  std::vector<std::uint32_t> depth;
};

/// The variables that are left when the meter is exhausted, or a bag would pass `most_width`, go
/// into one bag.
exec::Resumable<Decomposition> decompose(const Cnf& cnf, std::size_t most_width,
                                         exec::Meter& meter);

}  // namespace lovasz::cnf
