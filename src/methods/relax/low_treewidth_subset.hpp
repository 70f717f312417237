#pragma once

#include <cstdint>
#include <vector>

#include "exec/context.hpp"
#include "exec/resumable.hpp"
#include "model/elimination_graph.hpp"
#include "model/problem.hpp"
#include "model/union_find.hpp"

namespace lovasz::methods {

/// Greedily grows a subset of a problem's clauses whose treewidth is small, the most often
/// violated first.
class LowTreewidthSubset {
 public:
  explicit LowTreewidthSubset(const model::Problem& problem);

  /// Adds the clauses that keep every bag to `width` variables.
  exec::Resumable<> grow(std::size_t width, exec::Meter& meter);
  [[nodiscard]] const std::vector<bool>& kept() const { return kept_; }

 private:
  bool closes_no_cycle(model::ConstraintId c);
  void add_clique(model::ConstraintId c, model::EliminationGraph& graph);
  bool eliminates_within(std::size_t width, exec::Meter& meter);

  const model::Problem& problem_;
  std::vector<model::ConstraintId> order_;
  std::vector<bool> kept_;
  model::UnionFind sets_;
  /// The primal graph of the kept clauses, and a copy to eliminate.
  model::EliminationGraph graph_;
  model::EliminationGraph trial_{0};
  std::vector<std::vector<model::Var>> by_degree_;
  std::vector<model::Var> sorted_;
};

}  // namespace lovasz::methods
