// The separator method: He, Wu and Yang, "Improved Bounds for Sampling Solutions of Random CNF
// Formulas". In a random formula a few variables occur so often that no freezing threshold works.
// ConstructSep, their Algorithm 1, collects those variables, and then the variables of every clause
// that has a large share of its own among them. Their Algorithms 2 to 6 are the recursion of
// recursive_sampler.hpp, which leaves the separator to the final rejection step. Its thresholds are
// certified for the clauses without the separator's variables, so they hold whatever values those
// take. The construction is linear in the formula's size for clauses of bounded width. A run that
// explores too many constraints is truncated and redrawn, which costs a total variation distance of
// at most the probability of truncation.

#include "methods/separator/separator.hpp"

#include "model/queries.hpp"

namespace lovasz::methods {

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

}  // namespace lovasz::methods
