#include "sample/recursive/separator.hpp"

#include "model/queries.hpp"

namespace lovasz::sample {

Separator construct_separator(const model::Problem& problem, std::size_t degree, double closure) {
  const auto on = model::incidence(problem);
  Separator result;
  std::vector<bool> inside(problem.variables);
  const auto take = [&](model::Var v) {
    if (!inside[v]) result.variables.push_back(v);
    inside[v] = true;
  };
  for (model::Var v = 0; v < problem.variables; ++v) {
    if (on[v].size() >= degree) take(v);
  }
  std::vector<std::uint32_t> met(problem.constraints());
  for (std::size_t next = 0; next < result.variables.size(); ++next) {
    for (const model::ConstraintId c : on[result.variables[next]]) {
      if (++met[c] < closure * static_cast<double>(problem.clauses[c].size())) continue;
      for (const model::Lit lit : problem.clauses[c]) take(lit.var());
    }
  }

  result.outside.variables = problem.variables;
  result.outside.measure = problem.measure;
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    for (const model::Lit lit : problem.clauses[c]) {
      if (!inside[lit.var()]) result.outside.clauses.items.push_back(lit);
    }
    result.outside.clauses.close();
  }
  return result;
}

}  // namespace lovasz::sample
