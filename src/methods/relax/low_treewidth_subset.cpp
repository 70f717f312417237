#include "methods/relax/low_treewidth_subset.hpp"

#include <algorithm>

#include "model/queries.hpp"

namespace lovasz::methods {

using model::ConstraintId;
using model::Var;

LowTreewidthSubset::LowTreewidthSubset(const model::Problem& problem)
    : problem_(problem),
      order_(model::indices(problem.clauses.size())),
      kept_(problem.clauses.size()),
      sets_(problem.variables),
      graph_(problem.variables) {
  const auto p = model::violation_probabilities(problem);
  // Among equally likely clauses, one on rare variables goes first, as it excludes fewer others.
  const auto on = model::incidence(problem);
  std::vector<std::size_t> degree_sum(order_.size());
  for (const ConstraintId c : order_) {
    for (const model::Lit lit : problem.clauses[c]) degree_sum[c] += on[lit.var()].size();
  }
  std::ranges::stable_sort(order_, {},
                           [&](ConstraintId c) { return std::pair(-p[c], degree_sum[c]); });
}

exec::Resumable<> LowTreewidthSubset::grow(std::size_t width, exec::Meter& meter) {
  for (const ConstraintId c : order_) {
    co_yield meter.unpaid();
    const auto clause = problem_.clauses[c];
    if (kept_[c] || clause.size() > width) continue;
    meter.spend(20 * clause.size());
    if (!closes_no_cycle(c)) {
      trial_.neighbours = graph_.neighbours;
      add_clique(c, trial_);
      if (!eliminates_within(width, meter)) continue;
    }
    kept_[c] = true;
    add_clique(c, graph_);
    for (const model::Lit lit : clause) sets_.join(sets_.find(clause.front().var()), lit.var());
  }
}

bool LowTreewidthSubset::closes_no_cycle(ConstraintId c) {
  sorted_.clear();
  for (const model::Lit lit : problem_.clauses[c]) sorted_.push_back(sets_.find(lit.var()));
  std::ranges::sort(sorted_);
  return std::ranges::adjacent_find(sorted_) == sorted_.end();
}

void LowTreewidthSubset::add_clique(ConstraintId c, model::EliminationGraph& graph) {
  sorted_.clear();
  for (const model::Lit lit : problem_.clauses[c]) sorted_.push_back(lit.var());
  std::ranges::sort(sorted_);
  graph.add_clique(sorted_);
}

/// Whether elimination by least degree empties the trial graph with no bag larger than `width`.
bool LowTreewidthSubset::eliminates_within(std::size_t width, exec::Meter& meter) {
  auto& neighbours = trial_.neighbours;
  by_degree_.assign(width, {});
  const auto put_in_bucket = [&](Var v) {
    if (!neighbours[v].empty() && neighbours[v].size() < width)
      by_degree_[neighbours[v].size()].push_back(v);
  };
  for (Var v = 0; v < neighbours.size(); ++v) put_in_bucket(v);
  meter.spend(8 * neighbours.size());
  for (std::size_t degree = 1; degree < width;) {
    if (by_degree_[degree].empty()) {
      ++degree;
      continue;
    }
    const Var v = by_degree_[degree].back();
    by_degree_[degree].pop_back();
    if (neighbours[v].size() != degree) continue;
    meter.spend(2 * trial_.eliminate(v));
    for (const Var u : neighbours[v]) put_in_bucket(u);
    neighbours[v].clear();
    degree = std::max<std::size_t>(degree - 1, 1);
  }
  return std::ranges::all_of(neighbours, &std::vector<Var>::empty);
}

}  // namespace lovasz::methods
