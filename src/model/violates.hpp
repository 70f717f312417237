#pragma once

#include <vector>

#include "model/problem.hpp"
#include "model/row.hpp"

namespace lovasz::model {

/// Whether a sample violates a constraint of any kind. `tuple` is scratch.
inline bool violates(Row row, const Problem& problem, ConstraintId c, std::vector<Value>& tuple) {
  if (problem.is_clause(c)) return row.violates(problem.clauses[c]);
  const auto scope = problem.other(c).scope();
  if (tuple.size() < scope.size()) tuple.resize(scope.size());
  std::ranges::transform(scope, tuple.begin(),
                         [&](Lit lit) { return row.get(problem.measure, lit.var()); });
  return problem.other(c).violated(std::span(tuple).first(scope.size()));
}

}  // namespace lovasz::model
