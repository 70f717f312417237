#include "model/compact.hpp"

#include <algorithm>

namespace lovasz::model {

Part without_unused_variables(const Problem& problem, std::vector<Var> keep) {
  const Measure& measure = problem.measure;
  const Domain& usual = measure.of(measure.individually_stored());
  for (Var v = 0; v < measure.individually_stored(); ++v) {
    if (&measure.of(v) != &usual) keep.push_back(v);
  }
  for (ConstraintId c = 0; c < problem.constraints(); ++c) {
    for (const Lit lit : problem.scope(c)) keep.push_back(lit.var());
  }
  if (problem.projection) std::ranges::copy(*problem.projection, std::back_inserter(keep));
  sort_unique(keep);

  const auto renamed = [&](Var v) {
    return static_cast<Var>(std::ranges::lower_bound(keep, v) - keep.begin());
  };
  auto compact = std::make_shared<Problem>();
  compact->variables = static_cast<std::uint32_t>(keep.size());
  compact->multiplier = problem.multiplier;
  compact->network = problem.network;
  compact->weight_error = problem.weight_error;
  for (Var v = 0; v < compact->variables; ++v) compact->measure.copy(v, measure, keep[v]);
  for (const auto& [v, where] : problem.negative_weights)
    compact->negative_weights[renamed(v)] = where;
  compact->projection = problem.projection;
  if (compact->projection)
    std::ranges::transform(*problem.projection, compact->projection->begin(), renamed);
  for (ConstraintId c = 0; c < problem.constraints(); ++c) {
    std::vector<Lit> scope;
    for (const Lit lit : problem.scope(c))
      scope.push_back(Lit::of(renamed(lit.var()), lit.positive()));
    if (problem.is_clause(c)) {
      compact->clauses.push(scope);
    } else {
      compact->others.push_back(problem.other(c).on(std::move(scope)));
    }
  }
  return {std::move(compact), std::move(keep)};
}

}  // namespace lovasz::model
