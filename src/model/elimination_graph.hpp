#pragma once

#include <algorithm>
#include <iterator>
#include <span>
#include <vector>

#include "model/lit.hpp"

namespace lovasz::model {

/// A primal graph from which variables are eliminated one at a time. The neighbours that a variable
/// has at its turn form, with it, a bag of a tree decomposition.
class EliminationGraph {
 public:
  explicit EliminationGraph(std::size_t variables) : neighbours(variables) {}

  /// `clique` must be sorted.
  void add_clique(std::span<const Var> clique) {
    for (const Var u : clique) connect(u, clique, u);
  }
  /// Makes the neighbours of `v` a clique, and takes `v` out of their lists. Its own list stays.
  /// Returns the number of entries that were read.
  std::uint64_t eliminate(Var v) {
    std::uint64_t entries = 0;
    for (const Var u : neighbours[v]) {
      entries += neighbours[u].size() + neighbours[v].size();
      connect(u, neighbours[v], v);
    }
    return entries;
  }

  /// Each list is sorted, and has no repeats.
  std::vector<std::vector<Var>> neighbours;

 private:
  void connect(Var u, std::span<const Var> others, Var dropped) {
    merged_.clear();
    std::ranges::set_union(neighbours[u], others, std::back_inserter(merged_));
    std::erase_if(merged_, [&](Var w) { return w == u || w == dropped; });
    neighbours[u] = merged_;
  }

  std::vector<Var> merged_;
};

}  // namespace lovasz::model
