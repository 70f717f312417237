#pragma once

#include <cstdint>
#include <vector>

#include "compile/cnf.hpp"
#include "exec/context.hpp"

namespace lovasz::compile {

/// A branching order from a tree decomposition of the primal graph (Korhonen and Järvisalo,
/// "Integrating Tree Decompositions into Decision Heuristics of Propositional Model Counters").
struct Decomposition {
  std::uint32_t width = 0;
  /// For each variable, how far from the tree's centre it first occurs. Low ones separate.
  std::vector<std::uint32_t> depth;
};

/// What is left when the meter is exhausted goes into one bag.
Decomposition decompose(const Cnf& cnf, exec::Meter& meter);

}  // namespace lovasz::compile
