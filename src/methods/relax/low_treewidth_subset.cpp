#include "methods/relax/low_treewidth_subset.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "model/queries.hpp"

namespace lovasz::methods {

using model::ConstraintId;
using model::Var;

LowTreewidthSubset::LowTreewidthSubset(const model::Problem& problem)
    : problem_(problem),
      order_(problem.clauses.size()),
      kept_(problem.clauses.size()),
      sets_(problem.variables),
      graph_(problem.variables) {
  const auto p = model::violation_probabilities(problem);
  std::iota(order_.begin(), order_.end(), 0);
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
      trial_ = graph_;
      add_clique(c, trial_);
      if (!eliminates_within(width, meter)) continue;
    }
    kept_[c] = true;
    add_clique(c, graph_);
    for (const model::Lit lit : clause) sets_.join(sets_.find(clause.front().var()), lit.var());
  }
}

bool LowTreewidthSubset::closes_no_cycle(ConstraintId c) {
  merged_.clear();
  for (const model::Lit lit : problem_.clauses[c]) merged_.push_back(sets_.find(lit.var()));
  std::ranges::sort(merged_);
  return std::ranges::adjacent_find(merged_) == merged_.end();
}

void LowTreewidthSubset::add_clique(ConstraintId c, Graph& graph) {
  std::vector<Var> scope;
  for (const model::Lit lit : problem_.clauses[c]) scope.push_back(lit.var());
  std::ranges::sort(scope);
  for (const Var v : scope) merge_neighbours(graph[v], scope, v, v);
}

void LowTreewidthSubset::merge_neighbours(std::vector<Var>& list, const std::vector<Var>& more,
                                          Var self, Var eliminated) {
  merged_.clear();
  std::ranges::set_union(list, more, std::back_inserter(merged_));
  std::erase_if(merged_, [&](Var v) { return v == self || v == eliminated; });
  list = merged_;
}

/// Whether elimination by least degree empties the trial graph with no bag larger than `width`.
bool LowTreewidthSubset::eliminates_within(std::size_t width, exec::Meter& meter) {
  by_degree_.assign(width, {});
  const auto put_in_bucket = [&](Var v) {
    if (!trial_[v].empty() && trial_[v].size() < width) by_degree_[trial_[v].size()].push_back(v);
  };
  for (Var v = 0; v < trial_.size(); ++v) put_in_bucket(v);
  meter.spend(8 * trial_.size());
  for (std::size_t degree = 1; degree < width;) {
    if (by_degree_[degree].empty()) {
      ++degree;
      continue;
    }
    const Var v = by_degree_[degree].back();
    by_degree_[degree].pop_back();
    if (trial_[v].size() != degree) continue;
    for (const Var u : trial_[v]) {
      meter.spend(2 * (trial_[u].size() + degree));
      merge_neighbours(trial_[u], trial_[v], u, v);
      put_in_bucket(u);
    }
    trial_[v].clear();
    degree = std::max<std::size_t>(degree - 1, 1);
  }
  return std::ranges::all_of(trial_, &std::vector<Var>::empty);
}

}  // namespace lovasz::methods
